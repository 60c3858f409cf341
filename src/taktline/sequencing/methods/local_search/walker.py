"""One thread's local search for one objective: its weights, its cooling, and when it takes up another's order."""

from collections.abc import Iterator

from taktline.plant.values import Number
from taktline.sequencing import bounds
from taktline.sequencing.incumbent import ROUNDING, BestOrder
from taktline.sequencing.methods.local_search import stations
from taktline.sequencing.methods.local_search.search import Criterion, LocalSearch
from taktline.sequencing.problem import Problem
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.rng import stream

_SLICE, _PARTS = 7_000_000, 4
"""A slice's work comes in parts, so that a walker soon sees when another has finished."""
_HELD = 1e6
"""The weight of a held objective, in steps of the one that is minimised."""
_COOLING = {
    "windows": (0.13, 0.08),
    "excess": (0.35, 0.09),
    "colour": (0.25, 0.08),
    "level": (2.0, 0.1),
    "overload": (0.15, 0.01),
}
"""The first and last temperature. Counts are annealed gently, since many of their moves are ties anyway."""
_CATCH_UP = (0.5, 0.7, 0.85, 0.95)
"""At these shares of the budget, a walker that is behind goes on from the best order."""
_PRESSURES = (0.6, 0.9, 0.8, 0.999)
"""Under the norm max: the shares of the largest deviation beyond which one costs, taken in turn."""


def walker(best: BestOrder, budget: Budget, number: int) -> Iterator[None]:
    if best.plan is None:
        return
    rng = stream(budget.seed, number, len(best.limits), best.budget.used)
    search = LocalSearch(best.problem, _criteria(best, 0), best.order, rng)
    pressing = best.objective == "level" and best.problem.power is None
    catch_up, offered, turn = list(_CATCH_UP), search.best_values, number
    while True:
        for _ in range(_PARTS):
            if not best.done():
                search.run(_temperature(best, search, budget.spent, number), _SLICE // _PARTS)
        if search.best_values != offered:
            offered = search.best_values
            best.offer(search.best)
        yield
        due = bool(catch_up) and budget.spent > catch_up[0]
        catch_up, turn = catch_up[due:], turn + 1
        if pressing:
            search = search.restarted(_criteria(best, turn), best.order if due else search.order)
        elif due and _is_behind(best, offered):
            search = search.restarted(_criteria(best, turn), best.order)


def _is_behind(best: BestOrder, own: list[float]) -> bool:
    names = [*best.higher, best.minimised]
    shared = [_in_kernel(best.problem, *pair) for pair in zip(names, best.values, strict=True)]
    return shared < own[-len(names) :]


def _criteria(best: BestOrder, turn: int) -> list[Criterion]:
    problem, largest = best.problem, best.problem.power is None
    value, bound = (_in_kernel(problem, best.minimised, each) for each in (best.values[-1], best.bound))
    criteria = []
    for name in best.names[:-1]:
        limit, weight = _in_kernel(problem, name, best.limits[name]), _HELD * max(value, 1.0)
        least = _in_kernel(problem, name, bounds.lower_bound(problem, name)) if name in best.higher else limit
        if name == "level" and largest:
            criteria.append(Criterion(name, weight, ceiling=0.0, tolerance=limit * (1 + ROUNDING)))
        else:
            criteria.append(Criterion(name, weight, least, limit))
    if best.objective == "level" and largest:
        tolerance = max(value * _PRESSURES[turn % len(_PRESSURES)], bound)
        return [*criteria, Criterion("level", 1.0, tolerance=tolerance)]
    return [*criteria, Criterion(best.minimised, 1.0, bound)]


def _in_kernel(problem: Problem, name: str, value: Number) -> float:
    """The most that the kernel makes of a value. Coarse ticks can be off by two at each station for each unit."""
    if name != "overload" or problem.line is None:
        return float(value)
    divisor, cells = stations.divisor(problem), len(problem.units) * len(problem.line.stations)
    return float(value / problem.line.tick / divisor + 2 * cells * (divisor > 1))


def _temperature(best: BestOrder, search: LocalSearch, spent: float, number: int) -> float:
    """Geometric cooling; for `level` in costs of a mean unit, and for `overload` in the spread of the work."""
    problem, scale = best.problem, 1.0
    if best.objective == "level":
        # Tight rules need the heat of the odd walkers; the last fifth is a quench.
        scale = search.best_values[-1] / len(problem.units) * (5 if number % 2 else 1)
        scale *= 1e-3 ** max(5 * spent - 4, 0)
    elif best.objective == "overload":
        scale = float(search.walk.stations.work.std(axis=0).max())
    hot, cold = _COOLING.get(best.objective, _COOLING[problem.count])
    return scale * cooled(hot, cold, spent)
