"""`invest`: buffer spreads with exact answers, and a long unreliable line beside the usual rules of thumb."""

import random
from collections.abc import Iterator, Sequence

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline.investing.options import Options
from taktline.investing.posing import pose
from taktline.investing.search import even_spread
from taktline.investing.simulator import Runs
from taktline.investing.trials import Trials
from taktline.simulation.estimates import estimate
from taktline.simulation.warm_up import Span
from taktline.solving.budget import Budget
from taktline.solving.job import Job

STAGES, PLACES = 20, 60
JUDGE = {"units": 50_000, "replications": 200, "seed": 987, "what_ifs": 0, "time_limit": 600}
"""Every spread of the long line is judged by `simulate` on the same random numbers, which no search has seen."""
GREEDY_UNITS = {"greedy": 8_000, "careful greedy": 200_000}
"""For each of the 1,140 lines that greedy adding tries. The careful one simulates about as much as `invest` in 10 s."""
GREEDY_STREAM, GREEDY_WARM_UP = 7, 500
LONG_RUN = 60
"""Times the limit, for the run that the answer is held against where there are peers."""


def _plant(means: Sequence[float], columns: Sequence[Row], spread: Sequence[int] = ()) -> taktline.Plant:
    names = [f"S{number + 1}" for number in range(len(means))]
    places = [None, *(spread or [0] * (len(means) - 1))]
    stages = [
        {"stage": name, "buffer": size} | own for name, size, own in zip(names, places, columns, strict=True)
    ]
    return taktline.read(stages=stages, products=[{"product": "A", **dict(zip(names, means, strict=True))}])


def _spread(result: taktline.Result) -> list[int]:
    return [row["buffer"] for row in result.solution["stages"][1:]]


def _exact_cases(run: Run) -> list[Row]:
    cases: dict[tuple[str, str], Row] = {}
    for row in run.reference("simulation/buffer_spreads.csv"):
        case = {"name": row["means"], "places": int(row["places"]), "exact": {}}
        cases.setdefault((row["means"], row["places"]), case)["exact"][row["spread"]] = float(
            row["throughput"]
        )
    return list(cases.values())


def _exact(run: Run, case: Row) -> Row:
    means = [float(word) for word in case["name"].split()]
    plant = _plant(means, [{"distribution": "exponential"}] * len(means))
    result = run.solve("invest", plant, places=case["places"])
    spread = " ".join(map(str, _spread(result)))
    return {
        "spread": spread,
        "of the best %": round(100 * case["exact"][spread] / max(case["exact"].values()), 3),
        "error %": round(100 * (result.measures["throughput"] / case["exact"][spread] - 1), 3),
        "seconds": round(result.seconds, 1),
    }


def _exact_totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"at least {min(row['of the best %'] for row in rows)}% of the best"
    yield f"largest error {max(abs(row['error %']) for row in rows)}%"


def unreliable_line(seed: int) -> tuple[list[float], list[Row]]:
    """Times of 0.8 to 1.1 that vary a little, and machines that are up for 83% to 98% of the time."""
    rng = random.Random(seed)
    means = [round(rng.uniform(0.8, 1.1), 2) for _ in range(STAGES)]
    losses = [
        {"distribution": "triangular", "cv": 0.2, "mtbf": rng.randint(60, 200), "mttr": rng.randint(4, 12)}
        for _ in means
    ]
    return means, losses


def _greedy(plant: taktline.Plant, units: int) -> list[int]:
    """One place at a time, where it gains most over the same stretch of time, on common random numbers."""
    problem, simulator = pose(Job("invest", plant, Options(places=PLACES), Budget(), None, []))
    runs = simulator.on_the_clock(even_spread(problem), Runs(GREEDY_STREAM, Span(GREEDY_WARM_UP, units)))
    trials, layout = Trials(simulator, runs, Budget()), problem.least
    for _ in range(PLACES):
        tried, numbers = [layout.with_places(stage, 1) for stage in problem.buffers], trials.fresh(1)
        trials.run(tried, numbers)
        outputs = [trials.output(own, numbers).mean for own in tried]
        layout = tried[outputs.index(max(outputs))]
    return [layout.size(stage) for stage in problem.buffers]


def _long(run: Run, case: Row) -> Row:
    """Each column is what the answer yields more than that spread, with the half-width of its 95% interval."""
    means, losses = unreliable_line(case["seed"])

    def judged(spread: list[int]) -> list[float]:
        result = run.solve("simulate", _plant(means, losses, spread), **JUDGE)
        return [own["throughput"] for own in result.solution["replications"]]

    result = run.solve("invest", _plant(means, losses), places=PLACES)
    others = {"even": [3] * 8 + [4] * 3 + [3] * 8}
    others |= {name: _greedy(_plant(means, losses), units) for name, units in GREEDY_UNITS.items()}
    if run.peers:
        longer = run.solve(
            "invest", _plant(means, losses), places=PLACES, time_limit=LONG_RUN * run.limit, seed=1
        )
        others["long run"] = _spread(longer)
    ours = judged(_spread(result))
    row: Row = {"throughput": round(estimate(ours).mean, 4), "lines": result.measures["lines_tried"]}
    for name, spread in others.items():
        gain = estimate([100 * (one / other - 1) for one, other in zip(ours, judged(spread), strict=True)])
        row[f"over {name} %"] = f"{gain.mean:.3f} ± {gain.margin:.3f}"
    return row


SUITES = (
    Suite(
        "invest-exact",
        "three lines with every spread's exact throughput",
        10,
        _exact_cases,
        _exact,
        _exact_totals,
    ),
    Suite(
        "invest-long",
        "20 unreliable stages and 60 places; the peer is a run 60 times as long",
        10,
        lambda _: [{"name": f"line {seed}", "seed": seed} for seed in (1, 2)],
        _long,
        lambda _: (),
    ),
)
