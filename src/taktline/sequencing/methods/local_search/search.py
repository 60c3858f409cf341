"""One walk over orders: sets up the kernel's arrays, and learns which tactics pay."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from taktline.sequencing import deviations, scores
from taktline.sequencing.methods.local_search import colours, stations, usage, windows
from taktline.sequencing.methods.local_search import walk as columns
from taktline.sequencing.methods.local_search.lanes import WIDTH
from taktline.sequencing.methods.local_search.tactics import group_alike, is_staple, tactics_for
from taktline.sequencing.methods.local_search.walk import Walk, take_steps
from taktline.sequencing.problem import Problem, combined
from taktline.sequencing.solution import Solution
from taktline.solving.kernels.compiling import Floats, Ints, Words

_WHAT = {"colour": columns.COLOUR, "level": columns.LEVEL, "overload": columns.OVERLOAD}
_MENU = 4096
"""Entries to draw a tactic from: enough that the rarest one keeps a small share."""
_MEMORY = 0.97
"""What a tactic's record keeps from one run to the next, since what pays changes as the order improves."""
_MIX = (0.6, 0.3, 0.1)
"""The shares of the work that go by gains, by moves made, and evenly."""
_STAPLES = 1.5
"""Where only rules count, swaps and reversals at any distance get this much more: the tally underrates them."""
_DOUBTS = (0, 0, 2)
"""By run in turn: how much the rules scored so far may lose, in the hope that the others win it back."""


class Criterion(NamedTuple):
    """An objective as one walk sees it."""

    name: str
    weight: float
    enough: float = 0.0
    """Nothing is gained below this: a proven bound, or a cap."""
    ceiling: float = math.inf
    """No move may take it above this."""
    tolerance: float = 0.0
    """For `level` under the norm max, which is searched as the squared deviations beyond this."""


class LocalSearch:
    """Criteria come in the order of importance, which decides what the best order is."""

    def __init__(self, problem: Problem, criteria: Sequence[Criterion], order: Ints, rng: Words) -> None:
        self._problem = problem
        names = [criterion.name for criterion in criteria]
        rules, table = _lay_out_criteria(problem, names)
        tactics = tactics_for(bool(rules), "colour" in names)
        tolerance = max(criterion.tolerance for criterion in criteria)
        padded = np.pad(order.astype(np.int32), WIDTH)
        self.walk = Walk(
            order=padded[WIDTH:-WIDTH],
            best_order=order.astype(np.int32),
            kind_of=problem.kinds(names),
            criteria=table,
            scores=np.zeros((len(criteria), columns.NOISE + 1)),
            tactics=np.pad(np.array(tactics, np.int64), ((0, 0), (0, 4))),
            windows=windows.lay_out(problem, rules, order),
            paint=colours.lay_out(problem, order),
            usage=usage.lay_out(problem, order, tolerance),
            stations=stations.lay_out(problem, order, "overload" in names),
            alike=group_alike(_likenesses(problem, names), order),
            spare=np.zeros(len(order) + 2 * WIDTH, np.int32),
            rng=rng,
        )
        self._rows = table[:, columns.RANK]
        for row, criterion in zip(self._rows, criteria, strict=True):
            self.walk.scores[row] = _score_row(criterion, self._value(criterion, order))
        self._record = np.zeros((len(tactics), 4))
        staples = np.array([is_staple(tactic) for tactic in tactics])
        self._bias = staples * (_STAPLES / staples.sum()) * all(name in problem.rule_sets for name in names)
        self._menu, self._doubts = _menu(self._record, self._bias), itertools.cycle(_DOUBTS)
        self.moves_scored = 0

    def restarted(self, criteria: Sequence[Criterion], order: Ints) -> "LocalSearch":
        """A walk from another order, which keeps what this one has learnt."""
        other = LocalSearch(self._problem, criteria, order, self.walk.rng)
        other._record, other._menu, other._doubts = self._record, self._menu, self._doubts
        return other

    def run(self, temperature: float, work: int) -> None:
        # The kernel's count of work leaves out the length of windows.
        vectors = int((self.walk.windows.rules[:, 2] // WIDTH).sum())
        take_steps(self.walk, self._menu, work * 200 // (200 + vectors), temperature, next(self._doubts))
        tally = self.walk.tactics[:, columns.SCORED :]
        self.moves_scored += int(tally[:, 0].sum())
        self._record = _MEMORY * self._record + tally
        tally[:] = 0
        self._menu = _menu(self._record, self._bias)

    @property
    def best(self) -> Ints:
        return self.walk.best_order.astype(np.int64)

    @property
    def order(self) -> Ints:
        return self.walk.order.astype(np.int64)

    @property
    def values(self) -> list[float]:
        return list(self.walk.scores[self._rows, columns.VALUE])

    @property
    def best_values(self) -> list[float]:
        return list(self.walk.scores[self._rows, columns.BEST])

    def _value(self, criterion: Criterion, order: Ints) -> float:
        problem = self._problem
        if criterion.name == "overload":
            return float(self.walk.stations.lags[:, -1].sum())
        if criterion.name == "level":
            spread = deviations.at(problem, np.argsort(problem.product_of[order], kind="stable")[:, None])
            return float((np.maximum(spread - criterion.tolerance, 0) ** self.walk.usage.power).sum())
        return float(scores.score(Solution(problem, order.tolist()), order, criterion.name))


def _score_row(criterion: Criterion, value: float) -> tuple[float, ...]:
    """A row of `Walk.scores`. Only `level` is summed in floating point, where a tiny change is no change."""
    noise = 1e-11 * (1 + value) * (criterion.name == "level")
    ceiling, weight = criterion.ceiling + noise, criterion.weight
    return value, value, 0, criterion.enough, ceiling, weight, 1 / weight, noise


def _lay_out_criteria(problem: Problem, names: list[str]) -> tuple[list[int], Ints]:
    """The rules' rows and the table of criteria. The quick ones are scored first, so that they can reject."""

    def turn(rank: int) -> float:
        if names[rank] == "colour":
            return -1
        return rank + len(names) * (names[rank] in _WHAT)

    scored = sorted(range(len(names)), key=turn)
    rules: list[int] = []
    table = np.zeros((len(names), 4), np.int64)
    for row, rank in enumerate(scored):
        mine = _tightest_first(problem, problem.rule_sets.get(names[rank], ()))
        table[row, : columns.RANK] = _WHAT.get(names[rank], columns.RULES), len(rules), len(rules) + len(mine)
        table[rank, columns.RANK] = row
        rules += mine
    return rules, table


def _tightest_first(problem: Problem, rules: Sequence[int]) -> list[int]:
    """The rules that an order can break, those first that are likeliest to reject a move cheaply."""
    today, built = problem.holds.sum(axis=0), problem.built_holds.sum(axis=0)

    def promise(number: int) -> float:
        rule = problem.rules[number]
        return float(today[number] * rule.out_of / max(rule.at_most, 0.5) / (2 + rule.out_of // WIDTH))

    def breakable(number: int) -> bool:
        rule = problem.rules[number]
        return bool(today[number]) and min(today[number] + built[number], rule.out_of) > rule.at_most

    return sorted(filter(breakable, rules), key=promise, reverse=True)


def _likenesses(problem: Problem, names: list[str]) -> list[Ints]:
    """Alike in the most important rules, in colour, and in both."""
    rules = next((problem.rule_sets[name] for name in names if name in problem.rule_sets), ())
    by_options = problem.option_sets(rules)
    return [by_options, problem.colour_of, combined([by_options, problem.colour_of])]


def _menu(record: Floats, bias: Floats) -> Ints:
    """Tactics in proportion to what they have lately gained, and to how freely they move, for their work."""
    scored, made, gained, work = (record + np.array([1.0, 0.1, 0.01, 100.0])).T
    gain, motion = gained / work, np.sqrt(made / work)
    shares = _MIX[0] * gain / gain.sum() + _MIX[1] * motion / motion.sum() + _MIX[2] / len(work) + bias
    shares /= work / (scored + 50)
    return np.repeat(np.arange(len(work)), np.ceil(shares / shares.sum() * _MENU).astype(np.int64))
