"""`allocate` by due dates, against every plan that a small plant has."""

import itertools
import json
import random
from fractions import Fraction

import pytest

import taktline
from taktline.allocation.methods.lot_sizing import search

QUICK = {"threads": 1, "iterations": 400}
DAYS = ["2027-03-04", "2027-03-05", "2027-03-08"]


def month(seed):
    """Skipped stages, stock, releases, a weekend, a closed day, and times with ugly decimals."""
    draw = random.Random(seed)
    ugly = draw.choice([1, 1, 1.000000123457])
    stages = [
        {"stage": name, "machines": draw.randint(1, 2), "changeover": draw.choice([0, 0.5, 1, 1.3]) * ugly}
        for name in "ST"
    ]
    products = [
        {"product": name, "family": draw.choice("FG"), "stock": draw.choice([0, 0, 1])}
        | {"S": draw.choice([1, 2, 1.5]) * ugly, "T": draw.choice([None, 0, 1, 2.5])}
        for name in "ABC"
    ]
    orders = [
        {"order": f"{name}{number}", "product": name, "quantity": draw.randint(1, 2)}
        | {
            "due": draw.choice([*DAYS, *DAYS, "2027-03-06", "2027-03-20"]),
            "release": draw.choice([None] * 5 + DAYS),
        }
        for name, count in zip("ABC", (2, 2, 1), strict=True)
        for number in range(count)
    ]
    calendar = [
        {"day": day, "hours": draw.choice([0, 3, 4, 5.5] if day == DAYS[1] else [3, 4, 5.5])} for day in DAYS
    ]
    tables = {"stages": stages, "products": products, "orders": orders, "calendar": calendar}
    flags = {"lot": draw.choice([1, 1, 2]), "max_types": draw.choice([None, None, 1, 2])}
    return tables | {"settings": {"time unit": "h"}}, flags


def exact(number):
    return Fraction(str(number or 0))


def ways(plant, product, lot):
    """Each way to make one product, with its backlog and stock."""
    orders = [row for row in plant["orders"] if row["product"] == product["product"]]
    needed = max(0, sum(row["quantity"] for row in orders) - product["stock"])
    for made in itertools.product(range(needed + 1), repeat=len(DAYS)):
        totals = list(itertools.accumulate(made))
        released = [sum(row["quantity"] for row in orders if (row["release"] or "") <= day) for day in DAYS]
        short = [units % lot for units in made if units % lot]
        if totals[-1] <= needed and all(map(int.__le__, totals, released)) and short in ([], [needed % lot]):
            due = [sum(row["quantity"] for row in orders if row["due"] <= day) for day in DAYS]
            ahead = [product["stock"] + one - other for one, other in zip(totals, due, strict=True)]
            yield made, sum(max(0, -units) for units in ahead), sum(max(0, units) for units in ahead)


def changeover_of(plant, flags, day, made):
    """None where the day cannot make these units."""
    rows, total = [(row, units) for row, units in zip(plant["products"], made, strict=True) if units], 0
    hours = exact(plant["calendar"][day]["hours"])
    if len(rows) > (flags["max_types"] or 9) or (rows and not hours):
        return None
    for stage in plant["stages"]:
        visits = [(row, units) for row, units in rows if row[stage["stage"]] is not None]
        changing = exact(stage["changeover"]) * len({row["family"] for row, _ in visits})
        if (
            sum(exact(row[stage["stage"]]) * units for row, units in visits) + changing
            > hours * stage["machines"]
        ):
            return None
        total += changing
    return total


def every_plan(plant, flags):
    known = {}
    for choice in itertools.product(*(ways(plant, row, flags["lot"]) for row in plant["products"])):
        made, backlogs, stocks = zip(*choice, strict=True)
        for key in (keys := list(enumerate(zip(*made, strict=True)))):
            if key not in known:
                known[key] = changeover_of(plant, flags, *key)
        if None not in (times := [known[key] for key in keys]):
            yield {"backlog": sum(backlogs), "stock": sum(stocks), "changeover": sum(times)}


RANKINGS = [["backlog", "stock"], ["backlog", "changeover", "stock"], ["backlog", "stock", "changeover"]]


@pytest.mark.parametrize("seed", range(45))
def test_the_optimum_is_that_of_brute_force(seed):
    (plant, flags), names = month(seed), RANKINGS[seed % 3]
    best = min([plan[name] for name in names] for plan in every_plan(plant, flags))
    result = taktline.allocate(plant, objectives=names, **flags, **QUICK)
    assert [entry.value for entry in result.objectives] == pytest.approx(list(map(float, best)), rel=1e-12)
    assert result.status == "optimal"
    checked = taktline.check(json.loads(result.to_json()))
    assert (checked.violations, checked.measures) == ((), result.measures)
    made = sum(sum(day["quantities"].values()) for day in result.solution["days"])
    served = sum(row["quantity"] for row in plant["orders"]) - sum(
        row["unmade"] for row in result.solution["orders"]
    )
    assert served == made + sum(row["stock"] for row in plant["products"])


@pytest.mark.parametrize("seed", range(45, 75))
def test_without_cpsat_the_bound_holds_and_annealing_comes_close(seed, monkeypatch):
    monkeypatch.setattr(search, "_MOST_EXACT_CELLS", 0)
    plant, flags = month(seed)
    plans = list(every_plan(plant, flags))
    backlog, stock = taktline.allocate(plant, **flags, threads=1, iterations=12).objectives
    least = min(plan["backlog"] for plan in plans)
    assert backlog.bound <= least <= backlog.value <= least + 2 * (flags["lot"] > 1)
    assert stock.bound <= min(plan["stock"] for plan in plans if plan["backlog"] <= backlog.value)


@pytest.mark.parametrize("seed", range(6))
def test_the_trade_offs_are_those_of_brute_force(seed):
    plant, flags = month(seed)
    pairs = {(plan["backlog"], plan["stock"]) for plan in every_plan(plant, flags)}
    front = [
        one for one in pairs if not any(two != one and two[0] <= one[0] and two[1] <= one[1] for two in pairs)
    ]
    result = taktline.allocate(plant, pareto=True, **flags, **QUICK)
    assert [tuple(entry["value"] for entry in point["objectives"]) for point in result.front] == sorted(front)


def press(**tables):
    """Twenty hours of work, all due on Monday 8 March."""
    return {
        "stages": [{"stage": "Press", "changeover": 60}],
        "products": [{"product": "A", "Press": 60}],
        "orders": [{"order": "W1", "product": "A", "quantity": 20, "due": "2027-03-08"}],
        "shifts": [{"shift": "Early", "days": "Mon-Fri", "from": "06:00", "to": "14:00"}],
        "settings": {"time unit": "min", "begin": "2027-03-05 06:00"},
        **tables,
    }


def test_shifts_give_the_days_and_their_hours():
    """Friday and Monday have 7 hours each after the changeover, and Friday loses 2 to an outage."""
    outage = {"machine": "Press", "from": "2027-03-05 12:00", "to": "2027-03-05 18:00"}
    result = taktline.allocate(press(outages=[outage]), **QUICK)
    days = [(day["day"], day["quantities"]) for day in result.solution["days"]]
    assert days == [("2027-03-05", {"A": 5}), ("2027-03-08", {"A": 7})]
    assert (result.solution["unmade"], result.warnings) == ({"A": 8}, ())
    assert "1 of 1 order is late" in str(result)
    monday = taktline.day_plant(result, "2027-03-08")
    assert [order.quantity for order in monday.orders] == [7]
    assert taktline.schedule(monday, threads=1, iterations=1).value("makespan") == 13 * 60


def test_check_names_a_day_beyond_its_hours_and_units_made_too_early():
    plant = press(allocation=[{"day": "2027-03-05", "product": "A", "quantity": 8}])
    plant["orders"][0]["release"] = "2027-03-06"
    assert taktline.check(plant, kind="allocate").violations == (
        'By day 2027-03-05, 8 units of "A" are made, but only 0 are released.',
        'On day 2027-03-05, stage "Press" needs 1 h more than its 8 h.',
    )


@pytest.mark.parametrize("flags", [{"method": "lp"}, {"reassign": True}])
def test_what_cannot_keep_due_dates_refuses(flags):
    with pytest.raises(taktline.InputError, match="due dates"):
        taktline.allocate(press(), **flags, **QUICK)


def test_a_run_repeats_exactly():
    plant, flags = month(3)
    one, two = (taktline.allocate(plant, **flags, threads=1, iterations=5) for _ in range(2))
    assert one.solution == two.solution
