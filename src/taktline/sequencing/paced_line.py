"""The stations of a mixed-model balance, for `overload`, and the spacing rules that follow from them."""

import math
import re
from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from taktline.plant import units, values
from taktline.plant.errors import listed, refuse
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import Stage
from taktline.plant.scale import Scale
from taktline.plant.wording import apart, timed
from taktline.sequencing.options import Options
from taktline.sequencing.problem import PacedLine, Problem, SpacingRule, Unit
from taktline.solving.entries import entries, entry
from taktline.solving.job import Job

Work = dict[str, dict[str, Fraction]]
"""By station, then product."""


def with_balance(job: Job[Options]) -> Job[Options]:
    """The job with a saved balance written into its plant and options, so that its result stands alone."""
    options, saved = job.options, job.saved
    wanted = options.station_length is not None or options.derive_rules or "overload" in options.objectives
    if saved is None or saved.kind != "balance" or not wanted:
        return job
    parsers = {"task": values.text, "station": values.count, "operators": values.count}
    rows = entries(saved, "assignments", parsers, optional=["operators"])
    station_of = {row["task"]: str(row["station"]) for row in rows}
    tasks = tuple(
        replace(task, station=station_of.get(task.id), position=None, start=None, allowed_stations=())
        for task in job.plant.tasks
    )
    doubled = {str(row["station"]): row["operators"] for row in rows if (row["operators"] or 1) > 1}
    stages = [stage for stage in job.plant.stages if stage.id not in doubled]
    stages += [Stage(id=station, machines=operators) for station, operators in doubled.items()]
    if "u" in str(saved.options.get("layout")).split("-"):
        job.warnings.append("For overload, an operator's work on both legs of the U is taken as one unit's.")
    cycle = options.cycle_time
    if cycle is None or any(row.name == "cycle time" and row.value == cycle for row in job.plant.settings):
        cycle = entry(saved, "cycle_time", values.positive) or cycle
    plant = job.plant.replace(tasks=tasks, stages=tuple(stages))
    return replace(job, plant=plant, options=replace(options, cycle_time=cycle))


def line_of(plant: Plant, options: Options, problem: Problem, warnings: list[str]) -> PacedLine:
    if options.station_length is None:
        raise plant.error(
            "overload and derived rules need --station-length: how long a unit stays within a station, "
            "as a time or as a share of the cycle, such as 130%."
        )
    products = list(dict.fromkeys(unit.product for unit in (*problem.units, *problem.built)))
    work = (
        _by_task(plant, products) if any(task.station for task in plant.tasks) else _by_stage(plant, products)
    )
    if shared := [stage.id for stage in plant.stages if stage.id in work and (stage.machines or 1) > 1]:
        warnings.append(
            f"For overload, those who work side by side at {listed(shared)} share each unit's work."
        )
    cycle = (options.cycle_time or _cycle_time(plant, problem, work, warnings)) * plant.carrier
    length = options.station_length
    length = cycle * values.ratio(length) if isinstance(length, str) else length
    if length < cycle:
        short, between = apart(length, cycle, plant.time_unit)
        raise plant.error(
            f"the station length, {short}, is less than the time between launches, "
            f'{between}. Give it as a time, or as a share of the cycle such as "130%".'
        )
    times = {product: [row[product] * plant.carrier for row in work.values()] for product in products}
    every = [cycle, length, *(time for row in times.values() for time in row)]
    scale = Scale.of(every, reach=0)  # Exact. A method that needs small numbers makes its own.
    ticks = {product: tuple(map(scale.down, row)) for product, row in times.items()}
    return PacedLine(tuple(work), scale.down(cycle), scale.down(length), ticks, scale.tick)


def _natural(label: str) -> list[tuple[int, str]]:
    return [(len(part), part) if part.isdigit() else (0, part) for part in re.split(r"(\d+)", label)]


def _by_task(plant: Plant, products: list[str]) -> Work:
    stations = {task.id: task.station for task in plant.tasks if task.station}
    refuse(
        task.place.says(f'task "{task.id}" has no station, so the overload cannot be worked out.')
        for task in plant.tasks
        if task.id not in stations
    )
    named = {name for task in plant.tasks for name in ([task.product] if task.product else task.times)}
    if named and (unknown := [name for name in products if name not in {*named, *plant.demands()}]):
        raise plant.error(
            f"overload needs each order's product: the tasks have no times for {listed(unknown)}."
        )
    own_rows = {(task.id, task.product) for task in plant.tasks}
    operators = {stage.id: stage.machines or 1 for stage in plant.stages}
    work: Work = defaultdict(lambda: dict.fromkeys(products, Fraction(0)))
    for task in plant.tasks:
        station = task.station or stations[task.id]
        for product in products:
            if task.product or (task.id, product) not in own_rows:
                work[station][product] += Fraction(task.time_for(product) or 0, operators.get(station, 1))
    return {station: work[station] for station in sorted(work, key=_natural)}


def _by_stage(plant: Plant, products: list[str]) -> Work:
    if not any(product.times for product in plant.products):
        raise plant.error(
            'overload needs a balance: a saved result of "balance", a "station" column for the tasks, '
            "or a time for each product at each stage."
        )
    line = Line.of(plant)
    rows = {product.id: product for product in line.products}
    if unknown := [name for name in products if name not in rows]:
        raise plant.error(f"overload needs each order's product: there are no times for {listed(unknown)}.")

    def pooled(product: str, stage: int) -> Fraction:
        times = [line.time(rows[product], stage, machine) for machine in line.machines[stage]]
        return 1 / sum((1 / time for time in times if time), Fraction(0)) if any(times) else Fraction(0)

    return {
        stage.id: {product: pooled(product, number) for product in products}
        for number, stage in enumerate(line.stages)
    }


def _cycle_time(plant: Plant, problem: Problem, work: Work, warnings: list[str]) -> Fraction:
    """The takt where the plant gives one; else the pace of the busiest station."""
    size = len(problem.units)
    if available := plant.setting("available time", lambda cell: units.duration(cell, plant.time_unit)):
        return available * plant.efficiency / (size * plant.carrier)
    demands = dict(zip(problem.products, problem.demands.tolist(), strict=True))
    cycle = max(
        sum((row[name] * count for name, count in demands.items()), Fraction(0)) for row in work.values()
    )
    if not cycle:
        raise plant.error("overload needs --cycle-time.")
    warnings.append(
        f"No cycle time is given, so the busiest station's mean time, {timed(cycle / size, plant.time_unit)}, is used."
    )
    return cycle / size


def with_derived_rules(problem: Problem, warnings: list[str]) -> Problem:
    """For each station, as many heavy units as its length absorbs, then enough light ones to catch up.

    With many products, it stays safe by taking the heaviest of each class.
    """
    line = problem.paced_line
    rules, heavy_at = [], defaultdict(set)
    for number, station in enumerate(line.stations):
        gains = {product: times[number] - line.cycle for product, times in line.work.items()}
        light = [gain for gain in gains.values() if gain < 0]
        worst, room = max(gains.values()), line.leeway
        if worst > room or (worst > 0 and not light):
            warnings.append(f'No spacing rule can keep station "{station}" free of overload.')
        if worst > 0 and room and light:
            option, at_most = f"heavy at {station}", max(room // worst, 1)
            while any(rule.option == option for rule in problem.rules):
                option += "′"
            recovery = math.ceil(Fraction(min(at_most * worst, room), -max(light)))
            rules.append(SpacingRule(option, at_most, at_most + recovery))
            for product in (product for product, gain in gains.items() if gain >= 0):
                heavy_at[product].add(option)

    def marked(some: tuple[Unit, ...]) -> tuple[Unit, ...]:
        changed = {unit: replace(unit, options=unit.options | heavy_at[unit.product]) for unit in set(some)}
        return tuple(changed[unit] for unit in some)

    return replace(
        problem, units=marked(problem.units), built=marked(problem.built), rules=(*problem.rules, *rules)
    )
