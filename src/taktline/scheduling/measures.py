"""The figures of a schedule."""

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from taktline.plant.line import Bank
from taktline.plant.working_time import ALWAYS
from taktline.scheduling import mix
from taktline.scheduling.day_violations import overlong_waits
from taktline.scheduling.objectives import LATE, TARDINESS
from taktline.scheduling.timetable import Timetable


def measures(schedule: Timetable) -> dict[str, Any]:
    problem = schedule.problem
    changeovers: dict[str, Fraction] = defaultdict(Fraction)
    for change in schedule.changes:
        changeovers[change.machine] += change.time or 0
    machines = [row for bank in problem.banks for row in _machines(schedule, bank, changeovers)]
    passages = [route[-1].end - route[0].start for route in schedule.routes.values()]
    figures = {
        "mode": problem.mode,
        "routing": problem.routing,
        "units": sum(problem.demand.values()),
        "minimal_part_set": mix.minimal_set(problem.demand),
        "makespan": schedule.makespan,
        "queue": schedule.queue,
        "flow_time": schedule.time(sum(passages)) / max(1, len(passages)),
        "bottleneck": max(machines, key=lambda row: _share_taken(schedule, row))["stage"],
    }
    if schedule.period is not None:
        period = schedule.time(schedule.period)
        transient = schedule.makespan - problem.runs * period
        figures |= {"period": period, "frequency": problem.runs, "transient": transient}
    if problem.changeovers:
        figures |= {"changeover": schedule.changeover, "changeovers": len(schedule.changeovers)}
    if problem.now and (overrun := [words for _, words in overlong_waits(schedule)]):
        figures["overlong_waits"] = overrun
    if problem.baseline and problem.orders:
        figures["changes"] = len(schedule.reshuffles)
    if problem.pins:
        figures["pinned"] = len(problem.pins)
    if problem.has_due_dates:
        figures |= {objective.name: objective.value(schedule) for objective in (TARDINESS, LATE)}
    return figures | {"machines": machines}


def _share_taken(schedule: Timetable, row: Mapping[str, Any]) -> Fraction:
    """Of a machine's working time, by work and changeovers."""
    available = schedule.problem.working.get(row["machine"], ALWAYS).worked(schedule.makespan)
    return Fraction((row["load"] + row["changeover"]) / available if available else 0)


def _machines(schedule: Timetable, bank: Bank, changeovers: Mapping[str, Fraction]) -> list[dict[str, Any]]:
    """Work that names no machine is shared evenly. In a periodic schedule, loads are those of one run."""
    work: dict[int | None, float] = defaultdict(int)
    held: dict[int | None, float] = defaultdict(int)
    has_breaks = bool(schedule.working)
    for _, _, stage, machine, start, end, leave, _, _ in schedule.visits[bank.name]:
        work[machine] += schedule.worked(stage, machine, start, end) if has_breaks else end - start
        if leave != end:
            held[machine] += schedule.worked(stage, machine, end, leave) if has_breaks else leave - end
    runs = 1 if schedule.period is None else schedule.problem.runs
    rows = []
    for number, name in enumerate(bank.machines, 1):
        load, blocked = (
            schedule.time(times[number]) + schedule.time(times[None]) / len(bank.machines)
            for times in (work, held)
        )
        queue = schedule.queues.get((bank.name, number if bank.per_machine else None))
        available = schedule.problem.working.get(name, ALWAYS).worked(schedule.makespan)
        rows.append(
            {
                "machine": name,
                "stage": bank.name,
                "load": load,
                "blocked": blocked,
                "utilisation": runs * load / available if available else Fraction(),
                "changeover": changeovers.get(name, Fraction()),
                "max_queue": queue.units if queue else 0,
            }
        )
    return rows
