"""Mix allocation: Wittrock's card line, and generated months."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import taktline
from benchmarks.suite import Row, Run, Suite
from taktline.plant.records import Stage


def robots_alone(count: int) -> taktline.Plant:
    """The second week on one stage of robots, which do all of a card's operations."""
    week = taktline.example("card-line-week-2")
    products = tuple(replace(row, times={"Robots": sum(row.times.values())}) for row in week.products)
    stage = Stage(id="Robots", machines=count, rate=Fraction(810))
    return week.replace(products=products, stages=(stage,), machines=())


def month(seed: int, *, most_lots: int, lot: int = 50, level: bool = False, flexible: bool = False) -> Row:
    """200 products, 22 days and 10 stages. Where `level`, every stage is within 0.1% of being the bottleneck."""
    chance = random.Random(seed)
    names = [f"S{number + 1}" for number in range(10)]
    products: list[Row] = [
        {"product": f"P{number + 1}", "demand": lot * round(most_lots ** chance.random())}
        | {name: chance.randint(1, 40) for name in names if chance.random() < 0.8}
        for number in range(200)
    ]
    stages = []
    for name in names:
        machines, hours = chance.randint(2, 4), 15 if level else chance.uniform(10, 16)
        work = sum(product["demand"] * product.get(name, 0) for product in products)
        stages.append({"stage": name, "machines": machines, "rate": round(work / 22 / hours / machines, 1)})
    plant: Row = {"products": products, "stages": stages, "settings": {"days": 22, "lot": lot}}
    if flexible:
        plant["machines"] = [
            {"machine": f"{name} 1", "can do": chance.sample([other for other in names if other != name], 3)}
            for name in names
        ]
    return plant


def _card_line(run: Run) -> list[Row]:
    first, second = taktline.example("card-line-week-1"), taktline.example("card-line-week-2")
    cases = [
        ("week 1", first, {}, 13.9),
        ("week 1, at most 4", first, {"max_types": 4}, None),
        ("week 2", second, {}, 18.8),
        ("week 2, reassigned", second, {"reassign": True}, 15.5),
        ("8 robots", robots_alone(8), {}, 20.1),
        ("11 robots", robots_alone(11), {}, 14.6),
    ]
    return [
        {"name": name, "plant": plant, "flags": flags, "paper": paper} for name, plant, flags, paper in cases
    ]


def _months(run: Run) -> list[Row]:
    plants = {
        "large demands": month(1, most_lots=100),
        "small demands": month(2, most_lots=5),
        "single units": month(3, most_lots=2000, lot=1),
        "level stages": month(4, most_lots=100, level=True),
        "level, small demands": month(5, most_lots=10, level=True),
        "reassigned": month(6, most_lots=100, flexible=True),
    }
    return [
        {"name": name, "plant": plant, "flags": {"reassign": "machines" in plant}}
        for name, plant in plants.items()
    ]


def _measure(run: Run, case: Row) -> Row:
    result = run.solve("allocate", case["plant"], **case["flags"])
    paper = run.solve("allocate", case["plant"], method="lp", **case["flags"])
    makespan = result.objectives[0]
    assert makespan.value is not None
    assert makespan.bound
    return {
        "hours": makespan.value,
        "bound": makespan.bound,
        "gap %": round(100 * (makespan.value / makespan.bound - 1), 3),
        "types": result.value("types"),
        "moves": result.measures["moves"],
        "seconds": round(result.seconds, 2),
        "lp hours": paper.value("makespan"),
        "lp types": paper.value("types"),
        **({"paper": case["paper"]} if "paper" in case else {}),
        "proven": ",".join(objective.name for objective in result.objectives if objective.proven) or None,
    }


def _totals(rows: Sequence[Row]) -> Iterator[str]:
    yield f"makespan proven: {sum(row['hours'] == row['bound'] for row in rows)} of {len(rows)}"
    yield f"largest gap to the bound: {max(row['gap %'] for row in rows)}%"


SUITES = (
    Suite("card-line-weeks", "allocate: Wittrock's two weeks", 10, _card_line, _measure, _totals),
    Suite("months", "allocate: 200 products, 22 days, 10 stages", 10, _months, _measure, _totals),
)
