"""How much of a problem the graphs can see. That decides where they are worth searching, never what is valid."""

import numpy as np

from taktline.sequencing import scores
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.problem import Problem

MOST_UNITS = 1000
"""The graphs' tables grow with the square of the units."""
MOST_RULES = LONGEST_WINDOW = 62
"""The bits that the beam uses of a word: one for each rule, or for each unit of a rule's history."""


def product_holds(problem: Problem) -> np.typing.NDArray[np.bool_]:
    """By product and rule: whether all its units have the option."""
    holds = np.ones((len(problem.demands), len(problem.rules)), np.bool_)
    np.logical_and.at(holds, problem.product_of, problem.holds)
    return holds


def strict_rules(best: BestOrder) -> list[int]:
    """The rules that some order could break, and that are held to 0 or are being brought there."""
    at_zero = (name for name, limit in best.limits.items() if limit < 1)
    kept = best.problem.rules_in([best.minimised, *at_zero])
    return [number for number in kept if next(scores.counted_windows(best.problem, number), None)]


def short_rules(best: BestOrder) -> list[int]:
    """Those of the strict rules whose recent history fits in a word."""
    problem = best.problem
    short = [number for number in strict_rules(best) if window_of(problem, number) <= LONGEST_WINDOW]
    return [number for number in short if problem.rules[number].at_most][:MOST_RULES]


def window_of(problem: Problem, number: int) -> int:
    return min(problem.rules[number].out_of, len(problem.units) + len(problem.built))


def is_exact(best: BestOrder) -> bool:
    """Whether keeping the short rules, product by product, is all that is asked."""
    problem, rules = best.problem, strict_rules(best)
    return (
        all(name in problem.rule_sets and limit < 1 for name, limit in best.limits.items())
        and problem.binding_batch_limit is None
        and rules == short_rules(best)
        and np.array_equal(product_holds(problem)[problem.product_of][:, rules], problem.holds[:, rules])
    )


def beam_can_help(best: BestOrder) -> bool:
    """With `level`, or with finding whether all the rules can be kept."""
    wanted = best.plan is not None and (best.objective == "level" or best.bound < 1)
    fits = len(best.problem.units) <= MOST_UNITS
    return wanted and fits and bool(product_holds(best.problem)[:, short_rules(best)].any())
