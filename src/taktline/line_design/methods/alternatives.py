"""What a plant would get without a joint design. Each is a start, and two are figures for the report."""

import importlib
from dataclasses import replace
from fractions import Fraction

import numpy as np

from taktline.line_design import tactics as portfolio
from taktline.line_design.arrays import Layout, Work
from taktline.line_design.incumbent import Incumbent
from taktline.line_design.pattern import Pattern
from taktline.line_design.plan import Plan, timed
from taktline.line_design.solution import Balance, Design
from taktline.scheduling.search import Search
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.kernels.compiling import Ints

_SHORT_RUN = 10


def even_balance(work: Work, layout: Layout, bound: Fraction, budget: Budget) -> Ints | None:
    """The balance whose busiest machine has the least work on average."""
    best = Incumbent(bound)
    portfolio.anneal(work.averaged(), layout.decoupled(), best, budget)
    return best.plan.stages if best.plan else None


def scheduled(balance: Balance, budget: Budget) -> Design | None:
    """What `schedule --mode periodic` makes of a balance."""
    with clock.paused():
        importlib.import_module("taktline.solving.cpsat")
    schedule = Search(balance.scheduling, "auto").minimise("period", {}, None, budget).plan
    design = schedule and Design(balance, schedule)
    return design if design and not design.violations() else None


def from_a_smaller_set(work: Work, layout: Layout, budget: Budget) -> tuple[Ints, Ints] | None:
    """For a long run: the balance for a short one with nearly its mix, and that one's launch order, repeated."""
    sizes, units = range(len(work.counts), max(_SHORT_RUN, 2 * len(work.counts)) + 1), len(work.kinds)
    if units < 2 * sizes[-1]:
        return None
    mixes = (np.maximum(1, np.round(work.counts * size / units)).astype(np.int64) for size in sizes)
    counts = min(mixes, key=lambda mix: np.abs(mix / mix.sum() - work.counts / units).sum() + mix.sum() / 100)
    short, best = replace(work, counts=counts), Incumbent()
    portfolio.anneal(short, layout.with_routing("round-robin"), best, budget)
    if best.plan is None:
        return None
    runs, due = round(units / counts.sum()), []
    for product, (few, many) in enumerate(zip(counts.tolist(), work.counts.tolist(), strict=True)):
        places = np.sort(best.plan.pattern.waves[short.kinds == product, 0])
        run, turn = np.divmod(np.arange(many) * few * runs // many, few)
        due.append(run * counts.sum() + places[turn])
    return best.plan.stages, np.argsort(np.concatenate(due), kind="stable")


def round_robin(work: Work, layout: Layout, bound: Fraction, budget: Budget) -> Plan | None:
    """A design without overtaking, which is easier to find, timed under the layout's own routing."""
    portfolio.anneal(work, layout.with_routing("round-robin"), best := Incumbent(bound), budget)
    return best.plan and timed(work, layout, best.plan.stages, best.plan.pattern)


def separate_lines(work: Work, layout: Layout, bound: Fraction, budget: Budget) -> Plan | None:
    """Equal lines that each make the whole mix, at evenly staggered times, as one plan for all machines."""
    lines = work.problem.lines
    narrow, best = layout.one_of(lines), Incumbent(bound * lines)
    portfolio.anneal(work, narrow, best, budget)
    if best.plan is None:
        return None
    # A buffer that is too small to be shared out is passed by: both its boundaries are one.
    kept = (layout.sizes < 0) | (layout.sizes >= lines)
    boundaries = np.concatenate([[0], np.cumsum(kept)])
    waves, laps = (np.ascontiguousarray(part[:, boundaries]) for part in best.plan.pattern)
    return timed(work, layout.with_routing("free"), best.plan.stages, Pattern(waves, laps * lines))
