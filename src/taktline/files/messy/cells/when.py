"""Columns of dates, times of day and weekdays, spelt as building the plant expects them."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Sequence

from taktline.files.messy import dates, day_names, figures, vocabulary
from taktline.files.messy.answers import Reading, flag
from taktline.files.messy.dates import Span
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of, texts_in
from taktline.plant import moments
from taktline.plant.records import COLUMNS, setting_name

_ISO = re.compile(r"\d{4}-\d\d-\d\d( \d\d:\d\d(:\d\d(\.\d+)?)?)?|")
_CLOSING = ("due", "to")
_DATED_SETTINGS = ("begin", "now")
_NEAR = dt.timedelta(days=730)
"""A number that is a date within this of the plan's begin is no time by chance."""
_THROUGH = re.compile(r"\s*(?:[–—~〜至到]|\.\.|から| (?:-|to|bis|à|au|a|al|até|do|по) )\s*")


class Calendar:
    """Reads all of a plant's dates, since one column may settle whether another's day or month comes first."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading

    def convert(self, drafts: Sequence[Draft]) -> None:
        dated = [each for draft in drafts for each in _dated(draft)]
        shifts = [draft for draft in drafts if draft.kind == "shifts"]
        # Without a clock a day's name is only a label, and stays as it was typed.
        has_clock = shifts or any(dates.is_date(cell) for *_, column in dated for cell in column.sample()[:5])
        labelled = [draft for draft in drafts if "day" in draft.own] if has_clock else []
        dated += [(draft, "day", draft.own["day"]) for draft in labelled]
        listed = [_listed_dates(draft.own["days"]) for draft in shifts if "days" in draft.own]
        stated = [(draft, *each) for draft in drafts for each in _stated(draft)]
        self.learn([*(column for *_, column in (*dated, *stated)), *listed])
        for draft, at, column in stated:
            self._moments(draft, "begin", column)
            draft.own["value"].cells[at] = column.cells[0]
        for each in dated:
            self._moments(*each)
        for draft in labelled:
            _weekday_labels(draft.own["day"])
        for draft in shifts:
            self._shifts(draft)

    def learn(self, columns: Sequence[Field]) -> None:
        """Remember the orders of day and month that these columns prove."""
        for column in columns:
            if len(fitting := _orders(_swappable(column))) == 1:
                self.reading.date_orders.update(fitting)

    def spans(self, draft: Draft, column: Field, numbers: bool = True) -> list[Span | None]:
        """Each cell's days. `numbers` says whether a bare number may be a date."""
        order = self._order(draft, column)
        cells = _hashable(column)
        weeks = numbers and _holds_weeks(column)

        def read(cell: object) -> Span | None:
            if weeks and (found := re.fullmatch(r"(20\d\d)[-/](\d\d)|(\d\d?)[-/.](20\d\d)", text_of(cell))):
                cell = "{1}-W{0}".format(*sorted(int(part) for part in found.groups() if part))
            return dates.read(cell, order) or (dates.of_number(cell, weeks) if numbers else None)

        found = {cell: read(cell) for cell in set(cells)}
        return list(map(found.__getitem__, cells))

    def _order(self, draft: Draft, column: Field) -> str:
        if not (days := _swappable(column)):
            return "day-first"
        fitting = _orders(days)
        given = self.reading.answer("dates", dates.ORDERS)
        if given == "year-first" or (given and len(fitting) != 1):
            return given
        if len(fitting) == 1:
            return fitting[0]
        if not fitting:
            return self._of_mixed(draft, column, days)
        differing = [day for day in days if dates.read(day) != dates.read(day, "month-first")]
        if not differing or len(self.reading.date_orders) == 1:
            return min(self.reading.date_orders, default="day-first")
        read = {order: span.first for order in fitting if (span := dates.read(differing[0], order))}
        labels = {order: f"{day.day} {day:%B %Y}" for order, day in read.items()}
        if all("." in day for day in days):
            # Nobody who writes dates with points puts the month first.
            cause = (
                f'"{differing[0]}" was read as {labels["day-first"]}. If not: {flag("dates", "month-first")}'
            )
            self.reading.note(draft.place, cause)
            return "day-first"
        question = f'"{differing[0]}" in column "{column.label}" can be read in two ways. Which is meant?'
        return self.reading.ask(draft.place, question, "dates", labels)

    def _of_mixed(self, draft: Draft, column: Field, days: list[str]) -> str:
        one, other = (
            next(day for day in days if not dates.read(day, order)) for order in dates.ORDERS[1::-1]
        )
        cause = f'column "{column.label}" has the day first in "{one}", and the month first in "{other}".'
        raise draft.place.error(f"{cause} Write its dates in one way.")

    def _moments(self, draft: Draft, name: str, column: Field) -> None:
        cells = set(_hashable(column)) - {None}
        is_meant = draft.as_typed and not draft.reshaped
        if is_meant and all(type(cell) in (int, float) for cell in cells):
            return
        if not all(type(cell) is str and _ISO.fullmatch(cell) for cell in cells):
            numbers = name != "day" and self._numbers_are_dates(draft, name, column, cells)
            spans = self.spans(draft, column, numbers or name == "day")
            closing = name in _CLOSING
            if draft.kind in ("stops", "outages") and any(span and span.seconds for span in spans):
                # A spreadsheet keeps no difference between a date and its midnight.
                pairs = zip(column.cells, spans, strict=True)
                spans = [
                    Span(*s[:2], s.seconds or 0) if s and isinstance(c, dt.date) else s for c, s in pairs
                ]
            column.cells = [
                dates.written(span, closing) if span else None if is_nothing(cell) else cell
                for cell, span in zip(column.cells, spans, strict=True)
            ]
            if name in ("due", "release"):
                self._weekdays(draft, column)

    def _weekdays(self, draft: Draft, column: Field) -> None:
        if not column.sample(1) or not day_names.weekdays(texts_in(column.sample(1))):
            return
        if named := day_names.weekdays(set(texts_in(column.cells))):
            begin = self.reading.first_day(draft.place, f'the weekdays in column "{column.label}"')
            days = {text: begin + dt.timedelta((day - begin.weekday()) % 7) for text, day in named.items()}
            column.cells = [days[text].isoformat() if text else None for text in column.texts()]

    def _numbers_are_dates(self, draft: Draft, name: str, column: Field, cells: set[object]) -> bool:
        """46461 is 15 March 2027 to a spreadsheet, but may be a time since 0."""
        if column.unit or (draft.as_typed and not draft.reshaped):
            return False
        spans = []
        for cell in (cell for cell in cells if _is_bare_number(cell)):
            if not (span := dates.of_number(cell) or dates.of_number(cell, weeks=True)):
                return False
            spans.append((text_of(cell), span.first))
        if not spans:
            return False
        text, day = min(spans)
        if given := self.reading.answer("serials", ("dates", "times")):
            return given == "dates"
        is_near = self.reading.begin and all(abs(each - self.reading.begin) < _NEAR for _, each in spans)
        is_ours = column.heading.casefold() == name and name != "begin"
        if is_ours and not is_near and not any(map(dates.is_date, cells)):
            labels = {"dates": f"the date {day}", "times": "a time since the plan's begin"}
            question = f'{text} in column "{column.label}" can be read in two ways. Which is meant?'
            is_old = draft.kind == "outages"
            return not is_old and self.reading.ask(draft.place, question, "serials", labels) == "dates"
        cause = f'column "{column.label}": numbers such as {text} were read as dates.'
        self.reading.warn(draft.place, f"{cause} If not: {flag('serials', 'times')}")
        return True

    def _shifts(self, draft: Draft) -> None:
        for name in draft.own.keys() & {"from", "to"}:
            _respell(draft.own[name], _time_of_day)
        if "breaks" in draft.own:
            _respell(draft.own["breaks"], _breaks)
        if column := draft.own.get("days"):
            order = self._order(draft, _listed_dates(column))
            words = {end for cell in column.cells for part in _day_list(cell) for end in part}
            named = day_names.weekdays(word for word in words if not any(map(str.isdigit, word))) or {}
            _respell(column, lambda cell: _days(cell, named, order))


def is_misread(draft: Draft) -> bool:
    """Whether one of our own tables has times since 0 that would pass for dates on a sheet."""
    return any(
        dates.of_number(cell) or dates.of_number(cell, weeks=True)
        for *_, column in _dated(draft)
        for cell in column.sample()
    )


def _dated(draft: Draft) -> Iterator[tuple[Draft, str, Field]]:
    ours = COLUMNS[draft.kind]
    for name, column in draft.own.items():
        if name in ours and ours[name].parse is moments.moment:
            yield draft, name, column


def _stated(draft: Draft) -> Iterator[tuple[int, Field]]:
    """The settings that are dates, each with its row's index, as a column of one cell."""
    for at, label in enumerate(draft.texts("setting") if "value" in draft.own else ()):
        cell = draft.own["value"].cells[at]
        name = setting_name(label).rpartition(".")[2]
        if name in _DATED_SETTINGS and (name == "begin" or not _is_bare_number(cell)):
            yield at, Field(label, [cell], label=label)


def _hashable(column: Field) -> list[object]:
    if set(map(type, column.cells)).isdisjoint((list, dict, set, tuple)):
        return column.cells
    return [None if isinstance(cell, list | dict | set | tuple) else cell for cell in column.cells]


def _is_bare_number(cell: object) -> bool:
    if isinstance(cell, str):
        return cell.strip().replace(",", ".").replace(".", "", 1).isdigit()
    return isinstance(cell, int | float)


def _holds_weeks(column: Field) -> bool:
    if vocabulary.means(column.name, "role.week") or vocabulary.mentions(column.heading, "role.week"):
        return True
    periods = (re.fullmatch(r"20\d\d-?(\d\d)", text_of(cell)) for cell in column.sample())
    return any(found and int(found[1]) > 12 for found in periods)


def _swappable(column: Field) -> list[str]:
    """The column's real dates that are in numbers, with the year last."""
    days = dict.fromkeys(map(dates.in_numbers, dict.fromkeys(_hashable(column))))
    return [day for day in days if day and dates.is_date(day)]


def _orders(days: list[str]) -> list[str]:
    return [order for order in dates.ORDERS[:2] if all(dates.read(day, order) for day in days)]


def _respell(column: Field, spelling: Callable[[object], str | None]) -> None:
    """What has no spelling stays, for building the plant to refuse."""
    spelt = (("" if is_nothing(cell) else spelling(cell), cell) for cell in column.cells)
    column.cells = [cell if new is None else new or None for new, cell in spelt]


def _time_of_day(cell: object) -> str | None:
    seconds = dates.clock(cell, loosely=True)
    return None if seconds is None else dates.written_clock(seconds)


def _breaks(cell: object) -> str | None:
    if vocabulary.means(text_of(cell), "none"):
        return ""
    ranges = dates.clock_ranges(cell)
    return ", ".join("-".join(map(dates.written_clock, ends)) for ends in ranges) if ranges else None


def _day_list(cell: object) -> list[list[str]]:
    """The items of `Mo-Do, Sa`: each is a day, or the two ends of a range."""
    text = re.sub(r"(?i)-feira|まで", "", figures.tidy(text_of(cell)))
    if dates.is_date(text) or vocabulary.means(text, "every day", "working days", "weekend"):
        return [[text]] if dates.is_date(text) else []
    found = []
    for part in re.split(r"\s*(?:[,;、・&+\n]|(?<!\d)/| and | und | et | y | e )\s*", text):
        ends = _THROUGH.split(part)
        if len(ends) == 1 and not dates.is_date(part):
            ends = part.split("-")
        is_list = len(ends) == 1 and not dates.is_date(part)
        found += [[word] for word in part.split()] if is_list else [[end.strip() for end in ends]]
    return found


def _listed_dates(column: Field) -> Field:
    ends: list[object] = [end for cell in column.cells for part in _day_list(cell) for end in part]
    return Field(column.heading, ends, label=column.label)


def _days(cell: object, weekdays: dict[str, int], order: str) -> str | None:
    try:
        moments.days(cell)
    except ValueError:
        pass
    else:
        if all(moments.weekday(word) in (day, None) for word, day in weekdays.items()):
            return None
    for section, days in (("every day", ""), ("working days", "Mon-Fri"), ("weekend", "Sat-Sun")):
        if vocabulary.means(cell, section):
            return days

    def spelt(word: str) -> str:
        if word in weekdays:
            return moments.WEEKDAYS[weekdays[word]][:3]
        span = dates.read(word, order) or dates.of_number(word)
        return span.first.isoformat() if span else ""

    parts = [list(map(spelt, part)) for part in _day_list(cell)]
    if not parts or not all(map(all, parts)):
        return None
    return ", ".join(("-" if part[0].isalpha() else " to ").join(part) for part in parts)


def _weekday_labels(column: Field) -> None:
    texts = {text for text in column.texts() if text and not any(map(str.isdigit, text))}
    if any(moments.weekday(text) is None for text in texts) and (named := day_names.weekdays(texts)):
        _respell(
            column, lambda cell: moments.WEEKDAYS[named[text]] if (text := text_of(cell)) in named else None
        )
