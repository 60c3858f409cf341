"""What each column of a table is, from its heading and from what it holds."""

from taktline.files.messy import dates, vocabulary
from taktline.files.messy.draft import Draft, Field, Known, text_of
from taktline.files.messy.vocabulary import LISTED, OURS
from taktline.plant import moments, values
from taktline.plant.headers import QUALIFIERS, plain
from taktline.plant.records import COLUMNS, id_column

_WORDED = (values.text, values.flag, values.ids, values.names, values.side)


def assign(draft: Draft, known: Known) -> None:
    """Add to `draft.own`, surest first. What stays in `draft.rest` may be a stage or an option."""
    names = {plain(name): name for qualifier in QUALIFIERS.get(draft.kind, ()) for name in known[qualifier]}
    for surely in (OURS, LISTED):
        for column in list(draft.rest):
            if surely == OURS or plain(column.heading) not in names:
                _by_heading(draft, column, surely)
    _id_by_any_name(draft, names)
    for column in [column for column in draft.rest if plain(column.heading) not in names]:
        _stranger(draft, column, names)


def _by_heading(draft: Draft, column: Field, surely: int) -> None:
    """A heading that is not our own names a column of figures only if the cells agree."""
    for name, sure in column.meanings(draft.kind).items():
        ours = COLUMNS[draft.kind].get(name)
        if sure != surely or name in draft.own:
            continue
        counts = ours and ours.parse not in _WORDED and name not in ("setting", "value", "distribution")
        is_dated = ours and ours.parse is moments.moment and any(map(dates.is_date, column.sample()[:5]))
        if surely == OURS or not counts or is_dated or column.holds_figures() or not column.sample():
            draft.take(name, column)
            return


def _id_by_any_name(draft: Draft, names: dict[str, str]) -> None:
    """On a sheet named `stages`, the column `Name`, `ID` or `Station` holds the stages."""
    noun = id_column(draft.kind)
    for section in ("tasks.description", "tasks.work", "tasks.station", "tasks.serial"):
        for column in list(draft.rest):
            is_free = noun not in draft.own and plain(column.heading) not in names
            if is_free and vocabulary.means(column.heading, section):
                draft.take(noun, column)


def _stranger(draft: Draft, column: Field, names: dict[str, str]) -> None:
    """Building the plant judges a column by its cells, so its heading must be no more than a name."""
    name = vocabulary.heading(column.heading)
    if column.spilt:
        return
    is_other = vocabulary.means(name.name, "total", "other")
    if OURS in column.meanings(draft.kind).values() or ":" in column.heading:
        if plain(column.heading) in draft.own and draft.own[plain(column.heading)].heading != column.heading:
            draft.leave(column)
    elif plain(name.name) in names:
        column.heading = names[plain(name.name)]
    elif (column.meanings(draft.kind) and draft.kind != "products") or (
        is_other and not _holds_flags(column)
    ):
        draft.leave(column)
    elif name.unit in vocabulary.UNITS and not name.remark and name.name:
        column.heading = name.name


def _holds_flags(column: Field) -> bool:
    return all(map(values.is_flag, map(text_of, column.sample())))
