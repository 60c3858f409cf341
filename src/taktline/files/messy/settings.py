"""Settings: under other names, with units, or standing loose above and beside a table."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.amounts import Amounts
from taktline.files.messy.answers import Reading
from taktline.files.messy.blocks import Line
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.plant import units, values
from taktline.plant.errors import listed
from taktline.plant.place import Place
from taktline.plant.records import setting_name

_LOOSE = ("cycle time", "time unit", "available time")
_LISTS = ("sequence", "objectives", "vary", "start", "resume", "scheduler", "day")
_MOST_LINES = 200


class Stated(NamedTuple):
    """A label and its value, outside any table."""

    place: Place
    label: str
    value: object


def stated(lines: Sequence[Line], place: Place) -> Iterator[Stated]:
    """`Cycle time | 60`, `Cycle time: 60 s` in one cell, or the label above its value."""
    lines = lines[:_MOST_LINES]
    for (number, cells), below in zip(lines, [*lines[1:], Line(0, ())], strict=False):
        filled = [(at, cell) for at, cell in enumerate(cells[:100]) if not is_nothing(cell)]
        for index, (at, cell) in enumerate(filled):
            label, *rest = re.split(r"(?<!\d)[:=：]", text_of(cell), maxsplit=1)
            if not isinstance(cell, str) or not (
                vocabulary.setting_named(label) or vocabulary.means(label, "task count")
            ):
                continue
            after = [value for _, value in filled[index + 1 : index + 3]]
            under = below.cells[at : at + 1] if below.number == number + 1 else ()
            if vocabulary.setting_named(label) == "time unit":
                found = [v for v in (*rest, *after[:1], *under) if vocabulary.unit_named(text_of(v))]
            else:
                found = [v for v in (*rest, *after[:1], *under) if figures.rough(v)]
            if (
                found
                and len(after) == 2
                and found[0] is after[0]
                and (unit := vocabulary.unit_named(text_of(after[1])))
            ):
                label = f"{label} ({unit})"
            if found:
                yield Stated(
                    place.at(number),
                    label.strip(),
                    found[0].strip() if isinstance(found[0], str) else found[0],
                )


def without_header(lines: Sequence[Line], name: str, place: Place) -> Draft:
    """A sheet of settings with no header: names beside their values, or a row of names above a row of values."""
    rows = [(number, [cell for cell in cells if not values.is_blank(cell)]) for number, cells in lines]
    if len(rows) == 2 and len(rows[0][1]) == len(rows[1][1]) > 1 and all(map(_is_name, rows[0][1])):
        rows = [(rows[1][0], list(pair)) for pair in zip(rows[0][1], rows[1][1], strict=True)]
    draft = empty(name, place)
    for number, (label, *rest) in rows:
        if rest:
            unit = vocabulary.unit_named(text_of(rest[1])) if len(rest) > 1 else ""
            _append(draft, place.at(number), f"{label} ({unit})" if unit else label, rest[0])
        else:
            draft.told.append(place.at(number).says("this row was left out: it has no value."))
    return draft


def _is_name(cell: object) -> bool:
    return len(text_of(cell)) > 3 and figures.rough(cell) is None


def empty(name: str, place: Place) -> Draft:
    draft = Draft("settings", name, place, [], [], as_typed=True, origins=[])
    draft.add("setting", [])
    draft.add("value", [])
    return draft


def _append(draft: Draft, place: Place, name: object, value: object) -> None:
    draft.origins = [*(draft.at(at) for at in range(len(draft.numbers))), place]
    draft.numbers.append(place.row)
    for column in draft.fields:
        column.cells.append(
            name if column is draft.own["setting"] else value if column is draft.own["value"] else None
        )


class Settings:
    """The settings table, whose every figure is a column of one cell until it is converted."""

    def __init__(self, draft: Draft, loose: Sequence[Stated], reading: Reading) -> None:
        self.draft, self.reading = draft, reading
        if "value" not in draft.own:
            draft.add("value", [None] * len(draft.numbers))
        self._add_loose(loose)
        self.figures: dict[int, Amounts] = {}
        stated_units = draft.own.pop("unit").texts() if "unit" in draft.own else [""] * len(draft.numbers)
        for at, label in enumerate(draft.own["setting"].texts()):
            self._understand(
                at, label, vocabulary.heading(label).unit or vocabulary.unit_named(stated_units[at])
            )

    def _names(self) -> list[str]:
        return [
            vocabulary.setting_named(label) or setting_name(label)
            for label in self.draft.own["setting"].texts()
        ]

    def _add_loose(self, loose: Sequence[Stated]) -> None:
        for name in _LOOSE:
            found = [each for each in loose if vocabulary.setting_named(each.label) == name]
            if not found or name in self._names() or (name == "cycle time" and "stations" in self._names()):
                continue
            if len({figures.rough(each.value) or text_of(each.value) for each in found}) > 1:
                rivals = listed([f"{each.label} {text_of(each.value)}" for each in found])
                self.reading.warn(
                    found[0].place, f'{rivals} disagree, so none was taken as the setting "{name}".'
                )
            else:
                place, label, value = found[0]
                _append(self.draft, place, label, value)
                self.reading.warn(place, f'"{label}", {text_of(value)}, was taken as the setting "{name}".')

    def _understand(self, at: int, label: str, unit: str) -> None:
        names, cells = self.draft.own["setting"].cells, self.draft.own["value"].cells
        ours = vocabulary.setting_named(label)
        taken = ours and any(setting_name(text_of(other)) == ours for other in names)
        name = ours if ours and not taken else setting_name(vocabulary.heading(label).name if unit else label)
        if label and name and name != setting_name(label):
            names[at] = name
        cell = cells[at]
        if name == "time unit" and units.seconds_in(text_of(cell)) is None:
            cells[at] = vocabulary.unit_named(text_of(cell)) or cell
        elif name.rpartition(".")[2] not in _LISTS and (figure := figures.read(cell)):
            is_time = name.endswith(("cycle time", "available time"))
            if name == "available time" and (figure.unit or unit):
                self._keep_unit(at, cell, unit)
            elif is_time or not figure.unit:
                if (is_time and unit) or not values.is_number(cell) or "?" in figures.marks(text_of(cell)):
                    column = Field(name, [cell], unit=unit if is_time else "", label=name)
                    self.figures[at] = Amounts(
                        self.draft, name.rpartition(".")[2], column, "time" if is_time else "amount"
                    )
                if name == "efficiency" and 1 < figure.value <= 100:
                    self.figures.pop(at, None)
                    cells[at] = f"{values.text(figure.value)}%"
                    self.reading.warn(
                        self.draft.at(at), f"the efficiency {text_of(cell)} was read as {cells[at]}."
                    )
            elif figure.unit == "%" and not values.is_number(text_of(cell).removesuffix("%")):
                cells[at] = f"{values.text(figure.value)}%"

    def _keep_unit(self, at: int, cell: object, unit: str) -> None:
        """The available time may keep a unit of its own, as in `7.5 h`."""
        figure = figures.read(cell)
        if figure and not re.fullmatch(r"[\d.]+\s*(s|min|h)[a-z]*", text_of(cell)):
            size = {"pair": 60, "clock": 1}.get(figure.unit) or units.seconds_in(figure.unit or unit)
            if size and (figure.value * size).denominator == 1:
                seconds = int(figure.value * size)
                self.draft.own["value"].cells[at] = f"{seconds} s" if seconds % 60 else f"{seconds // 60} min"

    @property
    def unit(self) -> str:
        names = self._names()
        return self.draft.own["value"].texts()[names.index("time unit")] if "time unit" in names else ""

    def finish(self, unit: str) -> None:
        for at, each in self.figures.items():
            self.draft.own["value"].cells[at] = each.column.cells[0]
        if unit and not self.unit:
            if "time unit" in (names := self._names()):
                self.draft.own["value"].cells[names.index("time unit")] = unit
            else:
                _append(self.draft, self.draft.place, "time unit", unit)
