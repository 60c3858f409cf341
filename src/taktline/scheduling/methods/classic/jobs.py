"""A day whose lots are single units, as the matrices that the flow shop literature starts from."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from taktline.scheduling.builder.lots.day import Day
from taktline.scheduling.builder.lots.state import NONE
from taktline.solving.kernels.compiling import Ints


@dataclass(frozen=True)
class Jobs:
    """In ticks. A job has its lot's number.

    Transfers are the same for all jobs, so they vanish when each machine's clock is set back by those before it.
    """

    day: Day
    times: Ints
    """By job and machine."""
    transfers: Ints
    """By machine: how far its clock is set back."""

    @classmethod
    def of(cls, day: Day) -> Self:
        shop = day.shop
        return cls(day, shop.times[shop.kinds], np.cumsum(shop.transfer) - shop.transfer[0])

    def changeovers(self, machine: int) -> Ints:
        """From each job to each. The last row is from time 0, and the last column, to the day's end, is empty."""
        day, setups, count = self.day, self.day.shop.setups, len(self.times)
        name = day.problem.banks[machine].machines[0]
        initial = day.setups.get(day.problem.changeovers.initial.get(name, ""), NONE)
        after = day.shop.products[day.shop.kinds]
        before, matrix = np.append(after, initial)[:, None], setups.of_machine[machine]
        times = setups.times[matrix][setups.classes[before], setups.classes[after]]
        unnamed = (setups.classes[before] == 0) & (setups.classes[after] == 0)
        times[unnamed & (setups.families[before] == setups.families[after])] = setups.minor[matrix]
        times[(before == after) | (before == NONE)] = 0
        times[count] = np.maximum(0, times[count] - self.transfers[machine])
        return np.pad(times, ((0, 0), (0, 1)))

    def longest_path(self) -> int:
        """No order of the jobs takes longer, changeovers and releases apart."""
        return int(self.times.max(axis=1).sum() + self.times.max(axis=0).sum())
