"""Machines and buffer places in the model: how many stays may overlap, once or in every period."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

from ortools.sat.python import cp_model


class Stay(NamedTuple):
    start: cp_model.IntVar
    length: cp_model.IntVar
    end: cp_model.IntVar
    present: Any = True
    may_be_instant: bool = False
    """Whether it needs a place even if it has no length."""


class Resources:
    def __init__(self, model: cp_model.CpModel, period: int | None, horizon: int) -> None:
        self._model, self._period, self._horizon = model, period, horizon
        self._folded: dict[tuple[int, int], tuple[cp_model.IntVar, cp_model.IntVar]] = {}

    def machines(self, stays: Sequence[Stay], count: int) -> None:
        copies = self._copies(stays, count)
        if count == 1:
            self._model.add_no_overlap([self._interval(*stay[:4]) for stay in copies])
        elif any(stay.may_be_instant for stay in stays):
            self._with_instants(copies, count)
        else:
            self._cumulative(copies, count)

    def places(self, stays: Sequence[Stay], count: int, periods: int) -> None:
        """No stay lasts more than so many periods."""
        if len(stays) * (1 if self._period is None else periods) > count:
            self._cumulative(self._copies(stays, periods), count)

    def first_in_first_out(self, stays: Sequence[Stay], machines: Sequence[Sequence[Any]]) -> None:
        """Stays in front of the same machine end in the order in which they begin."""
        model = self._model
        for (one, its), (other, others) in itertools.combinations(zip(stays, machines, strict=True), 2):
            together = model.new_bool_var("")
            for first, second in zip(its, others, strict=True):
                model.add_bool_or([together]).only_enforce_if([first, second])
            gaps = other.start - one.start, other.end - one.end
            if self._period is None:
                ahead = model.new_bool_var("")
                for gap in gaps:
                    model.add(gap >= 0).only_enforce_if([together, ahead])
                    model.add(gap <= 0).only_enforce_if([together, ~ahead])
                continue
            most = self._horizon // self._period + 1
            runs = model.new_int_var(-most, most, "")
            for gap in gaps:
                within_a_period = model.add_linear_constraint(gap - runs * self._period, 0, self._period)
                within_a_period.only_enforce_if(together)

    def _copies(self, stays: Sequence[Stay], periods: int) -> Sequence[Any]:
        """Each stay, moved into the first period and repeated until one period is seen whole."""
        if self._period is None:
            return stays
        return [
            stay._replace(start=start + shift, end=end + shift)
            for stay in stays
            for start, end in [self.folded(stay, self._period)]
            for shift in range(0, (periods + 1) * self._period, self._period)
        ]

    def folded(self, stay: Stay, period: int) -> tuple[Any, Any]:
        if (key := (stay.start.index, stay.end.index)) not in self._folded:
            start = self._model.new_int_var(0, period - 1, "")
            end = self._model.new_int_var(0, self._horizon + period, "")
            runs = self._model.new_int_var(0, self._horizon // period, "")
            self._model.add(stay.start == start + period * runs)
            self._model.add(end == start + stay.length)
            self._folded[key] = start, end
        return self._folded[key]

    def _interval(self, start: Any, length: Any, end: Any, present: Any) -> cp_model.IntervalVar:
        return self._model.new_optional_interval_var(start, length, end, present, "")

    def _cumulative(self, stays: Sequence[Stay], count: int) -> None:
        self._model.add_cumulative([self._interval(*stay[:4]) for stay in stays], [1] * len(stays), count)

    def _with_instants(self, stays: Sequence[Stay], count: int) -> None:
        """In half ticks, a stay holds its inside, and an instant needs a sliver of a machine that is free."""
        model, instants = self._model, [stay for stay in stays if stay.may_be_instant]
        intervals = [model.new_fixed_size_interval_var(2 * stay.start, 1, "") for stay in instants]
        for stay in stays:
            lasts, inside = model.new_bool_var(""), model.new_int_var(1, 2 * self._horizon + 1, "")
            model.add(stay.length == 0).only_enforce_if(~lasts)
            intervals.append(self._interval(2 * stay.start + 1, inside, 2 * stay.end, lasts))
        demands = [1] * len(instants) + [len(instants)] * len(stays)
        model.add_cumulative(intervals, demands, count * len(instants))
