"""Brute force for a day that goes on: from now, from an old plan or a progress table, or with an order to promise.

It imports nothing from taktline. The old plan is a result's `solution`, and any outage since starts at now or later.
Units under way keep their max waits and their buffers' sizes here, so a real plan that must overrun one may do better.
"""

import itertools
import math
from collections import Counter, namedtuple
from fractions import Fraction

from tests.scheduling.day_brute_force import HOUR, OBJECTIVES, Shop, Timing, TooHard, whole

Values = namedtuple("Values", [*OBJECTIVES, "changes", "promise"])


class ShopUnderWay(Shop):
    def __init__(self, tables, flags, old):
        super().__init__(tables, flags)
        self.now, self.old = (
            whole(flags.get("now")),
            old or {"operations": [], "changeovers": [], "orders": []},
        )
        self.pins, self.bound, self.frozen, self.turns = {}, {}, {}, {}
        self.finishes = {row["order"]: whole(row["finish"]) for row in self.old["orders"]}
        self._cut_routes()
        for row in sorted(self.old["operations"], key=lambda row: (row["start"], row["leave"])):
            self.turns.setdefault(f"{row['stage']} {row['machine']}", []).append(row)
        if "progress" not in tables:
            self._replay()

    def _cut_routes(self):
        """Each order has one row at most, and its units travel singly."""
        for row in self.tables.get("progress", ()):
            self.orders[row["order"]] = self.orders[row["order"]] | {"after": None}
            for unit in [at for at, each in enumerate(self.units) if each.order == row["order"]][
                : row["done"]
            ]:
                route = list(self.times[unit])
                self.times[unit] = {s: self.times[unit][s] for s in route[route.index(row["stage"]) + 1 :]}

    def _replay(self):
        free, units, left = list(range(len(self.units))), {}, {}
        until = self.now + whole(self.flags.get("freeze"))
        for row in self.old["operations"]:
            if row["unit"] not in units:
                load = row["order"], row["product"], row["quantity"]
                free.remove(units.setdefault(row["unit"], next(at for at in free if self.units[at] == load)))
        stages = list(self.stages)
        for row in sorted(self.old["operations"], key=lambda row: stages.index(row["stage"])):
            key, machine = (units[row["unit"]], row["stage"]), f"{row['stage']} {row['machine']}"
            stage = self.stages[row["stage"]]
            has_no_choice = stage.get("machine buffer") is not None or stage.get("buffer") == 0
            if whole(row["start"]) < until or (has_no_choice and left.get(key[0])):
                self.bound[key] = machine
            if self.now <= whole(row["start"]) < until:
                self.frozen.setdefault(machine, []).append((row["start"], row["order"]))
            if whole(row["start"]) < self.now:
                self.pins["start", *key] = whole(row["start"])
            left[key[0]] = whole(row["leave"]) < self.now
            if left[key[0]]:
                self.pins["leave", *key] = whole(row["leave"])
        for row in (row for row in self.old["changeovers"] if whole(row["start"]) < self.now):
            key = units[row["unit"]], row["stage"]
            self.pins["change", *key], self.bound[key] = (
                whole(row["start"]),
                f"{row['stage']} {row['machine']}",
            )

    def _allowed(self, stage, machine, row, launched):
        if any(self.bound.get((unit, stage), machine) != machine for unit in row):
            return False
        begun = self.begun(stage, row)
        frozen = [
            name
            for name in runs(name for _, name in sorted(self.frozen.get(machine, ())))
            if name not in begun
        ]
        coming = [name for name in runs(self.units[unit].order for unit in row) if name not in begun]
        return coming[: len(frozen)] == frozen and super()._allowed(stage, machine, row, launched)

    def begun(self, stage, row):
        return {self.units[unit].order for unit in row if ("start", unit, stage) in self.pins}

    def changes_to_the_old_plan(self, stage, machine, row):
        left = {unit.order for unit, times in zip(self.units, self.times, strict=True) if stage in times}
        old = runs(each["order"] for each in self.turns.get(machine, ()) if each["order"] in left)
        new = runs(self.units[unit].order for unit in row if self.units[unit].order in self.finishes)
        kept, begun = set(itertools.pairwise([None, *old])), self.begun(stage, row)
        return sum(pair not in kept and pair[1] not in begun for pair in itertools.pairwise([None, *new]))


def runs(names):
    return [name for name, _ in itertools.groupby(names)]


class TimingFromNow(Timing):
    def __init__(self, shop, queues):
        super().__init__(shop, None, queues, None)
        self.changes = sum(
            shop.changes_to_the_old_plan(stage, machine, row)
            for stage, own in zip(shop.stages, queues, strict=True)
            for machine, row in own.items()
        )

    def soonest(self):
        shop, times = self.shop, Counter()
        for unit, route in enumerate(shop.times):
            for stage in route:
                times["leave", unit, stage] = shop.now
                if ("start", unit, stage) not in shop.pins:
                    times["start", unit, stage] = times["change", unit, stage] = shop.now
            order = shop.units[unit].order
            if all(row["order"] != order for row in shop.tables.get("progress", ())):
                times[self.first[unit]] = max(shop.now, whole(shop.orders[order].get("release")))
        return {**times, **shop.pins}

    def _finishes(self, times):
        ends = sorted((times[end], self.shop.units[unit].order) for unit, end in self.last.items())
        return {order: end for end, order in ends}

    def earliest(self, arcs, times):
        shop, times = self.shop, super().earliest(arcs, times)
        if times is None or any(times[moment] > time for moment, time in shop.pins.items()):
            return None
        promised = shop.flags.get("promise")
        for name, finish in self._finishes(times).items() if promised else ():
            due = shop.orders[name].get("due")
            if (
                name != promised
                and due is not None
                and finish > max(whole(due), shop.finishes.get(name, math.inf))
            ):
                return None
        return times

    def values(self, times):
        promise = self._finishes(times).get(self.shop.flags.get("promise"), 0)
        return Values(*super().values(times), self.changes, Fraction(promise, HOUR))


def best_values(tables, flags, old=None, *, most_tries=250):
    """For any plan, one of these is no worse in any objective."""
    shop, front = ShopUnderWay(tables, flags, old), []
    if len(shop.units) > 6:
        raise TooHard
    stages = [list(shop.queues(stage, None)) for stage in shop.stages]
    if math.prod(map(len, stages)) > most_tries:
        raise TooHard
    for queues in itertools.product(*stages):
        timing = TimingFromNow(shop, queues)
        timing.explore(front, timing.arcs, timing.soonest())
    return front
