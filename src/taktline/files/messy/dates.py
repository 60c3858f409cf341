"""One cell's date, week, month or time of day, however it is written."""

import calendar
import datetime as dt
import functools
import re
from typing import NamedTuple

from taktline.files.messy import day_names, figures, vocabulary
from taktline.files.messy.draft import text_of
from taktline.plant.moments import DAY

ORDERS = ("day-first", "month-first", "year-first")
SERIALS = range(36_526, 62_000)
"""A spreadsheet's numbers for the days from 2000 to 2069."""

_DAY_ZERO = dt.date(1899, 12, 30)
_LONGEST = 50
_NOON = {"am": 0, "pm": 12, "上午": 0, "下午": 12, "午前": 0, "午後": 12, "오전": 0, "오후": 12}
_HALF = r"[ap]\.? ?m\.?|上午|下午|午前|午後|오전|오후"
_CLOCK = re.compile(
    rf"(?P<before>{_HALF})? ?(?P<h>\d\d?)"
    r"(?:(?P<sign> ?[:h.時时点시] ?)(?:(?P<m>[0-5]\d)[分분]?(?::(?P<s>[0-5]\d)(?:[.,]\d+)?)?)?)?"
    rf" ?(?P<after>{_HALF})? ?(?P<word>uhr|h|hrs)?"
)
_TIMED = re.compile(
    rf"(.+?)(?:(?<=\d)t|[ ,]+(?:(?:at|um|à|às|alle|в|-) )?)((?:{_HALF})? ?\d\d?(?: ?[:h時时点시].*| ?(?:{_HALF})))"
)
_ZONE = re.compile(r"(?<=:\d\d)(?:\.\d+)? ?(?:z|utc|[+-]\d\d:?\d\d)$")
_NUMBERS = re.compile(r"(\d{1,4}) ?([./-]) ?(\d\d?) ?\2 ?(\d{1,4})\.?")
_EASTERN = re.compile(r"(\d{4}) ?[年년] ?(\d\d?) ?[月월](?: ?(\d\d?) ?[日일号])?")
_PARTS = re.compile(r"\d+|[^\W\d_]+")
_FILLERS = {"de", "del", "of", "st", "nd", "rd", "th", "er", "r", "г", "года", "年", "년", "第"}


class Span(NamedTuple):
    """The days that a cell names: one, a week or a month."""

    first: dt.date
    last: dt.date
    seconds: int | None = None
    """Since midnight, where the cell has a time of day too."""


def _tidy(cell: object) -> str:
    text = text_of(cell)[: _LONGEST + 1]
    return " ".join((text if text.isascii() else figures.tidy(text)).lower().split())


def clock(cell: object, loosely: bool = False) -> int | None:
    """The seconds since midnight. Where a time of day is expected, `6`, `6.30`, `0630` and 0.25 count `loosely`."""
    if isinstance(cell, dt.time | dt.timedelta | dt.date):
        figure = figures.read(cell)
        return round(figure.value) if figure and figure.value <= DAY else None
    if loosely and isinstance(cell, float) and 0 < cell < 1:
        return round(cell * DAY)
    return _clock(_tidy(cell), loosely)


@functools.lru_cache(maxsize=1 << 12)
def _clock(text: str, loosely: bool) -> int | None:
    if loosely and re.fullmatch(r"\d{3,4}", text):
        text = f"{text[:-2]}:{text[-2:]}"
    if not (found := _CLOCK.fullmatch(text)):
        return None
    hours, half = int(found["h"]), found["before"] or found["after"]
    is_figure = found["sign"] in (None, ".") or (found["sign"].strip() == "h" and not found["m"])
    if is_figure and not (loosely or half or found["word"] == "uhr"):
        return None
    if half:
        if hours > 12:
            return None
        hours = hours % 12 + _NOON[re.sub("[. ]", "", half)]
    seconds = hours * 3600 + int(found["m"] or 0) * 60 + int(found["s"] or 0)
    return seconds if seconds <= DAY else None


def clock_ranges(cell: object) -> list[tuple[int, int]] | None:
    """The ends of each range in `10:00-10:15, 12h00 à 12h30`."""
    found = []
    for part in re.split(r"\s*(?:[,;/&+\n、]| and | und | et | y )\s*", figures.tidy(text_of(cell)).lower()):
        ends = re.split(r"\s*(?:[-–—~〜]| to | bis | à | a | às | до )\s*", part)
        times = [time for end in ends if (time := clock(end, loosely=True)) is not None]
        if len(ends) != 2 or len(times) != 2:
            return None
        found.append((times[0], times[1]))
    return found


def written_clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def read(cell: object, order: str = "day-first") -> Span | None:
    """`order` decides only for a date in three numbers that does not start with its year."""
    if isinstance(cell, dt.date):
        if cell.year < _DAY_ZERO.year + 10:  # A clock cell of more than a day.
            return None
        if not isinstance(cell, dt.datetime):
            return Span(cell, cell)
        seconds = round(cell.hour * 3600 + cell.minute * 60 + cell.second + cell.microsecond / 1e6)
        return Span(cell.date(), cell.date(), seconds or None)
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return None
    day, time = _cut(cell)
    span = _days(day, order)
    if not span or not time:
        return span
    return None if (since := _clock(time, False)) is None else Span(span.first, span.last, since)


def _cut(text: str) -> tuple[str, str]:
    """The date, and the time of day. A zone is dropped, since times are the wall clock's."""
    if len(text) in (16, 19) and text[10] == " " and text[13] == ":" and text[-1].isdigit():
        return text[:10].lower(), text[11:]
    text = _ZONE.sub("", _tidy(text))
    timed = _TIMED.fullmatch(text)
    return (timed[1], timed[2]) if timed else (text, "")


def in_numbers(cell: object) -> str:
    """The date of a cell such as `03/04/2027 14:00`, whose day and month might be swapped; else nothing."""
    if not isinstance(cell, str) or len(cell) > _LONGEST:
        return ""
    return _in_numbers(cell[:10] if cell[10:11] == " " and cell[:1].isdigit() else _cut(cell)[0])


@functools.lru_cache(maxsize=1 << 12)
def _in_numbers(day: str) -> str:
    found = _NUMBERS.search(day)
    return found[0] if found and len(found[1]) < 3 else ""


def is_date(cell: object) -> bool:
    return bool(read(cell) or read(cell, "month-first"))


@functools.lru_cache(maxsize=1 << 13)
def _days(text: str, order: str) -> Span | None:
    try:
        if found := _NUMBERS.search(text):
            others = _PARTS.findall(text.replace(found[0], " "))
            is_alone = day_names.weekdays(set(others) - _FILLERS) is not None
            return _by_numbers(found[1], found[3], found[4], order) if is_alone else None
        if found := _EASTERN.match(text):
            year, month = int(found[1]), int(found[2])
            return _day(year, month, int(found[3])) if found[3] else whole_month(year, month)
        if found := re.fullmatch(r"(20\d\d)[-/](\d\d)|(\d\d?)[-/](20\d\d)|(\d\d)\.(20\d\d)", text):
            month, year = sorted(int(part) for part in found.groups() if part)
            return whole_month(year, month)
        return _by_words([part for part in _PARTS.findall(text) if part not in _FILLERS])
    except ValueError:
        return None


def _by_numbers(one: str, two: str, three: str, order: str) -> Span | None:
    if len(one) == 4 or (order == "year-first" and len(three) < 4):
        return _day(_year(one), int(two), int(three))
    day, month = (two, one) if order == "month-first" else (one, two)
    return _day(_year(three), int(month), int(day))


def _by_words(parts: list[str]) -> Span | None:
    """`15 Mar 27`, `Monday, March 15, 2027`, `Mar-27` or `2027-W09`."""
    numbers = [part for part in parts if part.isdecimal()]
    words = [part for part in parts if not part.isdecimal()]
    if not numbers or not words or len(words) > 2 or len(numbers) > 3:
        return None
    if len(words) == 1 and vocabulary.means(words[0], "role.week") and len(numbers) > 1:
        year, week = numbers[:2] if len(numbers[0]) == 4 else numbers[1::-1]
        if len(numbers) == 2:
            return whole_week(_year(year), int(week))
        return Span(day := dt.date.fromisocalendar(_year(year), int(week), int(numbers[2])), day)
    month = day_names.month(words[-1])
    if not month or day_names.weekdays(words[:-1]) is None or len(numbers) > 2:
        return None
    if len(numbers) == 1:
        # "Mar-27" is how a spreadsheet shows a month, and "15 Mar" is a day without its year.
        is_year = len(numbers[0]) == 4 or (parts[-1] == numbers[0] and int(numbers[0]) >= 20)
        return whole_month(_year(numbers[0]), month) if is_year else None
    year, number = numbers if len(numbers[0]) == 4 else numbers[::-1]
    return _day(_year(year), month, int(number))


def _year(digits: str) -> int:
    if len(digits) not in (2, 4):
        raise ValueError(digits)
    return int(digits) + 2000 * (len(digits) == 2)


def _day(year: int, month: int, day: int) -> Span:
    return Span(date := dt.date(year, month, day), date)


def whole_month(year: int, month: int) -> Span:
    return Span(dt.date(year, month, 1), dt.date(year, month, calendar.monthrange(year, month)[1]))


def whole_week(year: int, week: int) -> Span:
    return Span(dt.date.fromisocalendar(year, week, 1), dt.date.fromisocalendar(year, week, 7))


def of_number(cell: object, weeks: bool = False) -> Span | None:
    """A spreadsheet's serial number, `20270315`, or `202703`, which is a month unless `weeks` are meant."""
    if not re.fullmatch(r"\d{5,8}([.,]\d+)?", text := text_of(cell), re.ASCII):
        return None
    whole, part = divmod(float(text.replace(",", ".")), 1)
    if int(whole) in SERIALS:
        day = _DAY_ZERO + dt.timedelta(days=whole)
        return Span(day, day, round(part * DAY) or None)
    if part or not 2000 <= (year := int(text[:4])) < 2070:
        return None
    try:
        if len(digits := str(int(whole))) == 8:
            return _day(year, int(digits[4:6]), int(digits[6:]))
        return (whole_week if weeks else whole_month)(year, int(digits[4:])) if len(digits) == 6 else None
    except ValueError:
        return None


def written(span: Span, closing: bool = False) -> str:
    """As building the plant reads it. A week or a month that is `closing` something stands for its last day."""
    if span.seconds is None:
        return (span.last if closing else span.first).isoformat()
    days, seconds = divmod(span.seconds, DAY)
    return f"{span.first + dt.timedelta(days) if days else span.first} {_written_clock(seconds)}"


_written_clock = functools.lru_cache(maxsize=1 << 11)(written_clock)
