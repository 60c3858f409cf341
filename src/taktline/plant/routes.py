"""The stages and machines that a table of routings implies, where the plant has no table of stages."""

import itertools
from collections.abc import Sequence

from taktline.plant import precedence
from taktline.plant.floor_records import Routing
from taktline.plant.records import Machine


def flow_order(routings: Sequence[Routing]) -> list[str]:
    """The stages, in an order that every product's rows agree with. Raises InputError for a job shop."""
    routes: dict[str, dict[str, Routing]] = {}
    for row in routings:
        routes.setdefault(row.product, {}).setdefault(row.stage, row)
    steps: dict[str, dict[str, Routing]] = {row.stage: {} for row in routings}
    for route in routes.values():
        for before, after in itertools.pairwise(route.values()):
            steps[after.stage].setdefault(before.stage, after)
    for loop in precedence.loops(steps):
        links = [(steps[after][before], before) for before, after in itertools.pairwise([*loop, loop[0]])]
        legs = [list(leg) for _, leg in itertools.groupby(links, key=lambda link: link[0].product)]
        ways = (f'"{leg[0][0].product}" goes from "{leg[0][1]}" to "{leg[-1][0].stage}"' for leg in legs)
        raise job_shop(links[-1][0], " and ".join(ways))
    return precedence.in_order(steps)


def implied_machines(routings: Sequence[Routing], listed: Sequence[Machine]) -> tuple[Machine, ...]:
    """Those that only the routings name."""
    first_rows = {row.machine: row for row in reversed(routings) if row.machine}
    names = sorted(first_rows.keys() - {machine.id for machine in listed})
    return tuple(
        Machine(id=name, stage=first_rows[name].stage, place=first_rows[name].place) for name in names
    )


def job_shop(row: Routing, crossing: str) -> Exception:
    return row.place.error(
        f"this is a job shop, where routings cross: {crossing}. "
        "taktline plans flow lines, whose products may skip stages but all pass them in one order."
    )
