"""The balancing half of every model: Lopes's constraints 2 to 5.

CP-SAT proves nothing with large numbers. So a model's times are rounded down to its own `tick`, which keeps its bounds
true, and each balance that it finds is timed again exactly. Space is never rounded.
"""

import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from taktline.line_design.arrays import BARRED, Work
from taktline.plant.scale import MODEL_REACH
from taktline.solving.kernels.compiling import Ints

_SPARE = 64
"""A model may hold MODEL_REACH so many times over, and stay within 31 bits."""
_BASE = 2**12
"""Of the digits in which large spaces are added up. A row of one digit for each step stays within 31 bits."""
_FINE = 10_000
"""Ticks in a run. With more, CP-SAT's bounds on times creep up a tick at a time, unless its LP holds every row."""


def model_tick(work: Work, multiple: int) -> int:
    """The work's ticks in one of a model whose largest number is this multiple of a run's work."""
    return 1 + work.most * max(multiple, _SPARE) // (_SPARE * MODEL_REACH)


class Choices:
    """Where `around` is given, only the tasks in `loose` may leave their stages in that balance."""

    def __init__(
        self, work: Work, tick: int, around: Ints | None = None, loose: Collection[int] = ()
    ) -> None:
        self.work, self.tick, self.model = work, tick, cp_model.CpModel()
        self.most = -(-work.most // tick)
        """No run holds more work, in the model's ticks."""
        self._at: list[dict[int, Any]] = [{} for _ in work.tasks]
        """By step and stage: a literal, or 1 where there is no choice."""
        for tie in work.problem.ties:
            stages = np.flatnonzero((work.times[list(tie)] != BARRED).all(axis=0)).tolist()
            if around is not None and not any(work.tasks[step] in loose for step in tie):
                stages = [int(around[tie[0]])]
            literals = {stage: self.model.new_bool_var("") if stages[1:] else 1 for stage in stages}
            if stages[1:]:
                self.model.add_exactly_one(literals.values())
            for step in tie:
                self._at[step] = literals
        self._add_precedence()
        self._add_space()
        for one, other in work.problem.clashes:
            for stage in self._at[one].keys() & self._at[other].keys():
                self.model.add(self._at[one][stage] + self._at[other][stage] <= 1)
        self.loads = [
            [
                self._load(np.flatnonzero(work.products == product).tolist(), at)
                for at in range(len(work.room))
            ]
            for product in range(len(work.counts))
        ]
        """By product and stage."""

    def _add_precedence(self) -> None:
        """By each stage, a task is done only if its predecessors are: tighter than comparing stage numbers."""
        done: dict[int, list[Any]] = {}
        for pair in self.work.problem.links:
            if all(len(self._at[step]) == 1 for step in pair):
                continue
            for own in (self._at[step] for step in pair if id(self._at[step]) not in done):
                done[id(own)] = self._done_by(own)
            for before, after in zip(*(done[id(self._at[step])] for step in pair), strict=True):
                if isinstance(before, bool) or isinstance(after, bool):
                    self.model.add(after <= before)
                else:
                    self.model.add_implication(after, before)

    def _done_by(self, literals: dict[int, Any]) -> list[Any]:
        first, last = min(literals), max(literals)
        done: list[Any] = []
        for stage in range(len(self.work.room) - 1):
            if not first <= stage < last:
                done.append(stage >= last)
            elif stage == first or stage not in literals:
                done.append(literals[stage] if stage == first else done[-1])
            else:
                done.append(self.model.new_bool_var(""))
                self.model.add(done[-1] == done[-2] + literals[stage])
        return done

    def _add_space(self) -> None:
        work = self.work
        for stage in np.flatnonzero(work.spaces.sum(axis=0) > work.room).tolist():
            users = defaultdict(list)
            for step, (task, space) in enumerate(
                zip(work.tasks, work.spaces[:, stage].tolist(), strict=True)
            ):
                if space and stage in self._at[step]:
                    users[task].append((space, self._at[step][stage]))
            self._add_at_most(
                [term for own in users.values() for term in self._space(own)], int(work.room[stage])
            )

    def _space(self, users: list[tuple[int, Any]]) -> Iterator[tuple[int, Any]]:
        """The largest need among the products that come, as the rises up to it, each with its literal."""
        sure = max((space for space, comes in users if isinstance(comes, int)), default=0)
        yield sure, 1
        for low, high in itertools.pairwise(sorted({sure, *(space for space, _ in users if space > sure)})):
            reached = self.model.new_bool_var("")
            self.model.add_max_equality(reached, [comes for space, comes in users if space >= high])
            yield high - low, reached

    def _add_at_most(self, terms: list[tuple[int, Any]], limit: int) -> None:
        """Large weights are added as on paper: the last digits first, with a carry to the rest."""
        while sum(weight for weight, _ in terms) > MODEL_REACH:
            carry = self.model.new_int_var(0, 2 * len(terms), "")
            self.model.add(sum(weight % _BASE * on for weight, on in terms) <= limit % _BASE + _BASE * carry)
            terms, limit = [*((weight // _BASE, on) for weight, on in terms), (1, carry)], limit // _BASE
        self.model.add(sum(weight * on for weight, on in terms) <= limit)

    def _load(self, steps: list[int], stage: int) -> cp_model.IntVar:
        steps = [step for step in steps if stage in self._at[step]]
        times = (self.work.times[steps, stage] // self.tick).tolist()
        load = self.model.new_int_var(0, sum(times), "")
        self.model.add(load == cp_model.LinearExpr.weighted_sum([self._at[s][stage] for s in steps], times))
        return load

    @property
    def settings(self) -> dict[str, Any]:
        """CP-SAT's parameters for a model in which literals decide the order of events."""
        return {"linearization_level": 2, "extra_subsolvers": ["max_lp"]} if self.most > _FINE else {}

    def total(self, stage: int) -> Any:
        """A run's work at a stage."""
        return sum(
            count * own[stage] for count, own in zip(self.work.counts.tolist(), self.loads, strict=True)
        )

    def hint(self, stages: Ints) -> None:
        for tie in self.work.problem.ties:
            for stage, literal in self._at[tie[0]].items():
                if not isinstance(literal, int):
                    self.model.add_hint(literal, bool(stage == stages[tie[0]]))

    def stages(self, values: Any) -> Ints:
        return np.array(
            [next(at for at, on in own.items() if values.value(on)) for own in self._at], np.int64
        )
