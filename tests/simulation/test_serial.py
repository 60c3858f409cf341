"""The max-plus recurrence against the event kernel, which shares only its random numbers."""

import random
from dataclasses import replace
from fractions import Fraction

import pytest

from taktline.simulation.engine.building import Blueprint
from taktline.simulation.laboratory import blueprint_of, run_of
from taktline.simulation.problem import Machine, Problem, Stage, Work
from taktline.simulation.replication import replicate
from taktline.simulation.serial.run import SerialRun
from taktline.simulation.serial.scope import suits
from taktline.simulation.serial.side_by_side import finished_between
from taktline.simulation.solution import buffers
from taktline.simulation.warm_up import Span

LAWS = ("exponential", "constant", "lognormal", "triangular", "gamma")


def serial_line(seed):
    chance = random.Random(seed)
    products = "ABC"[: chance.randint(1, 3)]

    def stage(number):
        law, fails = chance.choice(LAWS) if number else "gamma", chance.random() < 0.5
        return Stage(
            f"S{number}",
            (Machine(f"M{number}", chance.choice([Fraction(1), Fraction(4, 3)])),),
            {name: Work(Fraction(chance.randint(3, 30), 10), law, 0.3) for name in products},
            places=chance.choice([0, 0, 1, 2, 5, 40]),
            private=chance.random() < 0.3,
            mtbf=Fraction(chance.choice([1, 8, 90])) if fails else None,
            mttr=Fraction(chance.choice([1, 7]), 2) if fails else None,
        )

    order = tuple(chance.choices(products, k=chance.randint(1, 5)))
    return Problem(tuple(map(stage, range(chance.randint(1, 6)))), order, chance.choice([1, 7, 150, 900]))


@pytest.mark.parametrize("seed", range(120))
def test_the_recurrence_gives_the_event_kernels_history(seed):
    problem = serial_line(seed)
    blueprint, queues = blueprint_of(problem), [buffer.queue for buffer in buffers(problem)]
    quick, events = (run_of(blueprint, lambda: False, seed, filmed=filmed) for filmed in (False, True))
    assert isinstance(quick, SerialRun)
    assert not isinstance(events, SerialRun)
    ours, theirs = (replicate(run, problem.units, Span(seed % 30, 400)) for run in (quick, events))
    assert ours.batches == pytest.approx(theirs.batches)
    assert ours.peaks[queues].tolist() == theirs.peaks[queues].tolist()
    assert ours.long_peaks[queues].tolist() == theirs.long_peaks[queues].tolist()
    for name in ("whole", "warm_up", "window"):
        one, other = getattr(ours, name), getattr(theirs, name)
        assert (one.time, one.finished, one.wip_area) == pytest.approx(other[:3])
        assert one.spent == pytest.approx(other.spent, abs=1e-6)
        assert one.queue_area[queues] == pytest.approx(other.queue_area[queues], abs=1e-6)


@pytest.mark.parametrize(
    "change",
    [
        {"machines": (Machine("M"), Machine("N"))},
        {"machines": (Machine("M", outages=((Fraction(1), Fraction(2)),)),)},
        {"work": {"A": Work(Fraction(1))}},
        {"places": None},
        {"places": 10**6},
        {"mtbf": Fraction(1, 1000), "mttr": Fraction(1, 1000)},
        {"scrap": Fraction(1, 10)},
    ],
)
def test_a_line_with_more_than_the_recurrence_knows_runs_by_events(change):
    first = Stage("S", (Machine("S"),), dict.fromkeys("AB", Work(Fraction(1), "exponential")), places=2)
    second = replace(first, name="T", machines=(Machine("M"),))
    assert suits(Problem((first, second), ("A", "B"), 10))
    assert not suits(Problem((first, replace(second, **change)), ("A", "B"), 10))


@pytest.mark.parametrize("seed", range(30))
def test_each_lane_finishes_what_its_own_run_does(seed):
    problem, chance = serial_line(seed), random.Random(seed)
    spreads = [[chance.choice([0, 1, 2, 4, 7, 8]) for _ in problem.stages] for _ in range(1 + seed % 11)]
    blueprint = Blueprint(problem)
    times = (20.0 * blueprint.ticks, 900.0 * blueprint.ticks)

    def by_events(spread):
        stages = tuple(replace(own, places=size) for own, size in zip(problem.stages, spread, strict=True))
        run = run_of(Blueprint(replace(problem, stages=stages)), lambda: False, seed, filmed=True).allow()
        first, last = (run.until(time=time).good for time in times)
        return last - first

    assert finished_between(blueprint.fresh(seed), spreads, times, lambda: False) == list(
        map(by_events, spreads)
    )
