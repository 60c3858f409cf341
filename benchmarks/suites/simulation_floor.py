"""The simulator on a floor: losses with exact answers, a SimPy model of the same line, and schedules given back."""

import math
import time
from collections.abc import Iterator, Sequence

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import simulation_floor_simpy
from benchmarks.suites.simulation import accuracy, accuracy_totals
from benchmarks.suites.simulation_floor_simpy import Floor
from taktline.simulation.estimates import estimate

REPLICATIONS, PEER_UNITS, UNITS = 10, 4_000, 200_000
LINE = Floor((1.0, 1.2, 0.9, 1.1), 3, 12, (0.02, 0.05, 0, 0.03), 1, 40, 16)


def _repairable(machines: int, up: float, repair: float) -> float:
    """The mean number of machines that are up, with one repairer."""
    weights = [math.perm(machines, down) * (repair / up) ** down for down in range(machines + 1)]
    return sum((machines - down) * weight for down, weight in enumerate(weights)) / sum(weights)


def _losses(_: Run) -> list[Row]:
    varied = {"distribution": "exponential"}
    return [
        {"name": "scrap", "stage": {"scrap": 0.2}, "exact": 0.8 / 2},
        {"name": "rework", "stage": {"rework": 0.25, **varied}, "exact": 0.75 / 2},
        {"name": "availability", "stage": {"availability": 0.8, "mttr": 5}, "exact": 0.8 / 2},
        {"name": "busy failures", "stage": {"mtbf": 30, "mttr": 10, "failures": "busy"}, "exact": 0.75 / 2},
        {
            "name": "2 operators, 5 machines",
            "stage": {"machines": 5, **varied},
            "crew": (2, "work"),
            "exact": 1,
        },
        {
            "name": "1 repairer, 4 machines",
            "stage": {"machines": 4, "mtbf": 30, "mttr": 10},
            "crew": (1, "repair"),
            "exact": _repairable(4, 30, 10) / 2,
        },
    ]


def _accuracy(run: Run, case: Row) -> Row:
    tables = {"stages": [{"stage": "S", **case["stage"]}], "products": [{"product": "A", "S": 2}]}
    if "crew" in case:
        tables["resources"] = [{"resource": "Crew", "count": case["crew"][0], "for": case["crew"][1]}]
    return accuracy(run, taktline.read(tables), case["exact"])


def _plant(line: Floor) -> Row:
    names = [f"S{at + 1}" for at in range(len(line.means))]
    usual = {"buffer": line.places, "distribution": "exponential", "changeover": line.changeover}
    return {
        "stages": [
            {"stage": name, "scrap": scrap, **usual} for name, scrap in zip(names, line.scrap, strict=True)
        ],
        "products": [{"product": name, **dict(zip(names, line.means, strict=True))} for name in "AB"],
        "shifts": [{"from": "00:00", "to": f"{line.hours}:00"}],
        "resources": [{"resource": "Setter", "count": line.setters, "for": "changeover"}],
        "settings": {"time unit": "min", "begin": "2027-03-01 00:00"},
    }


def _beside_simpy(run: Run, case: Row) -> Row:
    """Agreement over the same horizon. Speed is the processor time of the whole verb, without what-ifs."""
    line = case["line"]
    plant, flags = (
        taktline.read(_plant(line)),
        {"sequence": sorted("AB" * line.batch), "what_ifs": 0, "threads": 1},
    )
    ours = run.solve("simulate", plant, units=PEER_UNITS, replications=100, **flags).measures
    began = time.process_time()
    run.solve("simulate", plant, units=UNITS, replications=REPLICATIONS, **flags)
    speed = UNITS * REPLICATIONS / (time.process_time() - began)
    margin = ours["throughput_interval"][1] - ours["throughput"]
    row = {"throughput": round(ours["throughput"], 4), "±": round(margin, 4), "units/s": round(speed)}
    if run.peers:
        simulation_floor_simpy.throughput(line, 10, 0)
        began = time.process_time()
        peer = estimate(
            [simulation_floor_simpy.throughput(line, PEER_UNITS, seed) for seed in range(REPLICATIONS)]
        )
        slow = PEER_UNITS * REPLICATIONS / (time.process_time() - began)
        row |= {
            "simpy": round(peer.mean, 4),
            "simpy ±": round(peer.margin or 0, 4),
            "simpy units/s": round(slow),
        }
        row |= {
            "agree": abs(peer.mean - ours["throughput"]) <= margin + (peer.margin or 0),
            "times": round(speed / slow),
        }
    return row


def _days(run: Run) -> list[Row]:
    return [{"name": next(iter(row.values()))} for row in run.reference("days/reference.csv")]


def _given_back(run: Run, case: Row) -> Row:
    """The largest difference between a schedule's finishes and those of its simulation."""
    assert run.data is not None
    path = run.data / "days" / case["name"]
    schedule = run.solve("schedule", taktline.read(path if path.exists() else path.with_suffix(".json")))
    result = run.solve("simulate", schedule, dispatch="static", what_ifs=0, time_limit=60)
    planned = {row["order"]: row["finish"] for row in schedule.solution["orders"]}
    return {
        "planned": schedule.measures["makespan"],
        "simulated": result.measures["makespan"],
        "off by": max(abs(row["finish"] - planned[row["order"]]) for row in result.solution["orders"]),
        "seconds": round(result.seconds, 2),
    }


def _given_back_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"no order's finish is off by more than {max(row['off by'] for row in rows):g}"


SUITES = (
    Suite("simulation-losses", "losses with a known throughput", 10, _losses, _accuracy, accuracy_totals),
    Suite(
        "simulation-floor",
        "changeovers, shifts, scrap and a setter on one thread, beside SimPy",
        60,
        lambda _: [{"name": "4 stages", "line": LINE}],
        _beside_simpy,
        lambda _: (),
    ),
    Suite("simulation-days", "real days' schedules, given back", 2, _days, _given_back, _given_back_totals),
)
