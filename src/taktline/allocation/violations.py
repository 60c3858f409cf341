"""What makes an allocation invalid, one function a rule."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from taktline.allocation.horizon import Day
from taktline.allocation.problem import Problem
from taktline.plant.wording import duration


def unmet_demand(problem: Problem, product: int, made: Mapping[str, int]) -> Iterator[str]:
    """`made` has the product's units by day."""
    name, demand = problem.products[product], problem.demands[product]
    if (total := sum(made.values())) != demand:
        yield f'Product "{name}" has a demand of {demand}, but {total} are made.'


def too_much_or_too_early(problem: Problem, product: int, made: Sequence[int]) -> Iterator[str]:
    """`made` has the product's units up to each day."""
    name, demand = problem.products[product], problem.demands[product]
    if made[-1] > demand:
        yield f'Product "{name}" needs {demand} units, but {made[-1]} are made.'
        return
    for day, units, released in zip(problem.days, made, problem.order_book.released[product], strict=True):
        if units > released:
            yield f'By day {day.id}, {units} units of "{name}" are made, but only {released} are released.'
            return


def beyond_the_hours(problem: Problem, day: int, loads: Sequence[Fraction]) -> Iterator[str]:
    for stage, load, hours in zip(problem.stages, loads, problem.hours[day], strict=True):
        if load > hours:
            over = f"{duration(load - hours, 'h')} more than its {duration(hours, 'h')}"
            yield f'On day {problem.days[day].id}, stage "{stage}" needs {over}.'


def broken_lots(problem: Problem, product: int, made: Mapping[str, int]) -> Iterator[str]:
    """A demand that is no multiple of the lot may have one short lot."""
    broken = [f"{units} on day {day}" for day, units in made.items() if units % problem.lot]
    short = problem.demands[product] % problem.lot
    odd = problem.book and any(units % problem.lot not in (0, short) for units in made.values())
    if len(broken) > bool(short) or odd:
        yield f'Product "{problem.products[product]}" is not made in lots of {problem.lot}: {", ".join(broken)}.'


def closed_day(day: Day, made: Mapping[int, int]) -> Iterator[str]:
    if made and not day.share:
        yield f"Day {day.id} is closed, but {sum(made.values())} units are made on it."


def too_many_types(problem: Problem, day: Day, made: Mapping[int, int]) -> Iterator[str]:
    if problem.max_types and len(made) > problem.max_types:
        yield f"Day {day.id} has {len(made)} products, and at most {problem.max_types} are allowed."


def no_machine(problem: Problem, day: Day, work: Sequence[int], speeds: Sequence[Fraction]) -> Iterator[str]:
    for stage, amount, speed in zip(problem.stages, work, speeds, strict=True):
        if amount and not speed:
            yield f'On day {day.id}, stage "{stage}" has work but no machine.'
