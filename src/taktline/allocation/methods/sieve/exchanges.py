"""The sieve. An exchange is a set of lots that each go to the other day, and its vector is the load that this moves."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solving.kernels.compiling import Floats, Ints, kernel

MOST_LOTS = 63
"""A set of them is the bits of one integer."""
_ROUNDS = 4
"""Each doubles the lots in an exchange. After four, most pairs of exchanges share a lot."""
_SPARE_ROOM = 3
"""Sums that are collected between two prunings, for each that is kept."""


class Exchanges(NamedTuple):
    """The shortest vector first."""

    lots: Ints
    vectors: NDArray[np.float32]


def closest(moved: Floats, wanted: Floats, most: int) -> Exchanges:
    """So many sets of the rows of `moved` whose sums are near to `wanted`, each with its sum less `wanted`."""
    neutral = Exchanges(1 << np.arange(len(moved)), moved.astype(np.float32))
    near = Exchanges(np.zeros(1, np.int64), -wanted.astype(np.float32)[None])
    for _ in range(_ROUNDS):
        near = _with_sums(near, neutral, most)
        neutral = _with_sums(neutral, neutral, most)
    return _with_sums(near, neutral, most)


def _with_sums(these: Exchanges, those: Exchanges, most: int) -> Exchanges:
    """The shortest among `these`, and the sums of one of each that share no lot."""
    columns, squares = np.ascontiguousarray(those.vectors.T), np.empty(len(those.lots), np.float32)
    pairs = np.empty((_SPARE_ROOM * most + len(those.lots), 2), np.int64)
    kept, row = these, 0
    while row < len(these.lots):
        longest = float(np.square(kept.vectors[-1]).sum()) if len(kept.lots) >= most else np.inf
        row, count = _short_sums(these, those.lots, columns, these is those, row, longest, squares, pairs)
        one, other = pairs[:count].T
        lots = np.concatenate([kept.lots, these.lots[one] | those.lots[other]])
        vectors = np.concatenate([kept.vectors, these.vectors[one] + those.vectors[other]])
        distinct = np.unique(lots, return_index=True)[1]
        shortest = distinct[np.argsort(np.square(vectors[distinct]).sum(axis=1))[:most]]
        kept = Exchanges(lots[shortest], vectors[shortest])
    return kept


@kernel
def _short_sums(
    these: Exchanges,
    lots: Ints,
    columns: NDArray[np.float32],
    same: bool,
    row: int,
    longest: float,
    squares: NDArray[np.float32],
    pairs: Ints,
) -> tuple[int, int]:
    """From a row of `these` on, until `pairs` is nearly full. Returns the next row, and the count of pairs."""
    count = 0
    while row < len(these.lots) and count + len(lots) <= len(pairs):
        others = row if same else len(lots)
        for other in range(others):
            squares[other] = 0
        for stage in range(len(columns)):
            own = these.vectors[row, stage]
            for other in range(others):
                total = own + columns[stage, other]
                squares[other] += total * total
        for other in range(others):
            if squares[other] < longest and not these.lots[row] & lots[other]:
                pairs[count, 0], pairs[count, 1] = row, other
                count += 1
        row += 1
    return row, count
