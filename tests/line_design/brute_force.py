"""Every balance and every repeating order of a tiny plant in long form. It shares no code with the product.

A unit has a place in the endless sequence of crossings at each boundary. It may gain one place less than a
cell holds, and lose any number, also to units of later runs.
"""

import functools
import itertools

import numpy as np

SLIVER = 1e-11
"""Every visit takes this long at least, so that a deadlock shows as a cycle that is too long."""
MARGIN = 5e-10
"""More than the slivers of a run, and far less than a search's rounding."""


def balances(plant, same_stage=False):
    """The distinct loads, by unit and stage."""
    stages, rows = [row["stage"] for row in plant["stages"]], {}
    for row in plant["tasks"]:
        rows.setdefault(row["product"], {}).setdefault(row["task"], []).append(row)
    choices = [
        [chosen for chosen in itertools.product(*rows[product["product"]].values()) if _keeps_rules(chosen)]
        for product in plant["products"]
    ]
    found = set()
    for chosen in itertools.product(*choices):
        taken = {}
        for row in itertools.chain(*chosen):
            key = row["task"], row["stage"]
            taken[key] = max(taken.get(key, 0), row["space"])
        used = [sum(space for (_, at), space in taken.items() if at == stage) for stage in stages]
        if any(
            row["space"] is not None and space > row["space"]
            for space, row in zip(used, plant["stages"], strict=True)
        ):
            continue
        if same_stage and len(taken) > len({task for task, _ in taken}):
            continue
        loads = [
            tuple(float(sum(row["time"] for row in own if row["stage"] == at)) for at in stages)
            for own in chosen
        ]
        found.add(
            tuple(
                own for own, row in zip(loads, plant["products"], strict=True) for _ in range(row["demand"])
            )
        )
    return np.array(sorted(found))


def _keeps_rules(chosen):
    at = {row["task"]: row["stage"] for row in chosen}
    return len({row["stage"] for row in chosen if row.get("group")}) < 2 and all(
        all(at[task] <= row["stage"] for task in row["predecessors"])
        and all(at[task] != row["stage"] for task in row.get("apart", ()))
        for row in chosen
    )


def repeats_within(plant, loads, routing, period):
    """Whether any of these loads can repeat with the period. Machine buffers are pooled, which can only help."""
    machines = np.array([row["machines"] for row in plant["stages"]])
    loads = loads[(loads.sum(axis=1) <= machines * period).all(axis=1)]
    if not len(loads):
        return False
    cells = []
    for stage, row in enumerate(plant["stages"]):
        places = row["machine buffer"] * row["machines"] if "machine buffer" in row else row["buffer"]
        cells += [(None, places)] * (stage > 0 and places != 0) + [(stage, row["machines"])]
    units, width = loads.shape[1], len(cells) + 1
    routes = np.full((len(loads), units * width, units * width), -np.inf)
    for unit, (cell, (stage, _)) in itertools.product(range(units), enumerate(cells)):
        routes[:, unit * width + cell, unit * width + cell + 1] = (
            0 if stage is None else loads[:, unit, stage] + SLIVER
        )
    for arcs in _arc_sets(tuple(cells), units, routing):
        paths = routes.copy()
        for (one, source), (other, target), runs in arcs:
            cell = np.s_[:, one * width + source, other * width + target]
            paths[cell] = np.maximum(paths[cell], -runs * period)
        for via in range(units * width):
            paths = np.maximum(paths, paths[:, :, via, None] + paths[:, None, via, :])
        if (paths.diagonal(axis1=1, axis2=2) < SLIVER / 10).all(axis=1).any():
            return True
    return False


@functools.cache
def _arc_sets(cells, units, routing):
    def onward(places, cell):
        if cell == len(cells):
            yield frozenset()
            return
        stage, size = cells[cell]
        for after in [places] if routing == "round-robin" else _reorderings(places, size or units):
            if size is None:
                here = [[]]
            elif routing == "fixed" and stage is not None:
                here = list(_machine_arcs(places, cell, size))
            else:
                here = [_arcs(after, places, size, cell + 1, cell)]
            if routing == "round-robin" and stage is not None:
                here[0] += _arcs(places, places, 1, cell, cell)
            yield from (rest.union(own) for rest in onward(after, cell + 1) for own in here)

    return {arcs for rest in itertools.permutations(range(1, units)) for arcs in onward((0, *rest), 0)}


def _reorderings(places, size):
    units = len(places)
    for changes in itertools.product(range(1 - size, (units - 1) * (size - 1) + 1), repeat=units):
        after = tuple(map(sum, zip(places, changes, strict=True)))
        if not sum(changes) and len({place % units for place in after}) == units:
            yield after


def _arcs(sources, targets, distance, source, target):
    return [
        ((one, source), (other, target), (place + distance - its) // len(sources))
        for one, place in enumerate(sources)
        for other, its in enumerate(targets)
        if (place + distance - its) % len(sources) == 0
    ]


def _machine_arcs(places, cell, size):
    """Each unit waits for the one that entered its machine last."""
    units = len(places)
    for rest in itertools.product(range(size), repeat=units - 1):
        machines, arcs = (0, *rest), []
        for one, place in enumerate(places):
            sharing = (other for other in range(units) if machines[other] == machines[one])
            other = min(sharing, key=lambda other: (places[other] - place - 1) % units)
            arcs.append(((one, cell + 1), (other, cell), (place - places[other]) // units + 1))
        yield arcs
