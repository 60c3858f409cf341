"""A schedule that is opened for moving its orders."""

import functools
from collections.abc import Iterator, Sequence

from taktline.plant.errors import InputError, did_you_mean, refuse
from taktline.scheduling.moving.as_a_list import AsAList
from taktline.scheduling.moving.move import Move
from taktline.scheduling.moving.with_overtaking import WITH_OVERTAKING, WithOvertaking
from taktline.scheduling.solution import Schedule
from taktline.scheduling.violations import malformed


class Movable:
    """The schedule goes order by order, and was read from a result. What had started by its `now` stays."""

    def __init__(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._stages = {name: bank.name for bank in schedule.problem.banks for name in bank.machines}
        self._coming = {
            (row.order, row.stage) for row in schedule.operations if not schedule.is_past(row.start)
        }

    def moved(self, moves: Sequence[Move]) -> Schedule:
        """It may break rules: ask it for its violations."""
        refuse(fault for move in moves for fault in self._faults(move))
        return self._timer.moved(moves)

    @functools.cached_property
    def is_delayed_by_any_move(self) -> bool:
        """Whether timing it anew delays some order even without a move."""
        return self._delays(self._timer)

    @functools.cached_property
    def _timer(self) -> AsAList | WithOvertaking:
        """The builder keeps every rule and is far faster, so it is used wherever it finds the same times."""
        if faults := malformed(self._schedule):
            raise InputError(
                f"This plan does not hold the plant's work, so nothing can be moved. {faults[0]}"
            )
        as_a_list = AsAList(self._schedule)
        if WITH_OVERTAKING.holds_for(self._schedule.problem.features) and self._delays(as_a_list):
            return WithOvertaking(self._schedule)
        return as_a_list

    def _delays(self, timer: AsAList | WithOvertaking) -> bool:
        old = self._schedule
        pairs = zip(old.outcomes, timer.moved([]).outcomes, strict=True)
        return any(now.finish - was.finish > old.slack * old.tick for was, now in pairs)

    def _faults(self, move: Move) -> Iterator[str]:
        orders = self._schedule.problem.orders
        named = [name for name in (move.order, move.after, move.before) if name is not None]
        if unknown := [name for name in named if name not in orders]:
            yield f'"{unknown[0]}" is not an order of this plan.{did_you_mean(unknown[0], orders)}'
        elif len(set(named)) < len(named):
            yield f'Order "{move.order}" needs two other orders as its neighbours.'
        elif (stage := self._stages.get(move.machine)) is None:
            yield f'"{move.machine}" is not a machine of this plan.{did_you_mean(move.machine, self._stages)}'
        elif (move.order, stage) not in self._coming:
            yield f'Order "{move.order}" has no work at "{stage}" that is still to start.'
