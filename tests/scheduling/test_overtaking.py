"""The searches in which units overtake, against plain recomputation."""

import itertools

import numpy as np
import pytest

import taktline
from taktline.scheduling.methods.flow_shop import overtaking, passing, pieces
from taktline.scheduling.methods.flow_shop.pieces import MOST_PASSED, new_stretch, units_at
from taktline.scheduling.methods.parallel import critical_path, negotiation, routing
from taktline.scheduling.methods.parallel.list_decoder import new_banks
from taktline.solving.kernels.compiling import kernel
from taktline.solving.kernels.rng import stream
from tests.scheduling.lines import line, random_times
from tests.scheduling.test_kernels import list_makespan


@kernel
def take_out(stretch, unit):
    pieces.take_out(stretch, unit)


@kernel
def insert_best(stretch, unit, rng):
    return passing.insert_best(stretch, unit, rng)


@kernel
def reroute(market, unit, rng):
    routing.reroute(market, unit, market.terms.horizon, rng)


def orders_of(day, machines):
    return [units_at(day, machine).tolist() for machine in range(machines)]


def ways_in(day, unit, machines, delays):
    """Each machine's order, for every position and every pass. A delay is a pass by -1."""
    for position, passed, ahead_from in itertools.product(
        range(len(day) + 1), range(-delays, MOST_PASSED + 1), range(machines)
    ):
        cuts = [max(0, position + passed * (machine < ahead_from)) for machine in range(machines)]
        yield [
            [*units_at(day[:cut], machine), unit, *units_at(day[cut:], machine)]
            for machine, cut in enumerate(cuts)
        ]


@pytest.mark.parametrize(("units", "machines"), [(6, 12), (8, 6), (18, 5)])
@pytest.mark.parametrize("delays", [False, True])
def test_a_unit_goes_in_at_the_best_of_all_positions_and_passes(units, machines, delays):
    times, single, rng = random_times(units, units, machines, least=0), [1] * machines, stream(0)
    stretch, most_pieces = new_stretch(np.array(times), 0, units * machines, delays=delays), 0
    for turn, unit in enumerate([*range(units)] * 2):
        before = orders_of(stretch.pieces[: stretch.extent.length], machines)
        take_out(stretch, unit)
        rest = stretch.pieces[: stretch.extent.length].copy()
        assert orders_of(rest, machines) == [[other for other in row if other != unit] for row in before]
        span = insert_best(stretch, unit, rng)
        after = orders_of(stretch.pieces[: stretch.extent.length], machines)
        assert span == list_makespan(times, single, after)
        if turn % 3 == 0:
            assert span == min(
                list_makespan(times, single, way) for way in ways_in(rest, unit, machines, delays)
            )
        most_pieces = max(most_pieces, stretch.extent.length)
    assert most_pieces > units


@pytest.mark.parametrize("units", [3, 12, 150])
def test_stretches_keep_count_of_the_whole_day(units):
    times = np.array(random_times(units, units, 8, least=0))
    stretch = new_stretch(times, 1, overtaking.room_for(units), delays=units < 100)
    search = overtaking.new_overtaking(np.arange(units), 8, stream(0))
    for _ in range(10):
        overtaking.improve(stretch, search, 20.0, 200_000)
        orders = orders_of(search.day[: search.course.length], 8)
        assert all(sorted(order) == list(range(units)) for order in orders)
        assert search.course.span == list_makespan(times, [1] * 8, orders)
    assert (overtaking.starts_of(search, times) + times).max() == search.course.best_span


def test_overtaking_beats_the_best_order():
    """Either order of the two takes 14. If the second passes the first half way, they take 12."""
    times = np.array([[1, 4, 4, 1], [4, 1, 1, 4]])
    search = overtaking.new_overtaking(np.arange(2), 4, stream(0))
    overtaking.improve(new_stretch(times, 1, overtaking.room_for(2), delays=False), search, 1.0, 1)
    assert search.course.best_span == 12


def route_cost(market, unit, starts):
    cost = 0
    for stage, start in enumerate(starts):
        for time in range(start, start + market.steps[unit, stage]):
            price, too_many = (
                market.prices[stage, time],
                market.loads[stage, time] + 1 - market.machines[stage],
            )
            if_free = price * market.terms.share >> routing.SHARE_BITS
            cost += (price + routing.FINE) * too_many if too_many > 0 else if_free
    return cost


@pytest.mark.parametrize("seed", range(5))
def test_a_unit_takes_the_cheapest_of_all_routes(seed):
    steps, chance = np.array(random_times(seed, 1, 3, 0, 20)), np.random.default_rng(seed)
    market = routing.new_market(steps, np.array([2, 1, 3]), steps.sum() + 18)
    market.loads[:] = chance.integers(0, 4, market.loads.shape)
    market.prices[:] = chance.integers(0, 3000, market.prices.shape)
    market.terms.share = 40
    reroute(market, 0, stream(seed))
    routes = market.earliest[0, :-1] + list(itertools.combinations_with_replacement(range(19), 3))
    assert market.starts[0].tolist() in routes.tolist()
    assert route_cost(market, 0, market.starts[0]) == min(route_cost(market, 0, route) for route in routes)


def test_negotiation_keeps_count_of_the_loads_while_the_day_shrinks():
    times, machines = np.array(random_times(7, 20, 4, least=0)), np.array([2, 3, 1, 2])
    banks, span = new_banks(times, machines), list_makespan(times, machines, [range(20)])
    market = routing.new_market(times, machines, span)
    search = negotiation.new_negotiation(market, stream(0))
    search.pace.rise, search.pace.fall, search.pace.reach = 1000, 500, 30
    sweeps = critical_path.new_sweeps(banks, search.lists, 0, stream(1))
    for horizon in (span, span - 100):
        market.terms.horizon = horizon
        negotiation.negotiate(market, search, banks, sweeps, 2_000_000)
    ends, clock = market.starts + times, np.arange(market.loads.shape[1])
    assert (
        market.loads == ((market.starts[..., None] <= clock) & (clock < ends[..., None])).sum(axis=0)
    ).all()
    assert (market.starts[:, 1:] >= ends[:, :-1]).all()
    assert ends.max() <= span - 100
    way = -1 if sweeps.sides[critical_path.BEST] else 1
    reached = list_makespan(times[:, ::way], machines[::way], sweeps.lists[critical_path.BEST][::way])
    assert reached <= sweeps.spans[critical_path.BEST] < span


@pytest.mark.parametrize(
    ("machines", "module", "name"), [(1, overtaking, "improve"), (4, negotiation, "negotiate")]
)
@pytest.mark.parametrize("most", [3, 10**9])
def test_they_repeat_and_keep_the_rules_with_zero_times_and_with_fine_ones(
    monkeypatch, machines, module, name, most
):
    calls, real = [], getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given: calls.append(real(*given)))
    plant = line(random_times(9, 36, 12, 0, most), machines=[machines] * 12)
    one, other = (taktline.schedule(plant, threads=1, iterations=9) for _ in range(2))
    assert calls
    assert one.solution == other.solution
    assert not taktline.check(one).violations
