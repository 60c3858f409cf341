"""The searches for the classic flow shops, against plain recomputation and against every order."""

import itertools
import random
from fractions import Fraction

import numpy as np
import pytest

import taktline
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.timing import Built
from taktline.scheduling.methods import classic, for_a_day
from taktline.scheduling.methods.classic import block_insertion, or_opt, tardiness_moves
from taktline.scheduling.methods.classic.assignment import assign, new_assignment
from taktline.scheduling.methods.classic.circuit import least_cost
from taktline.scheduling.methods.classic.jobs import Jobs
from taktline.scheduling.methods.classic.no_wait import distances_of
from taktline.scheduling.methods.classic.search import changeover_rows, tardiness_rows
from taktline.scheduling.options import Options
from taktline.scheduling.posing import problem_of
from taktline.solving.budget import Budget
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import stream
from taktline.solving.portfolio import run_alone

_best_place, _move_block, _retime = (
    block_insertion.best_place,
    block_insertion.move_block,
    block_insertion.retime,
)
_price, _retime_tardiness = tardiness_moves.price, tardiness_moves.retime


def shop_tables(seed, case, jobs, *, stages=3, ugly=False, least=0):
    """A random flow shop with all that the case's method keeps."""
    rng = random.Random(seed)

    def time(most=20, least=0):
        return round(rng.uniform(least, most), rng.randint(4, 15)) if ugly else rng.randint(least, most)

    line = [{"stage": f"S{at}", "transfer": rng.choice([0, time(9)])} for at in range(stages)]
    orders = [
        {"order": f"J{at}", "family": rng.choice("FGH")} | {row["stage"]: time(least=least) for row in line}
        for at in range(jobs)
    ]
    tables = {"stages": line, "orders": orders}
    for row in line if case == "no-wait" else ():
        row |= {"max wait": row["transfer"], "buffer": rng.choice([None, 0, 1])}
    for row in orders if case == "due" else ():
        row |= {"due": time(9 * (jobs + stages)), "weight": rng.choice([0, 0.5, 1, 3])}
        row |= {"release": min(row["due"], time(5 * jobs))} if seed % 2 else {}
    if case == "setups" or (case == "no-wait" and seed % 2):
        for row in line:
            row |= {"changeover": time(least=1), "minor changeover": time(5)}
        named = [row["order"] for row in orders][: rng.choice([0, 2, jobs])]
        tables["changeovers"] = [
            {"stage": row["stage"], "from": before, "to": after, "time": time(40)}
            for row in line
            for before, after in itertools.permutations(named, 2)
        ]
        tables["machines"] = [
            {
                "machine": f"{row['stage']} 1",
                "stage": row["stage"],
                "set up for": rng.choice([None, "none", "J0"]),
            }
            for row in line
        ]
    return {name: rows for name, rows in tables.items() if rows}


def day_of(tables):
    return Day(problem_of(taktline.read(tables), Options(), []))


def built_value(day, order, objective):
    return Built.of(day, day.plan(np.array(order))).values()[objective]


def least_of_all_orders(day, objective):
    return min(built_value(day, order, objective) for order in itertools.permutations(range(len(day.units))))


@kernel
def move_to_best_place(shop, count, first, last, most):
    _retime(shop, count, 1, count)
    behind = _best_place(shop, count, first, last, most)
    return -1 if behind < 0 else _move_block(shop, count, first, last, behind)


@kernel
def price_moves(shop, source, window, swaps, most):
    _retime_tardiness(shop, 0)
    _price(shop, source, window, swaps, most)


@pytest.mark.parametrize("seed", range(12))
def test_a_block_goes_to_the_place_that_the_builder_finds_best(seed):
    rng, stages = random.Random(seed), [1, 3, 18][seed % 3]
    day = day_of(shop_tables(seed, "setups", 7, stages=stages))
    jobs, tick = Jobs.of(day), day.problem.scale.tick
    for _ in range(6):
        order, first = rng.sample(range(7), 7), rng.randrange(7)
        beyond = min(7, first + rng.randint(1, 4))
        block, rest = order[first:beyond], order[:first] + order[beyond:]
        others = [rest[:at] + block + rest[at:] for at in range(len(rest) + 1) if at != first]
        least = int(min(built_value(day, other, "makespan") for other in others) / tick - jobs.transfers[-1])
        shop = block_insertion.new_shop(stages, *changeover_rows(jobs), np.array(order))
        assert move_to_best_place(shop, 7, first + 1, beyond, least - 1) == -1
        assert move_to_best_place(shop, 7, first + 1, beyond, least + rng.choice([0, 999])) == least
        assert built_value(day, shop.order[1:-1], "makespan") / tick == least + jobs.transfers[-1]


def plain_tardiness(rows, order):
    free, total = [0] * (rows.shape[1] - 3), 0
    for *times, end, due, weight in rows[order].tolist():
        for machine, time in enumerate(times):
            free[machine] = end = max(end, free[machine]) + time
        total += weight * max(0, end - due)
    return total


@pytest.mark.parametrize("seed", range(12))
def test_each_lane_prices_its_move_as_plain_timing_does(seed):
    rng, count = random.Random(seed), [5, 18, 43][seed % 3]
    rows = tardiness_rows(Jobs.of(day_of(shop_tables(seed, "due", count))), "tardiness")
    for _ in range(25):
        order, source, swaps = rng.sample(range(count), count), rng.randrange(count), rng.random() < 0.5
        window, costs = rng.randint(0, max(0, count - 16)), {}
        for target in set(range(window, min(count, window + 16))) - {source}:
            moved = order.copy()
            if swaps:
                moved[source], moved[target] = moved[target], moved[source]
            else:
                moved.insert(target, moved.pop(source))
            costs[target - window] = plain_tardiness(rows, moved)
        most = rng.choice([min(costs.values()), max(costs.values()), plain_tardiness(rows, order)])
        price_moves(shop := tardiness_moves.new_shop(rows, np.array(order)), source, window, swaps, most)
        found = {lane: cost for lane, cost in enumerate(shop.found[tardiness_moves.COSTS]) if cost <= most}
        assert found == {lane: cost for lane, cost in costs.items() if cost <= most}


@pytest.mark.parametrize("seed", range(10))
def test_a_tour_is_as_long_as_the_builder_s_makespan(seed):
    day = day_of(shop_tables(seed, "no-wait", 8))
    jobs, cities = Jobs.of(day), np.append(np.random.default_rng(seed).permutation(8), 8)
    length = distances_of(jobs)[cities, np.roll(cities, -1)].sum() + jobs.transfers[-1]
    assert int(length) * day.problem.scale.tick == built_value(day, cities[:-1], "makespan")


@pytest.mark.parametrize("seed", range(10))
def test_the_assignment_and_the_circuit_agree_with_brute_force(seed):
    count, cities = 6, np.arange(6)
    distances = np.random.default_rng(seed).integers(0, [30, 10**12][seed % 2], (count, count))
    prices, city = new_assignment(count), 0
    while city < count:
        city = assign(distances, prices, city, 1)
    orders = [np.array(order) for order in itertools.permutations(cities)]
    bound = (prices.leaving + prices.entering)[:count].sum()
    assert bound == min(distances[cities, order].sum() for order in orders if (order != cities).all())
    costs = distances - prices.leaving[:count, None] - prices.entering[:count]
    assert costs[~np.eye(count, dtype=bool)].min() == 0
    least = min(costs[order, np.roll(order, -1)].sum() for order in orders)
    for known in (least, 2 * least + 10**6):
        proven = least_cost(costs, int(known), 2**62, Budget(slices=100), lambda _: None, lambda: False)
        assert least * (1 - 1e-5 * (seed % 2)) <= proven <= least
    for dear in np.quantile(costs[costs >= 0], [0.3, 0.6]).astype(int).tolist():
        proven = least_cost(costs, 2**61, dear, Budget(slices=100), lambda _: None, lambda: False)
        assert min(dear, least) * (1 - 1e-5 * (seed % 2)) <= proven <= least


@pytest.mark.parametrize("count", [3, 4, 9, 60])
def test_or_opt_keeps_count_of_its_tour(count):
    costs = np.random.default_rng(count).integers(0, 100, (count, count)) + 999 * np.eye(
        count, dtype=np.int64
    )
    nearest = np.ascontiguousarray(np.argsort(costs, axis=1)[:, : min(5, count - 1)])
    tour = or_opt.new_tour(costs, nearest, np.arange(count), stream(1))
    or_opt.improve(tour, 10.0, 500_000)
    for cities, length in ((tour.cities, tour.course.length), (tour.best, tour.course.best)):
        assert sorted(cities) == list(range(count))
        assert costs[cities, np.roll(cities, -1)].sum() == length


CASES = [
    ("setups", "makespan", classic.CHANGEOVER_GREEDY),
    ("due", "tardiness", classic.TARDINESS_ANNEALING),
    ("due", "flow", classic.TARDINESS_ANNEALING),
    ("no-wait", "makespan", classic.NO_WAIT_TOUR),
]


@pytest.mark.parametrize(("case", "objective", "method"), CASES)
@pytest.mark.parametrize("seed", range(12))
def test_each_method_alone_finds_the_best_order(case, objective, method, seed):
    day = day_of(shop_tables(seed, case, [2, 4, 5][seed % 3], ugly=seed >= 8, least=seed % 4 > 0))
    best, least = BestDay(day, [objective], {}, Budget(slices=6)), least_of_all_orders(day, objective)
    assert for_a_day.best_search(best) is method
    run_alone(method, best)
    assert best.plan().violations() == []
    assert best.bound <= least <= best.value <= least * (1 + Fraction(1, 10**5))
    if method.proves and seed in (1, 2, 3, 5, 6, 7):
        assert best.bound == least


def test_no_wait_is_not_proven_where_a_job_may_pass_another():
    """With no time on the first and last machine, the short job needs only a gap on the middle one."""
    stages = [{"stage": name, "max wait": 0} for name in "ABC"]
    orders = [{"order": "Long", "A": 5, "B": 1, "C": 5}, {"order": "Short", "A": 0, "B": 3, "C": 0}]
    result = taktline.schedule(taktline.read({"stages": stages, "orders": orders}), threads=1, iterations=8)
    assert result.objectives[0].bound <= 11


@pytest.mark.parametrize(
    "change",
    [
        lambda tables: tables["stages"][1].update({"max wait": 50}),
        lambda tables: tables["stages"][1].update({"max wait": None}),
        lambda tables: tables["stages"][1].update({"machines": 2}),
        lambda tables: tables["orders"][0].update({"quantity": 2}),
        lambda tables: tables["orders"][0].update({"S1": None}),
        lambda tables: tables["orders"][0].update({"release": 3}),
    ],
)
def test_any_other_line_gets_the_general_method(change):
    change(tables := shop_tables(0, "no-wait", 4))
    best = BestDay(day_of(tables), ["makespan"], {}, Budget(slices=1))
    assert for_a_day.best_search(best) is for_a_day.ORDER_ANNEALING


def test_a_held_objective_gets_the_general_method():
    best = BestDay(day_of(shop_tables(0, "due", 4)), ["flow"], {"tardiness": 9}, Budget(slices=1))
    assert for_a_day.best_search(best) is for_a_day.ORDER_ANNEALING


@pytest.mark.parametrize("case", ["setups", "due", "no-wait"])
def test_auto_repeats_itself_and_passes_check(case):
    plant = taktline.read(shop_tables(1, case, 12, least=1))
    one, other = (taktline.schedule(plant, threads=1, iterations=4) for _ in range(2))
    assert one.solution == other.solution
    assert not taktline.check(one).violations
