"""How the model counts time, and how far ahead it looks."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from taktline.plant.scale import MODEL_REACH, Scale
from taktline.plant.values import Number
from taktline.plant.working_time import WorkingTime, merged
from taktline.scheduling.problem import Problem

_MOST_PAIRS = 100_000
"""Of visits to one machine, and of a visit and a span of working time. More take too long to build."""
_ROUNDED_REACH = 2**20
"""A rounded model seldom proves, so it may as well be quick: CP-SAT can creep through a range tick by tick."""


@dataclass(frozen=True)
class Grid:
    """Every moment of a plan is rounded down to a tick. A duration is then its own, rounded down or up."""

    scale: Scale
    horizon: int
    """If there is a plan, one that is no worse in any objective ends by then."""
    listed: int | None
    """From this moment on, a machine with shifts may work or pause at will. None where the shifts hold throughout."""
    strict: bool = False
    """Whether work that is over when one span closes is kept from ending when the next opens.

    To keep a max wait, a plan may end its work an instant after that. The model counts the instant as nothing for its
    proofs, and as a tick when it is strict and only looks for plans.
    """

    @classmethod
    def of(cls, problem: Problem, units: int, listed: Number, latest: Number | None = None) -> Self:
        """For so many of the units. `latest` is a limit on the makespan."""
        horizon, loose = _enough_time(problem, units), False
        horizon = horizon if latest is None else min(horizon, latest)
        if horizon > listed and any(working.week for working in problem.working.values()):
            horizon, loose = min(horizon, max(listed, _last_release(problem)) + in_turn(problem, units)), True
        scale = problem.scale
        if not scale.exact or horizon / scale.tick > MODEL_REACH:
            scale = Scale(
                Fraction(10) ** math.ceil(math.log10(max(horizon, scale.tick) / _ROUNDED_REACH)), False
            )
        # One tick more, since work must start before the end of a span.
        return cls(scale, max(0, scale.down(horizon)) + 1, scale.down(listed) if loose else None)

    def spans(self, working: WorkingTime) -> list[tuple[int, int]]:
        """Rounded outwards."""
        until = self.horizon + 1 if self.listed is None else self.listed
        own = working.between(0, self.scale.time(until))
        spans = [(self.scale.down(start), self.scale.up(end)) for start, end in own]
        if self.is_loose(working):
            spans.append((until, self.horizon + 1))
        elif self.listed is not None:
            rest = working.between(self.scale.time(until), self.scale.time(self.horizon + 1))
            spans += [(self.scale.down(start), self.scale.up(end)) for start, end in rest]
        return merged(spans)

    def is_loose(self, working: WorkingTime) -> bool:
        return self.listed is not None and bool(working.week)


def in_turn(problem: Problem, units: int) -> Fraction:
    """The most that so many units take, one step at a time on machines that always work."""
    between = max(problem.changeovers.durations, default=0) * len(problem.banks)
    between += sum(bank.transfer for bank in problem.banks)
    routes = {name: sum(map(max, route.values())) for name, route in problem.times.items()}
    longest = sorted(routes[name] for name in routes for _ in range(problem.counts[name] * problem.repeats))
    return Fraction(sum(longest[-units:]) + units * between)


def _last_release(problem: Problem) -> Number:
    """Or the last edge of working time that does not repeat, or the last moment that the past has settled."""
    edges: list[Number] = [problem.now, *(order.release for order in problem.orders.values())]
    edges += problem.past.moments() if problem.past else ()
    for working in problem.working.values():
        own = [working.repeats_from] if working.week else [edge for span in working.spans for edge in span]
        edges += [edge for edge in own if edge < math.inf]
    return max(0, max(edges, default=0))


def _enough_time(problem: Problem, units: int) -> Number:
    """After the last release, any time in which nothing is under way can be cut out: with shifts, whole weeks of it."""
    work, weekly = in_turn(problem, units), [each for each in problem.working.values() if each.week]
    if not weekly:
        return _last_release(problem) + work
    steps = units * len(problem.banks) * (2 + bool(problem.changeovers))
    # Each step may begin after a week of waiting, and take one more than its share of weeks.
    weeks = math.ceil(work / min(each.per_week for each in weekly)) + 2 * steps
    return Fraction(_last_release(problem) + weeks * max(each.week for each in weekly))


def fits(problem: Problem, units: int, listed: Number) -> bool:
    """Whether a model that lists the shifts until then can be built in a second or so."""
    spans = (
        len(each.spans) * (math.ceil(listed / each.week) if each.week else 1)
        for each in problem.working.values()
    )
    machines = sum(len(bank.machines) for bank in problem.banks)
    return machines * units * (units + 4 * max(spans, default=0)) <= _MOST_PAIRS
