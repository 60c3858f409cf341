"""How well a table reads by its headings alone: as tasks, or as a table that is nearly in our own form."""

import dataclasses
import re
import statistics
from collections import defaultdict

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.columns import given, inferred
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.files.messy.floor import demand, roles
from taktline.files.messy.floor.block import CLEAR, ENOUGH, FAINT, POSSIBLE, SURE, Block, Context, is_unique
from taktline.files.messy.ids import loose
from taktline.files.messy.tasks import columns
from taktline.files.messy.tasks.times import product_name
from taktline.plant.errors import InputError
from taktline.plant.headers import plain
from taktline.plant.records import COLUMNS

_SAMPLE = 300
"""Rows that are tried. They tell what a table is as well as all would."""
_LINKED, _NAMED, _TIMED = 5, 4, 3
"""What links, a heading that names work, and one that names a time each add to the strength of tasks."""
_MOST_CELLS = 20_000
_PLANNED = {
    "quantity",
    "due",
    "release",
    "date",
    "week",
    "month",
    "downtime",
    "setup",
    "start",
    "end",
    "breaks",
}
_PLANNED |= {"from", "to", "mtbf", "mttr", "buffer", "availability", "cv", "stock", "done", "rate", "count"}
"""Roles whose figures are no task's time."""


def tried(draft: Draft, kind: str, context: Context) -> Draft:
    """A copy of a table's first rows, with its columns named as that kind."""
    rows = max(10, min(_SAMPLE, _MOST_CELLS // max(1, len(draft.fields))))
    fields = [dataclasses.replace(column, cells=column.cells[:rows]) for column in draft.fields]
    copy = Draft(kind, draft.name, draft.place, fields, draft.numbers[:rows], separator=draft.separator)
    known: dict[str, list[str]] = defaultdict(list)
    for noun in ("stage", "option", "product"):
        known[noun] = [column.heading for column in fields if loose(column.heading) in context.names[noun]]
    if kind == "tasks":
        known["product"] += [
            name for name in map(product_name, fields) if loose(name) in context.names["product"]
        ]
    reading = Reading(columns=context.reading.columns)
    given.assign(copy, known, reading)
    if kind == "tasks":
        columns.assign(copy, known, reading)
    else:
        inferred.assign(copy, known)
    return copy


def is_ours(draft: Draft, context: Context) -> bool:
    """Whether every heading is one of ours, or the name of a stage or an option."""
    ours, block = COLUMNS[draft.kind], Block(draft, context)
    headings = {plain(column.heading) for column in draft.fields}
    is_whole = all(name in headings for name, column in ours.items() if column.required)
    others = [column for column in block.fields if plain(column.heading) not in ours]
    return is_whole and all(draft.kind in ("products", "orders") and block.is_named(c) for c in others)


def suffices(draft: Draft, context: Context) -> bool:
    """Whether the headings that are listed for its kind explain all of a table that could change a plan."""
    if draft.kind == "settings" and vocabulary.table_named(draft.name)[0] != "settings":
        return any("value" in column.meanings("settings") for column in draft.fields)
    if draft.kind in ("settings", "rules"):
        return True
    copy, block = tried(draft, draft.kind, context), Block(draft, context)
    if not all(name in copy.own for name, column in COLUMNS[draft.kind].items() if column.required):
        return False
    taken = {column.index for column in copy.own.values()}
    spare = [column for column in block.fields if column.index not in taken and not block.is_named(column)]
    is_named = vocabulary.table_named(draft.name)[0] == draft.kind
    if draft.kind == "allocation":
        is_typed = "products" in context.kinds and not block.says("about.orders")
        return is_named or is_typed or context.reading.verb == "check"
    if draft.kind == "calendar":
        return is_named or ("hours" in copy.own and len(spare) < 2 and not block.one("start", "reason"))
    if draft.kind == "outages":
        return is_named or (
            not spare and not any(block.holds(c) in ("dates", "clocks") for c in block.fields)
        )
    if draft.kind not in ("products", "orders", "stages", "machines"):
        return not spare or draft.kind == "resources"
    key = next(iter(copy.own[name] for name in COLUMNS[draft.kind] if name in copy.own))
    if not is_named and not is_unique(key):
        return False
    if draft.kind == "machines" and "stage" not in copy.own and not (is_named and len(copy.own) > 1):
        return False
    return not demand.periods(block) and not any(_matters(block, column, draft.kind) for column in spare)


def _matters(block: Block, column: Field, kind: str) -> bool:
    role, holds = block.role(column).name, block.holds(column)
    if holds == "dates":
        return role != "other"
    if holds == "text":
        is_option = kind == "orders" and not role and block.context.alone and not is_unique(column)
        return is_option or role in (
            "order",
            "product",
            "family",
            "due",
            "release",
            "stage",
            "machine",
            "week",
        )
    if kind == "products":
        return (
            role in roles.NO_STAGES
            or role in ("product", "stage")
            or roles.of(column.heading) == ("machine", True)
        )
    if kind == "orders":
        return not set(column.first_texts()) <= {"", "0", "1"} or role == "quantity"
    return bool(role) or roles.member_of(column.heading) == "job" or block.context.alone


def as_tasks(draft: Draft, context: Context) -> int:
    """The strength of reading a table as the tasks. It is nothing where they would have no time."""
    try:
        copy = tried(draft, "tasks", context)
    except InputError:
        return CLEAR
    block = Block(draft, context)
    theirs = {column.index: column for column in draft.fields}
    times = [theirs[column.index] for column in copy.times()]
    if copy.doubt:
        times = [c for c in block.fields if vocabulary.is_timed(c.heading) and block.is_timed(c)]
    keys = _keys(block, copy)
    is_work, is_linked = _names_work(block, keys), bool(copy.links or copy.matrix)
    if not block.fields or not (times or copy.doubt or is_work or is_linked):
        return 0
    is_timed = bool(copy.parts) or _are_times(block, times)
    planned = _planned(block, keys)
    strength = _LINKED * is_linked + _NAMED * is_work + _TIMED * is_timed
    strength += (not planned) + bool(keys and not is_work)
    if planned and not is_linked and not is_timed:
        strength = min(strength, FAINT if all(block.role(c).name in _PLANNED for c in times) else ENOUGH)
    is_bare_list = not planned and (_are_codes(block.fields[0]) or not draft.header_row)
    if len(times) == 1 and (is_bare_list or (is_timed and planned <= {"quantity", "count", "rate"})):
        strength = max(strength, ENOUGH)
    if not (times or copy.doubt or is_linked):
        strength = min(strength, ENOUGH)
    if strength >= SURE and times:
        context.task_time = statistics.median(list(filter(None, times[0].rough()[:_SAMPLE])) or [0])
    return min(strength, POSSIBLE) if _repeats_for_each_job(block, copy) else strength


def lists_tasks(draft: Draft, context: Context) -> bool:
    """Whether a table reads as tasks as it stands: each has one row, and its time is not in doubt."""
    try:
        copy = tried(draft, "tasks", context)
    except InputError:
        return False
    block = Block(draft, context)
    theirs = {column.index: column for column in draft.fields}
    times = [theirs[column.index] for column in copy.times()]
    keys = _keys(block, copy)
    is_work = bool(copy.links) or _names_work(block, keys)
    if not times or _repeats_for_each_job(block, copy):
        return False
    # Several columns of times are as often those of a job on each machine.
    are_for_tasks = len(times) > 1 and all(_is_for_tasks(block, column) for column in times)
    if len(times) > 1 and not (is_work or copy.summed or are_for_tasks):
        return False
    if copy.parts or are_for_tasks or _are_times(block, times):
        return True
    # Under an unknown heading, the figures may be the quantities of a table that speaks of planning.
    is_unknown = not any(block.role(column).name for column in times)
    return is_unknown and (is_work or not _planned(block, keys))


def _is_for_tasks(block: Block, column: Field) -> bool:
    """Whether its heading names a product or a stopwatch reading."""
    if block.context.knows("product", [product_name(column)]):
        return True
    return any(vocabulary.mentions(column.heading, section) for section in ("product", "tasks.reading"))


def _keys(block: Block, tasks: Draft) -> list[Field]:
    """The block's columns that name the tasks."""
    theirs = {column.index: column for column in block.draft.fields}
    return [theirs[tasks.own[name].index] for name in ("task", "description") if name in tasks.own]


def _planned(block: Block, keys: list[Field]) -> set[str]:
    """The roles of its other columns that tasks have no use for."""
    others = [column for column in block.fields if column not in keys]
    return {"date" if block.holds(c) == "dates" else block.role(c).name for c in others} & _PLANNED


def _names_work(block: Block, keys: list[Field]) -> bool:
    """Whether a heading speaks of tasks or operations. `Job` does not, since it is an order as often."""
    if any(c.meanings("tasks").keys() & {"task", "work"} for c in block.all("operation", "step")):
        return True
    worded = (c for c in keys if block.role(c).name in ("", "description"))
    return any(
        roles.is_about(c.heading, "operation") and not roles.is_about(c.heading, "order") for c in worded
    )


def _are_times(block: Block, columns: list[Field]) -> bool:
    """By their headings, by the user's word, or because each is named after a product."""
    if any(plain(name) == "products" for name in block.reading.columns):
        return True
    if len(columns) > 1 and all(vocabulary.mentions(column.heading, "product") for column in columns):
        return not block.label("machine", "stage")
    return any(
        block.role(column) == ("time", True)
        or vocabulary.is_timed(column.heading)
        or vocabulary.is_timed(column.group)
        or column.unit in vocabulary.UNITS
        for column in columns
        if block.role(column).name not in _PLANNED
    )


def _repeats_for_each_job(block: Block, tasks: Draft) -> bool:
    """Whether the ids would be refused as repeated, because the rows are the steps of several jobs."""
    ids = list(
        zip(*(tasks.texts(name) for name in ("task", "product", "stage") if name in tasks.own), strict=True)
    )
    key = block.label("order", "product")
    is_repeated = "task" in tasks.own and len(set(ids)) < len(ids)
    return is_repeated and key is not None and len(set(key.first_texts())) > 1 and not is_unique(key)


def _are_codes(column: Field) -> bool:
    """Whether it counts 1, 2, 3 or A, B, C or T1, T2, T3, as lists of tasks do."""
    texts = [text_of(cell) for cell in column.sample()[:3]]
    ends = "".join(re.sub(r"^(?:[Tt]|[Oo][Pp])?0*", "", text).upper() for text in texts)
    return len(ends) > 1 and any(series.startswith(ends) for series in ("123", "ABC", "102030"))
