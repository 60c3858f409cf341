"""One task table from several sheets: parts that complete each other, or one sheet per product."""

from collections.abc import Sequence

from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.files.messy.ids import Names
from taktline.plant import values
from taktline.plant.errors import listed

_KEYS = ("task", "description")


def join(base: Draft, part: Draft, reading: Reading) -> bool:
    """Add the columns that only `part` has, by id, by description, or else row by row."""
    new = {name: column for name, column in part.own.items() if name not in base.own}
    links = [] if base.links or base.matrix else part.links
    if not (new or links) or (rows := _matched(base, part, reading)) is None:
        return False

    if not links:
        # A list of something else may have numbers and descriptions too.
        if None in rows and "description" in new:
            return False
        reading.warn(part.place, f"the tasks' {listed(list(new))} came from here.")

    def moved(column: Field) -> list[object]:
        return [None if row is None else column.cells[row] for row in rows]

    for name, column in new.items():
        added = base.add(name, moved(column))
        added.heading, added.label, added.unit = column.heading, column.label, column.unit
    for name, column in links:
        base.links.append((name, Field(column.heading, moved(column), len(base.fields), label=column.label)))
    return True


def _matched(base: Draft, part: Draft, reading: Reading) -> list[int | None] | None:
    """For each row of the base, the part's row."""
    theirs = next((part.own[name].texts() for name in _KEYS if name in part.own), None)
    for ours in (base.own[name].texts() for name in _KEYS if name in base.own and theirs):
        names = Names(ours)
        found = [names.find(text) for text in theirs or ()]
        rows = {name: at for at, name in enumerate(found) if name}
        if 2 * len(rows) > len(found) and len(rows) == len(list(filter(None, found))):
            for at in (at for at, name in enumerate(found) if not name):
                cause = f'"{(theirs or [])[at]}" is not one of the tasks in "{base.name}".'
                reading.fault(part.at(at), cause)
            return [rows.get(name) for name in ours]
    keyed = theirs is not None and any(name in base.own for name in _KEYS)
    if len(part.numbers) != len(base.numbers) or (keyed and base.own.keys() & part.own.keys() & set(_KEYS)):
        return None
    reading.warn(part.place, f'its rows were matched with those of "{base.name}" by their order.')
    return list(range(len(base.numbers)))


def as_products(drafts: Sequence[Draft]) -> Draft:
    """A column of times per product where the sheets agree on all else, and otherwise a row per product."""
    for draft in drafts:
        if "task" not in draft.own:
            draft.add("task", draft.ids()).index = -1
    names = list(dict.fromkeys(name for draft in drafts for name in draft.own))
    rows = [
        (draft, at, {name: draft.own[name].cells[at] if name in draft.own else None for name in names})
        for draft in drafts
        for at in range(len(draft.numbers))
    ]
    shared = [name for name in names if name != "time"]
    first: dict[str, tuple[Draft, int, dict[str, object]]] = {}
    times: dict[tuple[str, str], object] = {}
    agree = True
    for draft, at, row in rows:
        name = text_of(row["task"])
        kept = first.setdefault(name, (draft, at, row))[2]
        agree &= (name, draft.name) not in times and values.is_number(row.get("time"))
        agree &= all(_plain(kept[heading]) == _plain(row[heading]) for heading in shared)
        times[name, draft.name] = row.get("time")
    rows = list(first.values()) if agree else rows
    merged = Draft("tasks", drafts[0].name, drafts[0].place, [], [draft.numbers[at] for draft, at, _ in rows])
    merged.origins = [draft.at(at) for draft, at, _ in rows]
    for name in shared if agree else names:
        merged.add(name, (row[name] for *_, row in rows))
    for draft in drafts if agree else ():
        merged.add(f"product:{draft.name.strip()}", (times.get((name, draft.name)) for name in first))
    if not agree:
        merged.add("product", (draft.name.strip() for draft, *_ in rows))
    return merged


def _plain(cell: object) -> object:
    return sorted(map(text_of, cell)) if isinstance(cell, list) else text_of(cell)
