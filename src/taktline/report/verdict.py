"""How good a plan is known to be, in plain words that never claim more than is proven."""

import math
from fractions import Fraction

from taktline.plant.plant import Plant
from taktline.report import words
from taktline.report.parts import Figure
from taktline.solving.progress import Progress
from taktline.solving.result import Objective, Result
from taktline.verbs.catalogue import VERBS

_BEST, _FOUND = "best possible", "best found"
STATUSES = {"optimal": _BEST, "feasible": _FOUND, "infeasible": "impossible", "unknown": "no plan found"}
_WIDEST_GAP = 50
"""Per cent. A wider gap mostly tells how weak the bound is, and little about the plan."""


def status_words(result: Result) -> str:
    if result.violations is not None:
        return "not valid" if result.violations else "valid"
    if result.status == "feasible" and not result.objectives:
        return ""
    if result.status == "feasible":
        return _short_of_a_proof(result) + _with_pins(result)
    return STATUSES[result.status] + _with_pins(result)


def _short_of_a_proof(result: Result) -> str:
    """Only the first objective's bound holds for all plans, so it is named where there are others."""
    first, *others = result.objectives
    if result.front or all(objective.proven for objective in result.objectives):
        return _FOUND
    said = _closeness(first)
    if said == _FOUND or not others:
        return said
    return f"{VERBS[result.kind].words(first.name).lower()}: {said}"


def _with_pins(result: Result) -> str:
    return " with the pins" if result.measures.get("pinned") else ""


def _closeness(objective: Objective) -> str:
    if objective.proven:
        return _BEST
    value, bound = objective.value, objective.bound
    if value is None or bound is None or not 0 < bound < value:
        return _FOUND
    gap = 100 * (Fraction(str(value)) / Fraction(str(bound)) - 1)
    if gap > _WIDEST_GAP:
        return _FOUND
    rounded_up = math.ceil(gap) if gap > 1 else math.ceil(10 * gap) / 10
    return f"at most {rounded_up:g}% from the best"


def objectives(result: Result) -> list[Figure]:
    """Each objective that has a value, in its verb's words, and how good that value is. A broken plan has none."""
    if result.violations:
        return []
    return [
        Figure(
            VERBS[result.kind].words(objective.name),
            _amount(result.kind, result.plant, objective.name, objective.value),
            _standing(result, objective, rank),
        )
        for rank, objective in enumerate(result.objectives)
        if objective.value is not None
    ]


def _standing(result: Result, objective: Objective, rank: int) -> str:
    said = _closeness(objective)
    if said == _FOUND:
        is_searched = result.violations is None
        return _FOUND + _with_pins(result) if is_searched else "not proven best"
    # A later objective's bound holds only among plans as good on those before it. Nothing beats 0 anyway.
    condition = ", given the above" if rank > 0 and objective.value != 0 else ""
    return said + _with_pins(result) + condition


def details(result: Result) -> list[str]:
    """The solver's own terms, for those who know them."""
    bounds = [
        f"bound on {objective.name} {_amount(result.kind, result.plant, objective.name, objective.bound)}"
        for objective in result.objectives
        if objective.bound is not None
    ]
    settings = [f"{name} {result.options[name]}" for name in ("method", "seed") if name in result.options]
    return [
        f"status {result.status}",
        *bounds,
        *settings,
        f"took {words.duration(round(result.seconds, 2), 's')}",
    ]


def so_far(progress: Progress) -> Figure | None:
    """What a running solve is minimising, its best value, and how far that could still fall."""
    if not progress.objective or progress.plant is None:
        return None
    verb, name, plant = progress.verb, progress.objective, progress.plant
    best, bound = (
        _amount(verb, plant, name, value) if value is not None and math.isfinite(value) else ""
        for value in (progress.best, progress.bound)
    )
    if not (best and bound and progress.bound):
        return Figure(VERBS[verb].words(name), best)
    said = _closeness(Objective(name, progress.best, progress.bound))
    return Figure(VERBS[verb].words(name), best, f"can fall to {bound} at best" if said == _FOUND else said)


def unit_of(verb: str, plant: Plant, objective: str) -> str | None:
    """Of an objective that is a length of time. An allocation counts in hours wherever it can."""
    if not VERBS[verb].is_a_time(objective):
        return None
    unit = words.time_unit(plant)
    return words.in_hours(unit)[1] if verb == "allocate" and objective == "makespan" else unit


def _amount(verb: str, plant: Plant, objective: str, value: float) -> str:
    """In the same form as the verb's headline."""
    say = words.timed if verb in ("balance", "design") else words.duration
    return say(value, unit_of(verb, plant, objective))
