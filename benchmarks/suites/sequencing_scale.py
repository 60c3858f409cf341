"""How fast the sequencing search is, and how it copes with very long days."""

import multiprocessing
import random
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import taktline
from benchmarks.suite import Row, Run, Suite


def _moves(run: Run, case: Row) -> Row:
    """A hard day of 200 cars with its demands doubled. The peer scores each swap from scratch, in NumPy."""
    from taktline.sequencing import day, scores
    from taktline.sequencing.deviations import level_order
    from taktline.sequencing.methods.local_search.search import Criterion, LocalSearch
    from taktline.sequencing.options import Options
    from taktline.solving.kernels.rng import stream

    problem = day.problem_of(taktline.read(run.data / f"sequencing/csplib/{case['name']}.txt"), Options(), [])
    problem = replace(problem, units=problem.units * 2)
    search = LocalSearch(problem, [Criterion("rules", 1.0)], order := level_order(problem), stream(0))
    search.run(0.1, work=1)
    start = time.process_time()
    while (seconds := time.process_time() - start) < run.limit:
        search.run(0.1, work=2_000_000)
    row = {"million moves a second": search.moves_scored / seconds / 1e6, "windows": search.best_values[0]}
    if run.peers:
        start, draw = time.process_time(), random.Random(0)
        for _ in range(2000):
            one, other = draw.sample(range(len(order)), 2)
            order[one], order[other] = order[other], order[one]
            sum(scores.rule_cost(problem, order, rule) for rule in range(len(problem.rules)))
        row["from scratch"] = 2000 / (time.process_time() - start) / 1e6
    return row


def long_day(size: int, rules: int = 30) -> dict[str, list[Row]]:
    """Orders in 12 colours, each with each option at 80% of what its rule allows."""
    draw = random.Random(size)
    ratios = [(draw.randint(1, 2), draw.randint(3, 12)) for _ in range(rules)]
    orders = [
        {"order": number, "colour": f"C{draw.randrange(12)}"}
        | {f"O{rule}": draw.random() < 0.8 * most / out_of for rule, (most, out_of) in enumerate(ratios)}
        for number in range(size)
    ]
    table = [
        {"option": f"O{rule}", "at most": most, "out of": out_of, "priority": 1 + (rule >= 8)}
        for rule, (most, out_of) in enumerate(ratios)
    ]
    return {"orders": orders, "rules": table, "settings": [{"setting": "batch limit", "value": 15}]}


def _solve_long_day(run: Run, size: int) -> Row:
    result = run.solve("sequence", plant := taktline.read(long_day(size)))
    return {
        "seconds": result.seconds,
        "peak MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
        "found": "/".join(f"{entry.value:.0f}" for entry in result.objectives[:3]),
        "as filed": "/".join(f"{entry.value:.0f}" for entry in taktline.check(plant).objectives[:3]),
    }


def _long(run: Run, case: Row) -> Row:
    """In a process of its own, so that the peak memory is this case's."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_solve_long_day, run, int(case["name"])).result()


SUITES = (
    Suite(
        "sequence-moves",
        "moves scored in a second of one core, on days of 400 units",
        2,
        lambda _: [{"name": f"pb_200_{number:02}"} for number in (3, 5, 10)],
        _moves,
        lambda rows: [f"slowest: {min(row['million moves a second'] for row in rows):.1f} million a second"],
    ),
    Suite(
        "sequence-long",
        "generated days of 10,000 and 100,000 orders under 30 rules",
        10,
        lambda _: [{"name": "10000"}, {"name": "100000"}],
        _long,
        lambda _: ["found and as filed are rules-1/rules-2/colour"],
    ),
)
