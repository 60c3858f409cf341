"""From the tables found on all sheets to the plant's own, a step at a time."""

import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from taktline.files.grid import NumberedRow, Uncalculated
from taktline.files.messy import account, figures, kept, vocabulary
from taktline.files.messy.answers import Reading, flag
from taktline.files.messy.cells import amounts, rows, settings, when, words
from taktline.files.messy.columns import given, inferred
from taktline.files.messy.draft import Draft, Known, text_of
from taktline.files.messy.floor import joining
from taktline.files.messy.kinds import KINDS
from taktline.files.messy.tables import choosing, loose_settings
from taktline.files.messy.tables.blocks import Sheet
from taktline.files.messy.tables.loose_settings import Stated
from taktline.files.messy.tasks import columns, gathering, labels, outline
from taktline.plant import limits
from taktline.plant.errors import listed, refuse
from taktline.plant.place import Place
from taktline.plant.records import COLUMNS, id_column
from taktline.plant.table import Table

_MOST_STANDARD_MINUTES = 10
"""Sewing operations take less, so larger figures under `SMV` or `SAM` are in some other unit."""


def shape(draft: Draft, known: Known, reading: Reading) -> list[NumberedRow]:
    """Name a table's columns and drop the rows that are no records. Returns those that may hold a setting."""
    given.assign(draft, known, reading)
    if draft.kind == "tasks":
        columns.assign(draft, known, reading)
    else:
        inferred.assign(draft, known)
    dropped = rows.clean(draft)
    if draft.kind == "tasks" and not draft.as_typed:
        outline.keep_leaves(draft)
    return dropped


def read_words(draft: Draft, known: Known, reading: Reading) -> None:
    """Spell the cells that hold words as building the plant expects them."""
    if draft.kind == "tasks":
        labels.translate(draft, reading)
    words.translate(draft, known, reading)


class Assembly:
    """Takes a table of each kind through the steps, and carries what one table tells about the next."""

    def __init__(self, sheets: Sequence[Sheet], reading: Reading) -> None:
        self.sheets, self.reading = sheets, reading
        self.drafts = [draft for sheet in sheets for draft in sheet.drafts if draft.numbers]
        self.known: dict[str, list[str]] = defaultdict(list, {n: list(f) for n, f in reading.beside.items()})
        self.more_changeovers: list[Draft] = []
        joining.demands_as_orders(self.drafts)
        self.footers: dict[Draft, list[NumberedRow]] = {}

    def tables(self) -> list[Table]:
        chosen = {kind: draft for kind in KINDS if kind != "tasks" and (draft := self._choose(kind))}
        found = [self._shaped(draft) for draft in self.drafts if draft.kind == "tasks"]
        alone = chosen.keys() <= {"settings"}
        tasks, parts = gathering.choose([draft for draft in found if draft.numbers], alone, self.reading)
        taken = [*chosen.values(), *self.more_changeovers, *tasks]
        for draft in taken:
            draft.taken = True
        refuse(fault for draft in (*taken, *parts) for fault in _uncalculated(draft))
        stated = list(self._stated())
        if "settings" not in chosen:
            file = taken[0].place.file if taken else ""
            chosen["settings"] = loose_settings.empty("", Place(file, table="settings"))
        kept.as_one_row(chosen["settings"])
        when.Calendar(self.reading).convert(list(chosen.values()))
        joining.options_from_text(
            [chosen[k] for k in ("orders", "products") if k in chosen], self.known["option"]
        )
        if "setting" in chosen["settings"].own:
            self._read_figures(chosen, [*tasks, *parts], stated)
        if tasks:
            chosen["tasks"] = gathering.whole(tasks, parts, self.sheets, self.reading)
            self._check_count(chosen["tasks"], stated)
        if self.more_changeovers:
            chosen["changeovers"] = joining.stacked([chosen["changeovers"], *self.more_changeovers])
        for draft in chosen.values():
            read_words(draft, self.known, self.reading)
        joining.join(chosen, self.known, self.reading)
        for sheet in self.sheets:
            account.give(sheet, {draft.kind for draft in self.drafts if draft.taken}, self.reading)
        return [draft.table() for draft in chosen.values() if draft.numbers]

    def _shaped(self, draft: Draft) -> Draft:
        if not draft.own:
            _refuse_too_many(draft)
            self.footers[draft] = shape(draft, self.known, self.reading)
        return draft

    def _choose(self, kind: str) -> Draft | None:
        """The table of one kind, shaped. Its ids become known to the tables after it."""
        rivals = [draft for draft in self.drafts if draft.kind == kind and self._counts(draft)]
        if not rivals:
            return None
        is_picked = any(choosing.is_asked(draft.name, self.reading) for draft in rivals)
        is_split = kind == "changeovers" and any(draft.reshaped for draft in rivals) and not is_picked
        if is_split and (
            parts := joining.places_of(list(map(self._shaped, rivals)), self.known, self.reading)
        ):
            draft, *self.more_changeovers = parts
        else:
            [draft] = choosing.among(
                [draft for draft in rivals if not draft.implied] or rivals[:1], self.reading
            )
        _refuse_too_many(draft)
        _refuse_incomplete(self._shaped(draft))
        if not KINDS[kind].repeats_ids:
            names = list(filter(None, draft.texts(id_column(kind))))
            parts_of_rules = [part.strip() for name in names if kind == "rules" for part in name.split("&")]
            self.known[id_column(kind)] = names + parts_of_rules
        return draft

    def _counts(self, draft: Draft) -> bool:
        """A hidden sheet counts only if it is named or asked for, or if all tables are hidden."""
        if not draft.hidden or all(other.hidden for other in self.drafts):
            return True
        return vocabulary.table_named(draft.name)[0] == draft.kind or choosing.is_asked(
            draft.name, self.reading
        )

    def _stated(self) -> Iterator[Stated]:
        """Labelled figures outside the tables. Those on a sheet that lost to a rival are not this line's."""
        for sheet in self.sheets:
            used = [draft for draft in sheet.drafts if draft.taken]
            lost = any(draft.own.keys() & {"task", "description"} for draft in sheet.drafts)
            if used or not (lost or sheet.grid.hidden):
                footers = (
                    row for draft in used if not draft.place.across for row in self.footers.get(draft, ())
                )
                lines = [*sheet.around, *sheet.notes, *footers] if used else sheet.lines
                yield from loose_settings.stated(lines, sheet.grid.place)

    def _read_figures(self, chosen: dict[str, Draft], tasks: list[Draft], stated: list[Stated]) -> None:
        table = settings.Settings(chosen["settings"], stated, self.reading)
        drafts = [
            *tasks,
            *(draft for kind, draft in chosen.items() if kind != "settings"),
            *self.more_changeovers,
        ]
        found = [each for draft in drafts for each in amounts.columns(draft)] + list(table.figures.values())
        converter = amounts.Converter(found, table.unit or self.reading.unit, self.reading)
        # The plant's unit comes from the first column that has one.
        found.sort(key=lambda each: (each.nature != "work", each.name != "cycle time", not each.column.unit))
        for each in found:
            converter.convert(each)
        for draft in drafts:
            amounts.combine(draft)
            draft.own.pop("unit", None)
        table.finish(converter.unit or self._implied_unit(tasks))

    def _implied_unit(self, tasks: list[Draft]) -> str:
        """The unit that a heading such as `SMV` implies."""
        column = tasks[0].own.get("time") if tasks else None
        if column is None or vocabulary.key(column.heading) not in ("sam", "smv", "standardminutes"):
            return ""
        times = [figure for figure in column.rough() if figure is not None]
        if statistics.median(times or [0]) >= _MOST_STANDARD_MINUTES:
            return ""
        self.reading.warn(tasks[0].place, f'the times under "{column.label}" were taken to be minutes.')
        return "min"

    def _check_count(self, tasks: Draft, stated: list[Stated]) -> None:
        size = len(set(tasks.ids()))
        for place, label, value in stated:
            if vocabulary.means(label, "task count") and figures.rough(value) != size:
                self.reading.warn(place, f"{text_of(value)} tasks are stated here, but the table has {size}.")


def _uncalculated(draft: Draft) -> Iterator[str]:
    """The first formula without a value in each column that is used. The others do no harm."""
    for column in draft.used():
        if Uncalculated in (types := list(map(type, column.cells))):
            at = types.index(Uncalculated)
            yield draft.at(at).says(
                f'in column "{column.label}", "{column.cells[at]}" is a formula with no saved value: '
                "open the file in a spreadsheet, let it calculate, and save it."
            )


def _refuse_incomplete(draft: Draft) -> None:
    """Here every column is still known, also those that were left out."""
    for name, column in COLUMNS[draft.kind].items():
        if (column.required or not draft.own) and name not in draft.own and draft.numbers:
            found = listed([column.label for column in draft.fields], most=len(draft.fields[:100]))
            hint = f"Name the column, as in {flag(name, 'HEADING')}."
            raise draft.place.error(f'the {draft.kind} need a column "{name}". Found: {found}. {hint}')


def _refuse_too_many(draft: Draft) -> None:
    """At twice a limit, no totals and notes can explain the rows, so they need not be understood first."""
    most = KINDS[draft.kind].most_rows
    if most is None or len(draft.numbers) <= 2 * most:
        return
    # The second fullest column counts, for rows that are only numbered are none.
    sizes = sorted(len(c.cells) - c.cells.count("") - c.cells.count(None) for c in draft.fields)[-2:]
    if draft.kind == "tasks" and any(c.meanings("tasks").keys() & {"product", "stage"} for c in draft.fields):
        # In long form a task has many rows, so its ids are counted.
        sizes = [
            len(set(c.texts())) for c in draft.fields if c.meanings("tasks").get("task") == vocabulary.OURS
        ]
    if sizes and sizes[0] > 2 * most:
        limits.hold(draft.place, draft.kind, sizes[0], most)
