"""Operators, walks, crews and strain, in any mix with the older restrictions, against brute force."""

import itertools

import pytest

import taktline
from taktline.balancing import methods
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.options import Options
from taktline.balancing.problem import Problem
from taktline.solving.budget import Budget
from taktline.solving.portfolio import run_alone
from tests.balancing import people_brute_force
from tests.balancing.lines import MORE, random_line
from tests.balancing.test_restrictions import KINDS, restrict

NEW = ["people", "walks", "crews", "strain"]
MIXES = [mix for size in (1, 2, 3, 4) for mix in itertools.combinations(NEW, size)]


def staff(chance, tables, today):
    paces = chance.choice([["50%", "100%", "125%"], ["87%", "93%", "101%", "79%", "113%"]])
    names = ["Ann", "Bo", "Cy", "Di"][: chance.randint(2, 4)]
    tables["operators"] = [{"operator": name, "efficiency": chance.choice(paces)} for name in names]
    for row, station in zip(tables["operators"], chance.sample("ABC", 3) if today else (), strict=False):
        row["station"] = station
    tables["skills"] = [
        {"operator": name, "task": task["task"], "efficiency": chance.choice([*paces, None])}
        for name in names[1:]
        for task in tables["tasks"]
        if chance.random() < 0.75
    ]
    return {"absent": chance.choice(names)} if len(names) == 4 else {}


def random_case(mix, seed):
    """The tables, the flags and the objectives."""
    chance, _ = random_line(f"{mix} {seed}", (1, 1))
    layouts = ["straight"] * 4 + ["u", "two-sided", "two-sided-u"]
    layout = "multi-manned" if "crews" in mix else chance.choice(layouts)
    size = 3 if layout == "two-sided-u" or (layout != "straight" and len(mix) > 1) else 4
    _, tasks = random_line(f"{mix} {seed}", (size, size), sides=layout.startswith("two"))
    kinds = set(chance.sample(KINDS, chance.randint(0, 3)))
    kinds -= {"parallel"} if {"people", "crews"} & {*mix} else set()
    flags, later = restrict(chance, tasks, kinds)
    tables = {"tasks": tasks}
    for task in tasks if {"walks", "crews"} & {*mix} else ():
        task["zone"] = chance.choice(["front", "rear", None])
    if "people" in mix:
        today = "today" in kinds or ("allowed" not in kinds and chance.random() < 0.5)
        flags |= staff(chance, tables, today)
        later += ["swaps"] * 3 * today
    if "walks" in mix:
        names = [task["task"] for task in tasks] + sorted({task["zone"] for task in tasks} - {None})
        tables["walks"] = [
            {"from": one, "to": other, "time": chance.randint(0, 3)}
            | chance.choice([{}, {"return": chance.randint(0, 4)}])
            for one, other in itertools.product(names, repeat=2)
            if chance.random() < 0.5
        ]
        later += ["walking"] * 2
    if "strain" in mix:
        for task in tasks:
            task["strain"] = chance.choice([0, 1, 2.5, 4])
        flags |= chance.choice([{}, {"max_strain": chance.choice([4, 6.5])}])
        later += ["strain"] * 2
    later += ["positions"] * 2 * (layout != "straight")
    seeking = chance.random() < 0.5 and not kinds & {"confidence", "parallel"}
    flags |= {"layout": layout} | ({"stations": chance.randint(2, 3)} if seeking else {"cycle_time": 15})
    return tables, flags, ["cycle-time" if seeking else "stations", *chance.sample(later, 1)]


@pytest.mark.parametrize("seed", range(3 * MORE))
@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_any_mix_equals_brute_force(mix, seed):
    tables, flags, objectives = random_case(mix, seed)
    scores = [[score[name] for name in objectives] for score in people_brute_force.scores(tables, **flags)]
    result = taktline.balance(tables, objectives=objectives, time_limit=60, threads=1, **flags)
    if not scores:
        assert result.status == "infeasible"
        return
    assert [own.value for own in result.objectives] == pytest.approx(list(map(float, min(scores))))
    assert result.status == "optimal"
    checked = taktline.check(result)
    assert checked.violations == ()
    assert [own.value for own in checked.objectives] == [own.value for own in result.objectives]


@pytest.mark.parametrize("seed", range(3 * MORE))
@pytest.mark.parametrize("mix", MIXES, ids="+".join)
def test_the_fast_searches_alone_claim_nothing_false(mix, seed):
    tables, flags, objectives = random_case(mix, f"alone {seed}")
    plant = taktline.read(tables)
    problem = Problem.of(plant, Options.resolve("balance", plant, flags | {"objectives": objectives}), [])
    scores = list(people_brute_force.scores(tables, **flags))
    for method, name in itertools.product(
        (methods.BEAM, methods.PLAIN_BOUND, methods.PLAIN_PLANS), objectives
    ):
        best = Incumbent(problem, name, problem.limits, {}, Budget(slices=2))
        if method.can_solve(name, best.features):
            run_alone(method, best)
            assert best.plan is None or best.plan.violations() == []
            if scores:
                least = min(score[name] for score in scores)
                assert not best.impossible
                assert best.bound <= least <= (least if best.plan is None else best.value)
