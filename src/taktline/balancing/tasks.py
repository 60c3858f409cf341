"""The plant's task rows as one task each, with the product mix averaged and names turned into indices."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from taktline.plant import precedence
from taktline.plant.errors import did_you_mean, listed, refuse
from taktline.plant.limits import MOST_TASKS
from taktline.plant.plant import Plant
from taktline.plant.records import Task as Row

_ZERO = Fraction(0)


@dataclass(frozen=True, slots=True)
class Task:
    id: str
    time: Fraction
    """For the average unit of the mix."""
    predecessors: tuple[int, ...] = ()
    side: str = "E"
    variance: Fraction = Fraction(0)
    space: Fraction = Fraction(0)
    model_times: tuple[Fraction, ...] = ()
    equipment: frozenset[str] = frozenset()
    group: str | None = None
    apart: frozenset[int] = frozenset()
    today: int | None = None
    """Today's station, counted from 1."""
    allowed: tuple[range, ...] = ()
    """Among today's stations where there are any, else among the places; from 1. Empty means anywhere."""
    zone: str | None = None
    strain: Fraction = Fraction(0)

    def may_be_at(self, number: int | None) -> bool:
        return not self.allowed or (number is not None and any(number in span for span in self.allowed))


def mix(plant: Plant, warnings: list[str]) -> dict[str, Fraction]:
    """Each product's share of the demand. Empty where no time depends on the product."""
    if not any(row.times or row.product for row in plant.tasks):
        return {}
    demands = plant.demands()
    total = sum(filter(None, demands.values()))
    if not total:
        if len(demands) > 1:
            warnings.append(
                f"There is no demand for {listed(list(demands))}, so they were given equal shares."
            )
        return dict.fromkeys(demands, Fraction(1, len(demands)))
    if blank := [name for name, demand in demands.items() if demand is None]:
        warnings.append(f"There is no demand for {listed(blank)}: it was taken as 0.")
    return {name: Fraction(demand or 0, total) for name, demand in demands.items()}


def station_labels(plant: Plant) -> tuple[str, ...]:
    """Today's stations in natural order: OP9 before OP10, and 1.5 between 1 and 2."""

    def natural(label: str) -> list[tuple[Fraction, str]]:
        parts = re.findall(r"([0-9]{1,30}(?:\.[0-9]{1,30})?)|([^0-9]+)", label.casefold())
        return [(Fraction(digits or -1), words) for digits, words in parts]

    named = {row.station for row in plant.tasks} | {row.station for row in plant.operators}
    return tuple(sorted(sorted(filter(None, named)), key=natural))


def tasks_of(plant: Plant, shares: Mapping[str, Fraction], labels: Sequence[str]) -> tuple[Task, ...]:
    """Each after its predecessors."""
    rows: dict[str, list[Row]] = {}
    for row in plant.tasks:
        rows.setdefault(row.id, []).append(row)
    links = {
        name: list(dict.fromkeys(p for row in own for p in row.predecessors)) for name, own in rows.items()
    }
    apart = {name: {other for row in own for other in row.apart} for name, own in rows.items()}
    for name in rows:
        for other in list(apart[name]):
            apart[other].add(name)
    numbers = {label: number for number, label in enumerate(labels, 1)}
    refuse(_faults(rows, links, numbers))
    index = {name: at for at, name in enumerate(precedence.in_order(links))}
    return tuple(
        _merged(rows[name], shares, numbers, [index[p] for p in links[name]], {index[a] for a in apart[name]})
        for name in index
    )


def _merged(
    rows: list[Row],
    shares: Mapping[str, Fraction],
    numbers: Mapping[str, int],
    before: list[int],
    apart: set[int],
) -> Task:
    time, variance, model_times = _mixed(rows, shares) if shares else _single(rows[0])
    return Task(
        id=rows[0].id,
        time=time,
        predecessors=tuple(before),
        side=next((row.side for row in rows if row.side in ("L", "R")), None) or "E",
        variance=variance,
        space=max(row.space or _ZERO for row in rows),
        model_times=model_times,
        equipment=frozenset(name for row in rows for name in row.equipment),
        group=next((row.group for row in rows if row.group), None),
        apart=frozenset(apart),
        today=next((numbers[row.station] for row in rows if row.station), None),
        allowed=next((_allowed(row, numbers) for row in rows if row.allowed_stations), ()),
        zone=next((row.zone for row in rows if row.zone), None),
        strain=_strain(rows, shares),
    )


def _strain(rows: list[Row], shares: Mapping[str, Fraction]) -> Fraction:
    """Where products have rows of their own, that of the average unit."""
    by_product = {row.product: row.strain or _ZERO for row in rows}
    general = by_product.pop(None, _ZERO)
    if not by_product:
        return general
    return sum((share * by_product.get(product, general) for product, share in shares.items()), _ZERO)


def _single(row: Row) -> tuple[Fraction, Fraction, tuple[Fraction, ...]]:
    return row.time_for(None) or _ZERO, _variance(row), ()


def _mixed(
    rows: list[Row], shares: Mapping[str, Fraction]
) -> tuple[Fraction, Fraction, tuple[Fraction, ...]]:
    """The average time and variance, and each product's time. A product's own row goes before a row for all."""
    by_product = {row.product: row for row in rows}
    time = variance = _ZERO
    model_times = []
    for product, share in shares.items():
        row = by_product.get(product) or by_product.get(None)
        own = row.time_for(product) if row else None
        model_times.append(own or _ZERO)
        if row and own is not None:
            time += share * own
            variance += share * _variance(row) if row.deviation else 0
    return time, variance, tuple(model_times)


def _variance(row: Row) -> Fraction:
    return (row.deviation * row.factor) ** 2 if row.deviation else _ZERO


def _faults(
    rows: Mapping[str, list[Row]], links: Mapping[str, list[str]], numbers: Mapping[str, int]
) -> Iterator[str]:
    for loop in precedence.loops(links):
        chain = " → ".join(f'"{name}"' for name in [*loop, loop[0]])
        cause = f"the products order these tasks differently, and one balance must serve them all: {chain}."
        yield rows[loop[0]][0].place.says(cause)
    for name, own in rows.items():
        for column in ("side", "group", "station", "allowed_stations", "zone") if len(own) > 1 else ():
            if len({getattr(row, column) for row in own} - {None, (), "E" if column == "side" else None}) > 1:
                yield own[-1].place.says(f'the rows of task "{name}" differ in "{column.replace("_", " ")}".')
        for row in own:
            yield from (row.place.says(f'task "{name}" {cause}') for cause in _row_faults(row, rows, numbers))


def _row_faults(row: Row, rows: Mapping[str, list[Row]], numbers: Mapping[str, int]) -> Iterator[str]:
    if row.stage:
        yield 'has a row for one stage. Times that depend on the stage are for "design", not "balance".'
    for other in row.apart:
        if other == row.id:
            yield "is kept apart from itself."
        elif row.group and any(theirs.group == row.group for theirs in rows[other]):
            yield f'is both in group "{row.group}" with "{other}" and kept apart from it.'
    try:
        _allowed(row, numbers)
    except ValueError as error:
        yield str(error)


def _allowed(row: Row, numbers: Mapping[str, int]) -> tuple[range, ...]:
    parts = (
        [part] if part in numbers else re.sub(r"\s*[-–]\s*", "-", part).split()
        for part in row.allowed_stations
    )
    return tuple(_span(word, numbers) for words in parts for word in words)


def _span(word: str, numbers: Mapping[str, int]) -> range:
    def number(text: str) -> int | None:
        if numbers:
            return numbers.get(text)
        return int(text) if re.fullmatch(r"[0-9]{1,12}", text) and int(text) else None

    for first, last in [
        (word, word),
        *((word[:at], word[at + 1 :]) for at, sign in enumerate(word) if sign == "-"),
    ]:
        if (low := number(first)) and (high := number(last)) and low <= min(high, MOST_TASKS):
            return range(low, high + 1)
    if numbers:
        raise ValueError(
            f'is allowed at "{word}", which is not one of today\'s stations.{did_you_mean(word, numbers)}'
        )
    raise ValueError(f'is allowed at "{word}", which is not a place on the line: write 3, 2-5 or 1 4.')
