import itertools
import random

import numpy as np
import pytest

from taktline.balancing import bounds
from taktline.balancing.methods.branch_bound_remember import bin_packing, weights


def test_two_long_tasks_cannot_share_a_station():
    """7 + 7 + 6 would fill two cycles of 10, but no two of them fit together."""
    assert bounds.bins([7, 7, 6], 10) == 3


def test_no_three_tasks_above_a_third_share_a_station():
    assert bounds.bins([4] * 5, 11) == 3


def heaviest_load(sizes, room, column):
    loads = (
        list(own)
        for count in range(len(sizes) + 1)
        for own in itertools.combinations(range(len(sizes)), count)
    )
    return max(column[own].sum() for own in loads if sizes[own].sum() <= room)


@pytest.mark.parametrize("seed", range(25))
def test_no_load_that_fits_outweighs_a_weightings_capacity(seed):
    chance = random.Random(seed)
    room = chance.choice([12, 17, 24, 60])
    sizes = np.array([chance.randint(0, room) for _ in range(9)])
    for column, capacity in weights._dual_feasible(sizes, room):
        assert heaviest_load(sizes, room, column) <= capacity


def test_the_lp_sees_what_the_total_time_does_not():
    """The 14 takes no other job, and no three of the rest fit together: 1 + 3 stations, where 53/19 says 3."""
    sizes = np.array([14, 6, 7, 7, 9, 10])
    search = bin_packing.Relaxation(sizes, 19).weighting(np.arange(6), 3)
    with pytest.raises(StopIteration) as ended:
        next(search)
    column, capacity = ended.value.value
    assert heaviest_load(sizes, 19, column) == capacity
    assert column.sum() > 3 * capacity
