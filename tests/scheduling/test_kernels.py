"""The fast paths against plain recomputation."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

import taktline
from taktline.scheduling.flow import Flow
from taktline.scheduling.methods import UNIT_BITS
from taktline.scheduling.methods.flow_shop import (
    beam,
    insertion,
    iterated_greedy,
    lanes,
    profile_fitting,
    two_ended_beam,
)
from taktline.scheduling.methods.parallel import critical_path
from taktline.scheduling.methods.parallel import search as list_scheduling
from taktline.scheduling.methods.parallel.list_decoder import new_banks
from taktline.scheduling.methods.periodic.evaluator import can_be_kept, new_run, timing_of
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import stream
from tests.scheduling.lines import line, random_times
from tests.scheduling.oracle import problem_of


def flow_shop_makespan(times, order, blocking):
    free = [0] * len(times[0])
    for unit in order:
        time = 0
        for machine, needed in enumerate(times[unit]):
            time = max(time, free[machine])
            if blocking and machine:
                free[machine - 1] = time
            time = free[machine] = time + needed
    return free[-1]


def list_makespan(times, machines, lists):
    """Without lists for the later stages, they serve their units as they arrive."""
    ready = [0] * len(times)
    for stage, count in enumerate(machines):
        free = [0] * count
        for unit in lists[stage] if stage < len(lists) else np.argsort(ready, kind="stable"):
            ready[unit] = free[free.index(min(free))] = max(min(free), ready[unit]) + times[unit][stage]
    return max(ready)


@kernel
def scan(shop, first, length, rng):
    insertion.scan(shop, len(shop.order), first, length, rng)


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize(("units", "first", "length"), [(5, 0, 1), (6, 0, 4), (21, 3, 1), (21, 2, 3)])
def test_each_lane_finds_the_best_other_place_for_its_block(blocking, units, first, length):
    times = random_times(units, units, 4, least=0)
    shop = insertion.new_shop(np.array(times, np.int32), blocking)
    scan(shop, first, length, stream(0))
    for lane in range(lanes.WIDTH):
        place = min(first + lane, units - length)
        block = list(range(place, place + length))
        rest = [unit for unit in range(units) if unit not in block]
        spans = {
            target: flow_shop_makespan(times, rest[:target] + block + rest[target:], blocking)
            for target in range(len(rest) + 1)
            if target != place
        }
        assert (
            shop.found[insertion.VALUE, lane]
            == min(spans.values())
            == spans[shop.found[insertion.TARGET, lane]]
        )


@pytest.mark.parametrize("blocking", [False, True])
def test_iterated_greedy_keeps_count_and_finds_a_small_optimum(blocking):
    times = random_times(3, 7, 5)
    shop = insertion.new_shop(np.array(times, np.int32), blocking)
    search = iterated_greedy.new_greedy(shop, np.arange(7), 0, stream(0))
    iterated_greedy.improve(shop, search, 10.0, 1_000_000)
    least = min(flow_shop_makespan(times, order, blocking) for order in itertools.permutations(range(7)))
    assert (
        search.counters[iterated_greedy.BEST_SPAN]
        == flow_shop_makespan(times, search.best, blocking)
        == least
    )


def test_a_beam_that_drops_nothing_finds_the_optimum():
    times = random_times(4, 6, 4)
    wide = two_ended_beam.new_two_ended(np.array(times, np.int32), 720)
    two_ended_beam.grow(wide, lanes.rows(3), insertion.NEVER, 0.02, 10**9)
    least = min(flow_shop_makespan(times, order, False) for order in itertools.permutations(range(6)))
    assert flow_shop_makespan(times, beam.order_of(wide, two_ended_beam.best_node(wide)), False) == least


def test_profile_fitting_ends_with_the_front_of_its_order():
    times = random_times(5, 40, 4)
    narrow = beam.new_beam(np.array(times, np.int32), 5, profile_fitting.ROWS)
    profile_fitting.fit(narrow, profile_fitting.new_fitting(np.sum(times, axis=1), 5), 10**9)
    order = beam.order_of(narrow, node := profile_fitting.best_node(narrow))
    assert sorted(order) == list(range(40))
    assert narrow.state[0, node, 0, -1] == flow_shop_makespan(times, order, True)


@pytest.mark.parametrize("machines", [[1, 2, 3], [5, 4, 2], [7, 1, 30]])
def test_the_list_decoder_needs_no_sorting(machines):
    times = random_times(6, 20, 3, most=10**6)
    banks = new_banks(np.array(times), np.array(machines))
    list_scheduling._lists(banks, order := np.random.default_rng(0).permutation(20), 0)
    assert banks.lists[-1, -1] >> UNIT_BITS == list_makespan(times, machines, [order])


def test_sweeps_reach_what_they_promise():
    times, machines = np.array(random_times(7, 20, 4, least=0)), [2, 3, 1, 2]
    banks = new_banks(times, np.array(machines))
    search = critical_path.new_sweeps(banks, list_scheduling._lists(banks, np.arange(20), 0), 0, stream(0))
    critical_path.improve(banks, search, 1.0, 300)
    way = -1 if search.sides[critical_path.BEST] else 1
    reached = list_makespan(times[:, ::way], machines[::way], search.lists[critical_path.BEST][::way])
    assert reached <= search.spans[critical_path.BEST] < list_makespan(times, machines, [range(20)])


@pytest.mark.parametrize("seed", range(10))
def test_the_period_is_the_pace_of_the_recurrence(seed):
    """Sawik's recurrence, run for long, settles into a pattern that repeats after some divisor of 60 runs."""
    times, machines = random_times(seed, 4, 3, 0, 20), [1 + (seed + stage) % 3 for stage in range(3)]
    left = [[0] * 4] * 3
    for row in times * 240:
        now = [max(left[-1][0], left[-machines[0]][1])]
        for stage, needed in enumerate(row):
            room = left[-machines[stage + 1]][stage + 2] if stage < 2 else 0
            now.append(max(now[-1] + needed, room, left[-1][stage + 1]))
        left.append(now)
    flow = Flow(problem_of(line(times, machines, buffer=0), mode="periodic"))
    timing = timing_of(flow, new_run(flow, "round-robin", np.arange(4), np.zeros((4, 3), np.int64)))
    period = flow.problem.scale.time(Fraction(timing.period, timing.parts))
    assert period == Fraction(left[-1][-1] - left[-1 - 4 * 60][-1], 60)


def test_no_unit_overtakes_on_a_single_machine():
    flow = Flow(problem_of(line([[1, 1], [1, 1]], buffer=0), mode="periodic"))
    orders, machines = np.array([[0, 1], [1, 0], [1, 0]]), np.zeros((2, 2), np.int64)
    assert not can_be_kept(new_run(flow, "free", orders, machines))
    assert can_be_kept(new_run(flow, "free", orders[0], machines))


@pytest.mark.parametrize(("machines", "buffer", "gap"), [(1, 0, 1.25), (1, None, 1.03), (3, None, 1.05)])
def test_the_tuned_paths_come_near_the_bound_even_with_fine_times(machines, buffer, gap):
    """Times of nine digits do not fit the lanes, and are coarsened for the search alone."""
    plant = line(random_times(8, 90, 5, 10**7, 10**9), machines=[machines] * 5, buffer=buffer)
    makespan = taktline.schedule(plant, threads=1, iterations=12).objectives[0]
    assert makespan.value < gap * makespan.bound
