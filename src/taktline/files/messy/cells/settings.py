"""Settings: the table of them, under other names and with units."""

import re
from collections.abc import Sequence

from taktline.files.messy import figures, vocabulary
from taktline.files.messy.answers import Reading
from taktline.files.messy.cells.amounts import Amounts
from taktline.files.messy.draft import Draft, Field, text_of
from taktline.files.messy.tables.loose_settings import Stated, append
from taktline.plant import units, values
from taktline.plant.errors import listed
from taktline.plant.records import setting_name

_LOOSE = ("cycle time", "time unit", "available time")
"""The settings that are taken from outside a table. Other labels there are too often about something else."""
_LISTS = ("sequence", "objectives", "vary", "start", "resume", "scheduler", "day")
"""Settings whose value is a list or a name, in which `1,2` is no figure."""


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
            unit = vocabulary.heading(label).unit or vocabulary.unit_named(stated_units[at])
            self._understand(at, label, unit)

    def _names(self) -> list[str]:
        labels = self.draft.texts("setting")
        return [vocabulary.setting_named(label) or setting_name(label) for label in labels]

    def _add_loose(self, loose: Sequence[Stated]) -> None:
        for name in _LOOSE:
            found = [each for each in loose if vocabulary.setting_named(each.label) == name]
            if not found or name in self._names() or (name == "cycle time" and "stations" in self._names()):
                continue
            if len({figures.rough(each.value) or text_of(each.value) for each in found}) > 1:
                rivals = listed([f"{each.label} {text_of(each.value)}" for each in found])
                cause = f'{rivals} disagree, so none was taken as the setting "{name}".'
                self.reading.warn(found[0].place, cause)
            else:
                place, label, value = found[0]
                append(self.draft, place, label, value)
                self.reading.warn(place, f'"{label}", {text_of(value)}, was taken as the setting "{name}".')

    def _understand(self, at: int, label: str, unit: str) -> None:
        names, cells = self.draft.own["setting"].cells, self.draft.own["value"].cells
        ours = vocabulary.setting_named(label)
        taken = ours and any(setting_name(text_of(other)) == ours for other in names)
        name = ours if ours and not taken else setting_name(vocabulary.heading(label).name if unit else label)
        if label and name and name != setting_name(label):
            names[at] = name
        cell, bare = cells[at], name.rpartition(".")[2]
        if name == "time unit" and units.seconds_in(text_of(cell)) is None:
            cells[at] = vocabulary.unit_named(text_of(cell)) or cell
        elif bare not in _LISTS and (figure := figures.read(cell)):
            is_time = name.endswith(("cycle time", "available time"))
            if name == "available time" and (figure.unit or unit):
                self._keep_unit(at, cell, unit)
            elif is_time or not figure.unit:
                if (is_time and unit) or not values.is_number(cell) or "?" in figures.marks(text_of(cell)):
                    column = Field(name, [cell], unit=unit if is_time else "", label=name)
                    self.figures[at] = Amounts(self.draft, bare, column, "time" if is_time else "amount")
                if name == "efficiency" and 1 < figure.value <= 100:
                    self.figures.pop(at, None)
                    cells[at] = f"{values.text(figure.value)}%"
                    cause = f"the efficiency {text_of(cell)} was read as {cells[at]}."
                    self.reading.warn(self.draft.at(at), cause)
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
                append(self.draft, self.draft.place, "time unit", unit)
