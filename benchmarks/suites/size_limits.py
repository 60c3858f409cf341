"""Whether the time limit holds, and how memory grows, on generated plants up to the size limits."""

import multiprocessing
import random
import resource
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites.design import large_plant
from benchmarks.suites.sequencing_scale import long_day
from taktline.plant.limits import MOST_STAGES, MOST_TASKS, MOST_UNITS


def tasks(count: int, *, restricted: bool = False) -> Row:
    chance = random.Random(count)
    rows: list[Row] = []
    for task in range(1, count + 1):
        earlier = range(max(1, task - 30), task)
        before = [str(other) for other in chance.sample(earlier, min(len(earlier), 2))]
        row = {"task": str(task), "time": chance.randint(30, 600), "predecessors": before}
        rows.append(row | {"side": chance.choice("LREE")})
        if restricted:
            rows[-1] |= {"space": chance.randint(1, 5), "apart": before[: task % 10 == 0]}
    return {"tasks": rows}


def line(products: int, stages: int, units: int, *, machines: int = 2, buffer: int | None = 1) -> Row:
    chance = random.Random(products)
    names = [f"S{number + 1}" for number in range(stages)]
    return {
        "products": [
            {"product": f"P{number + 1}", "demand": units // products}
            | {name: chance.randint(1, 99) for name in names}
            for number in range(products)
        ],
        "stages": [
            {"stage": name, "machines": chance.randint(1, machines), "buffer": buffer} for name in names
        ],
    }


def mix(products: int, units: int) -> Row:
    cuts = [0, *sorted(random.Random(units).sample(range(1, units), products - 1)), units]
    return {"products": [{"product": f"P{n}", "demand": cuts[n + 1] - cuts[n]} for n in range(products)]}


def long_run(units: int) -> Row:
    """Three models whose demands have no common divisor."""
    return large_plant(1, 2, tasks=30, models=3, stages=5) | {
        "products": [{"product": f"M{number + 1}", "demand": units // 3 + number} for number in range(3)]
    }


def _share(count: int, part: float) -> int:
    return round(count * part)


_CASES: dict[str, tuple[str, Callable[[float], Row], Row]] = {
    "balance": ("balance", lambda f: tasks(_share(MOST_TASKS, f)), {"cycle_time": 1000}),
    "balance, cycle time": ("balance", lambda f: tasks(_share(MOST_TASKS, f)), {"stations": 200}),
    "balance, U": ("balance", lambda f: tasks(_share(MOST_TASKS, f)), {"cycle_time": 1000, "layout": "u"}),
    "balance, two-sided U": (
        "balance",
        lambda f: tasks(_share(MOST_TASKS, f)),
        {"cycle_time": 1000, "layout": "two-sided-u"},
    ),
    "balance, restricted": (
        "balance",
        lambda f: tasks(_share(MOST_TASKS, f), restricted=True),
        {"cycle_time": 1000, "station_space": 10},
    ),
    "sequence, rules": ("sequence", lambda f: long_day(_share(MOST_UNITS, f)), {}),
    "sequence, level": ("sequence", lambda f: mix(200, _share(MOST_UNITS, f)), {}),
    "schedule, cyclic": ("schedule", lambda f: line(10, 5, _share(MOST_UNITS, f)), {}),
    "schedule, free": ("schedule", lambda f: line(100, 5, _share(MOST_UNITS, f)), {"mode": "free"}),
    "schedule, flow shop": (
        "schedule",
        lambda f: line(_share(10_000, f), 20, _share(10_000, f), machines=1, buffer=None),
        {},
    ),
    "schedule, periodic": (
        "schedule",
        lambda f: line(_share(10_000, f), 5, _share(10_000, f)),
        {"mode": "periodic"},
    ),
    "schedule, stages": ("schedule", lambda f: line(50, _share(MOST_STAGES, f), 50), {}),
    "allocate, products": ("allocate", lambda f: line(_share(2000, f), 10, 10**6), {"days": 22}),
    "allocate, days": (
        "allocate",
        lambda f: line(200, 10, 10**6) | {"settings": {"days": _share(365, f)}},
        {},
    ),
    "allocate, stages": ("allocate", lambda f: line(200, _share(MOST_STAGES, f), 10**6), {"days": 22}),
    "design": ("design", lambda f: large_plant(1, 2, tasks=_share(1500, f), models=6, stages=10), {}),
    "design, units": ("design", lambda f: long_run(_share(19_990, f)), {}),
    "simulate, units": ("simulate", lambda f: line(10, 5, _share(MOST_UNITS, f)), {}),
    "simulate, stages": ("simulate", lambda f: line(50, _share(MOST_STAGES, f), 1000), {}),
}


def _solve(run: Run, name: str, part: float) -> tuple[taktline.Result, int]:
    verb, make, flags = _CASES[name]
    result = getattr(taktline, verb)(make(part), time_limit=run.limit, threads=run.threads, **flags)
    return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024


def _figures(run: Run, name: str, part: float) -> Row:
    result, memory = _solve(run, name, part)
    return {"status": result.status, "seconds": round(result.seconds, 2), "MB": memory}


def _measure(run: Run, case: Row) -> Row:
    """Each size in a process of its own, so that the peak memory is that size's."""
    found = []
    for part in (0.1, 1):
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            found.append(pool.submit(_figures, run, case["name"], part).result())
    tenth, whole = found
    over = round(whole["seconds"] - run.limit, 2)
    return {"a tenth, s": tenth["seconds"], "a tenth, MB": tenth["MB"], **whole, "over": over}


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"most over the limit: {max(row['over'] for row in rows)} s"
    yield f"most memory: {max(row['MB'] for row in rows)} MB"


SUITES = (
    Suite(
        "size-limits",
        "each solver at the size limits, and at a tenth of them",
        3,
        lambda _: [{"name": name} for name in _CASES],
        _measure,
        _totals,
    ),
)
