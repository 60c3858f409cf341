"""`WorkingTime` for kernels: when work that pauses at night can start, and when it ends."""

from taktline.scheduling.builder.lots.state import NEVER, Calendars, Spans
from taktline.solving.kernels.compiling import Ints, inlined, step


@inlined
def run(calendars: Calendars, spans: Spans, machine: int, earliest: int, work: int) -> tuple[int, int]:
    """The start and end of some work. The end is NEVER where the machine will not work for so long."""
    if spans.opens[machine] <= earliest and earliest + max(work, 1) <= spans.closes[machine]:
        return earliest, earliest + work
    return _run_with_pauses(calendars, spans, machine, earliest, work)


@step
def _run_with_pauses(
    calendars: Calendars, spans: Spans, machine: int, earliest: int, work: int
) -> tuple[int, int]:
    if not spans.opens[machine] <= earliest < spans.closes[machine]:
        span, weeks = _span_at(calendars, calendars.of_machine[machine], earliest)
        if span < 0:
            return earliest, NEVER
        _enter(calendars, spans, machine, span, weeks)
    start = max(earliest, spans.opens[machine])
    if start + work <= spans.closes[machine]:
        return start, start + work
    last_tick = spans.before[machine] + start - spans.opens[machine] + work - 1
    return start, min(NEVER, _moment(calendars, spans, machine, last_tick) + 1)


@inlined
def start_to_end_by(calendars: Calendars, spans: Spans, machine: int, end: int, work: int) -> int:
    """The earliest start from which the work does not end before `end`."""
    if not work or (spans.opens[machine] <= end - work and end <= spans.closes[machine]):
        return end - work
    first_tick = worked(calendars, calendars.of_machine[machine], end - 1) - (work - 1)
    return _moment(calendars, spans, machine, max(0, first_tick))


@step
def worked(calendars: Calendars, calendar: int, time: int) -> int:
    """The working time between 0 and this moment."""
    span, weeks = _span_at(calendars, calendar, time)
    if span < 0:
        return _total(calendars, calendar)
    within = time - weeks * calendars.week[calendar] - calendars.opens[span]
    return int(weeks * calendars.per_week[calendar] + calendars.before[span] + max(0, within))


@inlined
def _span_at(calendars: Calendars, calendar: int, time: int) -> tuple[int, int]:
    """The first span that closes after this moment, or −1; and by how many weeks it has to be moved for that."""
    first, end = calendars.first[calendar], calendars.first[calendar + 1]
    weeks = 0
    if first == end or time >= calendars.closes[end - 1]:
        if not calendars.week[calendar]:
            return -1, 0
        weeks = (time - calendars.closes[end - 1]) // calendars.week[calendar] + 1
    moved = time - weeks * calendars.week[calendar]
    span = _count_up_to(calendars.closes, first, end, moved)
    while weeks and calendars.before[span] < _total(calendars, calendar) - calendars.per_week[calendar]:
        span += 1  # The exceptions do not repeat.
    return span, weeks


@step
def _moment(calendars: Calendars, spans: Spans, machine: int, work: int) -> int:
    """When the tick after so much work begins."""
    calendar, weeks = calendars.of_machine[machine], 0
    if work >= _total(calendars, calendar):
        if not calendars.week[calendar]:
            return NEVER
        weeks = (work - _total(calendars, calendar)) // calendars.per_week[calendar] + 1
    first, end = calendars.first[calendar], calendars.first[calendar + 1]
    span = _count_up_to(calendars.before, first, end, work - weeks * calendars.per_week[calendar]) - 1
    _enter(calendars, spans, machine, span, weeks)
    return int(spans.opens[machine] + work - spans.before[machine])


@inlined
def _total(calendars: Calendars, calendar: int) -> int:
    """The time worked in all the listed spans."""
    last = calendars.first[calendar + 1] - 1
    if last < calendars.first[calendar]:
        return 0
    return int(calendars.before[last] + calendars.closes[last] - calendars.opens[last])


@inlined
def _enter(calendars: Calendars, spans: Spans, machine: int, span: int, weeks: int) -> None:
    calendar = calendars.of_machine[machine]
    spans.opens[machine] = calendars.opens[span] + weeks * calendars.week[calendar]
    spans.closes[machine] = calendars.closes[span] + weeks * calendars.week[calendar]
    spans.before[machine] = calendars.before[span] + weeks * calendars.per_week[calendar]


@inlined
def _count_up_to(rising: Ints, first: int, end: int, value: int) -> int:
    """The first index from `first` on whose entry is above the value. Written so that it has no branch to miss."""
    size = end - first
    while size > 1:
        half = size >> 1
        first += half * (rising[first + half - 1] <= value)
        size -= half
    return int(first + (rising[first] <= value))
