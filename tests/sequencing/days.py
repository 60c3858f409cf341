"""Small random days, and brute force over them by the definitions alone."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

from taktline.sequencing.problem import PacedLine, Problem, SpacingRule, Unit


def random_day(seed, size=6, *, plain=False, longest=5, rules=3, **fields):
    """A `plain` day has neither colours nor stations, and its units have just their product's options."""
    draw = random.Random(seed)
    spacing = []
    for number in range(draw.randint(1, rules)):
        out_of = draw.choice([draw.randint(1, longest)] * 7 + [size + 4])
        at_most = draw.choice([draw.randint(0, out_of), *[max(1, out_of // 2)] * 3])
        spacing.append(SpacingRule(f"O{number}", at_most, out_of, draw.randint(1, 2)))

    def options():
        return frozenset(rule.option for rule in spacing if draw.random() < 0.4)

    products = {f"P{number}": options() for number in range(draw.randint(1, 4))}

    def unit(number):
        product = draw.choice(list(products))
        own = options() if not plain and draw.random() < 0.15 else frozenset()
        return Unit(f"U{number}", product, products[product] | own, None if plain else draw.choice("rrgb"))

    work = {product: (draw.randint(2, 15), draw.randint(7, 13)) for product in products}
    chosen = {
        "built": tuple(unit(-number) for number in range(draw.choice([0, 0, 1, 3]))),
        "batch_limit": None if plain else draw.choice([None, 2, 3, size // 5 + 1]),
        "count": draw.choice(["windows", "excess"]),
        "power": draw.choice([Fraction(1), Fraction(2), Fraction(3), Fraction(3, 2), None]),
        "lateness": draw.choice([Fraction(1), Fraction(1), Fraction(5, 2)]),
        "line": None if plain else PacedLine(("1", "2"), 10, 13, work, Fraction(1, 2)),
    }
    return Problem(tuple(map(unit, range(size))), tuple(spacing), **chosen | fields)


def tight_day(seed, size):
    """A plain day cut from a line that has each option nearly as often as its rule allows, so all can be kept."""
    draw, built = random.Random(seed), random.Random(seed).choice([0, 2, 4])
    rules = [
        SpacingRule(f"O{n}", most, most + draw.randint(1, 3))
        for n, most in enumerate(draw.choices([1, 2], k=2))
    ]
    line = []
    for _ in range(built + size):
        fits = (r for r in rules if sum(r.option in held for held in line[1 - r.out_of :]) < r.at_most)
        line.append(frozenset(rule.option for rule in fits if draw.random() < 0.85))
    units = [Unit(f"U{number}", "P" + "".join(sorted(held)), held) for number, held in enumerate(line)]
    return replace(
        random_day(seed, plain=True),
        units=tuple(units[built:]),
        built=tuple(units[:built]),
        rules=tuple(rules),
    )


def distinct_orders(problem):
    """Every order that keeps the batch limit, alike units in one order only."""
    queues = {}
    for index, unit in enumerate(problem.units):
        queues.setdefault((unit.product, unit.options, unit.colour), []).append(index)

    def extend(order):
        if len(order) == len(problem.units):
            yield order
        for queue in queues.values():
            if queue:
                index = queue.pop()
                yield from extend([*order, index])
                queue.append(index)

    return [order for order in extend([]) if keeps_limit(problem, order)]


def keeps_limit(problem, order):
    runs = itertools.groupby(problem.units[index].colour for index in order)
    return problem.batch_limit is None or all(len(list(run)) <= problem.batch_limit for _, run in runs)


def by_definition(problem, order, objective):
    value = exactly(problem, order, objective)
    return round(float(value), 7) if objective == "level" else value


def exactly(problem, order, objective):
    """In fractions, except under a fractional power."""
    today = [problem.units[index] for index in order]
    if objective == "colour":
        line = [*problem.built[-1:], *today]
        return sum(one.colour != other.colour for one, other in itertools.pairwise(line))
    if objective == "level":
        return _level(problem, today)
    if objective == "overload":
        return _overload(problem, today)
    rules = [rule for rule in problem.rules if objective in ("rules", f"rules-{rule.priority}")]
    return sum(_rule_cost(problem, today, rule) for rule in rules)


def _rule_cost(problem, today, rule):
    line, cost = [*problem.built, *today], 0
    for start in range(len(problem.built) - rule.out_of + 1, len(line)):
        window = line[max(start, 0) : start + rule.out_of]
        surplus = max(sum(rule.option in unit.options for unit in window) - rule.at_most, 0)
        cost += surplus if problem.count == "excess" else surplus > 0 and len(window) == rule.out_of
    return cost


def _level(problem, today):
    products, distances = [unit.product for unit in today], []
    for position, product in enumerate(products, 1):
        rank = products[:position].count(product) - Fraction(1, 2)
        late = position - rank * len(today) / products.count(product)
        distances.append(late * problem.lateness if late > 0 else -late)
    return max(distances) if problem.power is None else sum(d**problem.power for d in distances)


def _overload(problem, today):
    """On the clock of the whole day: unit k is within a station from k cycles on, for one length."""
    line, undone = problem.line, 0
    for station in range(len(line.stations)):
        free = 0
        for number, unit in enumerate([*problem.built, *today]):
            finish = max(free, number * line.cycle) + line.work[unit.product][station]
            free = min(finish, number * line.cycle + line.length)
            undone += (finish - free) * (number >= len(problem.built))
    return undone * line.tick


def plant_of(problem):
    """The tables and flags that describe a day."""
    options = [rule.option for rule in problem.rules]
    orders = [
        {"order": unit.name, "product": unit.product, "colour": unit.colour, "built": built}
        | {f"option:{option}": option in unit.options for option in options}
        for units, built in ((problem.built, True), (problem.units, False))
        for unit in units
    ]
    rules = [
        {"option": rule.option, "at most": rule.at_most, "out of": rule.out_of, "priority": rule.priority}
        for rule in problem.rules
    ]
    tables = {"orders": orders, "rules": rules}
    flags = {"count": problem.count, "norm": problem.power or "max", "late_weight": problem.lateness}
    if line := problem.line:
        tables["products"] = [
            {"product": name} | {f"stage:S{station}": time * line.tick for station, time in enumerate(times)}
            for name, times in line.work.items()
        ]
        flags |= {"cycle_time": line.cycle * line.tick, "station_length": line.length * line.tick}
    return tables, flags | {"batch_limit": problem.batch_limit}
