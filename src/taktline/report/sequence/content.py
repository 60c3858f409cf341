"""The report of a launch order."""

from collections.abc import Iterator
from fractions import Fraction

from taktline.plant import moments
from taktline.plant.clock import Clock
from taktline.plant.table import Table
from taktline.report.parts import Figure, NativeChart, Section, Summary
from taktline.report.sequence import drawings
from taktline.report.words import counted, duration, figure, handy_unit, moment, timed, unit_noun, with_unit
from taktline.sequencing import bounds
from taktline.sequencing.day import problem_of
from taktline.sequencing.objectives import OBJECTIVES
from taktline.sequencing.options import Options
from taktline.sequencing.solution import Solution
from taktline.sequencing.stored import saved_plan
from taktline.solving.options import declared
from taktline.solving.result import Result


def _plan(result: Result) -> Solution:
    flags = {name: value for name, value in result.options.items() if name in declared(Options)}
    return saved_plan(problem_of(result.plant, Options.resolve("sequence", result.plant, flags), []), result)


def summary(result: Result) -> Summary:
    plan = _plan(result)
    problem, noun = plan.problem, unit_noun(result.plant)
    figures, clauses = (
        [Figure(f"{noun.capitalize()}s", f"{len(plan.order):,}", counted(len(problem.products), "product"))],
        [],
    )
    if problem.dates and problem.dates.dues:
        late = sum(row.delay > 0 for row in plan.orders)
        clauses.append(f"{counted(late, 'order')} launched late" if late else "no order launched late")
        figures.append(
            Figure("Late orders", f"{late:,}", f"of {len(plan.orders):,}, by the launch of the last unit")
        )
    if problem.rules:
        cost, windows = int(plan.value("rules")), problem.count == "windows"
        broken = sum(plan.cost(rule) > 0 for rule in problem.rules)
        times = "once" if cost == 1 else counted(cost, "time")
        words = (
            f"spacing rules broken {times}"
            if windows
            else f"{counted(cost, noun)} too many for the spacing rules"
        )
        clauses.append(words if cost else "every spacing rule kept")
        note = f"in {broken} of {counted(len(problem.rules), 'rule')}" if cost else "all rules kept"
        figures.append(Figure("Times a rule is broken" if windows else "Units too many", f"{cost:,}", note))
    if problem.line:
        overload = duration(plan.value("overload"), result.plant.time_unit)
        clauses.append(f"an overload of {overload}" if any(plan.overloads) else "no overload")
        figures.append(Figure(OBJECTIVES["overload"].words, overload, "work not finished within its station"))
    if problem.changes and any(problem.changes.durations):
        count, time = sum(map(bool, plan.changeovers)), duration(plan.changeover, result.plant.time_unit)
        clauses.append(f"{counted(count, 'changeover')} in {time}" if count else "no changeover")
        figures.append(Figure(OBJECTIVES["changeover"].words, time, "over all stages"))
    if problem.has_colours:
        clauses.append(counted(plan.colour_changes, "colour change"))
        note = f"longest batch {max((length for _, length in plan.batches), default=0):,}"
        limit = f", limit {problem.batch_limit:,}" if problem.batch_limit else ""
        figures.append(Figure(OBJECTIVES["colour"].words, f"{plan.colour_changes:,}", note + limit))
    note = (
        "units ahead of or behind an even rate, at most"
        if problem.power is None
        else "how uneven the mix is; lower is smoother"
    )
    figures.append(Figure(OBJECTIVES["level"].words, figure(plan.level), note))
    outcome = ", ".join(clauses) or f"level usage {figure(plan.level)}"
    headline = f"{counted(len(plan.order), noun)} in launch order: {outcome}."
    return Summary("Launch sequence", headline, figures, _launch_list(plan, result.plant.time_unit))


def sections(result: Result) -> Iterator[Section]:
    plan = _plan(result)
    if not plan.order:
        return
    problem, most = plan.problem, drawings.MOST_POSITIONS
    text = "One column for each unit, in launch order."
    text += " A red line under an option spans the stretches that hold too many." * bool(plan.value("rules"))
    text += " Pale columns are already built." * bool(problem.built)
    text += f" The first {most:,} positions are drawn." * (len(plan.order) > most)
    yield Section("The sequence", text, drawings.strip(plan), only="page")
    if late := _late_orders(plan, result.plant.time_unit):
        yield Section("Late orders", "By the launch of each order's last unit, the latest first.", table=late)
    if problem.rules:
        text = "No launch order can do better on a rule than its least possible."
        yield Section("Spacing rules", text, table=_rules(plan))
    if problem.line:
        yield _overload(plan, result.plant.time_unit)
    text = "Each product's output so far, against the dotted line of a perfectly even rate."
    if len(problem.products) > drawings.MOST_LINES:
        text += f" These are the {drawings.MOST_LINES} commonest of {len(problem.products):,} products."
    yield Section("Output against the ideal", text, drawings.cumulative(plan), only="page")
    yield Section("Launch list", table=_launch_list(plan, result.plant.time_unit))


def export(result: Result) -> Table:
    return _launch_list(_plan(result), result.plant.time_unit, for_programs=True)


def _late_orders(plan: Solution, unit: str | None) -> Table | None:
    late = sorted((row for row in plan.orders if row.delay), key=lambda row: -row.delay)
    if not late or (dates := plan.problem.dates) is None:
        return None
    rows = [
        (
            *(row.order, moment(row.launch - row.delay, dates.clock, unit, closing=True)),
            *(moment(row.launch, dates.clock, unit), duration(row.delay, unit)),
        )
        for row in late
    ]
    return Table("Late orders", ["Order", "Due", "Last unit launched", "Late by"], rows)


def _launch_list(plan: Solution, unit: str | None, *, for_programs: bool = False) -> Table:
    problem = plan.problem
    columns: dict[str, list[object]] = {"position": list(range(1, len(plan.order) + 1))}
    if dates := problem.dates:
        times = dates.launches + [None] * len(plan.order)
        columns["launch"] = [
            _when(time, dates.clock, unit, for_programs) for time in times[: len(plan.order)]
        ]
    if problem.changes:
        said = (time if for_programs else duration(time, unit) if time else None for time in plan.changeovers)
        columns["changeover before"] = list(said)
    if any(unit.name != unit.product for unit in problem.units):
        columns["order"] = [unit.name for unit in plan.units]
    if any(unit.named for unit in problem.units):
        columns["product"] = [unit.product if unit.named else None for unit in plan.units]
    if problem.has_colours:
        columns["colour"] = [unit.colour for unit in plan.units]
    if problem.rules:
        names = dict.fromkeys(rule.option for rule in problem.rules)
        texts = {
            held: ", ".join(n for n in names if n in held) for held in {unit.options for unit in plan.units}
        }
        columns["options"] = [texts[unit.options] for unit in plan.units]
    return Table("Launch list", list(columns), list(zip(*columns.values(), strict=True)))


def _when(time: Fraction | None, clock: Clock, unit: str | None, for_programs: bool) -> object:
    if time is None or (for_programs and clock.begin is None):
        return time
    return moments.written(clock.at(time)) if for_programs else moment(time, clock, unit)


def _rules(plan: Solution) -> Table:
    problem = plan.problem
    cost = "times broken" if problem.count == "windows" else "units too many"
    header = ["option", "at most", "out of", "priority", "units with it", "room for", cost, "least possible"]
    rows = [
        [
            *(rule.option, rule.at_most, rule.out_of, rule.priority, int(problem.holds[:, number].sum())),
            *(bounds.allowed(problem, number), plan.cost(rule), bounds.least_cost(problem, number)),
        ]
        for number, rule in enumerate(problem.rules)
    ]
    return Table("Spacing rules", header, rows)


def _overload(plan: Solution, unit: str | None) -> Section:
    factor, handy = handy_unit(max(plan.overloads, default=0), unit)
    line, heading = plan.problem.line, with_unit("overload", handy)
    assert line is not None
    demands = dict(zip(plan.problem.products, plan.problem.demands.tolist(), strict=True))
    rows = [
        [
            station,
            line.tick
            * sum(line.work[name][number] * count for name, count in demands.items())
            / sum(demands.values()),
            line.tick * max(line.work[name][number] for name in demands),
            factor * plan.overloads[number],
        ]
        for number, station in enumerate(line.stations)
    ]
    text = (
        f"A unit is launched every {timed(line.cycle * line.tick, unit)} and stays "
        f"{timed(line.length * line.tick, unit)} within each station. Work not done by then is overload."
    )
    table = Table(
        "Overload", ["station", with_unit("mean time", unit), with_unit("longest time", unit), heading], rows
    )
    return Section("Overload by station", text, table=table, native=NativeChart([heading], axis=heading))
