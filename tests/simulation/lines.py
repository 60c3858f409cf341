"""Small plants for the simulator's tests."""

import json

import taktline


def serial(times, *, demand=None, outages=(), **columns):
    """One product on stages S1, S2 … A column is a list by stage, or one value for all."""
    names = [f"S{at + 1}" for at in range(len(times))]
    stages = [
        {
            "stage": name,
            **{
                key.replace("_", " "): cell[at] if isinstance(cell, list) else cell
                for key, cell in columns.items()
            },
        }
        for at, name in enumerate(names)
    ]
    tables = {
        "stages": stages,
        "products": [{"product": "A", "demand": demand, **dict(zip(names, times, strict=True))}],
    }
    if outages:
        tables["outages"] = [dict(zip(("machine", "from", "to"), outage, strict=True)) for outage in outages]
    return taktline.read(tables)


def saved(kind, tables, solution, **options):
    """A result as another verb would have saved it."""
    document = {
        "format": 1,
        "kind": kind,
        "status": "feasible",
        "plant": tables,
        "options": options,
        "solution": solution,
    }
    return taktline.read(json.loads(json.dumps(document)))


def simulate(source, **flags):
    return taktline.simulate(source, **{"time_limit": 600, "what_ifs": 0, "threads": 1, **flags})


def machine(result, name):
    return next(row for row in result.solution["machines"] if row["machine"] == name)
