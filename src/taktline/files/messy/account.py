"""Telling the user what was taken from each sheet, and what was left out."""

from collections.abc import Collection, Iterator

from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft, is_nothing, spans
from taktline.files.messy.tables.blocks import Sheet
from taktline.plant.errors import listed

_MOST_HIDDEN = 30
"""Hidden rows that are named. A filter may hide thousands."""


def give(sheet: Sheet, kinds: Collection[str], reading: Reading) -> None:
    """The notes and warnings about one sheet. `kinds` are those of the tables taken from any sheet."""
    used = [draft for draft in sheet.drafts if draft.taken]
    unused = [draft for draft in sheet.drafts if draft.numbers and not draft.taken]
    unused = [
        d for d in unused if not (d.implied and d.kind in ("operators", "machines", "stages"))
    ] + sheet.left
    for draft in used:
        _tell(draft, sheet, reading)
    if sheet.gave_links:
        reading.note(sheet.grid.place, "links between the tasks.")
    elif used:
        for draft in unused:
            what = f"what it says of the {draft.kind}" if draft.implied else f"the table in {_reach(draft)}"
            headings = [column.heading for column in draft.fields if column.heading and draft in sheet.left]
            reading.warn(
                draft.place, f"{what}{f', under {listed(headings)},' * bool(headings)} was left out."
            )
        if outside := dict.fromkeys(line.number for line in sheet.around):
            # What stands above a table is its title. What stands below may be more of it.
            tell = (
                reading.warn
                if used[0].numbers and max(outside) > max(max(d.numbers, default=0) for d in used)
                else reading.note
            )
            tell(sheet.grid.place, f"the cells outside the table, in {spans(outside)}, were left out.")
    elif unused or (sheet.lines and not sheet.drafts) or not sheet.grid.rows:
        why = "it is not one of the plant's tables"
        if any(draft.kind in kinds for draft in unused):
            why = f"the {unused[0].kind} were taken from another sheet"
        reading.warn(sheet.grid.place, f"it was left out: {'it is hidden' if sheet.grid.hidden else why}.")


def _tell(draft: Draft, sheet: Sheet, reading: Reading) -> None:
    reading.warnings += draft.told
    if draft.hidden:
        reading.warn(draft.place, f"this sheet is hidden, but the {draft.kind} were taken from it.")
    for hidden in _hidden(draft, sheet):
        reading.warn(draft.place, f"what is hidden in {hidden} was read like the rest.")
    too_many = f'there are more cells than headings. Put quotes around a cell with "{draft.separator}".'
    for column in (column for column in draft.fields if column.spilt):
        for at in (at for at, cell in enumerate(column.cells) if not is_nothing(cell)):
            reading.fault(draft.at(at), too_many)
    if draft.why and draft.numbers and draft.kind != "settings":
        reading.note(draft.place, f"taken for {draft.why}.")
    if draft.header_row and draft.numbers:
        header = spans([draft.header_row], draft.place.across)
        reading.note(
            draft.place, f"the {draft.kind} table is in {_reach(draft)}, under the header in {header}."
        )
    labels = {name: column.label for name, column in draft.own.items() if ":" not in name}
    if renamed := [f'{name} from "{label}"' for name, label in labels.items() if label.casefold() != name]:
        reading.note(draft.place, f"{', '.join(renamed)}.")


def _reach(draft: Draft) -> str:
    return spans(range(min(draft.numbers), max(draft.numbers) + 1), draft.place.across)


def _hidden(draft: Draft, sheet: Sheet) -> Iterator[str]:
    """The hidden rows and columns that went into a table."""
    across = draft.place.across
    down = sheet.grid.hidden_columns if across else sheet.grid.hidden_rows
    if numbers := sorted({number for number in draft.numbers if number - 1 in down}) if down else []:
        more = len(numbers) - _MOST_HIDDEN
        yield spans(numbers[:_MOST_HIDDEN], across) + f" and {more:,} more" * (more > 0)
    if numbers := sorted({column.index + 1 for column in draft.used() if column.hidden}):
        yield spans(numbers, not across)
