"""`sequence` with quantities, dates, changeovers and `--keep`, against every order that a small day has."""

import itertools
import json
import random
from fractions import Fraction

import pytest

import taktline
from taktline.sequencing import methods

QUICK = {"threads": 1, "iterations": 400}


def day(seed):
    """Launches are 20 minutes apart, or an ugly number near that, with a break after the first hour."""
    draw = random.Random(seed)
    products = [
        {"product": name, "family": draw.choice("FG"), "colour": draw.choice(["red", "blue"])}
        | {"Roof": draw.choice(["x", None])}
        for name in "ABC"
    ]
    orders = [
        {"order": f"W{number}", "product": draw.choice("ABC"), "quantity": quantity}
        | {
            "due": draw.choice([None, 0, 30, 45.5, 100]),
            "release": draw.choice([None, None, None, 15, 40, 70]),
        }
        | {"weight": draw.choice([None, 2, 0.3])}
        for number, quantity in enumerate(draw.choice([(2, 2, 1, 1), (3, 1, 1, 1), (1,) * 5]))
    ]
    orders[0]["due"] = 50
    pairs = draw.sample(list(itertools.permutations("ABC", 2)), 2)
    plant = {
        "products": products,
        "orders": [{"order": "old", "product": "A", "built": "yes"}] * (seed % 2) + orders,
        "stages": [{"stage": "Paint", "changeover": draw.choice([7, 2.000000371]), "minor changeover": 3}],
        "changeovers": [
            {"from": one, "to": two, "time": draw.choice(["never", 1, 12])} for one, two in pairs
        ],
        "rules": [{"option": "Roof", "at most": 1, "out of": 3}],
        "shifts": [{"from": "06:00", "to": "14:00", "breaks": "07:00-07:30"}],
        "settings": {"time unit": "min", "begin": "2027-03-01 06:00"},
    }
    return plant, {"cycle_time": draw.choice([20, 19.999999873]), "batch_limit": draw.choice([None, None, 3])}


def exact(number):
    return Fraction(str(number))


def change(plant, before, after):
    if before is None or before == after:
        return 0
    for row in plant["changeovers"]:
        if (row["from"], row["to"]) == (before["product"], after["product"]):
            return None if row["time"] == "never" else row["time"]
    return 3 if before["family"] == after["family"] else exact(plant["stages"][0]["changeover"])


def scores(plant, flags, names):
    """None where the order is not allowed."""
    orders, products = ({row[key]: row for row in plant[f"{key}s"]} for key in ("order", "product"))
    worked = [position * exact(flags["cycle_time"]) for position in range(len(names))]
    launches = [time + 30 * (time >= 60) for time in worked]
    built = [products["A"]] if "old" in orders else []
    today = [products[orders[name]["product"]] for name in names]
    changes = [change(plant, *pair) for pair in itertools.pairwise([*(built or [None]), *today])]
    longest = max(len(list(run)) for _, run in itertools.groupby(row["colour"] for row in today))
    early = any(time < (orders[name]["release"] or 0) for name, time in zip(names, launches, strict=True))
    if None in changes or early or longest > (flags["batch_limit"] or 9):
        return None
    line, last = built + today, dict(zip(names, launches, strict=True))
    dated = [(orders[name], time) for name, time in last.items() if orders[name]["due"] is not None]
    places = [[at for at, row in enumerate(today, 1) if row is product] for product in products.values()]
    return {
        "tardiness": sum(exact(row["weight"] or 1) * max(0, time - exact(row["due"])) for row, time in dated),
        "rules": sum(sum(bool(row["Roof"]) for row in line[at : at + 3]) > 1 for at in range(len(line) - 2)),
        "changeover": sum(changes),
        "colour": sum(one["colour"] != two["colour"] for one, two in itertools.pairwise(line)),
        "level": sum(
            (at - Fraction((2 * rank + 1) * len(today), 2 * len(own))) ** 2
            for own in places
            for rank, at in enumerate(own)
        ),
    }


def every_order(plant):
    units = [row["order"] for row in plant["orders"] for _ in range(row.get("quantity", 0))]
    return sorted(set(itertools.permutations(units)))


def least(plant, flags, names, orders):
    plans = filter(None, (scores(plant, flags, order) for order in orders))
    return min(([plan[name] for name in names] for plan in plans), default=None)


RANKINGS = [
    ["tardiness", "rules", "changeover", "colour", "level"],
    ["changeover", "tardiness"],
    ["level", "changeover", "tardiness"],
    ["rules", "colour", "tardiness"],
]


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_is_that_of_brute_force(seed):
    (plant, flags), names = day(seed), RANKINGS[seed // 2 % 4]
    orders, keep = every_order(plant), {}
    if seed % 3 == 0:
        start = random.Random(seed).choice(orders)
        keep = {
            "keep": 2,
            "start": {"format": 1, "kind": "sequence", "plant": plant, "solution": {"sequence": list(start)}},
        }
        orders = [order for order in orders if order[:2] == start[:2]]
    best = least(plant, flags, names, orders)
    result = taktline.sequence(
        plant, objectives=names, method=["auto", "mip"][seed % 5 == 0], **flags, **keep, **QUICK
    )
    assert result.status == ("infeasible" if best is None else "optimal")
    if best is not None:
        assert tuple(result.solution["sequence"]) in orders
        assert [scores(plant, flags, result.solution["sequence"])[name] for name in names] == best
        checked = taktline.check(json.loads(result.to_json()))
        assert (checked.violations, checked.measures) == ((), result.measures)
        assert [entry.value for entry in checked.objectives] == pytest.approx(list(map(float, best)))


@pytest.mark.parametrize("seed", range(60, 100))
def test_annealing_alone_finds_the_first_objective_and_counting_bounds_it(seed, monkeypatch):
    monkeypatch.setattr(methods, "_SMALL_DAY", 0)
    (plant, flags), names = day(seed), RANKINGS[seed // 2 % 4][:1]
    best = least(plant, flags, names, every_order(plant))
    result = taktline.sequence(plant, objectives=names, **flags, threads=1, iterations=8)
    if best is None:
        assert not result.solution
    else:
        assert result.objectives[0].value == pytest.approx(float(best[0]))
        assert result.objectives[0].bound <= float(best[0])


def two_orders(**first):
    orders = [
        {"order": "W1", "product": "A", "quantity": 2, **first},
        {"order": "W2", "product": "B", "due": 0},
    ]
    return {"orders": orders, "settings": {"time unit": "min"}}


def test_an_order_is_listed_once_for_each_unit_and_dates_need_a_cycle_time():
    result = taktline.sequence(two_orders(), **QUICK)
    assert result.solution == {"sequence": ["W1", "W2", "W1"]}
    assert result.warnings[0] == "sequence takes no account of the plant's due dates."
    paced = taktline.sequence(two_orders(due=5), cycle_time=10, **QUICK)
    assert (paced.solution["sequence"], paced.value("tardiness"), paced.warnings) == (
        ["W2", "W1", "W1"],
        15,
        (),
    )
    assert "1 order launched late" in str(paced)


def test_a_gap_that_no_released_unit_fills_is_named():
    result = taktline.sequence(two_orders(release=15), cycle_time=10, **QUICK)
    assert result.status == "infeasible"
    assert "there is no unit for position 2" in result.warnings[-1]


def test_check_names_a_unit_before_its_release_and_a_change_that_is_never_allowed():
    plant = two_orders(release=5) | {"changeovers": [{"from": "A", "to": "B", "time": "never"}]}
    assert taktline.check(plant, cycle_time=10).violations == (
        'position 1: "W1" is not released until position 2.',
        'position 3: the change from "A" to "B" is never allowed.',
    )


def test_keep_holds_the_first_units_when_an_order_is_added():
    old, plant = taktline.sequence(two_orders(), **QUICK), two_orders()
    plant["orders"].append({"order": "Rush", "product": "C", "due": 0, "weight": 9})
    new = taktline.sequence(plant, start=old, keep=1, cycle_time=10, **QUICK)
    assert new.solution["sequence"] == ["W1", "Rush", "W2", "W1"]
    for flags, cause in (({"keep": 1}, "needs --start"), ({"keep": 4, "start": old}, "has 3 units")):
        with pytest.raises(taktline.InputError, match=cause):
            taktline.sequence(plant, **flags)
