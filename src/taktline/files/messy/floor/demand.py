"""Demand by day, week or month, wide or long. Each figure becomes an order, due at its period's end."""

import datetime as dt
import re
from collections.abc import Iterator, Sequence

from taktline.files.messy import dates, day_names, figures, vocabulary
from taktline.files.messy.cells.when import Calendar
from taktline.files.messy.draft import Draft, Field, is_nothing
from taktline.files.messy.floor import roles
from taktline.files.messy.floor.block import (
    CLEAR,
    FAINT,
    POSSIBLE,
    SURE,
    Block,
    Proposal,
    filled_down,
    is_unique,
    quoted,
)
from taktline.files.messy.floor.lines import ONLY_PRODUCT
from taktline.files.messy.floor.output import Output, firsts, told_apart

_COUNTED = re.compile(r"(\D*?)[\s_.#-]*(\d{1,3})\s*(\D*)")
_SIZES = {"date": "days", "days": "days", "week": "weeks", "month": "months", "period": ""}
_WHEN = ("date", "week", "month", "period", "days")
_Figure = tuple[int, str, str, object]
"""A row's index, the product, the period's label and the units."""


def propose(block: Block) -> Iterator[Proposal]:
    yield from _wide(block)
    when = block.one(*_WHEN) or next(iter(block.unexplained("dates")), None)
    if when and not block.label("order", "operator", "reason") and not block.one("due"):
        yield from _long(block, when)


def _counted(label: str) -> tuple[str, int] | None:
    """`weeks` and 9, for `KW 9`. A bare period has no size."""
    if not (found := _COUNTED.fullmatch(label)):
        return None
    word = (found[1] + found[3]).replace("第", "").strip()
    role = "date" if word.casefold() == "d" else roles.of(word).name if roles.of(word).sure else ""
    return (_SIZES[role], int(found[2])) if role in _SIZES else None


def _day_and_month(label: str) -> tuple[int, int] | None:
    """Of `15 Mar`, or of `Mar` with the day 0."""
    parts = re.findall(r"\d+|[^\W\d_]+", label)
    words, numbers = [p for p in parts if not p.isdecimal()], [int(p) for p in parts if p.isdecimal()]
    if month := day_names.month(label):
        return 0, month
    is_day = len(words) == len(numbers) == 1 and 0 < numbers[0] < 32
    return (numbers[0], month) if is_day and (month := day_names.month(words[0])) else None


def periods(block: Block) -> list[Field]:
    """The columns that are headed by days, weeks or months."""
    fields = [c for c in block.draft.fields if c.heading and c not in block.ignored and not block.is_named(c)]
    fields = [c for c in fields if not c.sample(1) or block.holds(c) == "figures"]
    dated = [c for c in fields if dates.is_date(c.heading) or dates.of_number(c.heading, weeks=True)]
    dated = dated or [column for column in fields if _counted(column.name)]
    months = [column for column in fields if _day_and_month(column.name)]
    weekdays = [column for column in fields if day_names.weekdays([column.name])]
    is_week = len(weekdays) > 2 and any(len(c.name) > c.name.isascii() for c in weekdays)
    is_week = is_week or (len(weekdays) == 2 and all(len(column.name) > 2 for column in weekdays))
    weekdays = weekdays if is_week and day_names.weekdays(column.name for column in weekdays) else []
    found = max(dated, weekdays, months, key=len)
    return found if len(found) > 1 else []


def _wide(block: Block) -> Iterator[Proposal]:
    if not (columns := periods(block)):
        return
    labels = [column for column in block.fields if column not in columns]
    key = block.label("product", "order") or next((c for c in labels if block.holds(c) == "text"), None)
    if not key:
        return
    role = block.role(key).name
    is_product = role in ("product", "order", "family") or block.context.knows("product", key.texts())
    strength = SURE + 1 if is_product else CLEAR if role in ("", "description", "quantity") else FAINT
    product = key

    def make() -> list[Draft]:
        output = Output(block)
        output.used.update([product, *columns])
        names = filled_down(product)
        found = [(at, name, c.heading, c.cells[at]) for c in columns for at, name in enumerate(names)]
        _orders(output, found, Field("", [column.heading for column in columns], label="the headings"))
        stock = block.one("stock", holds=("figures",))
        stages = [c for c in output.spare() if block.is_timed(c) and block.is_stage(c)]
        stages = [column for column in stages if block.role(column).name not in roles.NO_STAGES]
        if stock or stages:
            output.take(products := output.table("products", firsts(names)), "product", product)
            output.take(products, "stock", stock)
            for column in stages:
                output.take(products, f"stage:{column.name}", column)
        return output.finish()

    yield Proposal(
        "orders", strength, "demand, with a column for each period", quoted(key, *columns[:2]), make
    )


def _long(block: Block, when: Field) -> Iterator[Proposal]:
    product, quantity = block.label("product", "family"), block.one("quantity", holds=("figures",))
    strangers = [c for c in block.fields if c is not when and block.holds(c) == "figures"]
    strangers = [c for c in strangers if not block.role(c).sure or len(c.heading) == 1]
    counts = [quantity] if quantity else strangers
    names = [ONLY_PRODUCT if quantity else column.heading for column in counts]
    if product and quantity:
        strength = POSSIBLE if block.label("machine", "stage", "shift") else SURE
    elif counts and not product and not block.unexplained("text") and is_unique(when):
        is_products = block.context.knows("product", names) or all(roles.member_of(n) == "job" for n in names)
        strength = CLEAR if is_products or quantity else POSSIBLE
    else:
        return

    def make() -> list[Draft]:
        output = Output(block)
        output.used.update(filter(None, [when, product, *counts]))
        labels, products = _with_year(output, when), product.texts() if product else []
        found = [
            (at, products[at] if product else name, label, column.cells[at])
            for at, label in enumerate(labels)
            for name, column in zip(names, counts, strict=True)
        ]
        _orders(
            output, found, Field(when.heading, list(dict.fromkeys(filter(None, labels))), label=when.label)
        )
        return output.finish()

    yield Proposal(
        "orders", strength, "demand, with a row for each period", quoted(when, product, *counts[:3]), make
    )


def _with_year(output: Output, when: Field) -> list[str]:
    """The periods' labels, with their year where that has a column of its own."""
    if not (year := output.block.one("year", holds=("figures",))):
        return when.texts()
    output.used.add(year)
    mark = "-W" if output.block.role(when).name == "week" else "-"
    pairs = zip(year.texts(), when.texts(), strict=True)
    return [f"{year}{mark}{own:0>2}" if own.isdigit() else f"{own} {year}" for year, own in pairs]


def _orders(output: Output, found: Sequence[_Figure], labels: Field) -> None:
    nothing = {cell for cell in {each[3] for each in found} if is_nothing(cell) or figures.rough(cell) == 0}
    found = [each for each in found if each[3] not in nothing]
    due = dict(zip(labels.texts(), ends(output.block, labels), strict=True))
    draft = output.table("orders", [at for at, *_ in found])
    output.put(draft, "order", told_apart([f"{name} {label}" for _, name, label, _ in found]))
    output.put(draft, "product", (name for _, name, *_ in found))
    output.put(draft, "quantity", (units for *_, units in found))
    output.put(draft, "due", (due.get(label) for _, _, label, _ in found))


def ends(block: Block, labels: Field) -> list[str]:
    """The last day of each period. A label that names none stays, for building the plant to refuse."""
    texts = labels.texts()
    spans = Calendar(block.reading).spans(block.draft, labels)
    if any(spans):
        return [
            dates.written(span, closing=True) if span else text
            for span, text in zip(spans, texts, strict=True)
        ]
    names = [vocabulary.heading(text).name for text in texts]
    stated = _SIZES.get(roles.of(labels.heading).name, "")
    counted = [_counted(name) or ((stated, int(name)) if name.isdecimal() else None) for name in names]
    weekdays, days = day_names.weekdays(names), list(map(_day_and_month, names))
    if not (weekdays or all(counted) or all(days)):
        return texts
    begin = block.reading.first_day(block.place, f'"{texts[0]}" and the periods after it')
    if weekdays:
        found = [begin + dt.timedelta((weekdays[names[0]] - begin.weekday()) % 7)]
        found += (found[0] + dt.timedelta((weekdays[name] - found[0].weekday()) % 7) for name in names[1:])
    elif all(days):
        found = [_next(begin, *day) for day in days if day]
    else:
        found = _in_turn(block, begin, texts[0], list(filter(None, counted)))
    return [day.isoformat() for day in found]


def _next(begin: dt.date, day: int, month: int) -> dt.date:
    """The first such day, or end of that month, from the begin on."""
    lasts = (dates.whole_month(year, month).last for year in (begin.year, begin.year + 1))
    found = (end.replace(day=min(day, end.day)) if day else end for end in lasts)
    return next(date for date in found if date >= begin)


def _in_turn(block: Block, begin: dt.date, label: str, counted: list[tuple[str, int]]) -> list[dt.date]:
    """Periods that count from 1 start with the plan. Other weeks and months are the calendar's."""
    sizes = {size: size for size in ("days", "weeks", "months")}
    question = f'"{label}" does not say how long a period is. What are they?'
    size = counted[0][0] or block.reading.ask(block.place, question, "periods", sizes)
    numbers = [number for _, number in counted]
    first = min(1, *numbers)
    if size == "days":
        return [begin + dt.timedelta(number - first) for number in numbers]
    is_calendar = min(numbers) > 1 and max(numbers) <= (53 if size == "weeks" else 12)
    if size == "months":
        months = (begin.month - 1 + number - first for number in numbers)
        if is_calendar:
            return [_next(begin, 0, number) for number in numbers]
        return [dates.whole_month(begin.year + month // 12, month % 12 + 1).last for month in months]
    sundays = [begin + dt.timedelta(6 - begin.weekday() + 7 * week) for week in range(1000)]
    if is_calendar:
        return [next(day for day in sundays if day.isocalendar().week == number) for number in numbers]
    return [sundays[number - first] for number in numbers]
