"""Every plan of a small day that is worth having, from its tables and in exact arithmetic.

It reads the tables that `random_days` makes by the rules of the manual, and imports nothing from taktline. For every
choice of machines and of the order on each, times are raised until every rule is kept. Where too many units are then
in a buffer or hold a resource, two of them must be parted, and every such pair is tried.
"""

import datetime
import functools
import itertools
import math
from bisect import bisect_left, bisect_right
from collections import Counter, namedtuple
from fractions import Fraction

OBJECTIVES = ("makespan", "tardiness", "late", "changeover", "flow")
Values = namedtuple("Values", OBJECTIVES)
Unit = namedtuple("Unit", "order product quantity")

HOUR = 10**40
"""Times are whole numbers. 1 is the instant by which work may run into the next shift, to keep a max wait."""
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
WEEKS, WEEKS_FOR_A_MAX_WAIT = 30, 5


class TooHard(Exception):
    pass


@functools.cache
def whole(hours):
    return int(Fraction(str(hours or 0)) * HOUR)


def _clock(text):
    return whole(int(text[:2]))


def _works_on(days, date):
    for part in days.split(", ") if days else ["Mon-Sun"]:
        if part[0].isdigit():
            if part == date.isoformat():
                return True
        elif DAYS.index(part[:3]) <= date.weekday() <= DAYS.index(part[-3:]):
            return True
    return False


class Calendar:
    def __init__(self, tables, stage, machine):
        begin = datetime.datetime.fromisoformat(tables["settings"]["begin"])
        rows = tables.get("shifts", [])
        rows = [row for row in rows if row.get("stage") == stage] or [r for r in rows if not r.get("stage")]
        spans = [] if rows else [(0, math.inf)]
        pauses = [
            (whole(r["from"]), whole(r["to"])) for r in tables.get("outages", []) if r["machine"] == machine
        ]
        for day, row in itertools.product(range(7 * WEEKS), rows):
            if _works_on(row.get("days"), begin.date() + datetime.timedelta(day)):
                midnight, opens, closes = whole(24 * day - begin.hour), _clock(row["from"]), _clock(row["to"])
                own = [(midnight + opens, midnight + closes + whole(24) * (closes <= opens))]
                for pause in row["breaks"].split(", ") if row.get("breaks") else ():
                    own = _less(own, midnight + _clock(pause), midnight + _clock(pause[6:]))
                spans += own
        for pause in pauses:
            spans = _less(spans, *pause)
        self.always = spans == [(0, math.inf)]
        self.opens, self.closes = zip(*sorted(spans), strict=True)
        self.before = [
            0,
            *itertools.accumulate(b - a for a, b in zip(self.opens, self.closes[:-1], strict=False)),
        ]

    def worked(self, time):
        at = bisect_right(self.opens, time) - 1
        return 0 if at < 0 else self.before[at] + min(time, self.closes[at]) - self.opens[at]

    def place(self, start, end, takes):
        """The earliest start and end of work, neither before the one given."""
        if not takes:
            start = max(start, end)
        done = max(self.worked(start), self.worked(end - 1) + 1 - takes if takes and end else 0)
        first, last = bisect_right(self.before, done) - 1, bisect_left(self.before, done + takes) - 1
        start = self.opens[first] + done - self.before[first]
        end = self.opens[last] + done + takes - self.before[last] if takes else start
        if end > self.closes[-1]:
            raise TooHard
        return start, end


def _less(spans, since, until):
    if since == until:
        return spans
    parts = (part for a, b in spans for part in ((a, min(b, since)), (max(a, until), b)))
    return [(a, b) for a, b in parts if a < b]


class Shop:
    """The tables, read."""

    def __init__(self, tables, flags):
        self.tables, self.flags = tables, flags
        self.stages = {row["stage"]: row for row in tables["stages"]}
        self.families = {row["product"]: row["family"] for row in tables["products"]}
        self.orders = {row["order"]: row for row in tables["orders"]}
        self.initial = {row["machine"]: row["set up for"] for row in tables.get("machines", [])}
        self.machines = {
            s: [f"{s} {n + 1}" for n in range(row["machines"])] for s, row in self.stages.items()
        }
        self.units = []
        for name, row in self.orders.items():
            size = row["quantity"] if flags.get("carrier") == "order" else flags.get("carrier") or 1
            loads = range(row["quantity"], 0, -size)
            self.units += [Unit(name, row["product"], min(size, left)) for left in loads]
        self.times = [{s: own for s in self.stages if (own := self._times(unit, s))} for unit in self.units]
        self.runs = math.gcd(*Counter(unit.product for unit in self.units).values())

    @functools.cached_property
    def calendars(self):
        return {m: Calendar(self.tables, stage, m) for stage, own in self.machines.items() for m in own}

    def _times(self, unit, stage):
        rows = [r for r in self.tables["routings"] if (r["product"], r["stage"]) == (unit.product, stage)]
        passes = math.ceil(unit.quantity / (self.stages[stage].get("holds") or 1))
        return {
            machine: whole(row["time"]) * passes
            for row in rows
            for machine in ([row["machine"]] if row["machine"] else self.machines[stage])
        }

    def changeover(self, stage, machine, before, after):
        """None for never."""
        if before in (None, after):
            return 0
        old, new = self.families.get(before, before), self.families[after]
        fitting = []
        for row in self.tables.get("changeovers", []):
            here = row["machine"] in (None, machine) and row["stage"] in (None, stage)
            named = row["to"] in (after, new, None) and row["from"] in (before, old, None)
            if here and named and (old != new or (row["to"] and row["from"])):
                place = 0 if row["machine"] else 1 if row["stage"] else 2
                exactness = (after, new, None).index(row["to"]), (before, old, None).index(row["from"])
                fitting.append((place, *exactness, row["time"]))
        usual = self.stages[stage].get("minor changeover" if old == new else "changeover")
        time = min(fitting)[-1] if fitting else usual
        return None if time == "never" else whole(time)

    def holds(self, resource, use, stage, unit):
        family = self.families[self.units[unit].product]
        return (
            use in resource["for"]
            and resource["stages"] in (None, stage)
            and resource["families"] in (None, family)
        )

    def launch_orders(self):
        """None where no rule speaks of it."""
        mode, given = self.flags.get("mode", "free"), self.flags.get("sequence")
        if mode == "free" and not given and self.flags.get("routing") != "round-robin":
            return [None]
        size, found = len(self.units) // (1 if mode == "free" else self.runs), {}
        for order in itertools.permutations(range(len(self.units))):
            products = [self.units[unit].product for unit in order]
            batches = len(list(itertools.groupby(products[:size])))
            repeats = products[size:] == products[:-size] and products == list(given or products)
            if repeats and (mode != "cyclic-batch" or batches == len(set(products))):
                found.setdefault(tuple(self.units[unit] for unit in order), order)
        return list(found.values())

    def queues(self, stage, launched):
        """Every way to put the stage's visitors in a row on its machines."""
        machines, routing = self.machines[stage], self.flags.get("routing")
        visitors = [unit for unit in launched or range(len(self.units)) if stage in self.times[unit]]
        for chosen in itertools.product(*(self.times[unit][stage] for unit in visitors)):
            if routing == "round-robin" and any(
                m != machines[n % len(machines)] for n, m in enumerate(chosen)
            ):
                continue
            repeats = routing == "fixed" and self.flags.get("mode", "free") != "free"
            if repeats and chosen != chosen[: len(chosen) // self.runs] * self.runs:
                continue
            own = [[u for u, m in zip(visitors, chosen, strict=True) if m == machine] for machine in machines]
            for rows in itertools.product(*map(itertools.permutations, own)):
                queues = dict(zip(machines, rows, strict=True))
                if all(self._allowed(stage, machine, row, launched) for machine, row in queues.items()):
                    yield queues

    def changes(self, stage, machine, row):
        products = [self.initial.get(machine), *(self.units[unit].product for unit in row)]
        return [self.changeover(stage, machine, *pair) for pair in itertools.pairwise(products)]

    def _allowed(self, stage, machine, row, launched):
        spread = self._split(launched) if self.flags.get("sequence") else set()
        together = self.flags.get("mode", "free") != "free" or self._split(row) <= spread
        return together and None not in self.changes(stage, machine, row)

    def _split(self, row):
        stretches = Counter(order for order, _ in itertools.groupby(self.units[unit].order for unit in row))
        return {order for order, count in stretches.items() if count > 1}


class Timing:
    """A moment is (what, unit, stage). An arc (a, b, gap) says that b is at least `gap` after a."""

    def __init__(self, shop, launched, queues, most_places):
        self.shop, self.arcs, self.works, self.limited = shop, [], [], []
        self.first, self.last, self.changeover, self.fifo = {}, {}, 0, []
        for (stage, row), own in zip(shop.stages.items(), queues, strict=True):
            self._stage(stage, row, own, most_places)
            if launched and shop.flags.get("routing") == "round-robin":
                self._in_turn([("start", unit, stage) for unit in launched if stage in shop.times[unit]])
        self._in_turn([self.first[unit] for unit in launched or ()])
        for (one, its), (other, others) in itertools.permutations(enumerate(shop.units), 2):
            if shop.orders[others.order].get("after") == its.order:
                self.arcs.append((self.last[one], self.first[other], 0))
        for resource in shop.tables.get("resources", []):
            stays = [
                (start, end)
                for start, end, takes, _ in self.works
                if takes
                and shop.holds(resource, "work" if start[0] == "start" else "changeover", start[2], start[1])
            ]
            self.limited.append((stays, resource["count"], False))

    def _in_turn(self, moments):
        self.arcs += [(one, other, 0) for one, other in itertools.pairwise(moments)]

    def _stage(self, stage, row, queues, most_places):
        shop, waits = self.shop, {}
        for machine, units in queues.items():
            for at, (unit, change) in enumerate(zip(units, shop.changes(stage, machine, units), strict=True)):
                names = ("change", "changed", "start", "end", "leave", "arrive")
                begin, changed, start, end, leave, arrive = ((name, unit, stage) for name in names)
                calendar = shop.calendars[machine]
                self.works += [
                    (begin, changed, change, calendar),
                    (start, end, shop.times[unit][stage][machine], calendar),
                ]
                self.arcs += [(changed, start, 0), (end, leave, 0)]
                self.arcs += [(("leave", units[at - 1], stage), begin, 0)] if at else []
                self.changeover += change
                if before := self.last.get(unit):
                    left, transfer = ("leave", *before[1:]), whole(row.get("transfer"))
                    self.arcs += [(left, arrive, transfer), (arrive, left, -transfer), (arrive, start, 0)]
                    if row.get("max wait") is not None:
                        self.arcs.append((start, before, -whole(row["max wait"])))
                    own = machine if row.get("machine buffer") is not None else None
                    waits.setdefault(own, []).append((arrive, start))
                self.first.setdefault(unit, start)
                self.last[unit] = end
        given = [row.get("buffer"), row.get("machine buffer"), most_places]
        places = min((count for count in given if count is not None), default=math.inf)
        for machine, stays in waits.items():
            self.limited.append((stays, places, True))
            self.fifo += itertools.permutations(stays if machine else (), 2)

    def earliest(self, arcs, times):
        """None where the times rise for ever."""
        times = Counter(times)
        pauses = not all(calendar.always for *_, calendar in self.works)
        # Only the pause of a machine can put an end to a max wait that keeps pushing.
        patient = pauses and any(a[0] == "start" and b[0] == "end" for a, b, _ in arcs)
        for _ in range(2000 if patient else 4 * len(self.works) + 4):
            old = dict(times)
            for one, other, gap in arcs:
                times[other] = max(times[other], times[one] + gap)
            for start, end, takes, calendar in self.works:
                times[start], times[end] = calendar.place(times[start], times[end], takes)
            if old == times:
                return times
            if patient and max(times.values()) > whole(168 * WEEKS_FOR_A_MAX_WAIT):
                return None
        if patient:
            raise TooHard
        return None

    def ways_out(self, times):
        """Arcs of which one must be added, for the first clash. None where there is no clash."""
        for (arrive, start), (arrives_too, starts_too) in self.fifo:
            if times[start] < times[starts_too] and times[arrive] > times[arrives_too]:
                return [(arrive, arrives_too, 0), (starts_too, start, 0)]
        for stays, count, may_vanish in self.limited:
            for moment in sorted(times[start] for start, _ in stays):
                there = [(start, end) for start, end in stays if times[start] <= moment < times[end]]
                if len(there) > count:
                    pairs = itertools.product(there[: count + 1], repeat=2)
                    return [(one[1], other[0], 0) for one, other in pairs if may_vanish or one != other]
        return None

    def values(self, times):
        shop, finishes = self.shop, Counter()
        for unit, end in self.last.items():
            finishes[shop.units[unit].order] = max(finishes[shop.units[unit].order], times[end])
        dated = [(row, finishes[name]) for name, row in shop.orders.items() if row.get("due") is not None]
        delays = [(row.get("weight"), max(0, finish - whole(row["due"]))) for row, finish in dated]
        return Values(
            Fraction(max(finishes.values()), HOUR),
            sum(
                Fraction(1 if weight is None else weight) * Fraction(delay, HOUR) for weight, delay in delays
            ),
            sum(delay > 0 for _, delay in delays),
            Fraction(self.changeover, HOUR),
            Fraction(
                sum(finishes[name] - whole(row.get("release")) for name, row in shop.orders.items()), HOUR
            ),
        )

    def explore(self, front, arcs=None, times=None):
        if arcs is None:
            orders = (self.shop.orders[unit.order] for unit in self.shop.units)
            arcs, times = (
                self.arcs,
                {self.first[at]: whole(row.get("release")) for at, row in enumerate(orders)},
            )
        if (times := self.earliest(arcs, times)) is None:
            return
        values = self.values(times)
        if any(all(map(Fraction.__le__, map(Fraction, known), values)) for known in front):
            return
        if (ways := self.ways_out(times)) is None:
            front.append(values)
        for way in ways or ():
            self.explore(front, [*arcs, way], times)


def best_values(tables, flags, *, most_places=None, most_tries=math.inf):
    """For any plan, one of these is no worse in any objective. Raises TooHard beyond so many choices of machines."""
    shop, front = Shop(tables, flags), []
    if math.factorial(len(shop.units)) > 8 * most_tries:
        raise TooHard
    choices = [
        (order, [list(shop.queues(stage, order)) for stage in shop.stages]) for order in shop.launch_orders()
    ]
    if sum(math.prod(map(len, stages)) for _, stages in choices) > most_tries:
        raise TooHard
    for order, stages in choices:
        for queues in itertools.product(*stages):
            Timing(shop, order, queues, most_places).explore(front)
    return front
