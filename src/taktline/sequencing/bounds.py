"""What counting alone proves."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from taktline.plant.values import Number
from taktline.sequencing.deviations import level_order
from taktline.sequencing.features import BY_KIND, BY_NAME
from taktline.sequencing.objectives import family
from taktline.sequencing.problem import Problem
from taktline.sequencing.solution import Solution
from taktline.solving.method import Bound, best_bound


def lower_bound(problem: Problem, objective: str) -> Number:
    """No order has less, whatever the other objectives are held to."""
    return best_bound(BOUNDS, family(objective), problem.features, problem, objective)


def least_costs(problem: Problem, objective: str) -> int:
    return sum(least_cost(problem, number) for number in problem.rule_sets[objective])


def least_level(problem: Problem, _: str) -> Number:
    return Solution(problem, level_order(problem).tolist()).level


def least_cost(problem: Problem, number: int) -> int:
    """For one rule alone. Windows that end N apart share no unit, and there are N such tilings of the day.

    A tiling has room for so many units with the option; each one more costs in that tiling.
    """
    rule, size, built = problem.rules[number], len(problem.units), len(problem.built)
    held, at_most = int(problem.holds[:, number].sum()), min(rule.at_most, size + built)
    if rule.at_most >= rule.out_of or (problem.count == "windows" and rule.out_of > size + built):
        return 0
    out_of = min(rule.out_of, size + built)
    # By tiling: today's positions in its first window, and the built units there that have the option.
    heads = np.arange(1, out_of + 1)
    reach = problem.carried(number)
    carried = reach[np.minimum(out_of - heads, built)]
    cut_short, heads = (heads + built < out_of) | (heads > size), np.minimum(heads, size)
    tiles, tails = np.divmod(size - heads, out_of)
    head_room = np.clip(at_most - carried, 0, heads)
    if problem.count == "excess":
        room = head_room + tiles * at_most + np.minimum(tails, at_most)
        whole_day = (rule.out_of - out_of) * max(held + int(reach[-1]) - at_most, 0)
        return int((np.maximum(held - room, 0) + np.maximum(carried - at_most, 0)).sum()) + whole_day
    lost = ~cut_short & (carried > at_most)
    room = np.where(cut_short | lost, heads, head_room) + tiles * at_most + tails
    cost = int((lost + -(-np.maximum(held - room, 0) // (out_of - at_most))).sum())
    return cost or int(held > allowed(problem, number))


def allowed(problem: Problem, number: int) -> int:
    """The most units with a rule's option that the day could hold, built units aside."""
    rule = problem.rules[number]
    tiles, tail = divmod(len(problem.units), rule.out_of)
    return tiles * rule.at_most + min(tail, rule.at_most)


def why_rules_break(problem: Problem) -> Iterator[str]:
    for number, rule in enumerate(problem.rules):
        if least_cost(problem, number):
            held, room = int(problem.holds[:, number].sum()), allowed(problem, number)
            ratio = f"{rule.at_most} in {rule.out_of}"
            if held > room:
                yield f"{rule.option}: {held} of {len(problem.units)} units, but {ratio} allows {room}."
            else:
                yield f"{rule.option}: {ratio} cannot be kept with the units already built and {held} more today."


def fewest_colour_changes(problem: Problem, _: str) -> int:
    """Each colour needs its batches, and those of one colour need others between them."""
    counts = problem.batch_counts
    free_start = not problem.built
    apart = (2 * count - 1 - (free_start or at == problem.last_colour) for at, count in enumerate(counts))
    return max(sum(counts) - (free_start or problem.last_colour >= 0), *apart)


def why_batches_break(problem: Problem) -> str | None:
    """The reason why no order keeps the batch limit, if none does."""
    if (limit := problem.binding_batch_limit) is None:
        return None
    [(colour, count)] = problem.colour_counts.most_common(1)
    others, needed = len(problem.units) - count, -(-count // limit)
    if others >= needed - 1:
        return None
    return (
        f'no order keeps the batch limit of {limit}: the {count} units of colour "{colour or ""}" need {needed} '
        f"batches, with {needed - 1} other units between them, and there are {others}. "
        f"A limit of {-(-count // (others + 1))} could be kept."
    )


def least_overload(problem: Problem, _: str) -> Number:
    """A station cannot do more than a length's work on one unit, nor more in all than the day has time for."""
    line = problem.paced_line
    work = np.array([line.work[product] for product in problem.products], object)
    alone = problem.demands @ np.maximum(work - line.length, 0)
    time = (len(problem.units) - 1) * line.cycle + line.length - np.array(problem.opening_lags, object)
    return int(np.maximum(alone, problem.demands @ work - time).sum()) * line.tick


def least_tardiness(problem: Problem, _: str) -> Number:
    """Each order by itself, launched as soon as it is released."""
    if (dates := problem.dates) is None:
        return 0
    sizes = Counter(unit.name for unit in problem.units)
    return sum(dates.tardiness(name, dates.earliest.get(name, 0) + sizes[name] - 1) for name in dates.dues)


def least_changeover(problem: Problem, _: str) -> Number:
    """Every product is changed to at least once, from another or as the first. And so is every class."""
    if (changes := problem.changes) is None:
        return 0
    sizes = Counter(changes.classes.values())
    total, savings = Fraction(), []
    for after, size in sizes.items():
        entries = [row[after] for before, row in enumerate(changes.times) if before != after]
        entry = min((time for time in entries if time is not None), default=Fraction())
        within = changes.times[after][after]
        total += entry + (size - 1) * (entry if within is None or (entries and entry < within) else within)
        firsts = (changes.opening[name] for name, own in changes.classes.items() if own == after)
        savings += [entry - time for time in firsts if time is not None]
    return max(Fraction(), total - max(savings, default=Fraction()))


def why_releases_break(problem: Problem) -> str | None:
    """The reason why no order keeps the releases, if that is so. The line is launched without gaps."""
    if problem.dates is None:
        return None
    gaps = np.flatnonzero(np.sort(problem.earliest) > np.arange(len(problem.units)))
    if not len(gaps):
        return None
    waiting = problem.units[int(np.argsort(problem.earliest, kind="stable")[gaps[0]])].name
    return (
        f"no order keeps the releases: there is no unit for position {gaps[0] + 1}, and the next, of "
        f'"{waiting}", is not released until position {problem.dates.earliest[waiting] + 1}. '
        "Begin later, or sequence it with the next day."
    )


BOUNDS: tuple[Bound[[Problem, str]], ...] = (
    Bound(objective="rules", keeps=BY_KIND | BY_NAME, compute=least_costs),
    Bound(objective="colour", keeps=BY_KIND | BY_NAME, compute=fewest_colour_changes),
    Bound(objective="level", keeps=BY_KIND | BY_NAME, compute=least_level),
    Bound(objective="overload", keeps=BY_KIND | BY_NAME, compute=least_overload),
    Bound(objective="tardiness", keeps=BY_KIND | BY_NAME, compute=least_tardiness),
    Bound(objective="changeover", keeps=BY_KIND | BY_NAME, compute=least_changeover),
)
