"""Spreading places over a long line by simultaneous perturbation (Spall, 1992).

Trying one buffer at a time costs two runs for each buffer, and a run's noise is as large as one place's gain. Here
half of the buffers, drawn at random, get a place more and the others one fewer, and then the other way round. The
difference between those two runs says a little about every buffer at once. The sizes are fractions meanwhile, and
follow these slopes in ever smaller steps. The answer is their mean over the later steps, in whole places.
"""

from typing import Any

import numpy as np

from taktline.investing.layout import Layout
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials
from taktline.simulation.run import OutOfTimeError
from taktline.solving.kernels.compiling import Floats, Ints

_STRIDE = 0.25
"""A buffer is perturbed by this share of its size, and by at least one place."""
_BEND, _BEND_PLACES = 0.5, 2
"""A place's gain falls by about _BEND / (size + _BEND_PLACES) of itself with the next, which scales the steps."""
_BOLDNESS, _CAUTION = 1.0, 40
"""Step t is _BOLDNESS / (t + _CAUTION) of Newton's. Twice as bold did worse on 20 stages, in short runs most."""
_ROUNDINGS = 3
"""Other ways to round the answer, which race it."""


class Perturbation:
    def __init__(self, problem: Problem, trials: Trials, start: Layout) -> None:
        self.problem, self.trials = problem, trials
        self._rng = np.random.default_rng(trials.budget.seed)
        self._path = [np.array([start.size(at) for at in problem.buffers], np.float64)]

    def spreads(self, until: float) -> list[Layout]:
        """When so much of the budget is spent: the answer, and then its nearest rivals."""
        try:
            usual = self._usual_gain()
            while usual > 0 and self.trials.budget.spent < until:
                self._step(usual)
        except OutOfTimeError:
            pass
        sizes = np.mean(self._path[len(self._path) // 2 :], axis=0)
        whole = np.floor(sizes + 1e-9).astype(np.int64)
        order, left = np.argsort(whole - sizes, kind="stable"), round(float((sizes - whole).sum()))
        raised: list[Any] = [
            order[:left],
            *([*order[: left - 1], other] for other in order[left : left + _ROUNDINGS] if left),
        ]
        return [self._layout(whole + np.isin(np.arange(len(whole)), own)) for own in raised]

    def _usual_gain(self) -> float:
        """Of one place, as a share, over all buffers."""
        sizes, numbers = self._path[0].astype(np.int64), self.trials.fresh(4)
        ends = self._either_side(sizes, np.ones_like(sizes))
        lower, upper = map(self._layout, ends)
        self.trials.run([lower, upper], numbers)
        return self.trials.gain(lower, upper, numbers).mean / float((ends[1] - ends[0]).sum())

    def _step(self, usual: float) -> None:
        """One pair of runs for each thread."""
        count, numbers = len(self.problem.buffers), self.trials.fresh(1)
        halves = (self._rng.permutation(count) % 2 * 2 - 1 for _ in range(self.trials.budget.threads))
        pairs = [self._either_side(self._rounded(), self._rng.choice([-1, 1]) * signs) for signs in halves]
        self.trials.run((self._layout(sizes) for pair in pairs for sizes in pair), numbers)
        for before, after in pairs:
            gain = self.trials.gain(self._layout(before), self._layout(after), numbers).mean
            change, sizes = after - before, self._path[-1]
            slopes = (gain / usual - change.sum()) / change
            reach = (sizes + _BEND_PLACES) / _BEND * _BOLDNESS / (len(self._path) + _CAUTION)
            step = reach * (slopes - np.average(slopes, weights=reach))
            longest = np.maximum(1, _STRIDE * sizes)
            self._path.append(self._in_all(sizes + np.clip(step, -longest, longest)))

    def _either_side(self, sizes: Ints, signs: Ints) -> tuple[Ints, Ints]:
        strides = signs * np.maximum(1, _STRIDE * sizes).astype(np.int64)
        return np.maximum(0, sizes - strides), np.maximum(0, sizes + strides)

    def _rounded(self) -> Ints:
        """At random, each size right on average, and their sum exactly."""
        marks = np.floor(np.cumsum(self._path[-1]) + self._rng.random())
        return np.diff(marks, prepend=0).astype(np.int64)

    def _in_all(self, sizes: Floats) -> Floats:
        """The nearest sizes that are not negative, and that use all the places."""
        falling = np.sort(sizes)[::-1]
        excess = (np.cumsum(falling) - self.problem.limit) / np.arange(1, len(sizes) + 1)
        return np.maximum(0, sizes - excess.max())  # type: ignore[no-any-return]

    def _layout(self, sizes: Ints) -> Layout:
        places = dict(zip(self.problem.buffers, sizes.tolist(), strict=True))
        return self.problem.least._replace(
            places=tuple(places.get(at, 0) for at in range(len(self.problem.stages)))
        )
