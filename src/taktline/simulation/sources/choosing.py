"""What a call of `simulate` is about."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from taktline.plant import limits, values
from taktline.plant.errors import InputError
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.scheduling.mix import minimal_set
from taktline.scheduling.workload import Workload
from taktline.simulation.fitting import Fits
from taktline.simulation.options import Options
from taktline.simulation.problem import Problem, Stage
from taktline.simulation.sources import days, floors, orders, schedules
from taktline.simulation.sources.equipment import clock_of, flow_stages, line_for
from taktline.simulation.sources.flags import as_settings, with_begin_and_carrier
from taktline.simulation.sources.logs import fits_of
from taktline.simulation.sources.orders import Launches
from taktline.simulation.sources.stations import Stations
from taktline.solving.entries import entry
from taktline.solving.job import Job
from taktline.solving.loading import read_result
from taktline.solving.options import declared
from taktline.solving.result import Result

_KEPT_OPTIONS = ("dispatch", "sequence", "units", "replications", "buffer", "day", "carrier", "begin")
_KINDS = ("balance", "sequence", "schedule", "design", "allocate")
_NO_STATIONS = "the tasks have no stations yet. Run balance with -o balance.json, and simulate that file."
_NO_LINE = 'there is no line to simulate: that needs a "stages" table, and a time per stage for the products.'


@dataclass(frozen=True)
class Subject:
    problem: Problem
    source: Sequence[Mapping[str, Any]] = ()
    """The plans that were simulated, without their plant, so that the result can be simulated again."""
    paced: Stations | None = None
    all_days: Sequence[days.Day] = ()
    day: str | None = None
    fits: Fits = field(default_factory=Fits)


def subject_of(job: Job[Options], *, first_edition: bool = False) -> tuple[Job[Options], Subject]:
    """The job too, since a plan's step has its own plant, and a saved simulation its own options.

    By the `first_edition` of the rules, every carrier took as long as a full one.
    """
    asked, plans = _unwrapped(job, job.saved)
    _refuse_a_plan_under_way(plans)
    asked = with_begin_and_carrier(asked, plans)
    whole = asked.plant.replace(progress=()) if asked.plant.progress else asked.plant
    job = replace(asked, plant=as_settings(whole, asked.options))
    by_kind = {plan.kind: replace(plan, plant=as_settings(plan.plant, asked.options)) for plan in plans}
    if job.options.day and "allocate" not in by_kind:
        job.warnings.append("--day has no effect, since there are no days.")
    if timed := by_kind.get("schedule") or by_kind.get("design"):
        subject = _scheduled(job, timed)
    elif job.options.dispatch == "static":
        raise job.plant.error(
            "--dispatch static follows a schedule. Give a result of schedule or design, or leave it out."
        )
    elif "allocate" in by_kind:
        subject = _allocated(job, by_kind["allocate"])
    else:
        subject = _unscheduled(job, by_kind, first_edition)
    if not any(subject.problem.loads):
        raise job.plant.error("every time is 0, so the line has no throughput to measure.")
    source = [
        {"kind": plan.kind, "options": dict(plan.options), "solution": dict(plan.solution)} for plan in plans
    ]
    return asked, replace(subject, source=source, fits=fits_of(job.plant, subject.problem, job.warnings))


def _refuse_a_plan_under_way(plans: Sequence[Result]) -> None:
    for plan in (plan for plan in plans if plan.kind == "schedule"):
        if plan.plant.progress or plan.options.get("now"):
            source = "a progress table" if plan.plant.progress else "--now"
            raise plan.plant.error(
                f"this schedule goes on from {source}, but a simulation starts with an empty line at the "
                "plan's begin. Simulate the plant, or a schedule that was made from the begin."
            )


def _unwrapped(job: Job[Options], saved: Result | None) -> tuple[Job[Options], list[Result]]:
    if saved is None:
        return job, []
    job = replace(job, plant=saved.plant)
    if saved.kind == "simulate":
        kept = {name: saved.options[name] for name in _KEPT_OPTIONS if saved.options.get(name) is not None}
        earlier = Options.resolve("simulate", saved.plant, kept)
        blank = [name for name in kept if getattr(job.options, name) == declared(Options)[name].default]
        options = replace(job.options, **{name: getattr(earlier, name) for name in blank})
        return replace(job, options=options), _results(saved, "source")
    if not saved.solution:
        raise saved.plant.error(
            f"this result of {saved.kind} holds no plan, so there is nothing to simulate."
        )
    if saved.kind == "plan":
        return _last_steps(job, saved)
    if saved.kind not in _KINDS:
        raise saved.plant.error(f'a result of "{saved.kind}" is not one line, and cannot be simulated.')
    return job, [saved]


def _results(saved: Result, key: str, wanted: Callable[[Mapping[str, Any]], bool] = bool) -> list[Result]:
    """Results held in another. One without a plant has the outer one's."""
    documents = saved.solution.get(key) or []
    if not isinstance(documents, list) or not all(
        isinstance(own, Mapping) and "kind" in own for own in documents
    ):
        raise saved.plant.error(f'"{key}" is not a list of results.')
    return [
        read_result(own) if own.get("plant") else Result._from_dict({"format": 1, **own}, saved.plant)
        for own in filter(wanted, documents)
    ]


def _last_steps(job: Job[Options], saved: Result) -> tuple[Job[Options], list[Result]]:
    """A plan's most detailed step."""
    steps = _steps_on(saved, None)
    if "allocate" in steps:
        return _day_of(job, saved, steps["allocate"])
    for kind in ("simulate", "schedule", "design"):
        if kind in steps:
            return _unwrapped(job, steps[kind])
    plans = [steps[kind] for kind in ("balance", "sequence") if kind in steps]
    return replace(job, plant=plans[-1].plant if plans else job.plant), plans


def _day_of(job: Job[Options], saved: Result, allocation: Result) -> tuple[Job[Options], list[Result]]:
    """The day that was asked for, or the busiest. Where it has no schedule, the allocation stands in."""
    all_days = list(days.days_of(allocation, None, []))
    day = days.chosen(job.plant, all_days, job.options.day).name
    steps = _steps_on(saved, day)
    if not (detailed := steps.get("simulate") or steps.get("schedule")):
        return replace(job, plant=allocation.plant), [allocation]
    if len(all_days) > 1 and job.options.day is None:
        job.warnings.append(f"This is the plan's busiest day, {day}. --day names another.")
    return _unwrapped(replace(job, options=replace(job.options, day=None)), detailed)


def _steps_on(saved: Result, day: str | None) -> dict[str, Result]:
    steps = _results(saved, "steps", lambda step: step.get("day") == day)
    return {step.kind: step for step in steps if step.solution}


def _buffer(job: Job[Options], saved: Result) -> int | None:
    """A schedule that was made with `--buffer` is for that line, whatever the plant's setting says."""
    asked, own = job.options.buffer, saved.options.get("buffer")
    if own is None or asked not in (None, job.plant.setting("buffer", values.whole)):
        return asked
    try:
        return values.whole(own)
    except ValueError as error:
        raise saved.plant.error(values.fault("buffer", own, error)) from None


def _scheduled(job: Job[Options], saved: Result) -> Subject:
    plant, options, schedule = job.plant, job.options, schedules.read(saved)
    is_own = options.dispatch != "dynamic" and list(options.sequence) == saved.options.get("sequence")
    order = (
        () if is_own else _asked_order(job)
    )  # The schedule may be made for it, perhaps from the same setting.
    if order and options.dispatch == "static":
        raise InputError(
            "--dispatch static follows the schedule's own order, so --sequence cannot be given with it."
        )
    if saved.kind == "design":
        stages = schedules.design_stages(schedule, _buffer(job, saved), job.warnings)
        line = line_for(plant, stages)
        if strangers := sorted(set(order) - set(schedule.products)):
            raise plant.error(f'--sequence: the design does not make "{strangers[0]}".')
    else:
        line = Line.of(plant)
        stages = flow_stages(plant, line, {*schedule.products, *order}, _buffer(job, saved), job.warnings)
    problem = _problem(line, stages, order, options.units or schedule.demand)
    workload = floors.workload_of(line, []) if saved.kind == "schedule" else None
    if order:
        job.warnings.append("--sequence replaces the schedule's launch order and its launch times.")
        return Subject(_of_orders(job, line, workload) if workload else floors.with_rules(problem, line))
    lots, timetable = schedules.timetable(schedule, stages, plant.carrier)
    if not timetable.period > 0 and not any(visits[-1].end for visits in timetable.visits):
        raise plant.error("this schedule takes no time, so it has no throughput to measure.")
    static, ends = options.dispatch != "dynamic", not schedule.period and problem.units <= len(lots)
    order = tuple(lot.product for lot in lots)
    problem = floors.with_rules(
        replace(problem, order=order, timetable=timetable, static=static, ends=ends), line
    )
    if not static and problem.floor.forbids_changes:
        problem = _keeping_turns(job, problem)
    if saved.kind == "design":
        return Subject(problem)
    # Since schedules have said what is on each carrier, they have also kept clear of outages.
    knows_outages = bool(plant.outages) and not schedule.period and schedule.units[0][0]["quantity"]
    if (
        workload
        or knows_outages
        or not problem.is_plain
        or any(lot.quantity != plant.carrier for lot in lots)
    ):
        if not schedule.period and not workload and line.orders and plant.carrier == 1:
            workload = Workload.of(line, 1, clock_of(line), (), [])
        problem = floors.with_lots(
            problem, lots, workload and _without_dates(workload) if schedule.period else workload
        )
        if saved.options.get("sequence") or saved.options.get("mode", "free") not in (None, "free"):
            problem = problem.on_floor(spread=floors.spread_orders(lots))
        _note_units(job, problem)
    return Subject(problem)


def _keeping_turns(job: Job[Options], problem: Problem) -> Problem:
    """A dispatcher who sees one unit ahead would sooner or later be left with a change that is never allowed."""
    has_max_waits = any(stage.max_wait is not None for stage in problem.stages[1:])
    job.warnings.append(
        "Some changes are never allowed, so each machine keeps the schedule's order of units"
        + (", and for the max waits its times too: dispatch is static." if has_max_waits else ".")
    )
    return replace(problem, static=has_max_waits)


def _without_dates(workload: Workload) -> Workload:
    return replace(workload, orders={})


def _problem(line: Line, stages: tuple[Stage, ...], order: tuple[str, ...], units: int) -> Problem:
    carrier = line.plant.carrier
    return Problem(stages, order, units, line.time_unit).on_floor(carrier=carrier, counted=carrier)


def _of_orders(job: Job[Options], line: Line, workload: Workload, names: Sequence[str] = ()) -> Problem:
    """Launched as the plant lists them, or in the order of these names."""
    names = job.options.sequence or names
    lots = floors.in_sequence(line, workload, names) if names else floors.as_listed(line, workload)
    if not lots:
        raise job.plant.error("every quantity is 0, so there is nothing to simulate.")
    stages = flow_stages(line.plant, line, {lot.product for lot in lots}, job.options.buffer, job.warnings)
    problem = floors.with_lots(_problem(line, stages, (), job.options.units or len(lots)), lots, workload)
    _note_units(job, problem)
    return floors.with_rules(problem, line).on_floor(spread=floors.spread_orders(lots))


def _note_units(job: Job[Options], problem: Problem) -> None:
    if job.options.units not in (None, problem.units):
        job.warnings.append("--units has no effect: each run makes the orders once.")


def _allocated(job: Job[Options], saved: Result) -> Subject:
    if job.options.sequence:
        raise InputError("An allocation has its own mix for each day, so --sequence cannot be given with it.")
    all_days = list(days.days_of(saved, job.options.buffer, job.warnings))
    day = days.chosen(job.plant, all_days, job.options.day)
    return Subject(
        replace(day.problem, units=job.options.units or day.problem.units), all_days=all_days, day=day.name
    )


def _unscheduled(job: Job[Options], plans: Mapping[str, Result], first_edition: bool) -> Subject:
    plant, options = job.plant, job.options
    line = Line.of(plant) if "balance" not in plans and _has_stage_times(plant) else None
    if line and (workload := floors.workload_of(line, job.warnings)):
        names = entry(plans["sequence"], "sequence", values.names) if "sequence" in plans else None
        return Subject(_of_orders(job, line, workload, names or ()))
    launches = _launches(job, plans.get("sequence"))
    units, mix = launches.how_many(options.units, job.warnings), Counter(launches.order)
    if line:
        stages = flow_stages(plant, line, mix, options.buffer, job.warnings)
        problem = _problem(line, stages, launches.order, units)
        return Subject(floors.with_rules(_with_last_carriers(job, problem, first_edition), line))
    if "balance" not in plans and not any(task.station for task in plant.tasks):
        raise plant.error(_NO_STATIONS if plant.tasks else _NO_LINE)
    line_of_stations = Stations.of(plant, plans.get("balance"), mix)
    question = line_of_stations.balance.problem
    if question.layout != "straight":
        job.warnings.append(
            "In the simulation a unit passes the stations one after another, whatever the layout. "
            "Work in process and flow time are those of such a line."
        )
    stages = line_of_stations.stages(options.buffer, job.warnings)
    paced = line_of_stations if "balance" in plans or question.cycle_time else None
    if any(order.release is not None or order.due is not None or order.after for order in plant.orders):
        job.warnings.append("A line of stations is simulated without the orders' dates and links.")
    line = line_for(plant, stages)
    problem = _with_last_carriers(job, _problem(line, stages, launches.order, units), in_full=True)
    return Subject(floors.with_rules(problem, line), paced=paced)


def _has_stage_times(plant: Plant) -> bool:
    return (
        bool(plant.routings)
        or any(row.times for row in plant.products)
        or any(row.times for row in plant.orders)
    )


def _with_last_carriers(job: Job[Options], problem: Problem, in_full: bool) -> Problem:
    """They are smaller only where the units launched are those of the demand."""
    size, demands = job.plant.carrier, job.plant.demands()
    if not any(demand and demand % size for demand in demands.values()):
        return problem
    runs, rest = divmod(problem.units, len(problem.order))
    wanted = {name: -(-demand // size) for name, demand in demands.items() if demand}
    is_demand = not rest and wanted == {name: count * runs for name, count in problem.mix.items()}
    if is_demand and not in_full and problem.units <= limits.MOST_UNITS:
        return floors.with_last_carriers(problem, demands)
    job.warnings.append(f"A demand is not a multiple of the carrier of {size}: its last one counts as full.")
    return problem


def _asked_order(job: Job[Options]) -> tuple[str, ...]:
    names = job.options.sequence
    return orders.named(job.plant, names, "--sequence", products_first=True) if names else ()


def _launches(job: Job[Options], sequence: Result | None) -> Launches:
    if sequence is not None:
        if not (names := entry(sequence, "sequence", values.names)):
            raise job.plant.error('this result holds no plan: its solution has no list "sequence".')
        launches = Launches(orders.named(job.plant, names, "the sequence"), len(names))
    else:
        launches = orders.of_plant(job.plant, [] if job.options.sequence else job.warnings)
    if not (order := _asked_order(job)):
        return launches
    if launches.units and minimal_set(Counter(order)) != minimal_set(Counter(launches.order)):
        job.warnings.append(
            "--sequence has another mix of products than the demand. Its own mix is simulated."
        )
    return Launches(order, launches.units or len(job.options.sequence))
