"""From tables to a sequence and back through `check`: ordinary cases, and bad ones."""

import re
from dataclasses import replace

import pytest

import taktline
from tests.sequencing.days import plant_of, random_day

SUNROOF = {"option": "sunroof", "at most": 1, "out of": 2}


def cars(with_roof, without, rule=SUNROOF, **tables):
    products = [{"product": "A", "demand": with_roof, "sunroof": "x"}, {"product": "B", "demand": without}]
    return {"products": products, "rules": [rule], **tables}


def painted(colours, **tables):
    return {"orders": [{"order": f"N{n}", "colour": colour} for n, colour in enumerate(colours)], **tables}


def solved(tables, **flags):
    return taktline.sequence(tables, **{"time_limit": 300, "threads": 1} | flags)


def test_a_count_says_why_the_rules_cannot_be_kept():
    """190 cars without the option part 210 with it into 191 runs, which leaves 19 pairs."""
    result = solved(cars(210, 190), objectives="rules")
    assert "sunroof: 210 of 400 units, but 1 in 2 allows 200." in result.warnings
    assert (result.status, result.value("rules")) == ("optimal", 19)


def test_a_combined_option_is_held_by_units_with_both():
    products = [
        {"product": "AB", "demand": 3, "A": "x", "B": "x"},
        {"product": "A", "demand": 2, "A": "x"},
    ]
    result = solved({"products": products, "rules": [{"option": "A & B", "at most": 1, "out of": 2}]})
    assert result.solution["sequence"] == ["AB", "A", "AB", "A", "AB"]


def test_built_units_reach_into_the_day():
    orders = [{"order": "old", "product": "A", "built": "yes"}]
    assert solved(cars(1, 1, orders=orders)).solution["sequence"] == ["B", "A"]


def test_priorities_become_objectives_in_order():
    day = cars(2, 2) | {"rules": [SUNROOF | {"priority": 2}, SUNROOF | {"out of": 3, "priority": 1}]}
    assert [entry.name for entry in solved(day).objectives] == ["rules-1", "rules-2", "level"]


@pytest.mark.parametrize(
    "day",
    [
        cars(0, 3),
        cars(3, 0) | {"rules": []},
        cars(2, 1, SUNROOF | {"out of": 10**12}),
        cars(1, 2, SUNROOF | {"at most": 2}),
    ],
    ids=[
        "nobody has the option",
        "no rules and one product",
        "a window longer than the day",
        "a rule that allows all",
    ],
)
def test_ordinary_corners(day):
    day["products"] = [row for row in day["products"] if day["rules"] or row["demand"]]
    day["products"] = [
        {k: v for k, v in row.items() if day["rules"] or k != "sunroof"} for row in day["products"]
    ]
    result = solved(day, objectives="rules,colour,level")
    assert (result.status, result.value("rules"), len(result.solution["sequence"])) == ("optimal", 0, 3)


def test_excess_counts_every_window_cut_short():
    """Two adjacent cars lie together in 999 windows of 1000."""
    assert solved(cars(2, 0, SUNROOF | {"out of": 1000}), count="excess").value("rules") == 999


def test_carriers_are_counted_instead_of_units():
    result = solved(cars(8, 5, settings={"carrier": 4}))
    assert sorted(result.solution["sequence"]) == ["A", "A", "B", "B"]
    assert any('last carrier of "B" is not full' in warning for warning in result.warnings)


def test_orders_without_a_product_are_levelled_by_their_options():
    orders = [{"order": n, "sunroof": n < 2} for n in range(4)]
    result = solved({"orders": orders, "rules": [SUNROOF | {"at most": 2}]})
    assert result.value("level") == 2  # Ideal positions 1 and 3 for both kinds: one kind is late by 1 twice.


def test_the_batch_limit_counts_todays_units_only():
    day = painted("rrb", settings={"batch limit": 2})
    day["orders"] += [{"order": "old", "colour": "r", "built": "yes"}] * 2
    result = solved(day, objectives="colour")
    assert (result.value("colour"), result.solution["sequence"][-1]) == (1, "N2")


def test_a_batch_limit_that_no_order_can_keep():
    result = solved(painted("rrrrrb", settings={"batch limit": 2}))
    assert result.status == "infeasible"
    assert re.search(
        r'"settings", row 1: .*5 units of colour "r" need 3 batches.*limit of 3 could', result.warnings[-1]
    )


def test_the_level_schedule_still_keeps_the_batch_limit():
    result = solved(painted("rrrb"), batch_limit=2, method="edd")
    assert result.solution["sequence"] == ["N0", "N1", "N3", "N2"]


@pytest.mark.parametrize(
    ("day", "flags", "message"),
    [
        (cars(1, 1, SUNROOF | {"option": "sunrof"}), {}, r'row 1: the rule names "sunrof"'),
        (cars(1, 1, SUNROOF | {"at most": 3}), {}, r"row 1: .*at most 3 out of 2"),
        (cars(1.5, 1), {}, r"row 1: .*not a whole number"),
        ({"orders": [{"order": 7, "colour": "r"}] * 2}, {}, r'row 2: order "7" is repeated'),
        (cars(0, 0), {}, "nothing to sequence"),
        (cars(100_000, 1), {}, "100,001 units, and the limit is 100,000"),
        (cars(1, 1), {"norm": 0.5}, "neither a number from 1"),
        (cars(1, 1), {"objectives": "levle"}, 'Did you mean "level"'),
        (cars(1, 1), {"objectives": "overload"}, "need --station-length"),
        (cars(1, 1), {"station_length": 5}, "overload needs a balance"),
    ],
)
def test_bad_input(day, flags, message):
    with pytest.raises(taktline.InputError, match=message):
        solved(day, **flags)


def test_check_follows_the_typed_positions_and_broken_rules_are_only_costs():
    orders = [
        {"order": name, "product": name[0], "position": place}
        for name, place in (("A1", 3), ("B1", 1), ("A2", 2))
    ]
    result = taktline.check(cars(0, 0, orders=orders))
    assert (result.solution["sequence"], result.value("rules"), result.violations) == (
        ["B1", "A2", "A1"],
        1,
        (),
    )


def test_check_finds_long_batches_and_shared_positions():
    day = painted("rrrb", settings={"batch limit": 2})
    for order, position in zip(day["orders"], (1, 2, 2, 4), strict=True):
        order["position"] = position
    shared, batch = taktline.check(day).violations
    assert 'orders "N1" and "N2" both have position 2' in shared
    assert batch.startswith('positions 1 to 3: 3 units of colour "r"')


@pytest.mark.parametrize(
    ("names", "fault"),
    [
        ("AAB", 'has 2 of "A"'),
        ("A", 'leaves out "B"'),
        ("ABC", 'position 3: "C" is not'),
        ("", 'leaves out "A" and "B"'),
    ],
)
def test_check_catches_an_edited_result(names, fault):
    checked = taktline.check(replace(solved(cars(1, 1)), solution={"sequence": list(names)}))
    assert checked.status == "infeasible"
    assert any(fault in violation for violation in checked.violations)
    assert "not valid" in str(checked)


def test_a_saved_result_checks_the_same_and_warm_starts(tmp_path):
    tables, flags = plant_of(random_day(5, 80, batch_limit=6))
    first = taktline.sequence(tables, iterations=8, threads=1, **flags)
    first.save(tmp_path / "day.json")
    values = [entry.value for entry in first.objectives]
    assert [entry.value for entry in taktline.check(tmp_path / "day.json").objectives] == values
    again = taktline.sequence(tables, iterations=1, threads=1, start=tmp_path / "day.json", **flags)
    assert [entry.value for entry in again.objectives] <= values


def test_iterations_repeat_exactly():
    tables, flags = plant_of(random_day(7, 90, batch_limit=None))
    one, other = (taktline.sequence(tables, iterations=6, threads=1, seed=3, **flags) for _ in range(2))
    assert one.solution == other.solution


def test_a_stopped_solve_still_gives_a_valid_order():
    (progress := taktline.Progress()).stop()
    result = solved(painted("r" * 50 + "b" * 20), batch_limit=3, progress=progress)
    assert taktline.check(result).violations == ()
