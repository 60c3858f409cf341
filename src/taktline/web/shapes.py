"""The bodies of the API's requests and answers. The OpenAPI document is made from these."""

import json
from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

from taktline.plant.limits import MOST_TASKS, MOST_UNITS
from taktline.plant.records import RECORDS

LARGEST_ID = 2**53
"""Up to here a browser's numbers are exact."""
LONGEST_NAME = 200
MOST_MOVES = 10_000
Id: TypeAlias = Annotated[int, Field(ge=1, le=LARGEST_ID)]
Name: TypeAlias = Annotated[
    str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_NAME)
]
Value: TypeAlias = str | bool | int | float | None
Cell: TypeAlias = Value | list[Value]
Moment: TypeAlias = str | int | float
"""A date and time such as `2027-03-02 09:00`, or a time since 0."""
Level: TypeAlias = Literal["error", "warning", "note"]
State: TypeAlias = Literal["queued", "running", "done", "failed", "cancelled", "interrupted"]


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Body(Shape):
    """What a client sends. A misspelt key is refused, since ignoring it would change the answer."""

    model_config = ConfigDict(extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _is_json(cls, given: object) -> object:
        try:
            if isinstance(given, dict):
                json.dumps(given, allow_nan=False, ensure_ascii=False, default=str).encode()
        except (ValueError, RecursionError):
            cause = "it holds NaN, an infinity or half a character, or is nested too deeply"
            raise ValueError(cause) from None
        return given


class Message(Shape):
    """An error, a warning or a note, with the place that it concerns as far as that is known."""

    level: Level = "error"
    text: str
    """The whole message, its place included."""
    cause: str
    """The message without its place."""
    table: str | None = None
    row: int | None = None
    """One of the table's `numbers`."""
    column: str | None = None
    option: str | None = None


class Refusal(Shape):
    """The body of every answer with a status from 400 up."""

    detail: str
    messages: list[Message]


class Table(Shape):
    name: str
    header: list[str]
    rows: list[list[Cell]]
    numbers: list[Id] | None = None
    """What each row is called in messages: its number in the file that it came from. Default: 1, 2 …"""

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if self.name not in RECORDS:
            raise ValueError(f'"{self.name}" is not one of the tables: {", ".join(RECORDS)}')
        if any(len(row) != len(self.header) for row in self.rows):
            raise ValueError("every row needs one cell for each heading")
        self.numbers = self.numbers or list(range(1, len(self.rows) + 1))
        if not len(self.rows) == len(self.numbers) == len(set(self.numbers)):
            raise ValueError("every row needs a number of its own")
        return self


def _without_twins(tables: list[Table]) -> list[Table]:
    if len({table.name for table in tables}) < len(tables):
        raise ValueError("two tables have the same name")
    return tables


Tables: TypeAlias = Annotated[list[Table], AfterValidator(_without_twins)]


class File(Body):
    name: Name
    content: str
    """The file's bytes, as base64."""


class NewPlant(Body):
    """Give one of `files`, `text`, `plant`, `tables` and `example`."""

    name: Name | None = None
    files: Annotated[list[File], Field(min_length=1, max_length=50)] | None = None
    """A workbook, one or several CSVs, JSON, a benchmark file or a saved result."""
    text: str | None = None
    """Cells copied from a spreadsheet."""
    plant: dict[str, Any] | None = None
    """The tables in their JSON form, such as `{"tasks": [{"task": "1", "time": 2.8}]}`."""
    tables: Tables | None = None
    """The tables of another plant, to copy it."""
    example: str | None = None
    sheet: list[str] = []
    """With `column`, the answer to a question: copy both from one of its choices."""
    column: dict[str, str] = {}

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = (self.files, self.text, self.plant, self.tables, self.example)
        if sum(source is not None for source in sources) != 1:
            raise ValueError('give exactly one of "files", "text", "plant", "tables" and "example"')
        return self


class Addition(Body):
    """More tables for a plant, as with `--with`."""

    files: Annotated[list[File], Field(min_length=1, max_length=50)]
    sheet: list[str] = []
    column: dict[str, str] = {}
    replace: bool = False
    """Whether they may replace the plant's tables of the same names."""


class PlantChange(Body):
    name: Name | None = None
    tables: Tables | None = None
    """All of the tables. They are saved even where they have errors."""
    revision: Id | None = None
    """The revision that was edited. If the tables have changed since, the answer is 409."""


class PlantEntry(Shape):
    id: int
    name: str
    revision: int
    changed: str
    about: str
    """Its size, such as `19 tasks`."""
    jobs: int


class Person(Shape):
    name: str
    present: bool
    """By the plant's tables and settings."""


class Plant(PlantEntry):
    tables: list[Table]
    messages: list[Message]
    totals: list[str]
    """Sums to hold against one's own."""
    verbs: list[str]
    """The verbs that its tables allow. None while it has errors."""
    typed: list[str]
    """The kinds of plan that are typed in it, for the verb `check`."""
    defaults: dict[str, dict[str, str]]
    """By verb and option: what its settings say."""
    suggested: dict[str, dict[str, str]] = {}
    """By verb: the options that its form starts with, where they differ from the command's defaults."""
    question: str | None = None
    """The verb that suits its tables best."""
    time_unit: str | None = None
    unit_seconds: float | None = None
    """The length of its time unit, where that is one that we know."""
    efficiency: float = 1
    people: list[Person] = []
    """Those whom the option `absent` may name."""


class Choice(Shape):
    label: str
    sheet: list[str]
    column: dict[str, str]


class Question(Shape):
    text: str
    place: str
    choices: list[Choice]
    preview: list[list[str]] = []
    """The first rows and columns of the sheet in question."""


class Opened(Shape):
    """Either the plant, or the question that must be answered first."""

    plant: Plant | None = None
    question: Question | None = None
    job: int | None = None
    """Where the file was a saved result: the job that checks it and keeps it."""
    replaces: list[str] = []
    """Where files were to be added: the tables that they would replace. Nothing was changed."""


class Move(Body):
    """The order goes no further than brings it behind `after` and ahead of `before`, its new neighbours."""

    order: str
    machine: str
    """Where it meets them. If it was not there, all of its units at that stage go there."""
    after: str | None = None
    before: str | None = None


class Adjustment(Body):
    """Changes by hand, always counted from the job's own result."""

    stations: Annotated[dict[str, Id], Field(max_length=MOST_TASKS)] = {}
    """For a balance: each moved task's new station, by the `key` that the board gives it."""
    sequence: Annotated[list[str], Field(max_length=MOST_UNITS)] | None = None
    """For a sequence: the whole new order."""
    moves: Annotated[list[Move], Field(max_length=MOST_MOVES)] = []
    """For a schedule: the moves of its orders, in the order in which they were made."""
    pinned: Annotated[list[str], Field(max_length=MOST_TASKS)] = []
    """A balance's tasks, or a schedule's orders, that a new solve must leave where they are."""


class Outage(Body):
    machine: Name
    start: Moment = Field(alias="from")
    to: Moment


class RushOrder(Body):
    order: Name
    product: Name
    quantity: Id
    due: Moment | None = None


class Done(Body):
    order: str
    stage: str
    done: Annotated[int, Field(ge=0, le=LARGEST_ID)]


class AtNow(Body):
    now: Moment
    adjustment: Adjustment | None = None
    """The changes by hand that the floor has followed until now."""


class Replan(AtNow):
    """The news becomes rows of the plant's tables `outages`, `orders` and `progress`."""

    outage: Outage | None = None
    order: RushOrder | None = None
    progress: list[Done] | None = None
    """Where the floor differs from the plan. All else is taken to be as far as the plan says."""
    options: dict[str, Cell] = {}
    """Further options of `schedule`, such as `promise`."""


class NewJob(Body):
    """Give `plant`, or `job` to go on from a result: to simulate it, or to solve again starting from it."""

    verb: str
    plant: Id | None = None
    job: Id | None = None
    options: dict[str, Cell] = {}
    """The verb's options by name, such as `{"cycle_time": 6}`."""
    adjustment: Adjustment | None = None
    start: Id | None = None
    """With `plant`: the job whose result is `--start`, such as the plan to change from `now` on."""
    name: Name | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        if (self.plant is None) == (self.job is None):
            raise ValueError('give exactly one of "plant" and "job"')
        if self.adjustment and self.job is None:
            raise ValueError('an "adjustment" needs the "job" that it adjusts')
        if self.start and self.plant is None:
            raise ValueError('"start" goes with "plant": a "job" starts from its own result')
        return self


class JobChange(Body):
    name: Name


class Figure(Shape):
    label: str
    value: str
    note: str


class Progress(Shape):
    step: str = ""
    objective: str = ""
    best: float | None = None
    bound: float | None = None
    figure: Figure | None = None
    """The objective, the best value and the bound, in words."""
    seconds: float = 0
    seconds_left: float | None = None
    compiling: bool = False
    stopping: bool = False


class Outcome(Shape):
    kind: str
    status: str
    """`optimal`, `feasible`, `infeasible` or `unknown`."""
    verdict: str
    """The status in words."""
    headline: str


class Job(Shape):
    id: int
    plant: int
    revision: int
    """The plant's revision that it answers."""
    name: str
    verb: str
    options: dict[str, Any]
    state: State
    created: str
    progress: Progress | None = None
    """While it runs."""
    outcome: Outcome | None = None
    """Once it is done."""
    messages: list[Message]
    """Why it failed."""


class Violation(Shape):
    text: str
    tasks: list[str] = []
    stations: list[int] = []
    """By `key`."""
    orders: list[str] = []


class BoardTask(Shape):
    id: str
    description: str | None
    time: float
    start: float
    predecessors: list[str]
    value: str | None
    share: float = 1
    """Of the pieces, on a bundle line. `time` is for this share."""


class BoardPerson(Person):
    absent: bool
    """By the tables, or by the option `absent`."""
    today: str | None
    """Their station in today's line."""
    moved: bool
    """Whether they leave it."""


class BoardStation(Shape):
    key: int
    """Its number in the job's own result. Places where a station could be opened follow."""
    number: int | None
    """Its number now. Null while it has no work."""
    label: str | None
    place: int
    side: str | None
    operators: int
    load: float
    tasks: list[BoardTask]
    operator: str | None = None
    """Who stands there, where operators are named."""


class BoardUnit(Shape):
    name: str
    product: str | None
    colour: str | None
    rules: list[int]
    """The indices of the rules whose option it has."""


class BoardRule(Shape):
    option: str
    at_most: int
    out_of: int
    cost: int
    broken: list[tuple[int, int]]
    """The first and last position of each stretch of windows that hold too many."""


class Lane(Shape):
    """A machine. Its times, like all on the board, count the plant's unit since the plan's begin."""

    name: str
    label: str
    """Its name for people."""
    stage: str
    off: list[tuple[float, float]]
    """When it does not work, for whatever reason."""
    down: list[tuple[float, float]]
    """Its outages."""


class PlannedOrder(Shape):
    id: str
    product: str
    family: str
    quantity: int
    release: float
    due: float | None
    old_finish: float | None
    """In the plan that this one goes on from."""
    barred: list[str]
    """The machines that cannot make it."""


class Layout(Shape):
    """The part of a planning board that no move changes."""

    begin: str | None
    time_unit: str | None
    seconds: float | None
    """In one unit of time."""
    now: float
    """What starts before this has happened."""
    machines: list[Lane]
    orders: list[PlannedOrder]
    products: list[str]


class BoardBar(Shape):
    """An order's units on one machine."""

    order: str
    machine: str
    start: float
    end: float
    changeover: tuple[float, float] | None


class BoardOrder(Shape):
    id: str
    finish: float
    late: bool


class Board(Shape):
    """An adjusted plan as the checker sees it.

    A balance has `stations`, a sequence `units` and `rules`, and a schedule `bars` and `orders`.
    """

    outcome: Outcome
    figures: list[Figure]
    violations: list[Violation]
    cycle_time: float | None = None
    time_unit: str | None = None
    stations: list[BoardStation] = []
    people: list[BoardPerson] = []
    bundled: bool = False
    """Whether it is a bundle line, whose tasks are shared and cannot be moved."""
    units: list[BoardUnit] = []
    rules: list[BoardRule] = []
    bars: list[BoardBar] = []
    orders: list[BoardOrder] = []
    retimed: bool = False
    """Whether timing this schedule anew delays some order, whatever the moves."""
    pinned: list[str] = []
    """The tasks or orders that were pinned when the job was solved."""
    refused_pins: list[str] = []
    """Why some of the adjustment's pins cannot be held. A solve with them would be refused."""


class SectionTable(Shape):
    header: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    size: int
    """How many rows there are in all. The workbook has those that are left out here."""


class Section(Shape):
    title: str
    text: str
    chart: dict[str, Any] | None
    """A Plotly figure."""
    table: SectionTable | None
    grouped: bool
    paged: bool = False
    """Whether the groups are lists to hand out, each as wide as a page."""


class Report(Shape):
    """The content of a result's report, formatted for people."""

    outcome: Outcome
    figures: list[Figure]
    proofs: list[str]
    details: list[str]
    """The solver's own terms: status, bounds, method, seed and time."""
    violations: list[str]
    warnings: list[str]
    seconds: float
    options: dict[str, Any]
    adjustable: bool
    next: list[str]
    """Other verbs that can take this result."""
    handouts: list[str] = []
    """The parts that it has to print for the floor: `stations`, `dispatch`."""
    sections: list[Section]


class Option(Shape):
    name: str
    help: str
    default: str | None
    metavar: str
    choices: list[str]
    rivals: list[str]
    switch: bool
    repeated: bool
    everyday: bool


class Verb(Shape):
    name: str
    question: str
    options: list[Option]
    objectives: dict[str, str] = {}
    """What people call each one that the option `objectives` can name."""


class Example(Shape):
    name: str
    verb: str
    description: str
    credit: str


class Catalogue(Shape):
    version: str
    verbs: list[Verb]
    examples: list[Example]
    tables: dict[str, dict[str, str]]
    """By table and column: what belongs there."""
    named_columns: dict[str, str] = {}
    """By table: what belongs in a column that is named after a product, stage or option."""
    most_upload: int
    most_seconds: float
