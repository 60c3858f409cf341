"""Which of the tables that were found make up the plant."""

from collections.abc import Sequence

from taktline.files.messy import vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.draft import Draft
from taktline.plant.errors import listed
from taktline.plant.questions import AmbiguityError


def is_asked(sheet: str, reading: Reading) -> bool:
    """Whether `--sheet` names it."""
    return any(same_sheet(name, sheet) for name in (*reading.sheets, *reading.kept_sheets))


def is_named_as_ours(draft: Draft) -> bool:
    return vocabulary.table_named(draft.name) == (draft.kind, vocabulary.OURS)


def same_sheet(one: str, other: str) -> bool:
    return one.strip().casefold() == other.strip().casefold()


def among(rivals: Sequence[Draft], reading: Reading) -> list[Draft]:
    """One of these tables of one kind. Several only where the user asks for a task sheet per product."""
    flagged = [draft for draft in rivals if any(same_sheet(name, draft.name) for name in reading.sheets)]
    if asked := flagged or [draft for draft in rivals if is_asked(draft.name, reading)]:
        rivals = asked
    else:
        rivals = [draft for draft in rivals if not draft.hidden] or rivals
        ours = list(filter(is_named_as_ours, rivals))
        best = max(map(_fullness, ours or rivals))
        rivals = [draft for draft in ours or rivals if _fullness(draft) == best]
    first = rivals[0]
    by_sheet = {draft.name: draft for draft in reversed(rivals)}
    rivals = [draft for draft in rivals if draft is by_sheet[draft.name]]
    if len(rivals) == 1 or (asked and first.kind == "tasks"):
        return rivals
    if all(_content(draft) == _content(first) for draft in rivals):
        return [first]
    names = [draft.name.strip() for draft in rivals]
    others = tuple(sheet for sheet in reading.sheets if not any(same_sheet(sheet, name) for name in names))
    choices = [reading.choice(f'"{name}" alone', {})._replace(sheet=(*others, name)) for name in names]
    if first.kind == "tasks":
        every = "both" if len(names) == 2 else "all"
        choices.append(reading.choice(f"{every}, each as a product", {}, names))
    place = first.place._replace(sheet="")
    raise AmbiguityError(place, f"{listed(names)} could each be the {first.kind}. Which is meant?", choices)


def _fullness(draft: Draft) -> int:
    """A summary by station, or a side sheet of stopwatch readings, is no rival of a whole task table."""
    if draft.kind != "tasks":
        return 0
    named = bool(draft.own.keys() & {"task", "description"})
    return 2 * named + (named and not (draft.parts and not draft.summed and not draft.links))


def _content(draft: Draft) -> list[list[str]]:
    return [column.texts() for column in draft.fields]
