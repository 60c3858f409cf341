"""One thread's annealing: runs that grow longer, each from the best order that any thread has."""

import itertools
import math
from collections.abc import Iterable, Iterator

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods.dated import annealing, costs
from taktline.sequencing.methods.dated.annealing import Walk
from taktline.sequencing.methods.dated.costs import DatedLine, Day
from taktline.sequencing.methods.dated.first_orders import first_orders
from taktline.sequencing.objectives import family
from taktline.sequencing.problem import Ints, Problem, numbered
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Words
from taktline.solving.kernels.rng import stream

_KINDS = {
    "tardiness": costs.TARDINESS,
    "changeover": costs.CHANGEOVER,
    "colour": costs.COLOUR,
    "rules": costs.RULES,
    "level": costs.LEVEL,
    "overload": costs.OVERLOAD,
}
_SLICE_WORK, _STEPS_A_SLICE = 4_000_000, 8
_HOT, _COLD = 0.3, 0.03
"""As shares of a usual rise."""
_PLACES_LATE = 3
"""A usual rise in tardiness is that of an order which so many others pass."""
_STEEP = 8.0
"""The power that stands in for the norm max."""


def annealer(best: BestOrder, budget: Budget, number: int) -> Iterator[None]:
    problem, names = best.problem, [*(name for name in best.names if name != best.minimised), best.minimised]
    day, fixed = _day(problem), len(problem.built) + len(problem.kept)
    rng = stream(budget.seed, number, budget.used)
    work = min(_SLICE_WORK, 2_000 * len(problem.units) ** 2) // _STEPS_A_SLICE
    for run in itertools.count() if len(problem.kept) < len(problem.units) else ():
        line = _line(day, best.order if best.plan else [*first_orders(problem)][-1])
        walk = _walk(best, day, names, line, rng)
        begun, steps = budget.spent, _STEPS_A_SLICE * 2 ** min(run, 20)
        for step in range(steps):
            progress = max(step / (steps - 1), (budget.spent - begun) / (1 - begun or 1))
            annealing.anneal(day, line, walk, fixed, work, cooled(_HOT, _COLD, min(progress, 1)))
            if (step + 1) % _STEPS_A_SLICE == 0:
                if walk.best[-1] >= 0:
                    best.offer(walk.best[day.built :].copy())
                    walk.best[-1] = -1
                yield


def _walk(best: BestOrder, day: Day, names: list[str], line: DatedLine, rng: Words) -> Walk:
    problem, count = best.problem, len(names) + 1
    rules = np.zeros((count, len(problem.rules)), np.bool_)
    for at, name in enumerate(names, 1):
        rules[at, list(problem.rule_sets.get(name, ()))] = True
    ceilings = [0.0, *(_ceiling(best, name) for name in names[:-1]), -math.inf]
    walk = Walk(
        kinds=np.array([costs.HARD, *(_KINDS[family(name)] for name in names)]),
        rules=rules,
        ceilings=np.array(ceilings),
        steps=np.array([1.0, *(_usual_rise(day, family(name)) for name in names)]),
        totals=np.zeros(count),
        rises=np.zeros(count),
        best=np.full(len(line.units), -1),
        least=np.array([math.inf]),
        rng=rng,
    )
    annealing.start(day, line, walk)
    if best.plan:
        walk.least[0] = walk.totals[-1]
        if problem.power is None and "level" in names[:-1]:
            walk.ceilings[names.index("level") + 1] = walk.totals[names.index("level") + 1]
    return walk


def _ceiling(best: BestOrder, name: str) -> float:
    """An objective that ranks higher keeps what it has gained meanwhile."""
    limit: Number = best.plan.value(name) if best.plan and name in best.higher else best.limits[name]
    return float(limit) ** _STEEP if name == "level" and best.problem.power is None else float(limit)


def _usual_rise(day: Day, objective: str) -> float:
    if objective == "tardiness":
        units = (len(day.order) - day.built) / len(day.due)
        cycle = np.ptp(day.launches) / max(1, len(day.launches) - 1)
        return float(_PLACES_LATE * units * cycle * day.weight.mean()) or 1.0
    if objective == "changeover":
        times = np.r_[day.changes.ravel(), day.opening]
        return float(times[times > 0].mean()) if (times > 0).any() else 1.0
    if objective == "level":
        return float(day.products ** (day.power / 2))
    return day.cycle / 10 if objective == "overload" else 1.0


def _line(day: Day, order: Ints) -> DatedLine:
    size = len(order)
    units = np.r_[np.arange(size, size + day.built), order]
    slots, is_last = np.zeros(len(units), np.int64), np.zeros(len(units), np.bool_)
    slots[day.built + np.argsort(day.product[order], kind="stable")] = np.arange(size)
    is_last[len(units) - 1 - np.unique(day.order[order][::-1], return_index=True)[1]] = True
    scratch = np.zeros(day.products, np.int64), np.zeros(len(day.due), np.int64)
    return DatedLine(units, slots, is_last, units.copy(), *scratch)


def _day(problem: Problem) -> Day:
    units, built = problem.units, len(problem.built)
    dates, changes, paced = problem.dates, problem.changes, problem.line
    names, products, size = list(dict.fromkeys(unit.name for unit in units)), problem.products, len(units)
    dues = [dates.dues.get(name) if dates else None for name in names]
    none = np.zeros(built, np.int64)

    def times(row: Iterable[Number | None]) -> list[float]:
        return [-1.0 if time is None else float(time) for time in row]

    tick = paced.tick if paced else 1
    work = [[float(time * tick) for time in paced.work[name]] if paced else [] for name in products]
    return Day(
        built=built,
        holds=np.ascontiguousarray(np.vstack([problem.holds, problem.built_holds]).T, np.uint8),
        at_most=np.array([min(rule.at_most, size + built) for rule in problem.rules], np.int64),
        out_of=np.array([min(rule.out_of, size + built + 1) for rule in problem.rules], np.int64),
        excess=problem.count == "excess",
        colour=numbered(unit.colour for unit in (*units, *problem.built)),
        batch_limit=problem.binding_batch_limit or 0,
        product=np.r_[problem.product_of, none],
        products=len(products),
        ideals=problem.ideals,
        power=_STEEP if problem.power is None else float(problem.power),
        lateness=float(problem.lateness),
        earliest=np.r_[problem.earliest, none],
        order=np.r_[numbered(unit.name for unit in units), none],
        due=np.array([float(due.time) if due else 0.0 for due in dues]),
        weight=np.array([float(due.weight) if due else 0.0 for due in dues]),
        launches=np.array(times(dates.launches)) if dates else np.zeros(size),
        change_class=np.array([changes.classes[name] if changes else 0 for name in products], np.int64),
        changes=np.array([times(row) for row in changes.times] if changes else [[0.0]]),
        opening=np.array(times(changes.opening[name] if changes else 0 for name in products)),
        work=np.ascontiguousarray(np.array(work, np.float64).T),
        cycle=float(paced.cycle * tick) if paced else 1.0,
        length=float(paced.length * tick) if paced else 1.0,
        opening_lags=np.array(
            [float(lag * tick) for lag in problem.opening_lags] if paced else [], np.float64
        ),
    )
