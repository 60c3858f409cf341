import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from taktline.allocation.methods.annealing import exchange
from taktline.solving.kernels.rng import stream


@given(st.integers(0, 10**6), st.integers(1, 7), st.integers(1, 6))
def test_increments_match_recomputation(seed, lot, most_types):
    """After many moves: the energy, the work, the lists of products, the demands and the lots."""
    draw = np.random.default_rng(seed)
    work, paces = draw.integers(0, 9, (6, 3)).astype(float), draw.uniform(0.5, 2, (4, 3))
    start = lot * draw.integers(0, 4, (4, 6))
    start[0] += draw.integers(0, lot, 6)
    aims, weights = start @ work * paces * draw.uniform(0.5, 1.2, (4, 3)), draw.uniform(0.1, 1, 3)

    def energy(quantities):
        over = np.maximum(quantities @ work * paces - aims, 0)
        return (weights * over * (1 + over / 7)).sum()

    def crowding(quantities):
        return np.maximum(np.count_nonzero(quantities, axis=1) - most_types, 0).sum()

    state = exchange.mix_of(work, paces, start, aims, weights, np.full(3, np.inf), stream(seed))
    _, change = exchange.anneal(
        state, exchange.Rules(lot, most_types, exchange.MAKESPAN, 7.0, 1.0), 500, 30.0, 0.999
    )
    made = state.quantities
    assert change == pytest.approx(energy(made) - energy(start), abs=1e-6)
    assert (state.done == made @ work).all()
    for running, count, today in zip(state.running, state.counts, made, strict=True):
        assert sorted(running[:count]) == np.flatnonzero(today).tolist()
    assert made.min() >= 0
    assert (made.sum(axis=0) == start.sum(axis=0)).all()
    assert np.count_nonzero(made % lot, axis=0).max() <= 1
    assert crowding(made) <= crowding(start)
    assert state.records[exchange.MAKESPAN] == pytest.approx((state.best @ work * paces).max())
