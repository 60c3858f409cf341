"""What makes a launch order invalid, one function a rule. Spacing rules are not here: breaking one only costs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from taktline.plant.errors import listed
from taktline.sequencing.problem import Problem, Unit


def miscounts(problem: Problem, units: Sequence[Unit]) -> Iterator[str]:
    wanted = Counter(unit.name for unit in problem.units)
    launched = Counter(unit.name for unit in units)
    if wanted.items() == launched.items():
        return
    if missing := [name for name in wanted if name not in launched]:
        yield f"the sequence leaves out {listed(missing)}."
    for name, count in launched.items():
        if count != wanted[name]:
            yield f'the sequence has {count:,} of "{name}", where the day has {wanted[name]:,}.'


def long_batches(problem: Problem, batches: Sequence[tuple[str | None, int]]) -> Iterator[str]:
    limit, position = problem.batch_limit, 1
    for colour, length in batches if problem.has_colours else ():
        if limit is not None and length > limit:
            batch = f'{length} units of colour "{colour or ""}" in a row'
            yield f"positions {position} to {position + length - 1}: {batch}, and the batch limit is {limit}."
        position += length


def out_of_place(problem: Problem, units: Sequence[Unit]) -> Iterator[str]:
    """Units that `--keep`, a release or a `never` does not allow where they are."""
    for position, (name, unit) in enumerate(zip(problem.kept, units, strict=False), 1):
        if unit.name != name:
            yield f'position {position}: it is "{unit.name}", where --keep holds "{name}".'
    earliest, told = problem.dates.earliest if problem.dates else {}, set()
    for position, unit in enumerate(units if earliest else ()):
        if position < earliest.get(unit.name, 0) and unit.name not in told:
            told.add(unit.name)
            yield f'position {position + 1}: "{unit.name}" is not released until position {earliest[unit.name] + 1}.'
    before = None
    for position, unit in enumerate(units if problem.changes else (), 1):
        if problem.changes and problem.changes.time(before, unit.product) is None:
            start = f'"{before}"' if before else "what is on the line"
            yield f'position {position}: the change from {start} to "{unit.product}" is never allowed.'
        before = unit.product
