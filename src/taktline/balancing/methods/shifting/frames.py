"""Where a round of annealing begins: a row of stations, with every job at one of them."""

import random
from dataclasses import dataclass
from typing import Self

from taktline.balancing.packing import Packing
from taktline.balancing.solution import Solution


@dataclass
class Frame:
    todays: list[int]
    """By station: which of today's it is, or 0 for a new one."""
    homes: list[int]
    """By job: its station, from 0. Precedence may be broken."""

    @classmethod
    def of_plan(cls, packing: Packing, plan: Solution) -> Self:
        todays = [0] * plan.places
        for station in plan.stations:
            todays[plan.place(station.positions[0]) - 1] = plan.problem.label_numbers.get(station.label, 0)
        firsts = (plan.assignments[own[0]] for own in packing.network.members)
        return cls(todays, [plan.place(own.position) - 1 for own in firsts])

    @classmethod
    def of_today(cls, packing: Packing, todays: list[int]) -> Self:
        """Each job where it is today. The jobs of a station that is not among `todays` go to the one before."""
        tasks, kept = packing.problem.tasks, {today: at for at, today in enumerate(todays) if today}
        home_of = [0]
        for today in range(1, len(packing.problem.labels) + 1):
            home_of.append(kept.get(today, home_of[-1]))
        return cls(todays, [home_of[tasks[own[0]].today or 0] for own in packing.network.members])

    def with_new_station_moved(self, rng: random.Random) -> list[int]:
        todays = list(self.todays)
        if new := [at for at, today in enumerate(todays) if not today]:
            del todays[at := rng.choice(new)]
            todays.insert(max(0, at + rng.choice([-3, -2, -1, 1, 2, 3])), 0)
        return todays

    @classmethod
    def evenly(cls, packing: Packing, stations: int) -> Self:
        """The jobs by their deadlines, spread by their times."""
        times, deadlines = packing.station.times.tolist(), packing.network.forward.due(packing.deadlines)
        homes, done, work = [0] * len(times), 0, sum(times) + 1
        for job in sorted(range(len(times)), key=deadlines.__getitem__):
            homes[job] = min(done * stations // work, max(0, deadlines[job] - 1))
            done += times[job]
        return cls([0] * stations, homes)

    def resize(self, packing: Packing, stations: int, rng: random.Random) -> None:
        """Open or close stations at random, light ones first. Where places are fixed, only at the far end."""
        at_the_end = packing.problem.has_fixed_places
        while len(self.todays) < stations:
            new = len(self.todays) if at_the_end else rng.randint(0, len(self.todays))
            self.todays.insert(new, 0)
            self.homes = [home + (home >= new) for home in self.homes]
        while len(self.todays) > stations:
            counts = [self.homes.count(at) + 0.1 for at in range(len(self.todays))]
            weights = [count**-2 for count in counts]
            gone = len(counts) - 1 if at_the_end else rng.choices(range(len(counts)), weights)[0]
            del self.todays[gone]
            self.homes = [max(0, home - (home >= gone)) for home in self.homes]

    def positions(self, packing: Packing) -> list[int]:
        """Each job at its station, or as soon after as its predecessors allow."""
        last = 2 * len(self.todays) - 1
        positions: list[int] = []
        for home, before in zip(self.homes, packing.network.backward.next_jobs, strict=True):
            earliest = max((positions[job] for job in before), default=0)
            returning = packing.problem.u_shaped and earliest > home
            positions.append(max(earliest, last - home if returning else home))
        return positions
