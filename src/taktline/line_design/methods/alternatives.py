"""What a plant would get without a joint design. Each is a start, and two are figures for the report.

Each anneals an easier question, and carries the answer over to the real one. Separate lines are section 4.1 of Lopes
and others (2019).
"""

import importlib
from dataclasses import replace
from fractions import Fraction

import numpy as np

from taktline.line_design.balance import Balance
from taktline.line_design.incumbent import BestPlan
from taktline.line_design.methods import MOST_RESCHEDULED
from taktline.line_design.methods.annealing.search import anneal
from taktline.line_design.pattern import Pattern
from taktline.line_design.plan import timed
from taktline.line_design.solution import Design
from taktline.scheduling.search import ScheduleSearch
from taktline.solving.budget import Budget
from taktline.solving.clock import clock

_EVEN, _USUAL, _SHORTER, _SEPARATE, _IN_ORDER = 0.04, 0.02, 0.2, 0.1, 0.1
"""Shares of the budget. They are starts, so together they leave most of it to the joint search."""
_SHORT_RUN = 10
"""Units: enough to come near a mix, and few enough for the annealing to order them."""
_COST_PER_UNIT = 0.01
"""A short run takes one more unit only where that brings its mix so much nearer."""


def usual_way(best: BestPlan) -> None:
    """Balance the average loads, and then schedule that balance. `auto` must not lose to it."""
    work, layout, problem = best.work, best.layout, best.work.problem
    if not (even := anneal(work.averaged(), layout.decoupled(), best.bound, best.opening_share(_EVEN))):
        return
    best.even = even.stages
    best.offer_order(even.stages, work.level_order())
    # In single file all routings are one question, and get one search.
    asked = replace(problem, routing="round-robin") if layout.single_file else problem
    if problem.operations > MOST_RESCHEDULED:
        return
    if usual := scheduled(replace(work.balance(even.stages), problem=asked), best.opening_share(_USUAL)):
        best.compared["usual_period"] = usual.period
        best.start_from(usual)
        if not layout.single_file:
            best.designs.append(usual)


def scheduled(balance: Balance, budget: Budget) -> Design | None:
    """What `schedule --mode periodic` makes of a balance."""
    with clock.paused():
        importlib.import_module("taktline.solving.cpsat")
    schedule = ScheduleSearch(balance.scheduling, "auto").minimise("period", {}, None, budget).plan
    design = schedule and Design(balance, schedule)
    return design if design and not design.violations() else None


def shorter_run(best: BestPlan) -> None:
    """For a long run: the balance for a short one with nearly its mix, and that one's launch order, repeated."""
    work, units = best.work, len(best.work.kinds)
    sizes = range(len(work.counts), max(_SHORT_RUN, 2 * len(work.counts)) + 1)
    if units < 2 * sizes[-1]:
        return
    mixes = (np.maximum(1, np.round(work.counts * size / units)).astype(np.int64) for size in sizes)
    counts = min(
        mixes,
        key=lambda mix: np.abs(mix / mix.sum() - work.counts / units).sum() + mix.sum() * _COST_PER_UNIT,
    )
    short = replace(work, counts=counts)
    if not (plan := anneal(short, best.layout.with_routing("round-robin"), 0, best.budget.share(_SHORTER))):
        return
    runs, due = round(units / counts.sum()), []
    for product, (few, many) in enumerate(zip(counts.tolist(), work.counts.tolist(), strict=True)):
        positions = np.sort(plan.pattern.waves[short.kinds == product, 0])
        run, turn = np.divmod(np.arange(many) * few * runs // many, few)
        due.append(run * counts.sum() + positions[turn])
    best.offer_order(plan.stages, np.argsort(np.concatenate(due), kind="stable"))


def separate_lines(best: BestPlan) -> None:
    """Equal lines that each make the whole mix, at evenly staggered times, as one plan for all machines."""
    work, layout, lines = best.work, best.layout, best.work.problem.lines
    if lines == 1 or not (one := anneal(work, layout.one_of(lines), 0, best.opening_share(_SEPARATE))):
        return
    # A buffer that is too small to be shared out is passed by: both its boundaries are one.
    kept = (layout.sizes < 0) | (layout.sizes >= lines)
    boundaries = np.concatenate([[0], np.cumsum(kept)])
    waves, laps = (np.ascontiguousarray(part[:, boundaries]) for part in one.pattern)
    if plan := timed(work, layout.with_routing("free"), one.stages, Pattern(waves, laps * lines)):
        best.compared |= {
            "separate_lines": Fraction(lines),
            "separate_lines_period": work.scale.time(plan.period),
        }
        if layout.routing == "free":
            best.keep(plan, plan.period)


def round_robin(best: BestPlan) -> None:
    """A design without overtaking, which is easier to find, timed under the line's own routing."""
    in_order = best.layout.with_routing("round-robin")
    if not best.done() and (plan := anneal(best.work, in_order, best.bound, best.opening_share(_IN_ORDER))):
        best.offer(plan.stages, plan.pattern)
