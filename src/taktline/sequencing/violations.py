"""What makes a launch order invalid, one function a rule. Spacing rules are not here: breaking one only costs."""

from collections import Counter
from collections.abc import Iterator, Sequence

from taktline.plant.errors import listed
from taktline.sequencing.problem import Problem, Unit


def miscounts(problem: Problem, units: Sequence[Unit]) -> Iterator[str]:
    wanted = Counter(unit.name for unit in problem.units)
    launched = Counter(unit.name for unit in units)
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
