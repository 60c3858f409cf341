"""What the What if form can change in a plant, and the questions by which it judges a change."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from pydantic import Field

from taktline.balancing.options import LAYOUTS
from taktline.balancing.takt import takt
from taktline.planning.study.targets import target_named
from taktline.plant import values
from taktline.plant.line import Line
from taktline.plant.plant import Plant
from taktline.plant.records import COLUMNS, id_column
from taktline.report.study.naming import name_of
from taktline.report.words import timed
from taktline.verbs.catalogue import VERBS
from taktline.web import offers, shapes

_SECONDS_TO_SIMULATE, _SECONDS_TO_SEARCH = 3, 5
"""Someone waits for all the cases, so each gets less than a solve of its own."""
_LOSSES = ("mtbf", "mttr", "availability", "scrap", "rework", "cv")
_YES_OR_NO = ["yes", "no"]


class Lever(shapes.Shape):
    """One of the plant's own values."""

    name: str
    """As a study knows it."""
    what: str
    where: str
    today: shapes.Value
    said: str
    """Today's value, in words."""
    unit: str
    choices: list[str] = Field(default_factory=list)
    price: float | None = None
    """Of one more, where the plant says."""


class Measure(shapes.Shape):
    """A question by which changes are judged."""

    key: str
    text: str
    verb: str
    basis: str | None = None
    """The lever whose value today may be given, since a balance needs one."""
    seconds: int
    """The usual time limit of each case."""
    levers: list[Lever]


def measures(plant: Plant) -> list[Measure]:
    """The one that suits the plant first."""
    found = []
    if VERBS["invest"].allowed(plant):
        found.append(_measure(plant, "output", "How much more can the line make?", "invest"))
        dated = any(order.due is not None for order in plant.orders)
        text = "Are more orders on time?" if dated else "How much sooner is all the work done?"
        found.insert(0 if plant.orders else 1, _measure(plant, "orders", text, "schedule"))
    if VERBS["balance"].allowed(plant):
        found.append(_measure(plant, "stations", "How many stations does the line need?", "balance"))
        pace = _measure(plant, "pace", "How much can these stations make?", "balance")
        found.insert(0 if plant.operators else len(found), pace)
    if plant.rules and VERBS["sequence"].allowed(plant):
        found.append(_measure(plant, "rules", "How many spacing rules are broken?", "sequence"))
    return found


def _measure(plant: Plant, key: str, text: str, verb: str) -> Measure:
    basis = {"stations": "cycle time", "pace": "stations"}.get(key)
    if basis:
        offered = _of_a_balance(plant, basis)
    else:
        offered = _of_rules(plant) if verb == "sequence" else _of_a_line(plant, verb)
    levers = [lever for name, today, more in offered if (lever := _lever(plant, verb, name, today, more))]
    seconds = _SECONDS_TO_SIMULATE if verb == "invest" else _SECONDS_TO_SEARCH
    return Measure(key=key, text=text, verb=verb, basis=basis, seconds=seconds, levers=levers)


_Offer = tuple[str, object, dict[str, Any]]
"""A lever's name, its value today, and any other fields of its own, such as `price`."""


def _lever(plant: Plant, verb: str, name: str, today: object, more: dict[str, Any]) -> Lever | None:
    try:
        target = target_named(name, verb, plant)
        value = target.parse(today, plant)
    except ValueError:  # Such as a demand that cannot be scaled.
        return None
    words = name_of(target, plant)
    cell = values.to_cell(today) if isinstance(today, Fraction) else today
    shown = {"what": words.what, "where": words.where, "unit": words.unit, "said": words.said(value)}
    return Lever.model_validate({"name": name, "today": cell} | shown | more)


def _rows(plant: Plant, table: str) -> Iterator[tuple[str, Any]]:
    """Each row, with the name that stands for it alone."""
    key = COLUMNS[table][id_column(table)].attribute
    ids = Counter(getattr(row, key) for row in getattr(plant, table))
    for number, row in enumerate(getattr(plant, table), 1):
        own = getattr(row, key)
        yield f"{table}.{own if own and ids[own] == 1 else f'#{number}'}", row


def _of_a_line(plant: Plant, verb: str) -> Iterator[_Offer]:
    stages = list(_rows(plant, "stages"))
    for (name, stage), machines in zip(stages, Line.of(plant).machines, strict=True):
        yield f"{name}.machines", len(machines), {"price": stage.machine_cost}
    for name, stage in stages[1:]:
        if stage.machine_buffer is None:
            yield f"{name}.buffer", stage.buffer, {"price": stage.buffer_cost}
        else:
            yield f"{name}.machine buffer", stage.machine_buffer, {}
    for column in ("rate", "changeover", *(_LOSSES if verb == "invest" else ())):
        for name, stage in stages:
            if today := getattr(stage, column):
                yield f"{name}.{column}", today, {}
    for name, product in _rows(plant, "products"):
        yield from ((f"{name}.stage:{stage}", time, {}) for stage, time in product.times.items())
    yield from ((f"{name}.count", row.count, {}) for name, row in _rows(plant, "resources"))
    for name, shift in _rows(plant, "shifts"):
        yield f"{name}.days", shift.days, {}
        yield f"{name}.from", shift.start, {}
        yield f"{name}.to", shift.end, {}
        if len(plant.shifts) > 1:
            yield name, "yes", {"choices": _YES_OR_NO}
    if verb == "schedule":
        yield from ((name, "yes", {"choices": _YES_OR_NO}) for name, _ in _rows(plant, "outages"))
        yield "demand", 1, {}


def _of_a_balance(plant: Plant, basis: str) -> Iterator[_Offer]:
    settings = offers.defaults(plant, VERBS["balance"])
    if basis == "stations":
        typed = len({task.station for task in plant.tasks if task.station})
        yield basis, settings.get("stations") or len(plant.operators) or typed or None, {}
    else:
        own, usual = settings.get("cycle_time"), takt(plant)
        yield basis, own, {"said": timed(usual, plant.time_unit) if usual else "not given"} if not own else {}
        if usual and not own:
            yield "demand", 1, {}
    yield "layout", settings.get("layout", LAYOUTS[0]), {"choices": LAYOUTS}
    for name, task in _rows(plant, "tasks"):
        if task.times:
            yield from ((f"{name}.product:{product}", time, {}) for product, time in task.times.items())
        elif task.time is not None:
            yield f"{name}.time", task.time, {}
    for name, operator in _rows(plant, "operators"):
        yield f"{name}.present", values.text(operator.present), {"choices": _YES_OR_NO}
        yield f"{name}.efficiency", operator.efficiency, {}


def _of_rules(plant: Plant) -> Iterator[_Offer]:
    for name, rule in _rows(plant, "rules"):
        yield f"{name}.at most", rule.at_most, {}
        yield f"{name}.out of", rule.out_of, {}
    yield "demand", 1, {}
