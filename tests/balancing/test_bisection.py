from types import SimpleNamespace

import pytest

from taktline.balancing.methods.bisection import Bisection
from taktline.solving.budget import Budget


def asked_in_one_slice(budget):
    """No question is ever answered, and none takes any work."""
    asked = []

    def ask(rung, turn, work):
        asked.append(rung)
        yield from ()
        return False, 0

    problem = SimpleNamespace(tasks=range(1000), parallel=1, empty_places=0)
    best = SimpleNamespace(problem=problem, objective="stations", bound=0, value=1000, budget=budget)
    next(Bisection(best).rounds(ask, 30_000))
    return len(asked)


@pytest.mark.parametrize("stopped", [False, True])
def test_no_further_question_is_set_up_after_the_deadline_or_ctrl_c(stopped):
    budget = Budget() if stopped else Budget(seconds=0)
    if stopped:
        budget.progress.stop()
    assert asked_in_one_slice(budget) == 1


def test_the_last_iteration_is_a_whole_slice():
    last = Budget(slices=1)
    last.tick()
    assert asked_in_one_slice(last) == asked_in_one_slice(Budget()) > 1
