"""What each column of a table is, from its heading and from what it holds."""

from collections.abc import Mapping, Sequence

from taktline.files.messy import task_columns, vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.files.messy.ids import Names
from taktline.files.messy.vocabulary import LISTED, OURS
from taktline.plant import values
from taktline.plant.headers import QUALIFIERS, plain
from taktline.plant.records import COLUMNS, id_column

Known = Mapping[str, Sequence[str]]
"""The products, stages and options that other tables name."""

_WORDED = (values.text, values.flag, values.ids, values.names, values.side)


def assign(draft: Draft, known: Known, reading: Reading) -> None:
    """Fill in `draft.own`, and leave the columns that are still unexplained in `draft.rest`."""
    draft.rest = list(draft.fields)
    _as_answered(draft, reading)
    _qualified(draft, known)
    names = _names(draft.kind, known)
    if draft.kind == "tasks":
        _products(draft, names)
        task_columns.assign(draft, bool(known["product"]), reading)
        return
    for surely in (OURS, LISTED):
        for column in list(draft.rest):
            if surely == OURS or plain(column.heading) not in names:
                _by_heading(draft, column, surely)
    _id_by_any_name(draft, names)
    for column in [column for column in draft.rest if plain(column.heading) not in names]:
        _stranger(draft, column, names)


def _names(kind: str, known: Known) -> dict[str, str]:
    return {plain(name): name for qualifier in QUALIFIERS.get(kind, ()) for name in known[qualifier]}


def _as_answered(draft: Draft, reading: Reading) -> None:
    ours = {*COLUMNS[draft.kind], *(("successors",) if draft.kind == "tasks" else ())}
    for given, theirs in reading.columns.items():
        qualifier, colon, rest = given.partition(":")
        name = f"{plain(qualifier)}:{rest.strip()}" if colon else plain(given)
        fits = plain(qualifier) in QUALIFIERS.get(draft.kind, ()) if colon else name in ours
        if fits and (column := draft.called(theirs)):
            draft.take(name, column)
            reading.used.add(given)


def _qualified(draft: Draft, known: Known) -> None:
    names = {qualifier: Names(known[qualifier]) for qualifier in QUALIFIERS.get(draft.kind, ())}
    typed = {column.heading.partition(":")[2].strip() or column.heading for column in draft.fields}
    for column in list(draft.rest):
        qualifier, colon, name = column.heading.partition(":")
        if colon and plain(qualifier) in QUALIFIERS.get(draft.kind, ()):
            column.unit = ""
            if (usual := names[plain(qualifier)].find(name.strip())) and usual not in typed:
                name = usual
            if (ours := f"{plain(qualifier)}:{name.strip()}") not in draft.own:
                draft.take(ours, column)


def _products(draft: Draft, names: dict[str, str]) -> None:
    """A task table's columns that are named after a known product: `Basic`, `Basic (s)` or `Time Basic`."""
    for column in list(draft.rest) if names else ():
        if OURS in column.meanings("tasks").values():
            continue
        if column.heading in names.values() or plain(column.heading) in names:
            name = column.heading if column.heading in names.values() else names[plain(column.heading)]
            column.unit = vocabulary.heading(column.group).unit
        else:
            loosely = (vocabulary.heading(column.heading).name, task_columns.product_name(column))
            name = next((names[plain(text)] for text in loosely if plain(text) in names), "")
        if name and f"product:{name}" not in draft.own and (column.holds_figures() or name == column.heading):
            draft.take(f"product:{name}", column)


def _by_heading(draft: Draft, column: Field, surely: int) -> None:
    for name, sure in column.meanings(draft.kind).items():
        ours = COLUMNS[draft.kind].get(name)
        if sure != surely or name in draft.own:
            continue
        counts = (
            ours is not None
            and ours.parse not in _WORDED
            and name not in ("setting", "value", "distribution")
        )
        if surely == OURS or not counts or column.holds_figures() or not column.sample():
            draft.take(name, column)
            return


def _id_by_any_name(draft: Draft, names: dict[str, str]) -> None:
    """On a sheet named `stages`, the column `Name`, `ID` or `Station` holds the stages."""
    noun = id_column(draft.kind)
    for section in ("tasks.description", "tasks.work", "tasks.station", "tasks.serial"):
        for column in list(draft.rest):
            if (
                noun not in draft.own
                and vocabulary.means(column.heading, section)
                and plain(column.heading) not in names
            ):
                draft.take(noun, column)


def _stranger(draft: Draft, column: Field, names: dict[str, str]) -> None:
    """Building the plant judges a column by its cells, so its heading must be no more than a name."""
    name = vocabulary.heading(column.heading)
    if column.spilt:
        return
    if OURS in column.meanings(draft.kind).values() or ":" in column.heading:
        if plain(column.heading) in draft.own and draft.own[plain(column.heading)].heading != column.heading:
            draft.leave(column)
    elif plain(name.name) in names:
        column.heading = names[plain(name.name)]
    elif (column.meanings(draft.kind) and draft.kind != "products") or (
        vocabulary.means(name.name, "total", "other")
        and not all(map(values.is_flag, map(text_of, column.sample())))
    ):
        draft.leave(column)
    elif name.unit in vocabulary.UNITS and not name.remark and name.name:
        column.heading = name.name
