"""The lexicographic and Pareto drivers, on plans that are just tuples in a list."""

import pytest

from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Found, lexicographic
from taktline.solving.pareto import pareto
from taktline.solving.race import race


class Listed:
    def __init__(self, *plans, slack=0):
        self.plans = [dict(zip("ab", plan, strict=True)) for plan in plans]
        self.slack = slack

    def value(self, plan, objective):
        return plan[objective]

    def below(self, objective, value):
        return value - 1

    def minimise(self, objective, limits, start, budget):
        within = [plan for plan in self.plans if all(plan[name] <= most for name, most in limits.items())]
        if not within:
            return Found(None, impossible="none")
        best = min(within, key=lambda plan: plan[objective])
        return Found(best, best[objective] - self.slack)


def test_the_first_objective_is_held_while_the_second_improves():
    outcome = lexicographic(Listed((1, 9), (1, 7), (2, 0)), "ab", Budget())
    assert (outcome.status, outcome.objectives) == ("optimal", (("a", 1, 1), ("b", 7, 7)))


def test_a_gap_to_the_bound_is_not_optimal():
    assert lexicographic(Listed((1, 9), slack=1), "ab", Budget()).status == "feasible"


def test_a_bound_above_a_plan_is_never_let_out():
    with pytest.raises(AssertionError, match="claimed as its bound"):
        lexicographic(Listed((1, 9), slack=-1), "ab", Budget())


def test_the_front_has_the_point_that_no_weighted_sum_would_find():
    front = pareto(Listed((1, 9), (1, 10), (5, 8), (6, 8), (6, 1), (7, 1)), "ab", Budget())
    assert [tuple(point.plan.values()) for point in front.points] == [(1, 9), (5, 8), (6, 1)]
    assert front.complete


def test_searches_take_turns_until_the_slices_are_used():
    turns = []

    def search(name):
        while True:
            turns.append(name)
            yield

    race([search("x"), search("y")], Budget(slices=5))
    assert turns == list("xyxyx")


def test_a_share_charges_its_parent_and_stops_alone():
    whole = Budget(slices=10)
    part = whole.share(0.3)
    assert [part.tick() for _ in range(4)] == [True, True, True, False]
    assert (whole.slices_left, whole.expired) == (7, False)


def test_a_failure_on_another_thread_is_raised():
    def failing():
        yield
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        race([failing(), failing()], Budget(threads=2))
