"""Where one more machine, or one more buffer place, would gain most."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from taktline.simulation.engine.state import BLOCKED, STARVED
from taktline.simulation.estimates import Estimate, estimate
from taktline.simulation.experiment import experiment
from taktline.simulation.laboratory import Laboratory, blueprint_of
from taktline.simulation.problem import Problem, Stage
from taktline.simulation.run import HaltError
from taktline.simulation.solution import Findings
from taktline.simulation.warm_up import Span, choose_span, usual_length, whole_passes

_REPLICATIONS = 8
"""Few are enough, since each is paired with the unchanged line on the same random numbers."""
_LONGEST_HORIZON = 20_000
"""Units, for a line that does not settle: every variant runs them all."""


def what_ifs(
    laboratory: Laboratory, findings: Findings, most: int, warnings: list[str]
) -> list[dict[str, Any]]:
    """The gains, best first.

    Launch times would hide any gain, so each variant is fed as fast as it takes units, and is compared with
    the line fed in the same way, on the same random numbers.
    """
    try:
        rows, all_tried = _tried(laboratory, findings, most)
    except HaltError:
        warnings.append("No extra machine or buffer place was tried: fed freely, this line comes to a halt.")
        return []
    if not all_tried:
        warnings.append("There was no time to try every extra machine and buffer place. Raise --time-limit.")
    return rows


def _tried(laboratory: Laboratory, findings: Findings, most: int) -> tuple[list[dict[str, Any]], bool]:
    if not (changes := list(_changes(findings, most))):
        return [], True
    base = _unpaced(findings.problem)
    span = _span(findings, base, len(changes))
    before, rows = _paces(laboratory, base, span), []
    for change, index, stage in changes:
        variant = replace(base, stages=(*base.stages[:index], stage, *base.stages[index + 1 :]))
        if not before or not (after := _paces(laboratory, variant, span)):
            break
        gain = _gain(before, after, base.random)
        low, high = gain.interval or (None, None)
        rows.append({"change": change, "stage": stage.name, "gain": gain.mean, "low": low, "high": high})
    return sorted(rows, key=lambda row: -round(row["gain"], 12)), len(rows) == len(changes)


def _unpaced(problem: Problem) -> Problem:
    if problem.settles:
        return replace(problem, timetable=None, static=False, units=1)
    problem, floor = replace(problem, timetable=None, static=False, ends=True), problem.floor
    if floor.orders:
        firsts = {lot.order: slot for slot, lot in reversed(list(enumerate(floor.lots)))}
        lots = floor.lots if floor.spread else tuple(sorted(floor.lots, key=lambda lot: firsts[lot.order]))
        return replace(problem, order=tuple(lot.product for lot in lots)).on_floor(lots=lots)
    units = min(problem.units, _LONGEST_HORIZON)
    return replace(problem, units=units, order=problem.order[:units]).on_floor(lots=floor.lots[:units])


def _changes(findings: Findings, most: int) -> Iterator[tuple[str, int, Stage]]:
    """A machine at the most strained stages, and a place where blocking meets starving most."""
    problem, shares = findings.problem, findings.stage_shares
    for index in sorted(range(len(shares)), key=lambda index: -findings.strains[index])[:most]:
        stage = problem.stages[index]
        extra = stage.machines[0]._replace(name=f"{stage.name} (added)", outages=())
        yield "machine", index, replace(stage, machines=(*stage.machines, extra))
    limited = [at for at in range(problem.entrance + 1, len(shares)) if problem.stages[at].places is not None]
    limited.sort(key=lambda at: -float(shares[at - 1][BLOCKED] * (shares[at][STARVED] + 1e-6)))
    for index in limited[:most]:
        stage = problem.stages[index]
        yield "buffer", index, replace(stage, places=(stage.places or 0) + 1)


def _span(findings: Findings, base: Problem, variants: int) -> Span | None:
    """Short runs, which together take about half as long as the replications did."""
    if not base.settles or not base.random:
        return None
    usual = usual_length(base)
    effort = sum(window.finished for window in findings.windows) // (2 * variants)
    measured = max(usual // 4, min(effort, 2 * usual)) // _REPLICATIONS
    warm_up = max(
        min(findings.span.warm_up if findings.span else 0, measured // 2), 2 * len(base.machines), 50
    )
    return Span(warm_up, whole_passes(measured, base))


def _paces(laboratory: Laboratory, problem: Problem, span: Span | None) -> list[float] | None:
    """The time per good unit in each replication, or None where time ran out."""
    if laboratory.too_late():
        return None
    blueprint = blueprint_of(problem)
    if problem.settles and span is None:
        span = choose_span(laboratory, blueprint, units_given=False)
        if laboratory.too_late():
            return None
    found = experiment(laboratory, blueprint, span, _REPLICATIONS)
    if found is None or not found.is_complete(_REPLICATIONS):
        return None
    return [window.time / (max(window.good, 1e-9) * found.ticks) for window in found.windows]


def _gain(before: list[float], after: list[float], random: bool) -> Estimate:
    """The rise in throughput, as a share."""
    pace = estimate(after).mean
    return estimate([(old - new) / pace for old, new in zip(before, after, strict=True)], random=random)
