"""Columns of figures as exact numbers, with one decimal mark to a column and one unit of time to the plant."""

import dataclasses
import statistics
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.answers import Reading, flag
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.figures import Figure
from taktline.files.messy.vocabulary import UNITS
from taktline.plant import moments, units, values
from taktline.plant.records import COLUMNS
from taktline.plant.table import distinct

_DURATIONS = (
    *("deviation", "start", "mtbf", "mttr", "changeover", "minor changeover", "transfer", "max wait"),
    *("duration", "return"),
)
_BY_NAME = {**dict.fromkeys(_DURATIONS, "time"), "hours": "hours"}
"""The columns whose nature their parser does not tell."""
_NATURES = {
    values.whole: "count",
    values.count: "count",
    values.ratio: "ratio",
    values.amount: "amount",
    values.positive: "amount",
    moments.moment: "moment",
}
_MAY_LACK = {"deviation", "rating", "allowance", "space", "cv", "mtbf", "mttr", "buffer", "machine buffer"}
"""The columns in which `n/a` stands for blank."""
_ABOVE = Fraction(1, 10**9)
_MOST_RATING = 3
"""Nobody works at three times the normal pace, so a larger rating is a percentage."""
_LEAST_PERCENT = {
    **dict.fromkeys(("rating", "efficiency"), _MOST_RATING + _ABOVE),
    **dict.fromkeys(("allowance", "scrap", "rework"), Fraction(1)),
    "availability": 1 + _ABOVE,
}
_LONGEST_SURE_CLOCK = 600
"""Seconds. From 0:10:00 on, clock cells without seconds may have been typed as minutes and seconds."""
_MARKS = {".": "point", ",": "comma"}
_ONES = str.maketrans("23456789", "1" * 8)


class Amounts(NamedTuple):
    """A column of figures, under our name for it."""

    draft: Draft
    name: str
    column: Field
    nature: str
    """`work` (a time that gives the plant its unit), `time`, `moment`, `hours`, `count`, `ratio` or `amount`."""


def columns(draft: Draft) -> Iterator[Amounts]:
    ours = COLUMNS[draft.kind]
    for name, column in draft.own.items():
        if name == "time" and draft.kind == "changeovers":
            yield Amounts(draft, name, column, "time")
        elif name == "time" or name.startswith(("product:", "stage:")):
            yield Amounts(draft, name, column, "work")
        elif name in ours and (nature := _NATURES.get(ours[name].parse)):
            yield Amounts(draft, name, column, _BY_NAME.get(name, nature))
    yield from (Amounts(draft, "part", column, "work") for column in draft.parts)
    if draft.kind in ("products", "orders"):
        yield from (Amounts(draft, "stage:", c, "work") for c in draft.rest if c.holds_figures())


class Converter:
    """Converts all of a plant's columns of figures, since one column may settle another's mark and unit.

    `unit` is the plant's unit of time: as set, or else that of the first column of work that names one.
    """

    def __init__(self, found: Sequence[Amounts], unit: str, reading: Reading) -> None:
        self.reading, self.unit = reading, unit
        self.has_work = bool(reading.beside) or any(each.nature == "work" for each in found)
        self.marks = {each.column: _marks(_undated(each)) for each in found}
        self.proven: dict[Draft | None, set[str]] = {}
        for each in found:
            for scope in (each.draft, None):
                self.proven.setdefault(scope, set()).update(self.marks[each.column] - {"?"})

        # 1,200 units are no fraction, which tells the file's decimal mark too.
        for each in found if not self.proven.get(None) else ():
            if each.nature == "count" and "?" in self.marks[each.column]:
                self.proven[None].update(self._likely(each, _doubtful(each.column)))

    def convert(self, each: Amounts) -> None:
        """Cells that cannot be read stay as they are, for building the plant to refuse."""
        column = each.column
        if self._is_plain(each):
            return
        mark = self._mark(each)
        self._blanks(each)
        if "unit" in each.draft.own or len(cells := distinct(column.cells, numbers=True)) == len(
            column.cells
        ):
            self._convert(each, mark)
            return
        # A long column has few different figures.
        brief = each._replace(column=dataclasses.replace(column, cells=list(cells)))
        self._convert(brief, mark, column)
        column.cells = list(map(dict(zip(cells, brief.column.cells, strict=True)).get, column.cells))

    def _convert(self, each: Amounts, mark: str, whole: Field | None = None) -> None:
        column = each.column
        read = [
            None if cell is None else self._figure(each, cell, mark, whole or column) for cell in column.cells
        ]
        if each.nature == "moment":
            # 10:30 is a time of day here, and no length of time.
            read = [None if figure and figure.unit in ("clock", "pair") else figure for figure in read]
        if each.nature in ("work", "time", "moment", "hours"):
            numbers = self._timed(each, read)
        elif each.nature == "ratio":
            numbers = self._ratios(each, read)
        else:
            numbers = [figure.value if figure and not figure.unit else None for figure in read]
        column.cells = [
            cell if n is None or abs(n) > 10**15 else values.to_cell(n)
            for cell, n in zip(column.cells, numbers, strict=True)
        ]

    def _is_plain(self, each: Amounts) -> bool:
        """Whether building the plant reads the column as it stands, which is much faster."""
        has_unit = each.column.unit or "unit" in each.draft.own
        if each.nature == "ratio" or has_unit or self.marks[each.column] - {"."}:
            return False
        return all(map(_is_bare, _undated(each)))

    def _blanks(self, each: Amounts) -> None:
        if each.name == "time" and len(each.draft.times()) == 1:
            each.column.cells = [None if values.is_blank(cell) else cell for cell in each.column.cells]
            return
        texts = {cell for cell in each.column.cells if isinstance(cell, str) and figures.rough(cell) is None}
        blank = set(filter(is_nothing, texts))
        if each.nature == "work" or each.name in _MAY_LACK:
            blank |= {text for text in texts if vocabulary.key(text) == "na" and "#" not in text}
        # A dash for a buffer might mean none, and n/a for a time might mean not yet measured.
        if doubtful := [
            text for text in blank if (text.strip() if "buffer" in each.name else not is_nothing(text))
        ]:
            self._warn(each, f'"{min(doubtful).strip()}" was taken as blank.')
        if "buffer" in each.name:
            blank |= {text for text in texts if vocabulary.means(text, "unlimited")}
        cells = (None if isinstance(cell, str) and cell in blank else cell for cell in each.column.cells)
        each.column.cells = [None if values.is_blank(cell) else cell for cell in cells]

    def _warn(self, each: Amounts, cause: str) -> None:
        self.reading.warn(each.draft.place, f'column "{each.column.label}": {cause}')

    def _mark(self, each: Amounts) -> str:
        """The decimal mark for the figures that have none beyond doubt, such as 1,250."""
        own = self.marks[each.column]
        if own >= {".", ","}:
            self._warn(each, "both commas and points were read as decimal marks.")
        if "?" not in own or not (texts := _doubtful(each.column))[0]:
            return "."
        is_our_copy = "decimal" in self.reading.kept and each.draft.as_typed and not each.draft.reshaped
        if not is_our_copy and (given := self.reading.answer("decimal", ("comma", "point"))):
            return "," if given == "comma" else "."
        mark = self._proven(each) or self._likely(each, texts)
        text = texts[0]
        shown = {sign: values.shown(f.value, 12) if (f := figures.read(text, sign)) else "?" for sign in ".,"}
        if not mark:
            labels = {word: f"{shown[sign]}, with a decimal {word}" for sign, word in _MARKS.items()}
            question = f'"{text}" in column "{each.column.label}" can be read in two ways. Which is meant?'
            self.reading.ask(each.draft.at(each.column.texts().index(text)), question, "decimal", labels)
        if _signs(texts) != {mark}:
            other = flag("decimal", "comma" if mark == "." else "point")
            self._warn(each, f'"{text}" was read as {shown[mark]}. If not: {other}')
        return mark

    def _proven(self, each: Amounts) -> str:
        """The one mark that other figures show: in the column, else in the table, else in the plant."""
        for marks in (self.marks[each.column] - {"?"}, self.proven[each.draft], self.proven[None]):
            if len(marks) == 1 and (each.nature != "count" or marks == self.marks[each.column] - {"?"}):
                return next(iter(marks))
        return ""

    def _likely(self, each: Amounts, texts: list[str]) -> str:
        """A sign in a count groups thousands. Elsewhere a point is decimal, unless the separator objects."""
        if len(used := _signs(texts)) != 1:
            return ""
        [sign] = used
        bare = any(text.isdigit() for text in each.column.texts())
        if each.nature == "count":
            if bare or not all(text.endswith("000") for text in texts):
                return "," if sign == "." else "."
            proven = self.proven[None]
            return next(iter(proven)) if len(proven) == 1 else ""
        grouped = bare and each.draft.separator == "\t"
        return "." if sign == "." and each.draft.separator != ";" and not grouped else ""

    def _figure(self, each: Amounts, cell: object, mark: str, whole: Field) -> Figure | None:
        if (figure := figures.read(cell, mark)) or each.nature != "work":
            return figure
        if ends := figures.interval(cell, mark):
            # Finding the row is slow, and only the question needs it.
            row = 0 if self.reading.answer("intervals") else whole.cells.index(cell)
            labels = {"middle": "its middle", "upper": "its upper end"}
            question = f'the time "{cell}" is an interval. Which time is meant?'
            if self.reading.ask(each.draft.at(row), question, "intervals", labels) == "upper":
                return ends[1]
            return Figure((ends[0].value + ends[1].value) / 2, ends[1].unit)
        readings = figures.several(cell, mark) or []
        if len({figure.unit for figure in readings}) == 1 and (len(readings) > 2 or ";" in text_of(cell)):
            self._warn(each, "where a cell holds several readings, their mean was taken.")
            return Figure(statistics.mean(figure.value for figure in readings), readings[0].unit)
        return None

    def _ratios(self, each: Amounts, read: list[Figure | None]) -> list[Fraction | None]:
        """0.9, 90 and 90% are one rating. A bare figure of `least` or more is a percentage."""
        bare = [figure.value for figure in read if figure and not figure.unit]
        least = _LEAST_PERCENT.get(each.name)
        offset = 0
        may_be_factors = bare and all(1 <= value < 2 for value in bare)
        if each.name == "allowance" and each.column.unit != "%" and may_be_factors:
            labels = {"factor": "a factor, so 1.1 adds 10%", "percent": "a percentage, so 1.1 adds 1.1%"}
            question = f"the allowance {values.shown(bare[0])} can be read in two ways. Which is meant?"
            if self.reading.ask(each.draft.place, question, "allowances", labels) == "factor":
                least, offset = None, 1
        if each.column.unit == "%" and max(bare, default=0) >= (least or 1):
            least = Fraction(0)
        elif least is not None and (large := [value for value in bare if value >= least]):
            self._warn(each, f"{values.shown(large[0])} was read as {values.shown(large[0])}%.")

        def ratio(figure: Figure) -> Fraction | None:
            if figure.unit == "%" or (not figure.unit and least is not None and figure.value >= least):
                return figure.value / 100
            return None if figure.unit else figure.value - offset

        return [ratio(figure) if figure else None for figure in read]

    def _timed(self, each: Amounts, read: list[Figure | None]) -> list[Fraction | None]:
        """In the plant's unit. A figure's own unit is in its cell, else in its row, else in the heading."""
        column = each.column
        stated = [vocabulary.unit_named(text) for text in each.draft.texts("unit")]
        heading = column.unit if column.unit in UNITS else ""
        read = [
            f and Figure(f.value, f.unit or (stated[at] if stated else "") or heading)
            for at, f in enumerate(self._unclocked(each, read))
        ]
        found = {figure.unit for figure in read if figure} - {"%"}
        may_set_unit = each.nature == "work" or each.name in ("deviation", "cycle time", "changeover")
        may_set_unit |= each.draft.reshaped or each.draft.kind in ("changeovers", "stops")
        if may_set_unit and not self.unit and found - {""}:
            self.unit = heading or min(found - {""}, key=lambda unit: units.seconds_in(unit) or 0)
            if each.nature != "work" and self.has_work:
                self._warn(each, f"the other times have no unit, and were taken to be in {self.unit} too.")
        unit = "h" if each.nature == "hours" else self.unit
        if (size := units.seconds_in(unit)) is None:
            if found - {""}:
                cause = 'has a unit, but the plant\'s other times have none that we know: add the setting "time unit"'
                self.reading.fault(each.draft.place, f'column "{column.label}" {cause}.')
            return [figure.value if figure and figure.unit != "%" else None for figure in read]
        if "" in found and len(found) > 1:
            self._warn(each, f"the figures without a unit were taken to be in {unit}.")
        if others := sorted(each for each in found - {""} if units.seconds_in(each) != size):
            note = f'column "{column.label}" was converted from {", ".join(others)} to {unit}.'
            self.reading.note(each.draft.place, note)
        timed = (figure if figure and figure.unit != "%" else None for figure in read)
        return [f.value * (units.seconds_in(f.unit) or size) / size if f else None for f in timed]

    def _unclocked(self, each: Amounts, read: list[Figure | None]) -> list[Figure | None]:
        """`1:30` is a minute and a half for a task, but a spreadsheet stores it as an hour and a half."""
        clocks = [figure.value for figure in read if figure and figure.unit == "clock"]
        pairs = [cell for cell, f in zip(each.column.cells, read, strict=True) if f and f.unit == "pair"]
        if not clocks and not pairs:
            return read
        brief = each.nature == "work" or each.name in ("deviation", "start", "cycle time")
        stated = {"m:s": "minutes", "h:m": "hours", "h": "hours"}.get(each.column.unit)
        meant = self.reading.answer("clock", ("minutes", "hours")) if brief else None
        meant = meant or stated
        slipped = brief and any(clocks) and all(value % 60 == 0 for value in clocks)
        if slipped and not meant and max(clocks) >= _LONGEST_SURE_CLOCK:
            hours, minutes = divmod(int(max(clocks)) // 60, 60)
            labels = {"minutes": f"{hours} min {minutes} s", "hours": f"{hours} h {minutes} min"}
            question = f'"{each.column.label}" holds times such as {hours}:{minutes:02}:00. Which is meant?'
            meant = self.reading.ask(each.draft.place, question, "clock", labels)
        in_hours = meant == "hours" or (not meant and not brief)
        if pairs and not meant:
            other = f" If not: {flag('clock', 'hours')}" if brief else ""
            parts = "hours and minutes" if in_hours else "minutes and seconds"
            self._warn(each, f'"{pairs[0]}" was read as {parts}.{other}')
        clock = Fraction(1, 60 if slipped and meant == "minutes" else 1)
        factors = {"pair": Fraction(60 if in_hours else 1), "clock": clock}
        return [Figure(f.value * factors[f.unit], "s") if f and f.unit in factors else f for f in read]


def _is_bare(cell: object) -> bool:
    if type(cell) is str:
        return cell.isascii() and (not cell or cell.replace(".", "", 1).isdigit())
    return cell is None or type(cell) in (int, float)


def _doubtful(column: Field) -> list[str]:
    return [text for text in column.texts() if "?" in figures.marks(text)] or [""]


def _signs(texts: list[str]) -> set[str]:
    return {sign for text in texts for sign in ".," if sign in text}


def _undated(each: Amounts) -> list[object]:
    """A column's different cells, less the dates, which are in ISO form by now."""
    cells = distinct(each.column.cells, numbers=True)
    return (
        [c for c in cells if not (type(c) is str and c[4:8:3] == "--")] if each.nature == "moment" else cells
    )


def _marks(cells: list[object]) -> set[str]:
    texts = {cell for cell in cells if type(cell) is str and not cell.isdigit()}
    # Figures of one shape prove the same, and a long column has few shapes.
    shapes = set("\0".join(texts).translate(_ONES).split("\0"))
    return set().union(*(figures.marks(shape) for shape in shapes if len(shape) < 200))


def combine(draft: Draft) -> None:
    """The time from its parts or readings. The readings also give the deviation."""
    if not draft.parts:
        return
    times: list[object] = []
    deviations: list[object] = []
    for row in zip(*(column.cells for column in draft.parts), strict=True):
        cells = [cell for cell in row if not values.is_blank(cell)]
        bad = [cell for cell in cells if not values.is_number(cell) or values.number(cell) < 0]
        numbers = [] if bad else [values.number(cell) for cell in cells]
        total = sum(numbers) / Fraction(1 if draft.summed else len(numbers)) if numbers else None
        times.append(bad[0] if bad else None if total is None else values.to_cell(total))
        deviations.append(float(f"{statistics.stdev(map(float, numbers)):.4g}") if len(numbers) > 1 else None)
    draft.add("time", times).index = draft.parts[0].index
    if not draft.summed and "deviation" not in draft.own and any(deviations):
        draft.add("deviation", deviations)
        draft.warn("the deviation is that of the readings, to four digits.")
    draft.parts = []
