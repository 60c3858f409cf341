"""Tables of when: shifts, a log of downtime, and planned outages."""

import datetime as dt
from collections.abc import Iterator

from taktline.files.messy import dates, figures, vocabulary
from taktline.files.messy.cells.when import Calendar
from taktline.files.messy.dates import Span
from taktline.files.messy.draft import Draft, Field, is_nothing, text_of
from taktline.files.messy.floor.block import (
    CLEAR,
    FAINT,
    POSSIBLE,
    SURE,
    Block,
    Proposal,
    filled_down,
    quoted,
)
from taktline.files.messy.floor.output import Output
from taktline.plant.moments import DAY

_PLACES = ("machine", "stage", "station")
_STARTS, _ENDS = ("start", "from"), ("end", "to")


def propose(block: Block) -> Iterator[Proposal]:
    yield from _shifts(block)
    yield from _stops(block)


def _is_clocks(column: Field) -> bool:
    return all(dates.clock(cell, loosely=True) is not None for cell in column.sample())


def _is_ranges(column: Field) -> bool:
    sample = column.sample()[:20]
    return 2 * sum(bool(dates.clock_ranges(cell)) for cell in sample) > len(sample)


def _clocks(block: Block, loosely: bool) -> tuple[Field | None, Field | None]:
    """The columns with the times of day at which something starts and ends."""
    start, end = (
        next((c for c in block.all(*ways) if block.holds(c) == "clocks" or (loosely and _is_clocks(c))), None)
        for ways in (_STARTS, _ENDS)
    )
    spare = [c for c in block.all("", "date") if block.holds(c) == "clocks"]
    spare += [
        c for c in block.all("time", sure=True) if block.holds(c) == "clocks" and not start and not spare
    ]
    return start or (spare.pop(0) if spare else None), end or (spare.pop(0) if spare else None)


def _shifts(block: Block) -> Iterator[Proposal]:
    name = block.one("shift")
    is_meant = bool(name) or block.says("about.shifts") or block.asked == "shifts"
    start, end = _clocks(block, is_meant)
    if is_meant and not (start and end):
        start, end = (block.one(*ways, holds=("dates",)) for ways in (_STARTS, _ENDS))
    ranges = [c for c in block.fields if block.role(c).name != "breaks" and block.holds(c) == "text"]
    hours = None if start and end else next(filter(_is_ranges, ranges), None)
    if not (start and end) and not hours:
        return
    day = block.one("days", "date")
    if block.label("reason", "operation", "order", "product", "operator") or block.one(
        "downtime", "quantity"
    ):
        strength = FAINT
    elif is_meant:
        strength = POSSIBLE if day and block.holds(day) == "dates" and block.label(*_PLACES) else SURE
    else:
        is_log = block.label(*_PLACES) or (day and block.holds(day) == "dates") or block.one("time")
        strength = POSSIBLE if is_log or not any(block.role(c).name for c in block.fields) else CLEAR

    def make() -> list[Draft]:
        output = Output(block)
        draft = output.table("shifts")
        texts = [c for c in (*block.all("description"), *block.unexplained("text")) if c is not hours]
        output.take(draft, "shift", name or next(iter(texts), None) or block.one("serial"))
        if start and end and block.holds(start) == "dates":
            _dated_shifts(output, draft, start, end)
        output.take(draft, "days", day)
        if hours:
            ends = [(dates.clock_ranges(cell) or [(-1, -1)])[0] for cell in hours.cells]
            for at, way in enumerate(("from", "to")):
                pairs = zip(ends, hours.cells, strict=True)
                output.take(
                    draft, way, hours, (dates.written_clock(e[at]) if e[at] >= 0 else c for e, c in pairs)
                )
        output.take(draft, "from", start)
        output.take(draft, "to", end)
        _breaks(output, draft)
        _place(output, draft)
        return output.finish()

    yield Proposal("shifts", strength, "shifts", quoted(name, start, end, hours), make)


def _dated_shifts(output: Output, draft: Draft, start: Field, end: Field) -> None:
    """Each is worked once, from one date and time to another."""
    block, calendar = output.block, Calendar(output.block.reading)
    calendar.learn([start, end])
    firsts, lasts = calendar.spans(block.draft, start), calendar.spans(block.draft, end)
    for at, (first, last) in enumerate(zip(firsts, lasts, strict=True)):
        length = (
            first
            and last
            and (last.first - first.first).days * DAY + (last.seconds or 0) - (first.seconds or 0)
        )
        if not length or not 0 < length <= DAY:
            raise block.draft.at(at).error("a shift needs a start, and an end within 24 hours of it.")
    output.take(draft, "days", start, (span.first.isoformat() for span in firsts if span))
    for name, column, spans in (("from", start, firsts), ("to", end, lasts)):
        output.take(draft, name, column, (dates.written_clock(span.seconds or 0) for span in spans if span))


def _breaks(output: Output, draft: Draft) -> None:
    """As ranges, as a column of starts beside one of ends, or as a length alone."""
    block = output.block
    columns = sorted(block.all("breaks"), key=lambda column: column.index)
    lists = [column.texts() for column in columns if block.holds(column) == "text"]
    clocks = [column for column in columns if block.holds(column) == "clocks"]
    if len(clocks) % 2 == 0:
        for first, last in zip(clocks[::2], clocks[1::2], strict=True):
            lists.append(
                [f"{a}-{b}" if a and b else a or b for a, b in zip(first.texts(), last.texts(), strict=True)]
            )
    lengths = [c for c in columns if block.holds(c) == "figures" or (c in clocks and len(clocks) % 2)]
    for column in lengths:
        labels = {"middle": "in the middle of each shift", "none": "nowhere: leave the breaks out"}
        question = f'column "{column.label}" says how long a break is, but not when. Where does it lie?'
        if block.reading.ask(block.place, question, "break", labels) == "none":
            columns.remove(column)
    if lengths := [column for column in lengths if column in columns]:
        rows = zip(draft.own["from"].cells, draft.own["to"].cells, *(c.cells for c in lengths), strict=True)
        lists.append([_in_the_middle(start, end, cells, lengths[0].unit) for start, end, *cells in rows])
    if lists:
        joined = (", ".join(text for text in row if not is_nothing(text)) for row in zip(*lists, strict=True))
        output.put(draft, "breaks", joined, *columns)


def _in_the_middle(start: object, end: object, lengths: list[object], unit: str) -> str:
    first, last = dates.clock(start, loosely=True), dates.clock(end, loosely=True)
    sizes = {"h": 3600, "s": 1, "clock": 1}
    read = (figure for cell in lengths if (figure := figures.read(cell)))
    length = int(sum(figure.value * sizes.get(figure.unit or unit, 60) for figure in read))
    if first is None or last is None or not length:
        return ""
    begin = first + ((last - first) % DAY or DAY) // 2 - length // 2
    return f"{dates.written_clock(begin % DAY)}-{dates.written_clock((begin + length) % DAY)}"


def _place(output: Output, draft: Draft) -> None:
    output.take(draft, "machine", output.block.label("machine"))
    output.take(draft, "stage", output.block.label("stage", "station"))


def _stops(block: Block) -> Iterator[Proposal]:
    reason, place = block.label("reason"), block.label(*_PLACES)
    is_meant = block.says("word.downtime") or block.asked in ("stops", "outages")
    dated = ("dates", "figures") if is_meant or reason else ("dates",)
    start_clock, end_clock = _clocks(block, loosely=False)
    starts = [c for c in block.all(*_STARTS, "date", holds=dated) if c is not start_clock]
    start = next(iter([*starts, *block.unexplained("dates")]), None)
    end = next((c for c in block.all(*_ENDS, holds=dated) if c is not end_clock), None)
    end = end or next((column for column in block.unexplained("dates") if column is not start), None)
    lengths = [c for c in block.all("downtime", "time", "mttr") if block.is_timed(c) and c is not start_clock]
    length = lengths[0] if lengths else None
    is_lost = length is not None and block.role(length).name == "downtime"
    if not (length or (start and (end or end_clock))) or not (start or reason or is_lost or is_meant):
        return
    if reason or is_lost:
        strength = SURE + 1 if place and start else CLEAR if place or start else POSSIBLE
    else:
        strength = POSSIBLE if place and not block.label("order", "product", "operation", "shift") else FAINT
    strength = min(strength, POSSIBLE) if block.label("operation") and not start else strength

    def make(kind: str) -> list[Draft]:
        output = Output(block)
        draft = output.table(kind)
        if kind == "outages":
            output.take(draft, "machine", place)
        else:
            _place(output, draft)
        if start and (start_clock or end_clock):
            _joined(output, draft, (start, start_clock), (end, end_clock))
        output.take(draft, "from", start)
        output.take(draft, "to", end)
        if kind == "stops":
            # Beside both ends a length says nothing new, and often has no unit.
            is_spare = "to" in draft.own and not any(map(is_nothing, draft.own["to"].cells))
            is_spare = (
                is_spare and length is not None and not output.unit(length) and length not in block.answers
            )
            output.take(draft, "duration", None if is_spare else length)
            if (
                length
                and "duration" in draft.own
                and not output.unit(length)
                and block.holds(length) == "figures"
            ):
                output.warn(
                    f'column "{length.label}" names no unit, so it counts in the plant\'s unit of time.'
                )
            output.take(draft, "reason", reason or block.label("description"))
        return output.finish()

    why = quoted(place, start, start_clock, end, end_clock, length, reason)
    is_planned = block.says("about.outages") and not vocabulary.mentions(block.draft.name, "word.reason")
    can_be_planned = bool(place and start and (end or end_clock))
    if can_be_planned:
        planned = CLEAR if is_planned else min(strength, POSSIBLE)
        yield Proposal(
            "outages", planned, "planned stops, which a schedule works around", why, lambda: make("outages")
        )
    strength = min(strength, POSSIBLE) if is_planned and can_be_planned else strength
    yield Proposal("stops", strength, "a log of past stops", why, lambda: make("stops"))


def _joined(
    output: Output, draft: Draft, start: tuple[Field, Field | None], end: tuple[Field | None, Field | None]
) -> None:
    """Dates and times of day from their own cells. A stop that ends before it starts has run past midnight."""
    block, calendar = output.block, Calendar(output.block.reading)
    calendar.learn([column for column in (start[0], end[0]) if column])
    if any(map(is_nothing, start[0].cells)):
        start[0].cells = list(filled_down(start[0]))
    firsts = _at(calendar.spans(block.draft, start[0]), start[1])
    output.put(draft, "from", _written(firsts, start[0], start[1]), *filter(None, start))
    if end[0]:
        lasts = _at(calendar.spans(block.draft, end[0]), end[1])
    elif end[1]:
        pairs = zip(firsts, _at(firsts, end[1]), end[1].cells, strict=True)
        lasts = [None if is_nothing(cell) else _after(first, last) for first, last, cell in pairs]
    else:
        return
    output.put(draft, "to", _written(lasts, *end), *filter(None, end))


def _at(days: list[Span | None], clock: Field | None) -> list[Span | None]:
    if not clock:
        return days
    seconds = {cell: dates.clock(cell, loosely=True) for cell in set(clock.cells)}
    return [
        day
        if is_nothing(cell)
        else day and Span(day[0], day[1], seconds[cell])
        if seconds[cell] is not None
        else None
        for day, cell in zip(days, clock.cells, strict=True)
    ]


def _after(first: Span | None, last: Span | None) -> Span | None:
    if first and last and (last.seconds or 0) < (first.seconds or 0):
        return Span(day := last.first + dt.timedelta(1), day, last.seconds)
    return last


def _written(spans: list[Span | None], *columns: Field | None) -> Iterator[str]:
    """What could not be read stays as typed, for building the plant to refuse."""
    for at, span in enumerate(spans):
        yield dates.written(span) if span else " ".join(text_of(c.cells[at]) for c in columns if c).strip()
