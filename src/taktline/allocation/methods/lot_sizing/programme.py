"""The linear programmes: the best quantities for given setups, and the bound where setups may be fractions.

Both count from the plan that makes nothing, so a variable's cost is what making that piece saves.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from taktline.allocation.methods.lot_sizing.pieces import Floats, Ints, Pieces
from taktline.plant.values import Number
from taktline.solving.budget import Budget
from taktline.solving.highs import run

_ROUNDING = 1e-9
"""As a share of the terms' sizes: far more than adding them up in floats loses."""
_WHOLE = 1e-6
"""So close below a whole number, a quantity is taken to be it."""


class _Rows(NamedTuple):
    """Sums that stay within their limits, as the triples of a sparse matrix."""

    row: Ints
    column: Ints
    factor: Floats
    limit: Floats


def best_quantities(pieces: Pieces, costs: Floats, running: NDArray[np.bool_], budget: Budget) -> Ints | None:
    """Pieces by batch and day, rounded down. `running` is by setup and day."""
    ready = (running[pieces.needs] | (pieces.needs < 0)[:, :, None]).all(axis=1)
    savings = costs - costs[:, -1:]
    batch, day = np.nonzero((ready & pieces.allowed & (savings < 0))[:, :-1])
    free = np.maximum(pieces.room - running[:, :-1].T @ pieces.setup_use, 0)
    rows = _joined([_demand_rows(pieces, batch), _room_rows(pieces, pieces.use[batch], day, free)])
    if (solved := _solved(savings[batch, day], pieces.count[batch], rows, budget)) is None:
        return None
    made = np.zeros(pieces.allowed.shape, np.int64)
    made[batch, day] = np.floor(solved[0] + _WHOLE)
    made[:, -1] = pieces.count - made.sum(axis=1)
    return made if (made >= 0).all() else None


def bound(pieces: Pieces, objective: str, limits: Mapping[str, Number], budget: Budget) -> float:
    """Of the pieces' own costs, for `relaxed` pieces.

    It is worked out from the programme's prices by weak duality, so it holds however inexact those are.
    """
    batch, day = np.nonzero(pieces.allowed[:, :-1])
    days, size = len(pieces.room), len(batch)
    setup, when = np.divmod(np.arange(len(pieces.setup_use) * days), days)
    use = np.vstack([pieces.use[batch], pieces.setup_use[setup]])
    blocks = [_demand_rows(pieces, batch), _room_rows(pieces, use, np.r_[day, when], pieces.room)]
    for needed in pieces.needs[batch].T:
        at = np.flatnonzero(needed >= 0)
        columns, counts = np.r_[at, size + needed[at] * days + day[at]], pieces.count[batch[at]]
        row = np.tile(np.arange(len(at)), 2)
        blocks.append(_Rows(row, columns, np.r_[np.ones(len(at)), -counts], np.zeros(len(at))))

    def linear(name: str) -> tuple[Floats, float]:
        costs, of_setups = pieces.weighted({name: 1.0})
        return np.r_[costs[batch, day] - costs[batch, -1], of_setups[setup]], float(
            pieces.count @ costs[:, -1]
        )

    for name, limit in limits.items():
        factors, constant = linear(name)
        at = np.flatnonzero(factors)
        blocks.append(_Rows(np.zeros_like(at), at, factors[at], np.array([float(limit) - constant])))
    (costs, constant), rows = linear(objective), _joined(blocks)
    most = np.r_[pieces.count[batch], np.ones(len(setup))]
    if (solved := _solved(costs, most, rows, budget)) is None:
        return 0.0
    prices = np.maximum(-solved[1], 0)
    paid = prices[rows.row] * rows.factor
    reduced = costs + np.bincount(rows.column, paid, len(costs))
    sizes = constant + prices @ abs(rows.limit) + abs(costs) @ most + abs(paid) @ most[rows.column]
    value = constant - prices @ rows.limit + np.minimum(reduced, 0) @ most - _ROUNDING * sizes
    return float(value) if math.isfinite(value) else 0.0


def _demand_rows(pieces: Pieces, batch: Ints) -> _Rows:
    return _Rows(batch, np.arange(len(batch)), np.ones(len(batch)), pieces.count.astype(np.float64))


def _room_rows(pieces: Pieces, use: Floats, day: Ints, free: Floats) -> _Rows:
    """`use` and `day` are by variable. Rooms are scaled to about 1,000, which suits the solver's tolerances."""
    column, room = np.nonzero(use)
    scale = 1000 / np.maximum(pieces.room.max(axis=0), 1)
    return _Rows(
        day[column] * len(scale) + room, column, use[column, room] * scale[room], (free * scale).ravel()
    )


def _joined(blocks: list[_Rows]) -> _Rows:
    firsts = np.cumsum([0, *(len(block.limit) for block in blocks)])
    moved = (block._replace(row=block.row + first) for block, first in zip(blocks, firsts, strict=False))
    return _Rows(*map(np.concatenate, zip(*moved, strict=True)))


def _solved(
    costs: Floats, most: NDArray[np.generic], rows: _Rows, budget: Budget
) -> tuple[Floats, Floats] | None:
    """The variables' values and the rows' prices, at the optimum."""
    if not len(costs) or budget.overdue:
        return None
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")  # It sees no time limit.
    highs.addVars(len(costs), np.zeros(len(costs)), most.astype(np.float64))
    highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    order, count = np.argsort(rows.row, kind="stable"), len(rows.limit)
    starts = np.searchsorted(rows.row[order], np.arange(count)).astype(np.int32)
    columns = rows.column[order].astype(np.int32)
    highs.addRows(
        count, np.full(count, -math.inf), rows.limit, len(order), starts, columns, rows.factor[order]
    )
    if not run(highs, budget) or highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution = highs.getSolution()
    return np.maximum(np.array(solution.col_value), 0), np.array(solution.row_dual)
