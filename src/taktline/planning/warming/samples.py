"""Small solves that between them reach every kernel. The likeliest first solves come first."""

import random
from collections.abc import Callable
from typing import Any, NamedTuple

from taktline import examples
from taktline.verbs import running

_Tables = dict[str, Any]
_SLICES = 8
"""Enough for each search of a race to have had its turn."""


class Sample(NamedTuple):
    verb: str
    about: str
    plant: str | Callable[[], _Tables]
    """A bundled plant's name, or what makes the tables."""
    flags: dict[str, object]

    def run(self) -> None:
        source = examples.folder(self.plant) if isinstance(self.plant, str) else self.plant()
        running.run(self.verb, source, {"threads": 1, "iterations": _SLICES, **self.flags})


def _shop(
    *, jobs: int = 12, stages: str = "ABCD", due: bool = False, **columns: object
) -> Callable[[], _Tables]:
    """Jobs of random lengths, on stages that all have these columns."""

    def tables() -> _Tables:
        draw = random.Random(1)
        times = [{stage: draw.randint(1, 99) for stage in stages} for _ in range(jobs)]
        dates = [{"due": 40 * job} if due else {} for job in range(jobs)]
        return {
            "stages": [{"stage": stage, **columns} for stage in stages],
            "orders": [{"order": f"J{job}", **times[job], **dates[job]} for job in range(jobs)],
        }

    return tables


def _mix() -> _Tables:
    """The same jobs as products."""
    jobs = _shop()()["orders"]
    return {"products": [{"product": job.pop("order"), "demand": 1, **job} for job in jobs]}


def _tight_line() -> _Tables:
    """Tasks of which two or three fill a station: the hardest kind for a bound."""
    draw = random.Random(1)
    after = {task: draw.randrange(1, task) for task in range(21, 81)}
    tasks = [
        {"task": task, "time": draw.randint(250, 520), "after": after.get(task)} for task in range(1, 81)
    ]
    return {"tasks": tasks}


def _straining_line() -> _Tables:
    return {"tasks": [task | {"strain": task["time"] % 7} for task in _tight_line()["tasks"][:30]]}


def _small_line(products: str = "ABC", machines: int = 1) -> _Tables:
    """So few tasks that every design can be tried."""
    draw = random.Random(1)
    return {
        "products": [{"product": product, "demand": 1} for product in products],
        "stages": [{"stage": stage, "machines": machines, "buffer": 0} for stage in ("In", "On", "Out")],
        "tasks": [
            {"task": task, **{f"product:{product}": draw.randint(1, 99) for product in products}}
            for task in range(1, 8)
        ],
    }


def _uneven_row() -> _Tables:
    stages = [{"stage": stage, "buffer": 1, "distribution": "exponential"} for stage in "ABC"]
    return {"stages": stages, "products": [{"product": "P", "A": 1, "B": 2, "C": 1}]}


def _full_month() -> _Tables:
    """Too many products and days for a proof, and four stages that are about equally busy."""
    products = [{"product": job.pop("order"), "demand": 1, **job} for job in _shop(jobs=80)()["orders"]]
    return {"products": products, "settings": {"days": 20, "time unit": "min"}}


def _sample(verb: str, about: str, plant: str | Callable[[], _Tables], **flags: object) -> Sample:
    return Sample(verb, about, plant, flags)


_ALL = (
    _sample("balance", "a straight line", "mower-line"),
    _sample("schedule", "a day's orders", "machining", iterations=3),
    _sample("sequence", "spacing rules and colours", "mower-line", iterations=3),
    _sample("simulate", "a line", "smt-line"),
    _sample("schedule", "a mix of products", "card-line-day"),
    _sample("allocate", "a demand", "card-line-week-1"),
    _sample("balance", "a two-sided line", "p19", layout="two-sided"),
    _sample(
        "balance",
        "people, crews and strain",
        _straining_line,
        cycle_time=1000,
        objectives="stations,strain",
    ),
    _sample("simulate", "shifts and changeovers", "machining"),
    _sample("invest", "buffer places", _uneven_row, places=2, iterations=2),
    _sample("design", "tasks and launches together", "pump-line"),
    _sample("allocate", "due dates", "electronics"),
    _sample("sequence", "due dates and changeovers", "electronics", cycle_time=1, iterations=2),
    _sample("schedule", "a few products", "smt-line"),
    _sample("sequence", "a level schedule", "six-variants"),
    _sample("balance", "smooth loads", "mower-line", objectives="stations,smoothness"),
    _sample("schedule", "a run that repeats", "four-stages", mode="periodic"),
    _sample("schedule", "a flow shop", _shop(jobs=40, stages="ABCDEFGHIJKLMNOPQRST"), iterations=25),
    _sample("schedule", "no buffers", _shop(buffer=0)),
    _sample("schedule", "parallel machines", _shop(machines=2)),
    _sample("schedule", "many parallel machines", _shop(jobs=41, stages="ABCDEFGHIJ", machines=4)),
    _sample("schedule", "a flow shop with due dates", _shop(due=True)),
    _sample("schedule", "a flow shop with changeovers", _shop(changeover=9)),
    _sample("schedule", "no waiting", _shop(max_wait=0)),
    _sample("design", "a small line", _small_line, iterations=40),
    _sample("design", "a small line with parallel machines", lambda: _small_line("ABCDE", 2), iterations=40),
    _sample(
        "sequence",
        "overload",
        _mix,
        cycle_time=55,
        station_length=100,
        objectives="overload",
        iterations=2,
    ),
    _sample("allocate", "a full month", _full_month, objectives="makespan"),
    _sample("balance", "a tight line", _tight_line, cycle_time=1000, iterations=30),
    _sample("balance", "--method annealing", "p19", layout="two-sided", method="annealing"),
    _sample("sequence", "--method column-generation", "six-variants", method="column-generation"),
)
SAMPLES = {f"{sample.verb}: {sample.about}": sample for sample in _ALL}
