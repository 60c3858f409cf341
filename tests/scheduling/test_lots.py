"""The builder of lots and the annealing's shortcuts, against the checker and against timing everything."""

import os
import random

import numpy as np
import pytest

import taktline
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots import state
from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.placing import build
from taktline.scheduling.builder.lots.timing import Built, empty_floor, settled_stages
from taktline.scheduling.methods.order_annealing.search import Annealer
from taktline.scheduling.options import Options
from taktline.scheduling.posing import problem_of
from taktline.solving.budget import Budget
from tests.scheduling.random_days import random_plant

CASES = range(int(os.environ.get("TAKTLINE_CASES", 150)))
WAYS = [{}, {}, {"routing": "round-robin"}, {"mode": "cyclic"}, {"mode": "cyclic-batch", "routing": "fixed"}]


def day_of(seed, **sizes):
    plant, flags = random_plant(seed, **sizes)
    return Day(problem_of(plant, Options.resolve("schedule", plant, flags | WAYS[seed % len(WAYS)]), []))


def any_plan(day, seed):
    rng = random.Random(seed)
    lots = list(range(len(day.lots.first)))
    plan = day.plan(np.array(rng.sample(lots, len(lots))))
    if day.problem.routing != "fixed" and seed % 3 == 0:
        plan.widths[:] = 2
    return plan


@pytest.mark.parametrize("ugly", [False, True])
def test_a_list_that_the_builder_takes_for_valid_passes_the_checker_with_the_same_values(ugly):
    valid = 0
    for seed in CASES:
        day = day_of(seed, ugly=ugly)
        if (built := Built.of(day, any_plan(day, seed))).is_valid:
            valid += 1
            schedule = built.schedule()
            assert schedule.violations() == [], seed
            assert {name: schedule.value(name) for name in built.values()} == built.values(), seed
    assert valid > len(CASES) / 2


def test_skipping_by_the_rhythm_leaves_the_floor_as_timing_every_unit_does():
    for seed in CASES:
        day = day_of(5 * seed, most_units=90)
        day.shop.times[:] = np.where(day.shop.times > 0, day.shop.times % 3 + 1, day.shop.times)
        for array in (day.shop.calendars.opens, day.shop.calendars.closes, day.shop.calendars.before):
            array[array < state.NEVER] *= 10
        day.shop.calendars.week[:] *= 10
        day.shop.calendars.per_week[:] *= 10
        built, floor = Built.of(day, any_plan(day, 3 * seed + 1)), empty_floor(day)
        build(day.shop, floor, day.lots, built.plan, 1, 1.0, settled_stages(day))
        if built.is_valid:
            assert floor.state.tolist() == built.floor.state.tolist(), seed
            assert floor.scores.tolist() == built.floor.scores.tolist(), seed


def test_a_long_order_is_timed_in_a_few_steps():
    """The second stage sets the pace: 1 + 20,000 × 3 + 2."""
    plant = taktline.read(
        stages=[{"stage": "A"}, {"stage": "B", "buffer": 3}, {"stage": "C", "buffer": 10}],
        orders=[{"order": "W", "quantity": 20_000, "A": 1, "B": 3, "C": 2}],
    )
    annealer = Annealer(
        BestDay(Day(problem_of(plant, Options(), [])), ["makespan"], {}, Budget()), Budget(), 0
    )
    annealer.step(0.0, work=0)
    assert annealer.scores[state.MAKESPAN] == 60_003
    assert annealer.search.course.work < 100


def test_the_scores_kept_through_many_moves_are_those_of_timing_the_whole_plan():
    for seed in CASES:
        day = day_of(seed, most_orders=14)
        annealer = Annealer(BestDay(day, ["makespan"], {}, Budget()), Budget(seed=seed), 0)
        annealer.step(1.0, work=5_000)
        built = Built.of(day, annealer.search.current)
        assert annealer.scores.tolist() == built.floor.scores.tolist(), seed
