"""Why each late order is late.

The causes are tried from the most to the least binding: it cannot be in time even on an empty line; it waits for
an order that it comes `after`; more is due by then than a stage has time for; other orders are in its way.
In a plan that goes on from now, only what is still to come is a cause, and an outage is named.
"""

import functools
import itertools
import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from taktline.plant.line import Bank
from taktline.plant.working_time import Span, without
from taktline.report.schedule.floor import Floor, Lot, Outcome
from taktline.report.words import counted, series
from taktline.scheduling.problem import Problem
from taktline.scheduling.workload import WorkOrder

_MOST_NAMED = 4
"""Orders that another waits behind."""


class Causes:
    def __init__(self, floor: Floor, problem: Problem) -> None:
        self._floor, self._problem = floor, problem

    def of(self, late: Outcome) -> str:
        assert late.due is not None
        if late.name not in self._problem.orders:
            return self._in_the_way(late, self._floor.now)
        order = self._problem.orders[late.name]
        if self._floor.is_replanned:
            return self._from_now(late, late.due, order)
        return (
            self._impossible(late, late.due, float(order.release))
            or self._awaited(late, late.due, order.after)
            or self._overload(late, late.due)
            or self._in_the_way(late, float(order.release))
        )

    def _from_now(self, late: Outcome, due: float, order: WorkOrder) -> str:
        floor = self._floor
        if late.finish <= floor.now:
            return f"It was finished before now, at {floor.moment(late.finish, closing=True)}."
        if due <= floor.now:
            return "Its due has passed already."
        release = max(floor.now, float(order.release))
        if late.start >= floor.now and late.name not in self._in_progress:
            if due < (soonest := self._soonest(late, release)) <= late.finish:
                return (
                    f"It cannot start before {floor.moment(release)}: even on an empty line it could not "
                    f"finish before {floor.moment(soonest, closing=True)}."
                )
            if awaited := self._awaited(late, due, order.after):
                return awaited
        return " ".join(filter(None, [self._outage(late), self._in_the_way(late, release)]))

    def _outage(self, late: Outcome) -> str | None:
        """The longest on one of its machines, between now and its end there."""
        floor, lost = self._floor, []
        for machine, at in self._first_lots[late.name].values():
            end = floor.lots[machine][at].end
            for start, until in self._outages[machine] if end > floor.now else ():
                if until < math.inf:
                    lost.append((min(end, until) - max(floor.now, start), machine, start, until))
        time, machine, start, until = max(lost, default=(0, "", 0, 0))
        if time <= 0:
            return None
        return f"{floor.name(machine)} is down from {floor.moment(start)} to {floor.moment(until, closing=True)}."

    @functools.cached_property
    def _in_progress(self) -> set[str]:
        return {row.order for row in self._floor.plant.progress if row.done}

    @functools.cached_property
    def _outages(self) -> Mapping[str, Sequence[Span]]:
        """By machine."""
        machines = list(self._floor.machines.values())
        up = replace(self._floor.shifts, rows=(), calendar=()).working_times(machines)
        return {
            machine.id: without([(0, math.inf)], own.converted(float).spans)
            for machine, own in zip(machines, up, strict=True)
        }

    def _impossible(self, late: Outcome, due: float, release: float) -> str | None:
        if (soonest := self._soonest(late, release)) <= due or soonest > late.finish:
            return None
        moment = self._floor.moment
        alone = f"even on an empty line it could not finish before {moment(soonest, closing=True)}"
        if release > 0 and self._soonest(late, 0) <= due:
            return f"It is released too late, at {moment(release)}: {alone}."
        return f"It is due too soon: {alone}."

    def _awaited(self, late: Outcome, due: float, after: Sequence[str]) -> str | None:
        outcomes = self._floor.outcomes
        last = max(
            (outcomes[name] for name in after if name in outcomes), key=lambda each: each.finish, default=None
        )
        if last is None or self._soonest(late, last.finish) <= due:
            return None
        finish = self._floor.moment(last.finish, closing=True)
        return f"It comes after {last.name}, which finishes too late for it, at {finish}."

    def _overload(self, late: Outcome, due: float) -> str | None:
        floor, excesses = self._floor, []
        for bank in self._route(late):
            dues, works, changeovers = self._due_by[bank.name]
            count = bisect_right(dues, due)
            available = sum(floor.working[name].worked(due) for name in bank.machines)
            excess = (works[count] + changeovers[count] - available) / len(bank.machines)
            excesses.append((excess, bank.name, works[count], changeovers[count], available))
        excess, stage, work, changeover, available = max(excesses)
        if excess <= 0:
            return None
        changing = f" and this plan's {floor.length(changeover)} of changeovers" if work <= available else ""
        return (
            f"Too much is due by then at {stage}: {floor.length(work)} of work{changing}, "
            f"in {floor.length(available)} of working time."
        )

    def _in_the_way(self, late: Outcome, release: float) -> str:
        """At the stage where other orders take the most time between its arrival and its start."""
        floor, ready, waits = self._floor, release, []
        for stage, (machine, at) in self._first_lots[late.name].items():
            lots, working = floor.lots[machine], floor.working[machine]
            since = bisect_right(lots, ready, hi=at, key=lambda lot: lot.end)
            if (ahead := lots[since:at]) and lots[at].start > ready:
                waits.append((working.within(ready, lots[at].start), stage, lots[at].start - ready, ahead))
            ready = max(floor.now, lots[at].operations[0]["end"])
        if not waits and late.start < floor.now:
            left = floor.length(late.finish - floor.now)
            return f"It is under way, no order is in its way, and the rest takes {left} from now."
        if not waits:
            taken = floor.length(late.finish - late.start)
            return f"No order is in its way: it starts at {floor.moment(late.start)}, and takes {taken} from there."
        _, stage, wait, ahead = max(waits, key=lambda entry: entry[0])
        return f"It waits {floor.length(wait)} for {stage}, behind {_named(ahead)}."

    def _route(self, order: Outcome) -> list[Bank]:
        return [bank for bank in self._problem.banks if bank.name in self._problem.times[order.product]]

    def _soonest(self, order: Outcome, release: float) -> float:
        """A bound on its finish: all of it through its slowest stage, and its smallest carrier through the others."""
        route, sizes = self._route(order), self._carriers[order.name]
        times = [self._fastest(order.product, sizes, bank).values() for bank in route]
        whole = [
            max(*own, self._work(order, bank) / len(bank.machines))
            for own, bank in zip(times, route, strict=True)
        ]
        slowest, time = whole.index(max(whole)), release
        for at, bank in enumerate(route):
            work = whole[at] if at == slowest else min(times[at])
            time += float(bank.transfer) if at else 0
            time = min(self._done(name, time, work) for name in bank.machines)
        return time

    def _done(self, machine: str, start: float, work: float) -> float:
        """A hair less work, so that rounding cannot carry what just fits into a shift over to the next."""
        return start if start == math.inf else self._floor.working[machine].finish(start, work * (1 - 1e-9))

    def _fastest(self, product: str, sizes: Mapping[int, int], bank: Bank) -> dict[int, float]:
        """By size of carrier: its time on the fastest machine that can make it."""
        barred = self._problem.barred.get((product, bank.name), ())
        times = ((size, self._problem.times_of(product, size, bank)) for size in sizes)
        return {
            size: min(float(time) for at, time in enumerate(own) if at not in barred) for size, own in times
        }

    def _work(self, order: Outcome, bank: Bank) -> float:
        sizes = self._carriers[order.name]
        return sum(time * sizes[size] for size, time in self._fastest(order.product, sizes, bank).items())

    @functools.cached_property
    def _carriers(self) -> Mapping[str | None, Mapping[int, int]]:
        """By order: how many carriers of each size."""
        counts: dict[str | None, dict[int, int]] = defaultdict(lambda: defaultdict(int))
        for carrier in itertools.chain.from_iterable(self._problem.carriers.values()):
            counts[carrier.order][carrier.quantity] += 1
        return counts

    @functools.cached_property
    def _due_by(self) -> Mapping[str, tuple[list[float], list[float], list[float]]]:
        """By stage: the dues of its orders, rising, and the work and changeovers of the first so many."""
        floor, found = self._floor, {}
        dated = sorted(
            (each for each in floor.outcomes.values() if each.due is not None), key=lambda each: each.due or 0
        )
        for bank in self._problem.banks:
            changing: dict[str, float] = defaultdict(float)
            for name in bank.machines:
                for lot in floor.lots[name]:
                    changing[lot.name] += floor.working[name].within(*lot.changeover) if lot.changeover else 0
            own = [each for each in dated if each.name in changing]
            works = itertools.accumulate((self._work(each, bank) for each in own), initial=0.0)
            changeovers = itertools.accumulate((changing[each.name] for each in own), initial=0.0)
            found[bank.name] = [each.due or 0 for each in own], list(works), list(changeovers)
        return found

    @functools.cached_property
    def _first_lots(self) -> Mapping[str, Mapping[str, tuple[str, int]]]:
        """By late order and stage, in flow order: the machine on which it starts there, and its place in that list."""
        floor = self._floor
        found: dict[str, dict[str, tuple[str, int]]] = {each.name: {} for each in floor.late}
        for machine, lots in floor.lots.items():
            for at, lot in ((at, lot) for at, lot in enumerate(lots) if lot.name in found):
                stage = lot.operations[0]["stage"]
                other, place = found[lot.name].setdefault(stage, (machine, at))
                if lot.start < floor.lots[other][place].start:
                    found[lot.name][stage] = machine, at
        return found


def _named(lots: Sequence[Lot]) -> str:
    """The last of them, which are those that it could most easily have gone before."""
    names = list(dict.fromkeys(lot.name for lot in lots))
    if len(names) <= _MOST_NAMED:
        return series(names)
    return f"{counted(len(names), 'order')}, the last of them {series(names[1 - _MOST_NAMED :])}"
