"""How a table writes its times: in words on the page, as date cells in a workbook, in ISO 8601 for programs."""

import functools

from taktline.report import words
from taktline.report.schedule.floor import Floor


class ForReading:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        # One order's end is the next one's start, and many share a shift and a due.
        self._written = functools.cache(self._moment)

    def moment(self, time: float | None, *, closing: bool = False) -> object:
        return None if time is None else self._written(time, closing)

    def length(self, time: float | None) -> object:
        return None if time is None else self._length(time)

    def heading(self, name: str) -> str:
        return name

    def over_moments(self, name: str) -> str:
        return self.heading(name) if self.floor.clock.begin else self.over_lengths(name)

    def over_lengths(self, name: str) -> str:
        return self.heading(name)

    def _moment(self, time: float, closing: bool) -> object:
        return self.floor.moment(time, closing=closing) if self.floor.unit else time

    def _length(self, time: float) -> object:
        return self.floor.length(time) if self.floor.unit else time


class ForSheets(ForReading):
    """Cells to sort and to calculate with. A spreadsheet cannot show a negative time, so lengths are numbers."""

    def __init__(self, floor: Floor) -> None:
        super().__init__(floor)
        self._factor, self._unit = words.handy_unit(floor.measures["makespan"], floor.unit)

    def over_lengths(self, name: str) -> str:
        return words.with_unit(name, self._unit)

    def _moment(self, time: float, closing: bool) -> object:
        return self.floor.clock.at(time) if self.floor.clock.begin else self._length(time)

    def _length(self, time: float) -> object:
        return time if self._factor == 1 else words.rounded(time * self._factor)


class ForPrograms(ForReading):
    """Headings that never change, and lengths in the plant's own unit."""

    def heading(self, name: str) -> str:
        return name.lower().replace(" ", "_")

    def _moment(self, time: float, closing: bool) -> object:
        return self.floor.clock.at(time).isoformat(timespec="seconds") if self.floor.clock.begin else time

    def _length(self, time: float) -> object:
        return time
