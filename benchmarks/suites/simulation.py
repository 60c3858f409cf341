"""The simulator: its accuracy on lines with a known throughput, its speed, and the papers' cases."""

import statistics
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import taktline
from benchmarks.suite import Row, Run, Suite
from benchmarks.suites import simulation_simpy

SEEDS = 200
UNITS = 2_000_000
PEER_UNITS = 10_000
REPAIR = 15_000


def _lines(run: Run) -> list[Row]:
    return [
        {
            "name": row["line"],
            "machines": [int(word) for word in row["machines"].split()],
            "means": [float(word) for word in row["means"].split()],
            "buffers": [int(word) for word in row["buffers"].split()],
            "exact": float(row["throughput"]),
        }
        for row in run.reference("simulation/exponential_lines.csv")
    ]


def _plant(case: Row) -> Row:
    names = [f"S{number + 1}" for number in range(len(case["means"]))]
    stages = [
        {"stage": name, "machines": count, "buffer": places, "distribution": "exponential"}
        for name, count, places in zip(names, case["machines"], [None, *case["buffers"]], strict=True)
    ]
    return {"stages": stages, "products": [{"product": "A", **dict(zip(names, case["means"], strict=True))}]}


def _accuracy(run: Run, case: Row) -> Row:
    """No two lines share a seed."""
    return accuracy(run, taktline.read(_plant(case)), case["exact"], first_seed=1000 * int(case["name"][1:]))


def accuracy(run: Run, plant: taktline.Plant, exact: float, first_seed: int = 0) -> Row:
    """The error with default options, and the coverage of short runs."""
    found = run.solve("simulate", plant).measures["throughput"]
    short = (
        run.solve("simulate", plant, seed=seed, units=2000, replications=10, what_ifs=0, threads=1)
        for seed in range(first_seed, first_seed + SEEDS)
    )
    return _scored(exact, found, (result.measures for result in short))


def _scored(exact: float, found: float, by_seed: Iterable[Mapping[str, Any]]) -> Row:
    intervals = (measures["throughput_interval"] for measures in by_seed)
    return {
        "exact": exact,
        "simulated": found,
        "error %": round(100 * (found / exact - 1), 3),
        "covered %": 100 * sum(low <= exact <= high for low, high in intervals) / SEEDS,
    }


def _failing(run: Run, case: Row) -> Row:
    """One machine that takes 2 for a unit, with default options."""
    stage = {"stage": "S", "mtbf": case["mtbf"], "mttr": case["mttr"]}
    plant = taktline.read(stages=[stage], products=[{"product": "A", "S": 2}])
    exact = case["mtbf"] / (case["mtbf"] + case["mttr"]) / 2
    runs = [run.solve("simulate", plant, seed=seed, what_ifs=0).measures for seed in range(SEEDS)]
    return _scored(exact, runs[0]["throughput"], runs)


def accuracy_totals(rows: Sequence[Row]) -> Iterator[str]:
    covered = [row["covered %"] for row in rows]
    yield f"largest error {max(abs(row['error %']) for row in rows):.2f}%"
    yield f"covered {min(covered)}% to {max(covered)}% of {SEEDS} seeds, {statistics.mean(covered):.1f}% in all"


def _speed(run: Run, case: Row) -> Row:
    """Processor time of the whole verb, with its pilot runs, replay and what-ifs. Only the units asked for count."""
    plant = taktline.read(_plant(case))
    run.solve("simulate", plant, units=1000, what_ifs=0)
    began = time.process_time()
    run.solve("simulate", plant, units=UNITS, replications=1, threads=1)
    row = {"stages": len(case["means"]), "units/s": round(UNITS / (time.process_time() - began))}
    if run.peers:
        line = (case["machines"], case["means"], case["buffers"])
        simulation_simpy.throughput(*line, 10)
        began = time.process_time()
        found = simulation_simpy.throughput(*line, PEER_UNITS)
        peer = PEER_UNITS / (time.process_time() - began)
        error = round(100 * (found / case["exact"] - 1), 1)
        row |= {"simpy units/s": round(peer), "simpy error %": error, "times": round(row["units/s"] / peer)}
    return row


def _speed_totals(rows: Sequence[Row]) -> Iterator[str]:
    for column in ("units/s", "simpy units/s", "times"):
        if cells := [row[column] for row in rows if column in row]:
            yield f"{column}: {min(cells):,} to {max(cells):,}, median {statistics.median(cells):,.0f}"


def _outage(run: Run, case: Row) -> Row:
    schedule = run.solve("schedule", taktline.example("card-line-outage"), mode="periodic", method="ffll")
    result = run.solve("simulate", schedule, dispatch=case["name"])
    queues = result.solution["queues"]
    samples = zip(queues["times"], queues["waiting"]["MODULE 3"], strict=True)
    return {
        "longest queue": max(row["max_queue"] for row in result.solution["machines"]),
        "back to 3 after": round(
            next(time for time, length in samples if time > REPAIR and length <= 3) - REPAIR
        ),
        "makespan": round(result.measures["makespan"]),
    }


SUITES = (
    Suite(
        "simulation-failures",
        "one machine that fails at random",
        10,
        lambda _: [{"name": "mtbf 90, mttr 10", "mtbf": 90, "mttr": 10}],
        _failing,
        accuracy_totals,
    ),
    Suite("simulation-exact", "14 lines with a known throughput", 10, _lines, _accuracy, accuracy_totals),
    Suite(
        "simulation-speed", "the same lines on one thread, beside SimPy", 60, _lines, _speed, _speed_totals
    ),
    Suite(
        "simulation-outage",
        "Wittrock's two failed robots, under static and dynamic dispatch",
        10,
        lambda _: [{"name": "static"}, {"name": "dynamic"}],
        _outage,
        lambda _: (),
    ),
)
