import itertools
import random
from fractions import Fraction

import pytest
from ortools.sat.python import cp_model

from taktline.solving import cpsat, wide_rows
from taktline.solving.budget import Budget


@pytest.mark.parametrize("seed", range(40))
def test_a_row_of_long_numbers_admits_exactly_the_right_points(seed):
    """The limit is one point's own sum, or a hair below it, so that the last digit decides."""
    draw = random.Random(seed)
    size = 10 ** draw.choice([1, 9, 17, 40])
    weights = [Fraction(draw.randint(-size, size), draw.choice([1, 7, 60])) for _ in range(3)]
    sums = {
        point: sum(weight * count for weight, count in zip(weights, point, strict=True))
        for point in itertools.product(range(3), repeat=3)
    }
    limit = draw.choice(list(sums.values())) - Fraction(seed % 2, 10**50)
    model, found = cp_model.CpModel(), set()
    counts = [model.new_int_var(0, 2, "") for _ in weights]
    wide_rows.at_most(model, list(zip(weights, counts, strict=True)), limit)
    while (answer := cpsat.solve(model, Budget())).found:
        found.add(point := tuple(map(answer.solver.value, counts)))
        model.add_forbidden_assignments(counts, [point])
    assert answer.infeasible
    assert found == {point for point, total in sums.items() if total <= limit}


def test_variables_that_count_too_far_are_refused():
    model = cp_model.CpModel()
    terms = [(weight, model.new_int_var(0, 10**9, "")) for weight in (3, 5)]
    with pytest.raises(wide_rows.TooLarge):
        wide_rows.at_most(model, terms, 10**9)
