"""`allocate` and `check` as a planner uses them, on cases small enough to work out by hand."""

import json

import pytest

import taktline
from taktline import InputError
from tests.allocation.weeks import QUICK, week


def allocate(plant, **flags):
    return taktline.allocate(plant, **QUICK | flags)


def made(result):
    return [day["quantities"] for day in result.solution["days"]]


def calendar(*hours):
    return [{"day": day, "hours": length} for day, length in zip(["Mon", "Tue", "Wed"], hours, strict=False)]


def helped(machines=1, **times):
    """One of Pack's two machines can also cut."""
    return {
        "products": [{"product": "A", "demand": 4} | times],
        "stages": [{"stage": "Cut", "machines": machines}, {"stage": "Pack", "machines": 2}],
        "machines": [{"machine": "Flex", "stage": "Pack", "can do": "Cut"}],
        "settings": {"days": 2, "time unit": "h"},
    }


def test_plain_times_become_hours():
    """Eight units of 30 min on two machines over two days."""
    plant = week([8], [30], machines=2, settings={"days": 2, "time unit": "min"})
    assert allocate(plant).value("makespan") == 1


def test_a_stage_works_at_the_sum_of_its_rates():
    plant = week([6], [100], machines=2) | {
        "machines": [
            {"machine": "Old", "stage": "Work", "rate": 50},
            {"machine": "New", "stage": "Work", "rate": 100},
        ]
    }
    assert allocate(plant).value("makespan") == 2


@pytest.mark.parametrize("method", ["auto", "lp"])
def test_a_demand_off_the_lot_gets_one_short_lot(method):
    result = allocate(week([25], [1]), lot=10, method=method)
    assert sorted(day["A"] for day in made(result)) == [10, 15]
    assert any("one short lot of 5" in warning for warning in result.warnings)


def test_the_carrier_is_the_default_lot():
    result = allocate(week([12], [1], settings={"days": 2, "carrier": 4}))
    assert sorted(day["A"] for day in made(result)) == [4, 8]


@pytest.mark.parametrize("method", ["auto", "lp"])
def test_days_get_work_in_proportion_to_their_hours(method):
    result = allocate(week([9], [1], calendar=calendar(8, 0, 4)), method=method)
    assert made(result) == [{"A": 6}, {}, {"A": 3}]
    assert (result.value("makespan"), result.measures["fits"]) == (6, True)


def test_a_week_that_does_not_fit_says_by_how_much_and_where():
    result = allocate(week([15], [1], calendar=calendar(8, 4)))
    assert result.warnings[0].startswith(
        'The demand does not fit: stage "Work" is 3 h over in all. On day Mon'
    )
    assert (result.measures["fits"], result.measures["overtime"]) == (False, 3)


def test_available_time_and_efficiency_give_the_hours():
    settings = {"days": 2, "time unit": "min", "available time": 480, "efficiency": "75%"}
    assert (
        "needs 7 h, and has 6 h at 75% efficiency"
        in allocate(week([14], [60], settings=settings)).warnings[0]
    )


def test_the_flag_cuts_the_calendar_short_and_the_setting_does_not():
    plant = week([6], [1], calendar=calendar(8, 8, 8))
    assert len(made(allocate(plant, days=2))) == 2
    result = allocate(plant | {"settings": {"days": 2, "time unit": "h"}})
    assert len(made(result)) == len(made(taktline.check(result))) == 3
    assert 'not the setting "days"' in result.warnings[0]


def test_a_machine_moves_only_where_that_shortens_the_day():
    """Moved on both days, Cut takes 2 × 4 / 2 h. Where Pack is the bottleneck, nothing helps."""
    result = allocate(helped(Cut=4, Pack=1), reassign=True)
    assert (result.value("makespan"), result.value("moves")) == (4, 2)
    assert allocate(helped(Cut=1, Pack=4), reassign=True).value("moves") == 0


@pytest.mark.parametrize("method", ["auto", "lp"])
def test_a_stage_may_live_on_borrowed_machines(method):
    assert allocate(helped(0, Cut=1, Pack=1), reassign=True, method=method).value("makespan") == 2


def test_one_machine_cannot_serve_two_stages_of_a_product():
    plant = helped(0, Cut=1, Pack=1)
    plant["stages"][1]["machines"] = 1
    result = allocate(plant, reassign=True)
    assert result.status == "infeasible"
    assert "a machine at each of its stages" in result.warnings[0]


@pytest.mark.parametrize("method", ["auto", "lp"])
@pytest.mark.parametrize(
    ("plant", "hours"),
    [
        (week([3, 2], [1, 2], days=1), 7),
        (week([3, 2], [0, 0]), 0),
        (week([4, 0, None], [1, 5, 5]), 2),
        (week([1], [3], days=9), 3),
        (week([10**9], ["1/3"], days=4), 10**9 / 12),
        (week([2, 2], [0.1234567890123457, 1e-9]), 0.1234567890123457 + 1e-9),
    ],
)
def test_odd_plants(plant, hours, method):
    assert allocate(plant, method=method, iterations=20).value("makespan") == pytest.approx(hours, rel=1e-7)


@pytest.mark.parametrize(
    ("plant", "flags", "cause"),
    [
        (week([1], [1], machines=0), {}, 'stage "Work" has work for "A", but no machine'),
        (helped(0, Cut=1), {}, 'With --reassign, "Flex" could work there'),
        (week([1], [1], stages=[{"stage": "Work", "rate": 0}]), {}, 'rate "0" must be more than 0'),
        (
            week([1], [1]) | {"machines": [{"machine": "Work 1", "can do": "Wrok"}]},
            {},
            '"Wrok", which is not a stage',
        ),
        (week([1], [1], settings={"lot": 1}), {}, "over how many days"),
        (week([0], [1]), {}, "nothing to make"),
        (week([1], [1], calendar=calendar(0, 0)), {}, "every day of the calendar is closed"),
        (week([1], [1], calendar=calendar(8, None)), {}, 'day "Tue" has no hours'),
        (week([1], [1], calendar=calendar(8, 8)), {"days": 3}, "the calendar has only 2"),
        (week([1], [1]), {"days": 10**9}, "the limit is 1,000"),
        (week([1], [1]), {"method": "lp", "pareto": True}, "no trade-offs"),
    ],
)
def test_bad_input_gets_its_cause(plant, flags, cause):
    with pytest.raises(InputError, match=cause):
        allocate(plant, **flags)


def test_too_low_a_max_types_gets_the_least_that_works(cli):
    taktline.write(taktline.example("card-line-week-1"), "week.json")
    ran = cli("allocate", "week.json", "--max-types", 2, "--json")
    assert (ran.status, ran.json["status"]) == (1, "infeasible")
    assert "It must be at least 3" in ran.err


def test_lp_does_not_return_a_plan_beyond_max_types():
    result = allocate(taktline.example("card-line-week-1"), method="lp", max_types=4)
    assert (result.status, result.solution) == ("unknown", {})
    assert "cannot keep --max-types" in result.warnings[0]


def test_iterations_are_repeatable_and_a_start_is_never_lost():
    plant = taktline.example("card-line-week-2")
    first, second = (allocate(plant, reassign=True, iterations=8) for _ in range(2))
    assert first.solution == second.solution
    assert allocate(plant, reassign=True, iterations=1, start=first).value("makespan") <= first.value(
        "makespan"
    )


def test_a_stopped_solve_still_has_a_plan():
    (progress := taktline.Progress()).stop()
    result = taktline.allocate(taktline.example("card-line-week-1"), max_types=3, progress=progress)
    assert taktline.check(result).violations == ()


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        ([("Mon", 10), ("Wed", 10)], None),
        ([("Mon", 10), ("Mon", 10)], None),
        ([("Mon", 10)], "a demand of 20, but 10 are made"),
        ([("Mon", 15), ("Wed", 5)], "not made in lots of 10: 15 on day Mon, 5 on day Wed"),
        ([("Mon", 10), ("Tue", 10)], "Day Tue is closed"),
        ([("Mon", 20), ("Wedn", 10)], '"Wedn" is not one of the 3 days. Did you mean "Wed"'),
    ],
)
def test_check_of_a_typed_allocation(rows, fault):
    allocation = [{"day": day, "product": "A", "quantity": units} for day, units in rows]
    result = taktline.check(week([20], [0.1], calendar=calendar(8, 0, 8), allocation=allocation), lot=10)
    assert [fault in violation for violation in result.violations] == ([True] if fault else [])


@pytest.mark.parametrize(
    ("typed", "flags", "days"),
    [(["Tue", "Fri"], {}, ["Tue", "Fri"]), ([3, 1], {"days": 3}, ["1", "2", "3"]), ([2, 1], {}, ["1", "2"])],
)
def test_a_typed_allocation_names_the_days_where_no_calendar_does(typed, flags, days):
    allocation = [{"day": day, "product": "A", "quantity": 1} for day in typed]
    result = taktline.check(week([2], [1], settings={"lot": 1}, allocation=allocation), **flags)
    assert ([day["day"] for day in result.solution["days"]], result.violations) == (days, ())


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"machines": {"Cut 1": "Pack"}}, '"Cut 1" works at "Pack"'),
        ({"machines": {"Ghost": "Pack"}}, "not a machine"),
        ({"quantities": {"A": 2, "Z": 1}}, "not a product"),
        ({"quantities": {"A": 3}}, "but 5 are made"),
    ],
)
def test_check_of_an_edited_result(change, fault):
    document = json.loads(allocate(helped(Cut=4, Pack=1), reassign=True).to_json())
    document["solution"]["days"][0] |= change
    assert [fault in violation for violation in taktline.check(document).violations] == [True]


def test_a_quantity_that_is_no_count_is_bad_input():
    document = json.loads(allocate(week([2], [1])).to_json())
    document["solution"]["days"][0]["quantities"] = {"A": -1}
    with pytest.raises(InputError, match='for "A" that is negative'):
        taktline.check(document)
