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
from taktline.files.messy.floor.block import CLEAR, FAINT, LIKELY, POSSIBLE, SURE, Block, Context, is_unique
from taktline.files.messy.ids import loose
from taktline.files.messy.tasks import columns
from taktline.plant.errors import InputError
from taktline.plant.headers import plain
from taktline.plant.records import COLUMNS

_SAMPLE = 300
"""Rows that are tried. They tell what a table is as well as all would."""
_MOST_CELLS = 20_000
_PLANNED = {"quantity", "due", "release", "date", "week", "month", "downtime", "setup", "start", "end", "breaks"}
_PLANNED |= {"from", "to", "mtbf", "mttr", "buffer", "availability", "cv", "stock", "done", "rate", "count"}
"""Roles whose figures are no task's time."""


def tried(draft: Draft, kind: str, context: Context) -> Draft:
    """A copy of a table's first rows, with its columns named as that kind."""
    rows = max(10, min(_SAMPLE, _MOST_CELLS // len(draft.fields)))
    fields = [dataclasses.replace(column, cells=column.cells[:rows]) for column in draft.fields]
    copy = Draft(kind, draft.name, draft.place, fields, draft.numbers[:rows], separator=draft.separator)
    known: dict[str, list[str]] = defaultdict(list)
    for noun in ("stage", "option", "product"):
        known[noun] = [column.heading for column in fields if loose(column.heading) in context.names[noun]]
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
        return is_named or (not spare and not any(block.holds(c) in ("dates", "clocks") for c in block.fields))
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
        return is_option or role in ("order", "product", "family", "due", "release", "stage", "machine", "week")
    if kind == "products":
        return role in roles.NO_STAGES or role in ("product", "stage") or roles.of(column.heading) == ("machine", True)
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
    is_timed = any(
        (vocabulary.is_timed(c.heading) or vocabulary.is_timed(c.group) or c.unit in vocabulary.UNITS or c in block.answers)
        and block.role(c).name not in _PLANNED
        for c in times
    )
    is_mix = len(times) > 1 and all(vocabulary.mentions(column.heading, "product") for column in times)
    is_mix = is_mix or any(plain(name) == "products" for name in context.reading.columns)
    keys = [theirs[copy.own[name].index] for name in ("task", "description") if name in copy.own]
    is_work = any(c.meanings("tasks").keys() & {"task", "work"} for c in block.all("operation", "step"))
    is_work = is_work or any(plain(column.heading) == "task" for column in block.fields)
    is_work = is_work or any(c.meanings("tasks").get("work") and not block.role(c).name for c in keys)
    is_linked = bool(copy.links or copy.matrix)
    is_planned = any(block.role(c).name in _PLANNED or block.holds(c) == "dates" for c in block.fields if c not in keys)
    strength = 4 * is_work + 3 * bool(is_timed or copy.parts or (is_mix and not block.label("machine", "stage")))
    strength += 5 * is_linked + (not is_planned) + bool(keys and not is_work)
    if is_planned and not is_linked and not (is_timed or copy.parts):
        strength = min(strength, FAINT if all(block.role(c).name in _PLANNED for c in times) else LIKELY - 1)
    if len(times) == 1 and not is_planned and _are_codes(block.fields[0]) and strength < LIKELY - 1:
        strength = LIKELY - 1
    if len(times) == 1 and not is_planned and not draft.header_row and not times[0].heading:
        strength = max(strength, LIKELY - 1)
    if _repeats_for_each_job(block, copy):
        strength = min(strength, POSSIBLE)
    if not times and not copy.doubt and not is_work and not is_linked:
        return 0
    if strength >= SURE and times:
        context.task_time = statistics.median(list(filter(None, times[0].rough()[:_SAMPLE])) or [0])
    return strength


def _repeats_for_each_job(block: Block, tasks: Draft) -> bool:
    """Whether the ids would be refused as repeated, because the rows are the steps of several jobs."""
    ids = list(zip(*(tasks.texts(name) for name in ("task", "product", "stage") if name in tasks.own), strict=True))
    key = block.label("order", "product")
    is_repeated = "task" in tasks.own and len(set(ids)) < len(ids)
    return is_repeated and key is not None and len(set(key.first_texts())) > 1 and not is_unique(key)


def _are_codes(column: Field) -> bool:
    """Whether it counts 1, 2, 3 or A, B, C or T1, T2, T3, as lists of tasks do."""
    texts = [text_of(cell) for cell in column.sample()[:3]]
    ends = "".join(re.sub(r"^(?:[Tt]|[Oo][Pp])?0*", "", text).upper() for text in texts)
    return len(ends) > 1 and any(series.startswith(ends) for series in ("123", "ABC", "102030"))
