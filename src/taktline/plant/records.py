"""One record per row of each table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from taktline.plant import values
from taktline.plant.columns import Record, column, columns_of
from taktline.plant.floor_records import Changeover, Done, Resource, Routing, Shift, Stop
from taktline.plant.moments import Moment, moment
from taktline.plant.people_records import Operator, Skill, Walk
from taktline.plant.values import amount, count, flag, ids, names, positive, ratio, side, text, whole

DISTRIBUTIONS = ("constant", "exponential", "normal", "lognormal", "gamma", "triangular")


@dataclass(frozen=True, slots=True, kw_only=True)
class Task(Record):
    """A piece of the work on one unit. In long form a task has one row per product and stage."""

    id: str = column(text, "The task's id: any text, used once.", required=True, name="task")
    description: str | None = column(text, "What is done.")
    product: str | None = column(text, "Long form: the product that this row is for. Blank means all.")
    stage: str | None = column(text, "Long form: the stage that this row is for. Blank means all.")
    time: Fraction | None = column(amount, "How long it takes. Or give one column per product.")
    predecessors: tuple[str, ...] = column(ids, "Tasks that end before this one starts.", default=())
    deviation: Fraction | None = column(amount, "The standard deviation of the time.")
    rating: Fraction | None = column(ratio, "The pace observed, such as 90%. It multiplies the time.")
    allowance: Fraction | None = column(ratio, "Added to the time for rest and delays, such as 12%.")
    side: str | None = column(side, "L, R or E (either; the default).")
    station: str | None = column(text, "Where the task is done today: a number or a label.")
    position: int | None = column(count, "With station: the place along the line.")
    start: Fraction | None = column(amount, "With station: when the task starts within the cycle.")
    allowed_stations: tuple[str, ...] = column(names, "Where it may be done: 3, 2-5 or 1 4.", default=())
    group: str | None = column(text, "Tasks with the same label share a station.")
    apart: tuple[str, ...] = column(ids, "Tasks that this one never shares a station with.", default=())
    equipment: tuple[str, ...] = column(names, "What it needs at its station, with commas.", default=())
    space: Fraction | None = column(amount, "The room it needs at its station.")
    value: str | None = column(text, "Whether it adds value (yes or no). Colours the charts.")
    zone: str | None = column(text, "Where on the unit, or at the station, it is done.", yields=True)
    strain: Fraction | None = column(amount, "Its ergonomic points.", yields=True)
    times: Mapping[str, Fraction] = field(default_factory=dict)
    """By product, where the table has a column for each."""

    @property
    def factor(self) -> Fraction:
        """What turns an observed time into the time used."""
        return (Fraction(1) if self.rating is None else self.rating) * (1 + (self.allowance or 0))

    def time_for(self, product: str | None) -> Fraction | None:
        """The time used, rating and allowance included; None where this row is not for that product."""
        if self.product not in (None, product):
            return None
        observed = self.times.get(product or "") if self.times else self.time
        if observed is None or (self.rating is None and self.allowance is None):
            return observed
        return observed * self.factor


@dataclass(frozen=True, slots=True, kw_only=True)
class Product(Record):
    id: str = column(text, "The product's id.", required=True, name="product")
    demand: int | None = column(whole, "Units to make over the whole horizon.")
    colour: str | None = column(text, "Its paint colour.")
    family: str | None = column(text, "Products of one family need only a minor changeover.", yields=True)
    stock: int | None = column(whole, "Units that are already made.", yields=True)
    times: Mapping[str, Fraction] = field(default_factory=dict)
    """By stage visited: the processing time, or the operations where the stage has a rate."""
    options: frozenset[str] = frozenset()


@dataclass(frozen=True, slots=True, kw_only=True)
class Stage(Record):
    id: str = column(text, "The stage's name. List the stages in flow order.", required=True, name="stage")
    machines: int | None = column(whole, "How many machines work side by side. Blank is 1.")
    buffer: int | None = column(whole, "Shared places in front of the stage. Blank is unlimited.")
    machine_buffer: int | None = column(whole, "Instead of buffer: places in front of each machine.")
    rate: Fraction | None = column(positive, "Operations an hour, for each machine.")
    space: Fraction | None = column(amount, "The room that the stage has for tasks.")
    distribution: str | None = column(
        values.one_of(*DISTRIBUTIONS), f"How times vary in simulation: {', '.join(DISTRIBUTIONS)}."
    )
    cv: Fraction | None = column(ratio, "The standard deviation of a time over its mean.")
    mtbf: Fraction | None = column(positive, "Mean time between failures of one machine.")
    mttr: Fraction | None = column(amount, "Mean time to repair.")
    changeover: Fraction | None = column(amount, "The time to change a machine to another family.")
    minor_changeover: Fraction | None = column(amount, "The same, to another product of the same family.")
    transfer: Fraction | None = column(
        amount, "The time from leaving the stage before until it can start here: transport, cooling, curing."
    )
    max_wait: Fraction | None = column(
        amount, "The most time from its end at the stage before to its start here. 0 is no-wait."
    )
    holds: int | None = column(count, "Units of one carrier that it works at once, as an oven does.")
    scrap: Fraction | None = column(ratio, "The share of passes after which the unit is lost.")
    rework: Fraction | None = column(ratio, "The share of passes after which it is worked again at once.")
    availability: Fraction | None = column(
        ratio, "With mttr, instead of mtbf: the share of time that it is up."
    )
    failures: str | None = column(
        values.one_of("clock", "busy"), "Which time counts towards a failure: clock (the default) or busy."
    )
    machine_cost: Fraction | None = column(amount, "The price of one more machine.")
    buffer_cost: Fraction | None = column(amount, "The price of one more buffer place.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Machine(Record):
    id: str = column(text, "The machine's name.", required=True, name="machine")
    stage: str | None = column(text, "The stage where it stands.")
    rate: Fraction | None = column(positive, "Operations an hour, where not the stage's rate.")
    can_do: tuple[str, ...] = column(ids, "Stages that it can be moved to.", default=())
    set_up_for: str | None = column(
        text, "The product or family at time 0. Blank needs no first changeover; none is a family of its own."
    )


@dataclass(frozen=True, slots=True, kw_only=True)
class Rule(Record):
    option: str = column(text, "An option, or several joined by &.", required=True)
    at_most: int = column(whole, "So many units may have the option …", required=True)
    out_of: int = column(count, "… among any so many in a row.", required=True)
    priority: int | None = column(count, "1 comes first.")

    def parts(self, known: tuple[str, ...]) -> tuple[str, ...]:
        """The options that a unit must all have. A known option whose own name holds & is one option."""
        if self.option in known:
            return (self.option,)
        return tuple(part.strip() for part in self.option.split("&"))


@dataclass(frozen=True, slots=True, kw_only=True)
class Order(Record):
    id: str = column(text, "The order's id.", required=True, name="order")
    product: str | None = column(text, "Its product. Or give the option columns.")
    colour: str | None = column(text, "Its paint colour.")
    built: bool = column(flag, "Yes for the previous day's last units, in line order.", default=False)
    position: int | None = column(count, "Its place in a sequence that you want checked.")
    quantity: int | None = column(whole, "Its units. Blank is 1.", yields=True)
    release: Moment | None = column(moment, "It is not launched before this date or time.", yields=True)
    due: Moment | None = column(moment, "It should be finished by this date or time.", yields=True)
    weight: Fraction | None = column(amount, "How much its lateness counts. Blank is 1.", yields=True)
    after: tuple[str, ...] = column(
        ids, "Orders that are finished before it starts.", default=(), yields=True
    )
    family: str | None = column(text, "Its family, where there is no table of products.", yields=True)
    times: Mapping[str, Fraction] = field(default_factory=dict)
    """By stage visited, for one unit. An order that has times is a product of its own."""
    options: frozenset[str] = frozenset()

    @property
    def units(self) -> int:
        return 1 if self.quantity is None else self.quantity

    @property
    def made_as(self) -> str | None:
        """The product whose times hold for it."""
        return self.id if self.times else self.product


@dataclass(frozen=True, slots=True, kw_only=True)
class Day(Record):
    id: str = column(text, "A number, weekday or date.", required=True, name="day")
    hours: Fraction | None = column(amount, "Working hours. 0 is closed.")


@dataclass(frozen=True, slots=True, kw_only=True)
class Allotment(Record):
    day: str = column(text, "The day.", required=True)
    product: str = column(text, "The product.", required=True)
    quantity: int = column(whole, "Units made on that day.", required=True)


@dataclass(frozen=True, slots=True, kw_only=True)
class Outage(Record):
    machine: str = column(text, "The machine that stops.", required=True)
    start: Moment = column(
        moment, "When it stops: a date and time, or a time since 0.", required=True, name="from"
    )
    end: Moment = column(moment, "When it runs again.", required=True, name="to")


def setting_name(cell: object) -> str:
    """`Cycle_Time`, `--cycle-time` and `cycle time` are one setting."""
    return re.sub(r"[\s_-]+", " ", text(cell).casefold()).strip(" :")


def setting_value(cell: object) -> str | Fraction:
    """The same value whichever file form held it. Text that is a number only loosely (007) stays text."""
    if isinstance(cell, list | tuple):
        return ", ".join(names(cell))
    written = text(cell)
    return values.number(cell) if values.is_number(cell) and text(values.number(cell)) == written else written


@dataclass(frozen=True, slots=True, kw_only=True)
class Setting(Record):
    name: str = column(setting_name, "A flag's name, such as cycle time.", required=True, name="setting")
    value: str | Fraction | None = column(setting_value, "Its value.")


RECORDS: Mapping[str, type[Record]] = {
    "tasks": Task,
    "products": Product,
    "stages": Stage,
    "machines": Machine,
    "rules": Rule,
    "orders": Order,
    "calendar": Day,
    "allocation": Allotment,
    "outages": Outage,
    "shifts": Shift,
    "changeovers": Changeover,
    "routings": Routing,
    "resources": Resource,
    "stops": Stop,
    "progress": Done,
    "operators": Operator,
    "skills": Skill,
    "walks": Walk,
    "settings": Setting,
}
"""The record of each table, by the table's name."""

COLUMNS = {name: columns_of(record) for name, record in RECORDS.items()}
"""Each table's columns by their headings, in their usual order."""


def id_column(table: str) -> str:
    """The heading of the column that names a table's rows, such as `task`."""
    return next(iter(COLUMNS[table]))


@dataclass(frozen=True, kw_only=True, repr=False)
class Records:
    """All the rows of a plant, before anything is checked between them."""

    tasks: tuple[Task, ...] = ()
    products: tuple[Product, ...] = ()
    stages: tuple[Stage, ...] = ()
    machines: tuple[Machine, ...] = ()
    rules: tuple[Rule, ...] = ()
    orders: tuple[Order, ...] = ()
    calendar: tuple[Day, ...] = ()
    allocation: tuple[Allotment, ...] = ()
    outages: tuple[Outage, ...] = ()
    shifts: tuple[Shift, ...] = ()
    changeovers: tuple[Changeover, ...] = ()
    routings: tuple[Routing, ...] = ()
    resources: tuple[Resource, ...] = ()
    stops: tuple[Stop, ...] = ()
    progress: tuple[Done, ...] = ()
    operators: tuple[Operator, ...] = ()
    skills: tuple[Skill, ...] = ()
    walks: tuple[Walk, ...] = ()
    settings: tuple[Setting, ...] = ()
    options: tuple[str, ...] = ()
    """The option columns of products and orders, whether or not any unit has the option."""
    source: str = field(default="", compare=False)
    """The file or folder that was read."""
