"""A planner's own files, one of each kind, against the figures in floor/expected.csv."""

import csv
from fractions import Fraction
from pathlib import Path

import pytest

import taktline
from taktline.plant.questions import AmbiguityError

FOLDER = Path(__file__).with_name("floor")
CASES = list(csv.DictReader((FOLDER / "expected.csv").read_text(encoding="utf-8").splitlines()))


def figures(plant):
    times = [time for row in (*plant.products, *plant.orders) for time in row.times.values()]
    times += [row.time for row in (*plant.tasks, *plant.routings, *plant.changeovers)]
    products = {row.id for row in plant.products} | {row.product for row in plant.routings}
    return {
        "tasks": len(plant.tasks),
        "jobs": len(plant.orders) or len(products),
        "units": sum(order.units for order in plant.orders) + sum(row.demand or 0 for row in plant.products),
        "stages": len(plant.stages),
        "machines": sum(stage.machines or 1 for stage in plant.stages),
        "changeovers": len(plant.changeovers),
        "stops": len(plant.stops),
        "shifts": len(plant.shifts),
        "operators": len(plant.operators),
        "total_time": sum(times) + sum(stop.duration or 0 for stop in plant.stops),
    }


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_it_is_read_rightly_at_once_or_by_the_first_answer(case):
    try:
        plant = taktline.read(FOLDER / case["file"])
    except AmbiguityError as error:
        if case["verdict"] == "clear":
            raise
        plant = taktline.read(FOLDER / case["file"], column=error.choices[0].column)
    truth = {name: Fraction(value) for name, value in (pair.split("=") for pair in case["truth"].split())}
    assert {name: figures(plant)[name] for name in truth} == truth


def test_bare_numbers_are_offered_either_way_round():
    with pytest.raises(AmbiguityError) as raised:
        taktline.read(FOLDER / "bare-numbers.csv")
    plants = [taktline.read(FOLDER / "bare-numbers.csv", column=c.column) for c in raised.value.choices[:2]]
    assert [(len(plant.products), len(plant.stages)) for plant in plants] == [(6, 3), (3, 6)]
    assert "--table products --column jobs=columns" in str(raised.value)
    assert raised.value.preview[0] == ["14", "6", "21"]


def test_what_show_can_read_may_be_too_little_to_simulate():
    with pytest.raises(taktline.InputError, match='stage "Saw" has an availability but no mttr'):
        taktline.simulate(FOLDER / "stages-with-a-time.csv", units=10)


def test_a_job_shop_is_called_one():
    with pytest.raises(AmbiguityError, match=r'job shop.*"Door" goes from "M1" to "M2"'):
        taktline.read(FOLDER / "routings-that-cross.xlsx")
