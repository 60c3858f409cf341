"""Each method keeps what it names, and nothing runs on a feature that it does not name."""

import dataclasses
import itertools
import subprocess
import sys

import pytest

import taktline
from taktline.balancing import bounds, methods, portfolio, reasons
from taktline.balancing.features import Feature
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import METHODS
from taktline.balancing.objectives import OBJECTIVES
from taktline.balancing.options import Options
from taktline.balancing.problem import Problem
from taktline.solving import method as declared
from taktline.solving.budget import Budget
from taktline.solving.portfolio import run_alone
from tests.balancing import brute_force
from tests.balancing.lines import random_line
from tests.balancing.test_restrictions import restrict
from tests.balancing.test_why_not import chain

KINDS = {
    Feature.U_SHAPED: [],
    Feature.TWO_SIDED: [],
    Feature.FREE_CYCLE: [],
    Feature.MAX_LOAD: ["load"],
    Feature.SPACE: ["space"],
    Feature.MODEL_LIMIT: ["models"],
    Feature.CONFIDENCE: ["confidence"],
    Feature.APART: ["apart"],
    Feature.GROUPS: ["group"],
    Feature.ALLOWED_PLACES: ["allowed"],
    Feature.ALLOWED_STATIONS: ["allowed", "today"],
    Feature.PARALLEL: ["parallel"],
    Feature.MAX_MOVES: ["today"],
}
"""What `restrict` must add to a line for each feature. A new feature fails here until it has an entry."""
ELSEWHERE = {Feature.PEOPLE, Feature.WALKS, Feature.MULTI_MANNED, Feature.STRAIN, Feature.BUNDLE}
OF_PEOPLE = (methods.BEAM, methods.PLAIN_BOUND, methods.PLAIN_PLANS)
"""These features and methods meet brute force in test_people_at_random and test_bundles."""
assert KINDS.keys() | ELSEWHERE == set(Feature)

PAIRS = [
    (method, frozenset(pair))
    for method in METHODS
    if method not in OF_PEOPLE
    for pair in itertools.combinations([each for each in KINDS if each in method.keeps], 2)
    # With today's stations given, allowed stations are among those.
    if not (Feature.ALLOWED_PLACES in pair and any("today" in KINDS[each] for each in pair))
]


def problem_of(tasks, **flags):
    plant = taktline.read({"tasks": tasks})
    return Problem.of(plant, Options.resolve("balance", plant, flags), [])


def line_with(features, seed):
    """A random line that has just these features."""
    sides, u_shaped = Feature.TWO_SIDED in features, Feature.U_SHAPED in features
    layout = [["straight", "u"], ["two-sided", "two-sided-u"]][sides][u_shaped]
    for attempt in range(50):
        rng, tasks = random_line(f"{seed} {attempt}", (3, 3) if sides and u_shaped else (4, 4), sides=sides)
        flags, _ = restrict(rng, tasks, {kind for each in features for kind in KINDS[each]})
        flags |= {
            "layout": layout,
            "cycle_time": 13,
            "max_moves": 2 if Feature.MAX_MOVES in features else None,
        }
        objectives = ["cycle-time" if Feature.FREE_CYCLE in features else "stations"]
        if (problem := problem_of(tasks, objectives=objectives, **flags)).features == features:
            return rng, problem, list(brute_force.scores(tasks, shortest=problem.cycle_is_free, **flags))
    pytest.fail(f"no line has {features}")


def named(case):
    return getattr(case, "name", None) or "+".join(sorted(each.name for each in case))


@pytest.mark.parametrize(("method", "pair"), PAIRS, ids=named)
def test_a_method_alone_keeps_each_pair_of_features_that_it_names(method, pair):
    rng, problem, scores = line_with(pair | method.needs, named(method) + named(pair))
    names = (
        set(method.minimises)
        - {"slackness", "swaps", "walking", "strain", "splits"}
        - ({"moves"} if not problem.labels else set())
    )
    # With deviations the shortest cycle is irrational, and is only found to a thousandth.
    if problem.cycle_is_free and problem.safety_factor:
        names = {name for name in names if not OBJECTIVES[name].time_power}
    objective = rng.choice(sorted(names - (set() if problem.cycle_is_free else {"cycle-time"})))
    slices = 400 if method.proves else 1 if method is methods.NEIGHBOURHOODS else 5
    best = Incumbent(problem, objective, problem.limits, {}, Budget(slices=slices))
    if method is methods.NEIGHBOURHOODS:
        portfolio.first_plan(best)
    run_alone(method, best)
    assert best.plan is None or best.plan.violations() == []
    if scores:
        least = min(score[objective] for score in scores)
        assert not best.impossible
        assert best.bound <= least <= (least if best.plan is None else best.value)
    else:
        assert best.plan is None
    if method is methods.CPSAT:
        assert best.done()


class MadeUp(declared.Feature):
    CURSE = "a made-up feature"


@pytest.fixture
def made_up(monkeypatch):
    real = Problem.features.func
    monkeypatch.setattr(Problem, "features", property(lambda problem: real(problem) | {MadeUp.CURSE}))


@pytest.mark.parametrize("layout", ["straight", "two-sided"])
def test_a_made_up_feature_runs_no_method_and_uses_no_bound(made_up, layout):
    """Any method would find a plan for this line at once, and any bound is above 0."""
    flags = {"cycle_time": 5, "layout": layout}
    result = taktline.balance({"tasks": chain(3, 4, 4)}, iterations=20, **flags)
    assert (result.status, result.objectives[0].bound) == ("unknown", 0)
    problem = problem_of(chain(3, 4, 4), **flags)
    assert {bounds.least(problem, name, {}) for name in OBJECTIVES} == {0}
    packing = Incumbent(problem, "stations", {}, {}, Budget()).packing
    assert (packing.proves, packing.is_faithful, packing.station.restricted) == (False, False, True)
    assert reasons.evident(dataclasses.replace(problem, cycle_time=1)) is None


@pytest.mark.parametrize("method", ["mip", "annealing"])
def test_a_method_that_is_asked_for_refuses_a_made_up_feature(made_up, method):
    with pytest.raises(taktline.InputError, match=f"--method {method} cannot keep .*made-up"):
        taktline.balance({"tasks": chain(3, 4)}, cycle_time=5, layout="two-sided", method=method)


def test_listing_the_methods_loads_no_solver():
    code = (
        "import sys, taktline.balancing.solve; sys.exit('numba' in sys.modules or 'ortools' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
