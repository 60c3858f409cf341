"""Whether some schedule meets a limit, by trying every way to settle every clash, in exact arithmetic.

Each start and each leaving is an event, and each rule a least distance between two events. Where the earliest times
put too many units in one place, two of them must be parted, and every such pair is tried. Unlike `oracle.py` this
takes times of any length. It shares no code with any method.
"""

import itertools
import math
from fractions import Fraction

from tests.scheduling.oracle import launch_orders

ORIGIN = 0


def can_do(problem, limit):
    """Whether some schedule has this makespan, or this period."""
    times = {time for route in problem.times.values() for stage in route.values() for time in stage}
    if limit <= 0:
        return limit == 0 and not any(times)
    parts = math.lcm(Fraction(limit).denominator, *(time.denominator for time in times))
    free = problem.mode in ("free", "periodic") and problem.routing != "round-robin" and not problem.sequence
    for order in itertools.islice(launch_orders(problem), 1 if free else None):
        for machines in itertools.product(*(_machines(problem, bank, order) for bank in problem.banks)):
            if _Events(problem, order, machines, parts, int(limit * parts), not free).can_be_timed():
                return True
    return False


def _machines(problem, bank, order):
    """Every choice of a machine for each unit that visits a stage. None stands for any of several equal ones."""
    units = [unit for unit, product in enumerate(order) if bank.name in problem.times[product]]
    count = len(bank.machines)
    equal = all(len(set(problem.times[order[unit]][bank.name])) == 1 for unit in units)
    if problem.routing == "round-robin" and not problem.periodic:
        choices = [[turn % count for turn in range(len(units))]]
    elif equal and not bank.per_machine and problem.routing != "fixed":
        choices = [[None] * len(units)]
    else:
        runs = problem.repeats if problem.routing == "fixed" else 1
        choices = [run * runs for run in itertools.product(range(count), repeat=len(units) // runs)]
        choices = [choice for choice in choices if not (equal and choice and choice[0])]
    return [dict(zip(units, choice, strict=True)) for choice in choices]


class _Events:
    """An arc (a, b, gap) says that b comes at least `gap` after a. A stay is its two events."""

    def __init__(self, problem, order, machines, parts, limit, ordered):
        self.period = limit if problem.periodic else 0
        self.arcs, self.capacities, self.queues = [], [], []
        number, left, launches = itertools.count(1), {}, {}
        for bank, chosen in zip(problem.banks, machines, strict=True):
            holds, waits = {}, {}
            for unit, machine in chosen.items():
                start, leave = holds[unit] = next(number), next(number)
                time = problem.times[order[unit]][bank.name][machine or 0]
                self.arcs += [(left.get(unit, ORIGIN), start, 0), (start, leave, int(time * parts))]
                if unit in left:
                    waits[unit] = left[unit], start
                launches.setdefault(unit, start)
                left[unit] = leave
            self.stage(bank, chosen, holds, waits)
            if problem.routing == "round-robin":
                self.in_turn(list(holds.values()), len(bank.machines))
        self.size = next(number)
        runs = 2 + sum(len(bank.machines) for bank in problem.banks) if problem.periodic else 1
        self.shifts = [run * limit for run in range(-runs, runs + 1)] if problem.periodic else [0]
        self.arcs += [(leave, ORIGIN, -runs * limit) for leave in left.values()]
        self.arcs += [(launch, ORIGIN, -limit) for launch in launches.values()]
        if problem.periodic:
            self.arcs.append((launches[0], ORIGIN, 0))
        if ordered:
            self.in_order([launches[unit] for unit in sorted(launches)])

    def stage(self, bank, chosen, holds, waits):
        for machine in set(chosen.values()):
            own = [unit for unit in chosen if chosen[unit] == machine]
            self.capacities.append(
                ([holds[u] for u in own], len(bank.machines) if machine is None else 1, False)
            )
            if bank.per_machine:
                self.queues.append([waits[unit] for unit in own if unit in waits])
                self.buffer(self.queues[-1], bank.places)
        if not bank.per_machine:
            self.buffer(list(waits.values()), bank.places)

    def buffer(self, waits, places):
        if places is not None:
            self.capacities.insert(0, (waits, places, True))

    def in_order(self, events):
        self.arcs += [(before, after, 0) for before, after in itertools.pairwise(events)]
        if self.period and events:
            self.arcs.append((events[-1], events[0], -self.period))

    def in_turn(self, holds, machines):
        self.in_order([start for start, _ in holds])
        for turn, (_, leave) in enumerate(holds):
            runs, follower = divmod(turn + machines, len(holds))
            if self.period or not runs:
                self.arcs.append((leave, holds[follower][0], -runs * self.period))

    def can_be_timed(self):
        gaps = [[0 if a == b else None for b in range(self.size)] for a in range(self.size)]
        for arc in self.arcs:
            gaps = gaps and _with(gaps, *arc)
        return self.settle(gaps)

    def settle(self, gaps):
        if gaps is None:
            return False
        if (ways := self.clash(gaps[ORIGIN])) is None:
            return True
        for before, after, gap in ways:
            if self.settle(_with(gaps, before, after, gap)):
                return True
            if (gaps := _with(gaps, after, before, 1 - gap)) is None:
                break
        return False

    def clash(self, times):
        """The arcs of which one must hold to end some clash; None where there is none."""
        for stays, capacity, is_buffer in self.capacities:
            copies = [(*stay, shift) for stay in stays for shift in self.shifts]
            for start, end in stays:
                now, instant = times[start], times[start] == times[end]
                if instant and is_buffer:
                    continue
                others = [
                    (a, b, shift)
                    for a, b, shift in copies
                    if times[a] + shift + instant <= now < times[b] + shift and (a, shift) != (start, 0)
                ]
                if len(others) >= capacity:
                    crowd = [(start, end, 0), *others[:capacity]]
                    parted = [(x[1], y[0], x[2] - y[2]) for x, y in itertools.permutations(crowd, 2)]
                    return parted + [(b, a, 0) for a, b, _ in crowd if is_buffer]
        for waits in self.queues:
            for (a, b), (c, d), shift in itertools.product(waits, waits, self.shifts):
                if times[a] < times[c] + shift and times[b] > times[d] + shift:
                    return [(c, a, shift), (b, d, -shift)]
        return None


def _with(gaps, before, after, gap):
    """The least distances between all events, given one more arc; None where it cannot hold."""
    if gaps[after][before] is not None and gaps[after][before] + gap > 0:
        return None
    onward, longer = [(event, rest + gap) for event, rest in enumerate(gaps[after]) if rest is not None], []
    for row in gaps:
        if row[before] is not None and (row[after] is None or row[before] + gap > row[after]):
            row, lead = row.copy(), row[before]
            for event, rest in onward:
                if row[event] is None or lead + rest > row[event]:
                    row[event] = lead + rest
        longer.append(row)
    return longer
