"""The columns that the user names outright: with `--column`, or by a heading such as `stage:Weld`."""

from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Known
from taktline.files.messy.ids import Names
from taktline.plant.headers import QUALIFIERS, plain
from taktline.plant.records import COLUMNS


def assign(draft: Draft, known: Known, reading: Reading) -> None:
    """Start `draft.own` with those columns, and put all the others in `draft.rest`."""
    draft.rest = list(draft.fields)
    _as_answered(draft, reading)
    _qualified(draft, known)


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
