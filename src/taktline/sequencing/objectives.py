"""What an order is judged by. `rules-1`, `rules-2` … are `rules` for one priority. The bounds are in `bounds`."""

import math
from fractions import Fraction
from operator import attrgetter, methodcaller

from taktline.plant.errors import InputError
from taktline.plant.values import Number
from taktline.sequencing.options import Options
from taktline.sequencing.problem import Problem
from taktline.solving.objective import Objective, by_name

OBJECTIVES = by_name(
    [
        Objective[object]("rules", "Broken rules", methodcaller("rule_costs", "rules")),
        Objective("colour", "Colour changes", attrgetter("colour_changes")),
        Objective("level", "Level usage", attrgetter("level")),
        Objective("overload", "Overload", attrgetter("overload"), time_power=1),
        Objective("tardiness", "Weighted lateness", attrgetter("tardiness"), time_power=1),
        Objective("changeover", "Changeover time", attrgetter("changeover"), time_power=1),
    ]
)
OF_ANY_DAY = ("rules", "colour", "level", "overload")
TEN_DIGITS = Fraction(1, 10**10)
"""How closely `level` is searched where its values lie too densely for floats to tell them apart."""


def family(name: str) -> str:
    """The name under which an objective is declared: `rules` for `rules-2`."""
    return name.partition("-")[0]


def objectives_of(problem: Problem, options: Options) -> tuple[str, ...]:
    """Those asked for; by default, those that the plant gives a meaning to."""
    by_priority = [name for name in problem.rule_sets if name != "rules"]
    default = [*by_priority] if len(by_priority) > 1 else ["rules"] * len(by_priority)
    default += ["overload"] * (problem.line is not None and not options.derive_rules)
    dated = ["tardiness"] * bool(problem.dates and problem.dates.dues)
    timed = ["changeover"] * bool(problem.changes and any(problem.changes.durations))
    default = [*dated, *default, *timed, *["colour"] * problem.has_colours, "level"]
    if "tardiness" in options.objectives and not dated:
        raise InputError('"tardiness" needs orders with a due date, and --cycle-time.')
    return options.ranked([*problem.rule_sets, *OF_ANY_DAY[1:], *dated, "changeover"], default)


def grain(problem: Problem, objective: str) -> Number:
    """Any two values of an objective differ by a whole number of these. 0 where there is no such step."""
    if objective == "tardiness" and problem.dates:
        return problem.dates.grain
    if objective == "changeover" and problem.changes:
        return problem.changes.grain
    if objective != "level":
        return problem.line.tick if objective == "overload" and problem.line else 1
    power, size = problem.power or Fraction(1), len(problem.units)
    parts = math.lcm(*(Fraction(size, 2 * demand).denominator for demand in set(problem.demands.tolist())))
    if power.denominator > 1:
        return 0
    if power % 2 == 0 and problem.lateness == 1:
        # Multiplied out, the ideal positions' own highest powers add up to the same in every order.
        return Fraction(1, parts) ** (power.numerator - 1)
    return Fraction(1, parts * problem.lateness.denominator) ** power.numerator


def below(problem: Problem, objective: str, value: Number) -> Number:
    """The most that a better order can have. A fractional power has irrational values, which count to ten digits."""
    return value - (grain(problem, objective) or value * TEN_DIGITS or 1)
