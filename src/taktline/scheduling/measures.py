"""The figures of a schedule."""

from collections import defaultdict
from fractions import Fraction
from typing import Any

from taktline.plant.line import Bank
from taktline.scheduling import mix
from taktline.scheduling.timetable import Timetable


def measures(schedule: Timetable) -> dict[str, Any]:
    problem = schedule.problem
    machines = [row for bank in problem.banks for row in _machines(schedule, bank)]
    passages = [route[-1].end - route[0].start for route in schedule.routes.values()]
    figures = {
        "mode": problem.mode,
        "routing": problem.routing,
        "units": sum(problem.demand.values()),
        "minimal_part_set": mix.minimal_set(problem.demand),
        "makespan": schedule.makespan,
        "queue": schedule.queue,
        "flow_time": schedule.time(sum(passages)) / max(1, len(passages)),
        "bottleneck": max(machines, key=lambda row: row["load"])["stage"],
    }
    if schedule.period is not None:
        period = schedule.time(schedule.period)
        transient = schedule.makespan - problem.runs * period
        figures |= {"period": period, "frequency": problem.runs, "transient": transient}
    return figures | {"machines": machines}


def _machines(schedule: Timetable, bank: Bank) -> list[dict[str, Any]]:
    """Work that names no machine is shared evenly. In a periodic schedule, loads are those of one run."""
    work: dict[int | None, float] = defaultdict(int)
    held: dict[int | None, float] = defaultdict(int)
    for operation in schedule.visits[bank.name]:
        work[operation.machine] += operation.end - operation.start
        held[operation.machine] += operation.leave - operation.end
    runs = 1 if schedule.period is None else schedule.problem.runs
    rows = []
    for number, name in enumerate(bank.machines, 1):
        load, blocked = (
            schedule.time(times[number]) + schedule.time(times[None]) / len(bank.machines)
            for times in (work, held)
        )
        queue = schedule.queues.get((bank.name, number if bank.per_machine else None))
        rows.append(
            {
                "machine": name,
                "stage": bank.name,
                "load": load,
                "blocked": blocked,
                "utilisation": runs * load / schedule.makespan if schedule.makespan else Fraction(),
                "max_queue": queue.units if queue else 0,
            }
        )
    return rows
