import json
from collections import Counter

import pytest

import taktline
from taktline import examples
from taktline.planning.borrowed import STEPS
from taktline.planning.plan import runner
from taktline.solving.options import declared
from taktline.verbs.catalogue import VERBS, Verb
from tests.planning.plants import QUICK, chain_of, kinds, steps, two_models


@pytest.fixture(scope="module")
def week():
    return taktline.plan(two_models(), **QUICK)


@pytest.mark.parametrize("name", examples.catalogue())
def test_every_step_of_every_example_passes_check_and_the_days_add_up(name):
    plant = taktline.example(name)
    result = taktline.plan(plant, threads=1, iterations=2, replications=2, what_ifs=0)
    assert result.status == "feasible"
    assert taktline.check(json.loads(result.to_json())).violations == ()
    for step in result.solution["steps"][:2]:
        assert taktline.check(step).violations == ()
    if plant.orders and not steps(result, "sequence"):
        scheduled = [row["order"] for step in steps(result, "schedule") for row in step["solution"]["orders"]]
        assert sorted(scheduled) == sorted(order.id for order in plant.orders) != []
        return
    launched = Counter(unit for step in steps(result, "sequence") for unit in step["solution"]["sequence"])
    demand = {name: -(-units // plant.carrier) for name, units in plant.demands().items() if units}
    assert launched == demand


def test_the_whole_chain_runs_on_each_open_day(week):
    assert kinds(week) == ["balance", "allocate", *["sequence", "schedule", "simulate"] * 2]
    assert [step["day"] for step in week.solution["steps"]] == [None, None, *["Mon"] * 3, *["Wed"] * 3]
    assert week.solution["skipped"] == week.solution["failed"] == []
    assert (week.measures["people"], week.measures["demand"], week.measures["makes_demand"]) == (3, 18, True)


def test_the_balance_gives_each_product_its_time_at_each_station(week):
    products = taktline.read(steps(week, "allocate")[0]).plant.products
    assert {product.id: list(product.times.values()) for product in products} == {
        "Plain": [4, 3, 4],
        "Roof": [4, 6, 4],
    }


def test_a_day_follows_the_last_units_of_the_day_before(week):
    monday, wednesday = steps(week, "sequence")
    built = [order["product"] for order in wednesday["plant"]["orders"]]
    assert built == monday["solution"]["sequence"]
    line = built + wednesday["solution"]["sequence"]
    broken = sum(line[at : at + 3].count("Roof") > 1 for at in range(len(line) - 2))
    assert broken == week.measures["rules"]


def test_each_day_is_scheduled_in_its_sequence(week):
    for sequence, schedule in zip(steps(week, "sequence"), steps(week, "schedule"), strict=True):
        first = [row for row in schedule["solution"]["operations"] if row["stage"] == "Station 1"]
        launched = [row["product"] for row in sorted(first, key=lambda row: row["start"])]
        assert launched == sequence["solution"]["sequence"]


def single_model(demand, **settings):
    return {
        "tasks": chain_of(5, 5, 5),
        "products": [{"product": "P", "demand": demand}],
        "settings": {"time unit": "min", "available time": 60, **settings},
    }


def test_a_line_balanced_at_the_takt_makes_the_demand():
    """12 units at 5 min fill the hour. From empty they would take 70 min, but the line stays full."""
    result = taktline.plan(single_model(12), **QUICK)
    assert steps(result, "schedule")[0]["measures"]["makespan"] == 70
    assert (result.measures["needed"], result.measures["available"]) == (60, 60)
    assert result.measures["makes_demand"] is True


def test_a_demand_that_does_not_fit_is_still_a_plan():
    result = taktline.plan(single_model(13), cycle_time=5, **QUICK)
    assert (result.status, result.measures["makes_demand"], result.measures["overtime"]) == (
        "feasible",
        False,
        5,
    )


def test_a_line_of_machines_starts_each_day_empty():
    """Two units through two stages of 20 min take 60 min, of which only 90% of the hour is worked."""
    plant = {
        "products": [{"product": "P", "demand": 2, "stage:A": 20, "stage:B": 20}],
        "calendar": [{"day": 1, "hours": 1}],
        "settings": {"time unit": "min", "efficiency": 0.9},
    }
    measures = taktline.plan(plant, **QUICK).measures
    assert (measures["needed"], measures["available"], measures["makes_demand"]) == (60, 54, False)


def test_deviations_reach_the_simulation():
    """Deviations of 3 and 4 in a station of 20 make a cv of 5 / 20."""
    tasks = [{**task, "deviation": own} for task, own in zip(chain_of(10, 10), (3, 4), strict=True)]
    result = taktline.plan({"tasks": tasks, "products": [{"product": "P", "demand": 5}]}, stations=1, **QUICK)
    simulation = steps(result, "simulate")[0]
    assert simulation["plant"]["stages"][0]["cv"] == 0.25
    assert simulation["solution"]["random"]


def test_skipped_steps_name_the_table_that_would_enable_them():
    result = taktline.plan(taktline.example("six-variants"), **QUICK)
    reasons = {gap["step"]: gap["reason"] for gap in result.solution["skipped"]}
    assert kinds(result) == ["sequence"]
    assert '"tasks"' in reasons["balance"]
    assert '"calendar"' in reasons["allocate"]
    assert '"stages"' in reasons["schedule"]
    assert sum("was skipped" in warning for warning in result.warnings) == 4


def test_orders_are_spread_over_the_days_and_keep_their_ids():
    orders = [{"order": "old", "option:Roof": "x", "built": "yes"}]
    orders += [{"order": f"o{number}", "option:Roof": "x" * (number < 2)} for number in range(6)]
    plant = two_models(tasks=chain_of(4, 4), products=[], orders=orders)
    result = taktline.plan(plant, **QUICK)
    days = [step["solution"]["sequence"] for step in steps(result, "sequence")]
    assert sorted(days[0] + days[1]) == [f"o{number}" for number in range(6)]
    assert steps(result, "sequence")[0]["plant"]["orders"][0]["order"] == "old"
    assert taktline.check(result).violations == ()


def test_a_stage_whose_machines_are_all_away_is_left_out_of_that_day():
    plant = {
        "products": [
            {"product": "P", "demand": 4, "stage:A": 1},
            {"product": "Q", "demand": 0, "stage:B": 1},
        ],
        "stages": [{"stage": "A"}, {"stage": "B"}],
        "machines": [{"machine": "B 1", "stage": "B", "can do": "A"}],
    }
    result = taktline.plan(plant, days=2, reassign=True, **QUICK)
    assert [step["measures"]["makespan"] for step in steps(result, "schedule")] == [1, 1]
    assert taktline.check(result).violations == ()


def test_an_impossible_first_step_says_why(cli):
    ran = cli("plan", examples.folder("p19"), "--cycle-time", 2, "--json", "-o", "r.html", "-o", "r.xlsx")
    assert (ran.status, ran.json["status"]) == (1, "infeasible")
    assert "Balance failed" in ran.err
    assert "cycle" in ran.json["solution"]["failed"][0]["reason"]


def test_an_impossible_step_keeps_the_earlier_ones():
    """One product a day for one day cannot hold two products."""
    result = taktline.plan(two_models(calendar=[{"day": "Mon", "hours": 2}]), max_types=1, **QUICK)
    assert [step["status"] for step in result.solution["steps"]] == ["optimal", "infeasible"]
    assert (result.status, result.measures["people"]) == ("infeasible", 3)
    assert taktline.check(result).violations == ()


def test_bad_input_for_a_later_step_keeps_the_earlier_ones():
    result = taktline.plan(two_models(outages=[{"machine": "Robot", "from": 0, "to": 5}]), **QUICK)
    assert kinds(result) == ["balance", "allocate", "sequence", "sequence"]
    assert result.status == "unknown"
    assert 'Schedule failed on days Mon, Wed. table "outages"' in result.warnings[0]


def test_a_crash_keeps_the_earlier_steps(monkeypatch):
    solver = Verb.solve.fget
    monkeypatch.setattr(
        Verb, "solve", property(lambda verb: (lambda job: 1 / 0) if verb.name == "sequence" else solver(verb))
    )
    result = taktline.plan(two_models(), **QUICK)
    assert (kinds(result), result.status) == (["balance", "allocate"], "unknown")
    assert "ZeroDivisionError" in result.solution["failed"][0]["reason"]


@pytest.mark.parametrize(
    ("plant", "flags", "words"),
    [
        ({"tasks": chain_of(1, 2)}, {}, "there is no cycle time"),
        ({"calendar": [{"day": 1, "hours": 8}]}, {}, "nothing to plan"),
        (two_models(), {"objectives": "color"}, 'Did you mean "colour"'),
        (two_models(), {"objectives": "colour,idle", "pareto": True}, "two --objectives of one step"),
        (two_models(), {"day": "Tue"}, "not a day on which anything is made"),
        (two_models(), {"layot": "u"}, 'Did you mean "layout"'),
        (two_models(), {"stations": 3, "cycle_time": 4}, "cannot both be given"),
    ],
)
def test_bad_input_is_refused(plant, flags, words):
    with pytest.raises(taktline.InputError, match=words):
        taktline.plan(plant, **flags, **QUICK)


def test_every_option_of_a_step_is_one_of_plan():
    own = declared(VERBS["plan"].options)
    for verb in STEPS:
        for name, option in declared(VERBS[verb].options).items():
            assert set(option.choices) <= set(own[name].choices)


def test_options_go_to_the_steps_that_have_them():
    result = taktline.plan(two_models(), method="edd", objectives="level,allocate.types", buffer=2, **QUICK)
    options = {step["kind"]: step["options"] for step in result.solution["steps"]}
    assert [options[verb]["method"] for verb in ("balance", "sequence")] == ["auto", "edd"]
    assert [options[verb].get("objectives") for verb in ("balance", "allocate", "sequence")] == [
        ["stations", "cycle-time", "idle"],
        ["types"],
        ["level"],
    ]
    assert options["schedule"]["buffer"] == options["simulate"]["buffer"] == 2


def test_a_steps_own_setting_beats_a_plain_one():
    settings = {"time unit": "min", "cycle time": 4, "balance.cycle time": 8}
    settings |= {"objectives": "level, idle", "sequence.objectives": "colour"}
    result = taktline.plan(two_models(settings=settings), **QUICK)
    assert steps(result, "balance")[0]["solution"]["cycle_time"] == 8
    assert steps(result, "sequence")[0]["options"]["objectives"] == ["colour"]


def test_an_option_of_a_skipped_step_is_not_dropped_silently():
    result = taktline.plan(taktline.example("six-variants"), layout="u", **QUICK)
    assert any(warning.startswith("--layout has no effect") for warning in result.warnings)


def test_a_given_launch_order_replaces_the_sequence():
    result = taktline.plan(taktline.example("two-stages"), sequence="M3,M2,M1", **QUICK)
    assert kinds(result) == ["schedule", "simulate"]
    assert steps(result, "schedule")[0]["options"]["sequence"] == ["M3", "M2", "M1"]


def test_a_mode_that_cannot_keep_the_sequence_says_so():
    """The level order splits a product's units, which batches may not."""
    result = taktline.plan(taktline.example("smt-line"), mode="cyclic-batch", **QUICK)
    assert any("launch order of its own" in warning for warning in result.warnings)
    assert taktline.check(result).violations == ()


def test_day_picks_the_day_to_simulate():
    result = taktline.plan(two_models(), day="wed", **QUICK)
    assert [step["day"] for step in steps(result, "simulate")] == ["Wed"]


def test_an_earlier_plan_is_each_steps_start(week, monkeypatch):
    started, solver = [], Verb.solve.fget

    def noting(verb):
        return lambda job: started.append(getattr(job.options, "start", None)) or solver(verb)(job)

    monkeypatch.setattr(Verb, "solve", property(noting))
    taktline.plan(two_models(), start=week, **QUICK)
    assert [start and start.kind for start in started[1:]] == [
        "balance",
        "allocate",
        *["sequence"] * 2,
        *["schedule", None] * 2,
    ]


def test_the_steps_share_one_time_limit(monkeypatch):
    """Even if each took all that it was offered, the searches would stay within the limit."""
    offered, solver = [], Verb.solve.fget
    monkeypatch.setattr(runner.clock, "now", lambda: sum(offered))

    def greedy(verb):
        def solve(job):
            seconds = job.budget.seconds_left
            job.budget._slices = 4
            result = solver(verb)(job)
            offered.append(seconds)
            return result

        return solver(verb) if verb.name == "plan" else solve

    monkeypatch.setattr(Verb, "solve", property(greedy))
    taktline.plan(two_models(), time_limit=100, threads=1)
    assert len(offered) == 7
    assert min(offered) > 1
    assert 90 < sum(offered) <= 100


def test_a_calendar_too_long_for_the_time_limit_still_gets_its_answer(monkeypatch):
    """Each step takes a second, so 9 are begun within 8: the balance, the allocation, 4 sequences, and 3 more."""
    done, kept = [], runner.Runner._kept
    monkeypatch.setattr(runner.clock, "now", lambda: len(done))
    monkeypatch.setattr(runner.Runner, "_kept", lambda self, step: done.append(step) or kept(self, step))
    calendar = [{"day": day, "hours": 1} for day in range(1, 5)]
    result = taktline.plan(two_models(calendar=calendar), time_limit=8, **QUICK)
    assert [len(steps(result, kind)) for kind in runner.DAILY] == [4, 2, 1]
    estimated = [row for row in result.measures["days"] if "estimated" in row]
    assert [row["load"] <= row["needed"] < 60 for row in estimated] == [True, True]
    assert str(result).startswith("Probably: we can make the 18 units")
    assert taktline.check(result).violations == ()


def test_a_saved_plan_is_simulated_on_the_day_that_is_asked_for():
    """Of 18 units in 1 and 2 hours, Monday gets 6 and Wednesday 12."""
    plan = taktline.plan(
        two_models(calendar=[{"day": "Mon", "hours": 1}, {"day": "Wed", "hours": 2}]), **QUICK
    )
    days = [taktline.simulate(plan, day=day, what_ifs=0) for day in ("Mon", "wed")]
    assert [(own.measures["units"], own.warnings) for own in days] == [(6, ()), (12, ())]
    assert taktline.check(days[1]).violations == ()
    assert "busiest day" in taktline.simulate(plan, what_ifs=0).warnings[0]


def test_a_stopped_plan_keeps_its_first_step():
    progress = taktline.Progress()
    progress.stop()
    result = taktline.plan(two_models(), progress=progress, **QUICK)
    assert kinds(result) == ["balance"]
    assert {gap["reason"] for gap in result.solution["skipped"]} == {"The plan was stopped."}


def test_iterations_make_a_plan_repeatable(week):
    again = taktline.plan(two_models(), **QUICK)
    assert [step["solution"] for step in again.solution["steps"]] == [
        step["solution"] for step in week.solution["steps"]
    ]


@pytest.mark.parametrize("lot", [1, 4, 5])
def test_with_rules_every_day_has_the_mix_of_the_whole_demand(lot):
    """Each product's part of a day is within a lot or two of that day's share of the hours."""
    products = [
        {"product": name, "demand": units, "stage:A": 1, "option:Roof": "x" * (name == "R")}
        for name, units in (("P", 47), ("Q", 23), ("R", 11))
    ]
    calendar = [{"day": day, "hours": hours} for day, hours in enumerate((8, 0, 4, 8, 0), 1)]
    plant = two_models(tasks=[], products=products, calendar=calendar)
    result = taktline.plan(plant, lot=lot, what_ifs=0, **QUICK)
    days = steps(result, "allocate")[0]["solution"]["days"]
    for day, share in zip(days, (0.4, 0, 0.2, 0.4, 0), strict=True):
        for product in products:
            assert abs(day["quantities"].get(product["product"], 0) - share * product["demand"]) < 1.5 * lot
    assert taktline.check(result).violations == ()


def test_asking_for_few_products_a_day_brings_back_the_search():
    allocation = steps(taktline.plan(two_models(), objectives="types", **QUICK), "allocate")[0]
    assert sorted(len(day["quantities"]) for day in allocation["solution"]["days"]) == [0, 1, 1]


def test_with_a_stages_table_the_tasks_give_a_design():
    """Each product's 11 or 14 min of work is spread over the plant's own stages, which keep their machines."""
    plant = two_models(stages=[{"stage": "Front", "machines": 2}, {"stage": "Back", "buffer": 1}])
    result = taktline.plan(plant, **QUICK)
    line = taktline.read(steps(result, "allocate")[0]).plant
    assert kinds(result) == ["design", "allocate", *["sequence", "schedule", "simulate"] * 2]
    assert {product.id: sum(product.times.values()) for product in line.products} == {"Plain": 11, "Roof": 14}
    assert (result.measures["people"], result.measures["machines"]) == (None, 3)
    assert taktline.check(result).violations == ()


def test_a_design_without_a_demand_is_simulated_as_it_is():
    result = taktline.plan({"tasks": chain_of(2, 2), "stages": [{"stage": "A"}, {"stage": "B"}]}, **QUICK)
    assert (kinds(result), result.measures["throughput"]) == (["design", "simulate"], 0.5)
    assert taktline.check(result).violations == ()


def test_a_schedule_of_other_units_says_nothing_about_the_demand():
    result = taktline.plan(taktline.example("smt-line"), runs=2, **QUICK)
    assert steps(result, "schedule")[0]["measures"]["units"] == 10
    assert (result.measures["demand"], result.measures["needed"]) == (200, None)
