"""A study with prices, on lines small enough to work out by hand."""

import json

import pytest

import taktline
from taktline.planning.study.weighing import weighed
from taktline.report import outline

WEEKS = 365.25 / 7 / 12
TERMS = {"time unit": "s", "margin": 2, "working week": 40}
PRESS = "stages.Press.machines"


def line(settings=TERMS, **tables):
    """60 lids an hour, held back by the press. The cutter could do 90."""
    products = [{"product": "Lid", "demand": 100, "stage:Cut": 40, "stage:Press": 60}]
    return taktline.read(products=products, settings=settings, **tables)


def study(plant, vary, **money):
    return taktline.study("invest", plant, vary=vary, budget=0, workers=1, iterations=1, **money)


def test_changes_are_weighed_alone_and_together():
    """A second press alone gives the cutter's 90 an hour, a second cutter nothing, and both 120."""
    cut = "stages.Cut.machines"
    money = {"price": [f"{PRESS}=0,24000", f"{cut}=100,10100"], "running_cost": {cut: [0, 500]}}
    result = study(line(), {PRESS: [1, 2], cut: [1, 2]}, **money)
    today, press, cutter, both = weighed(result)
    assert [case.output.weekly for case in (today, press, cutter, both)] == pytest.approx(
        [2400, 3600, 2400, 4800]
    )
    assert press.months == pytest.approx(10 / WEEKS)
    assert (cutter.price, cutter.earned, cutter.months) == (10000, -500, None)
    assert both.months == pytest.approx(34000 / (4800 * WEEKS - 500))
    summary = outline.summary(result)
    assert summary.headline.startswith("Paid back soonest: machines at Press from 1 to 2 and machines at Cut")
    assert list(summary.table.cells(-1)) == [None, "2 months", "never", "7 weeks"]
    checked = taktline.check(json.loads(result.to_json()))
    assert (checked.violations, weighed(checked)) == ((), weighed(result))


@pytest.mark.parametrize("week", [{}, {"working week": 35}])
def test_a_saturday_adds_a_fifth_to_the_week_and_needs_no_margin_to_show_it(week):
    shifts = [{"shift": "Day", "days": "Mon-Fri", "from": "06:00", "to": "14:00"}]
    days = "shifts.Day.days"
    result = study(
        line({"time unit": "s"} | week, shifts=shifts), {days: ["Mon-Fri", "Mon-Sat"]}, price={days: [0, 9]}
    )
    assert outline.summary(result).headline.endswith("That gives 20% more output, for 9.")
    assert "no payback time without the margin" in next(outline.sections(result)).text


def test_a_balance_earns_only_in_the_hours_that_are_really_worked():
    """A second station takes the line from 60 to 120 an hour, for half of 40 hours."""
    tasks = [{"task": name, "time": 30, "predecessors": []} for name in "AB"]
    plant = taktline.read(tasks=tasks, settings=TERMS | {"efficiency": "50%"})
    result = taktline.study("balance", plant, vary="stations=1,2", running_cost="stations=0,3000", workers=1)
    assert weighed(result)[1].earned == pytest.approx(60 * 20 * 2 * WEEKS - 3000)


def test_the_best_for_orders_is_the_one_that_gets_them_out_on_time():
    """Two orders of an hour each are due after one. Only a second press helps."""
    orders = [{"order": name, "due": 70, "stage:Press": 60, "stage:Pack": 1} for name in "AB"]
    plant = taktline.read(orders=orders, settings={"time unit": "min"})
    vary = {"stages.Pack.machines": [1, 2], PRESS: [1, 2]}
    price = {"stages.Pack.machines": [0, 10], PRESS: [0, 500]}
    result = taktline.study("schedule", plant, vary=vary, price=price, workers=1, iterations=2)
    assert "machines at Press from 1 to 2, for 510. Late orders: 0 instead of 1." in (
        outline.summary(result).headline
    )


def test_a_case_with_no_plan_says_why():
    result = study(line(), {PRESS: [1, 0]}, price={PRESS: [0, 0]})
    assert outline.summary(result).headline.startswith("Machines at Press from 1 to 0: there is no plan.")
    assert "Why there is no plan" in next(outline.sections(result)).table.header


@pytest.mark.parametrize(
    ("price", "cause"),
    [("machines=0,5", "is not varied"), (f"{PRESS}=5", "each of its 2"), (f"{PRESS}=0,-5", "has a sum that")],
)
def test_prices_that_do_not_fit_are_refused(price, cause):
    with pytest.raises(taktline.InputError, match=cause):
        study(line(), {PRESS: [1, 2]}, price=price)
