"""From the tables found on all sheets to the plant's own, a step at a time."""

import statistics
from collections.abc import Iterator, Sequence

from taktline.files.grid import Uncalculated
from taktline.files.messy import (
    amounts,
    choosing,
    columns,
    figures,
    joining,
    link_tables,
    links,
    rows,
    settings,
    vocabulary,
    words_in_cells,
)
from taktline.files.messy.answers import Reading
from taktline.files.messy.blocks import Line, Sheet
from taktline.files.messy.draft import Draft, is_nothing, spans, text_of
from taktline.files.messy.link_tables import Pair
from taktline.plant import limits
from taktline.plant.errors import listed, refuse
from taktline.plant.place import Place
from taktline.plant.table import Table

# Each comes after the tables whose names its headings may use.
_ORDER = (
    "stages",
    "rules",
    "machines",
    "calendar",
    "products",
    "orders",
    "allocation",
    "outages",
    "settings",
)
_NOUNS = {
    "stages": "stage",
    "rules": "option",
    "machines": "machine",
    "calendar": "day",
    "products": "product",
}
_MOST_HIDDEN = 30
_MOST_ROWS = {"tasks": limits.MOST_TASKS, "orders": limits.MOST_UNITS, "stages": limits.MOST_STAGES}


class Assembly:
    def __init__(self, sheets: Sequence[Sheet], reading: Reading) -> None:
        self.sheets, self.reading = sheets, reading
        self.known: dict[str, list[str]] = {noun: [] for noun in _NOUNS.values()}
        self.taken: list[Draft] = []
        self.linked: set[int] = set()
        """The sheets, by index, that gave links without being a table."""
        self.footers: dict[Draft, list[Line]] = {}

    def tables(self) -> list[Table]:
        chosen = {kind: draft for kind in _ORDER if (draft := self._choose(kind))}
        tasks, parts = self._choose_tasks()
        refuse(fault for draft in (*self.taken, *parts) for fault in _uncalculated(draft))
        stated = self._stated()
        self._convert(chosen, [*tasks, *parts], stated)
        if tasks:
            chosen["tasks"] = self._whole_tasks(tasks, parts)
            self._check_count(chosen["tasks"], stated)
        for draft in chosen.values():
            words_in_cells.translate(draft, self.known, self.reading)
        self._account()
        return [draft.table() for draft in chosen.values() if draft.numbers]

    def _found(self, kind: str) -> list[Draft]:
        return [
            draft for sheet in self.sheets for draft in sheet.drafts if draft.kind == kind and draft.numbers
        ]

    def _understand(self, draft: Draft) -> None:
        if not draft.own:
            _refuse_too_many(draft)
            columns.assign(draft, self.known, self.reading)
            self.footers[draft] = rows.clean(draft)

    def _choose(self, kind: str) -> Draft | None:
        visible = any(draft.numbers and not draft.hidden for sheet in self.sheets for draft in sheet.drafts)
        rivals = [
            draft
            for draft in self._found(kind)
            if not (draft.hidden and visible)
            or vocabulary.table_named(draft.name)[0] == kind
            or choosing.is_asked(draft, self.reading)
        ]
        if not rivals:
            return None
        [draft] = choosing.among(rivals, self.reading)
        self._understand(draft)
        self.taken.append(draft)
        if (noun := _NOUNS.get(kind)) and noun in draft.own:
            names = list(filter(None, draft.own[noun].texts()))
            self.known[noun] = names + [
                part.strip() for name in names if kind == "rules" for part in name.split("&")
            ]
        return draft

    def _choose_tasks(self) -> tuple[list[Draft], list[Draft]]:
        """The sheets with the times, and those that may complete them."""
        found = self._found("tasks")
        for draft in found:
            self._understand(draft)
        found = [draft for draft in found if draft.numbers]
        timed = [d for d in found if d.doubt or any(column.sample() for column in d.times())]
        if not timed:
            # Alone, it is refused for its lack of times. Beside other tables, it is only a list of names.
            named = [d for d in found if vocabulary.table_named(d.name) == ("tasks", vocabulary.OURS)]
            timed = (named or (found if all(draft.kind == "settings" for draft in self.taken) else []))[:1]
            for draft in (draft for draft in timed if not draft.times()):
                headings = listed([column.label for column in draft.fields])
                hint = "Name the column, as in --column time=HEADING."
                raise draft.place.error(f'the tasks need a column "time". Found: {headings}. {hint}')
        tasks = choosing.among(timed, self.reading) if timed else []
        for draft in tasks:
            if draft.doubt:
                raise draft.doubt
        self.taken += tasks
        return tasks, [
            d for d in found if tasks and not d.times() and not d.doubt and (tasks[0].hidden or not d.hidden)
        ]

    def _stated(self) -> list[settings.Stated]:
        """Labelled figures outside the tables. Those on a sheet that lost to a rival are not this line's."""
        found: list[settings.Stated] = []
        for sheet in self.sheets:
            used = [draft for draft in sheet.drafts if draft in self.taken]
            lost = any(draft.own.keys() & {"task", "description"} for draft in sheet.drafts)
            if used or not (lost or sheet.grid.hidden):
                footers = (
                    line for draft in used for line in self.footers.get(draft, ()) if not draft.place.across
                )
                found += settings.stated([*sheet.around, *footers] if used else sheet.lines, sheet.grid.place)
        return found

    def _convert(self, chosen: dict[str, Draft], tasks: list[Draft], stated: list[settings.Stated]) -> None:
        if "settings" not in chosen or "setting" not in chosen["settings"].own:
            if "settings" in chosen:
                return
            place = self.taken[0].place if self.taken else Place()
            chosen["settings"] = settings.empty("", Place(place.file, table="settings"))
        table = settings.Settings(chosen["settings"], stated, self.reading)
        drafts = [*tasks, *(draft for kind, draft in chosen.items() if kind != "settings")]
        found = [each for draft in drafts for each in amounts.columns(draft)] + list(table.figures.values())
        converter = amounts.Converter(found, table.unit, self.reading)
        # The plant's unit comes from the first column that has one.
        for each in sorted(
            found, key=lambda each: (each.nature != "work", each.name != "cycle time", not each.column.unit)
        ):
            converter.convert(each)
        for draft in drafts:
            amounts.combine(draft)
            draft.own.pop("unit", None)
        table.finish(converter.unit or self._implied_unit(tasks))

    def _implied_unit(self, tasks: list[Draft]) -> str:
        """The unit that a heading such as `SMV` implies."""
        column = tasks[0].own.get("time") if tasks else None
        if column is None:
            return ""
        if vocabulary.key(column.heading) in ("sam", "smv", "standardminutes"):
            if statistics.median([figure for figure in column.rough() if figure is not None] or [0]) >= 10:
                return ""
            self.reading.warn(tasks[0].place, f'the times under "{column.label}" were taken to be minutes.')
            return "min"
        return ""

    def _whole_tasks(self, tasks: list[Draft], parts: list[Draft]) -> Draft:
        for draft in tasks:
            joined = [part for part in parts if not part.matrix and joining.join(draft, part, self.reading)]
            resolver = links.Resolver(draft, self.reading)
            links.gather(draft, resolver, self._pairs(draft, [p for p in parts if p not in joined], resolver))
            self.taken += [part for part in joined if part not in self.taken]
        return tasks[0] if len(tasks) == 1 else joining.as_products(tasks)

    def _pairs(self, tasks: Draft, parts: list[Draft], resolver: links.Resolver) -> list[Pair] | None:
        """The links outside the task table's own lists; None where there are none."""
        found = [link_tables.of_matrix_columns(tasks, resolver)] if tasks.matrix else []
        for index, sheet in sorted(enumerate(self.sheets), key=lambda pair: pair[1].grid.hidden):
            if sheet.grid.hidden and not tasks.hidden and (found or tasks.links):
                continue
            own = [draft for draft in sheet.drafts if draft in parts or draft.kind == "links"]
            if tasks not in sheet.drafts and any(
                (draft.times() and draft.links + draft.matrix) or (draft in self.taken and draft not in own)
                for draft in sheet.drafts
            ):
                continue
            before = len(found)
            for draft in own:
                if (pairs := self._pairs_in(draft, resolver)) is not None:
                    found.append(pairs)
                    self.taken += [] if draft in self.taken else [draft]
            is_meant = vocabulary.table_named(sheet.grid.name)[0] == "links"
            if len(found) == before and (is_meant or not (tasks.links or found)):
                lines = sheet.around if tasks in sheet.drafts else sheet.lines
                if (pairs := link_tables.of_lines(lines, sheet.grid.place, resolver)) is not None:
                    found.append(pairs)
                    self.linked.add(index)
                elif (
                    is_meant
                    and lines
                    and not tasks.links
                    and any(figures.rough(c) for line in lines[:50] for c in line.cells)
                ):
                    cause = "this should hold the links, but is neither a list of pairs nor a matrix of the tasks."
                    self.reading.errors.append(sheet.grid.place.says(cause))
        return [pair for pairs in found for pair in pairs] if found else None

    def _pairs_in(self, draft: Draft, resolver: links.Resolver) -> list[Pair] | None:
        if draft.kind == "links":
            return link_tables.of_headed(draft, resolver)
        if draft.matrix:
            return link_tables.of_matrix_columns(draft, resolver)
        key = draft.own.get("task") or draft.own.get("description")
        if key is None or not draft.links:
            return None
        found: list[Pair] = []
        for what, column in draft.links:
            before, after = (column, key) if what == "predecessors" else (key, column)
            if (pairs := link_tables.of_columns(draft, before.cells, after.cells, resolver)) is None:
                return None
            found += pairs
        return found

    def _check_count(self, tasks: Draft, stated: list[settings.Stated]) -> None:
        size = len(set(tasks.own["task"].texts())) if "task" in tasks.own else len(tasks.numbers)
        for place, label, value in stated:
            if vocabulary.means(label, "task count") and figures.rough(value) != size:
                self.reading.warn(place, f"{text_of(value)} tasks are stated here, but the table has {size}.")

    def _account(self) -> None:
        """Tell what was taken, and what was not."""
        for index, sheet in enumerate(self.sheets):
            used = [draft for draft in sheet.drafts if draft in self.taken]
            for draft in used:
                self._tell(draft, sheet)
            unused = [draft for draft in sheet.drafts if draft.numbers and draft not in used]
            if index in self.linked:
                self.reading.note(sheet.grid.place, "links between the tasks.")
            elif used:
                for draft in unused:
                    self.reading.warn(
                        draft.place, f"the table in {spans(draft.numbers, draft.place.across)} was left out."
                    )
                if sheet.around:
                    outside = spans(dict.fromkeys(line.number for line in sheet.around))
                    below = any(
                        line.number > draft.numbers[-1]
                        for line in sheet.around
                        for draft in used[:1]
                        if draft.numbers
                    )
                    tell = self.reading.warn if below else self.reading.note
                    tell(sheet.grid.place, f"the cells outside the table, in {outside}, were left out.")
            elif unused or not sheet.drafts:
                why = "it is hidden" if sheet.grid.hidden else "it is not one of the plant's tables"
                if (
                    any(draft.kind == other.kind for draft in unused for other in self.taken)
                    and not sheet.grid.hidden
                ):
                    why = f"the {unused[0].kind} were taken from another sheet"
                self.reading.warn(sheet.grid.place, f"it was left out: {why}.")

    def _tell(self, draft: Draft, sheet: Sheet) -> None:
        self.reading.warnings += draft.told
        if draft.hidden:
            self.reading.warn(draft.place, f"this sheet is hidden, but the {draft.kind} were taken from it.")
        for hidden in _hidden(draft, sheet):
            self.reading.warn(draft.place, f"what is hidden in {hidden} was read like the rest.")
        for column in (column for column in draft.fields if column.spilt):
            for at in (at for at, cell in enumerate(column.cells) if not is_nothing(cell)):
                cause = (
                    f'there are more cells than headings. Put quotes around a cell with "{draft.separator}".'
                )
                self.reading.errors.append(draft.at(at).says(cause))
        if draft.header_row and draft.numbers:
            across = draft.place.across
            where = f"under the header in {spans([draft.header_row], across)}"
            reach = spans(range(draft.numbers[0], draft.numbers[-1] + 1), across)
            self.reading.note(draft.place, f"the {draft.kind} table is in {reach}, {where}.")
        renamed = [
            f'{name} from "{c.label}"'
            for name, c in draft.own.items()
            if c.label.casefold() != name and ":" not in name
        ]
        if renamed:
            self.reading.note(draft.place, f"{', '.join(renamed)}.")


def _hidden(draft: Draft, sheet: Sheet) -> Iterator[str]:
    """The hidden rows and columns that went into a table."""
    across = draft.place.across
    down = sheet.grid.hidden_columns if across else sheet.grid.hidden_rows
    if numbers := [number for number in draft.numbers if number - 1 in down]:
        more = len(numbers) - _MOST_HIDDEN
        yield spans(numbers[:_MOST_HIDDEN], across) + f" and {more:,} more" * (more > 0)
    if numbers := sorted({column.index + 1 for column in draft.used() if column.hidden}):
        yield spans(numbers, not across)


def _uncalculated(draft: Draft) -> Iterator[str]:
    """The first formula without a value in each column that is used. The others do no harm."""
    for column in draft.used():
        if Uncalculated in (types := list(map(type, column.cells))):
            at = types.index(Uncalculated)
            yield draft.at(at).says(
                f'in column "{column.label}", "{column.cells[at]}" is a formula with no saved value: '
                "open the file in a spreadsheet, let it calculate, and save it."
            )


def _refuse_too_many(draft: Draft) -> None:
    """Far beyond a limit, there is no need to understand the rows first."""
    most = _MOST_ROWS.get(draft.kind, len(draft.numbers))
    if len(draft.numbers) <= 2 * most:
        return
    if draft.kind == "tasks" and any(c.meanings("tasks").keys() & {"product", "stage"} for c in draft.fields):
        # In long form a task has many rows, so its ids are counted.
        ids = [
            len(set(c.texts())) for c in draft.fields if c.meanings("tasks").get("task") == vocabulary.OURS
        ]
        if ids and ids[0] > 2 * most:
            limits.hold(draft.place, draft.kind, ids[0], most)
        return
    # Rows that are only numbered do not count.
    sizes = sorted(len(c.cells) - c.cells.count("") - c.cells.count(None) for c in draft.fields)
    if (size := sizes[-2:][0]) > 2 * most:
        limits.hold(draft.place, draft.kind, size, most)
