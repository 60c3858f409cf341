"""The level schedule of Inman and Bulfin: units by their ideal positions, whatever the rules say.

The cost of a deviation is convex, so two units out of that order never gain by it: the schedule is optimal
for `level` under every norm.
"""

import numpy as np

from taktline.sequencing.problem import Ints, Problem


def level_order(problem: Problem) -> Ints:
    by_product = np.argsort(problem.product_of, kind="stable")
    return by_product[np.argsort(problem.ideals, kind="stable")]
