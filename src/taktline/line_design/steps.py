"""The plant's task rows as steps: one for each task of each product."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from taktline.balancing.tasks import station_labels
from taktline.plant import precedence
from taktline.plant.errors import InputError, did_you_mean, refuse
from taktline.plant.plant import Plant
from taktline.plant.records import Task as Row


class Need(NamedTuple):
    """What a step takes at one stage."""

    time: Fraction
    space: Fraction


@dataclass(frozen=True, slots=True)
class Step:
    product: str
    task: str
    needs: Mapping[str, Need]
    """By stage, for those where it may be done."""
    predecessors: tuple[str, ...]
    """Tasks that this product has."""
    group: str | None
    apart: frozenset[str]

    def __str__(self) -> str:
        return f'task "{self.task}" of "{self.product}"'


def steps_of(plant: Plant, products: Sequence[str]) -> tuple[Step, ...]:
    """Product by product, each step after its predecessors."""
    rows: dict[str | None, list[Row]] = defaultdict(list)
    for row in plant.tasks:
        rows[row.product].append(row)
    refuse(_faults(plant.tasks))
    line = _Stages(plant)
    return tuple(step for name in products for step in _steps(name, [*rows[name], *rows[None]], line))


class _Stages:
    """Reads `allowed stations`: stages by name, else by today's stations, else by their position from 1."""

    def __init__(self, plant: Plant) -> None:
        self.names = [stage.id for stage in plant.stages]
        self.carrier = plant.carrier
        self._numbers = {
            name: number
            for names in (station_labels(plant), self.names)
            for number, name in enumerate(names, 1)
        }

    def allowed(self, row: Row) -> set[str]:
        parts = (
            [part] if part in self._numbers else re.sub(r"\s*[-–]\s*", "-", part).split()
            for part in row.allowed_stations
        )
        return {stage for words in parts for word in words for stage in self._span(word, row)}

    def _span(self, word: str, row: Row) -> list[str]:
        cuts = ((word[:at], word[at + 1 :]) for at, sign in enumerate(word) if sign == "-")
        for ends in [(word, word), *cuts]:
            low, high = (
                self._numbers.get(end) or (int(end) if re.fullmatch(r"[0-9]{1,12}", end) else 0)
                for end in ends
            )
            if 0 < low <= high:
                return self.names[low - 1 : high]
        cause = (
            f'task "{row.id}" is allowed at "{word}", which is neither a stage nor a place such as 3 or 2-5.'
        )
        raise InputError(row.place.says(cause + did_you_mean(word, self._numbers)))


def _steps(product: str, rows: Sequence[Row], line: _Stages) -> Iterator[Step]:
    by_task: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        by_task[row.id].append(row)
    links = {task: [name for row in own for name in row.predecessors] for task, own in by_task.items()}
    # A task that the product lacks hands its own predecessors on.
    standing_for: dict[str, list[str]] = {}
    for task in precedence.in_order(links):
        own = by_task[task]
        before = list(dict.fromkeys(name for link in links[task] for name in standing_for.get(link, ())))
        if all(row.time_for(product) is None for row in own):
            standing_for[task] = before
            continue
        standing_for[task] = [task]
        group = next((row.group for row in own if row.group), None)
        apart = frozenset(name for row in own for name in row.apart)
        yield Step(product, task, _needs(product, own, line), tuple(before), group, apart)


def _needs(product: str, rows: Sequence[Row], line: _Stages) -> dict[str, Need]:
    """The most specific row that gives a value decides: the product's own first, then the stage's own."""
    by_key = {(row.product, row.stage): row for row in rows}
    allowed = set(line.names).intersection(*(line.allowed(row) for row in rows if row.allowed_stations))
    needs = {}
    for stage in (stage for stage in line.names if stage in allowed):
        keys = (product, stage), (product, None), (None, stage), (None, None)
        fitting = [by_key[key] for key in keys if key in by_key]
        time = next((time for row in fitting if (time := row.time_for(product)) is not None), None)
        if time is not None:
            space = next((row.space for row in fitting if row.space is not None), Fraction())
            needs[stage] = Need(time if line.carrier == 1 else time * line.carrier, space)
    return needs


def _faults(rows: Sequence[Row]) -> Iterator[str]:
    for row in rows:
        if row.id in row.apart:
            yield row.place.says(f'task "{row.id}" is kept apart from itself.')
