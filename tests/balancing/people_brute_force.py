"""Every balance of a tiny line with operators, walks, crews or strain, straight from the definitions."""

import itertools
import math
from fractions import Fraction
from statistics import NormalDist

from tests.balancing import brute_force
from tests.balancing.brute_force import exact


def scores(tables, layout="straight", cycle_time=None, **rules):
    line = Staffed(tables, layout, cycle_time, rules)
    limits = {"stations": "stations", "positions": "positions", "moves": "max_moves", "strain": "max_strain"}
    for places, spots in line.placements():
        for score in line.scores(places, spots):
            if all(
                rules.get(flag) is None or score[name] <= exact(rules[flag]) for name, flag in limits.items()
            ):
                yield score


class Staffed(brute_force.Line):
    def __init__(self, tables, layout, cycle_time, rules):
        super().__init__(tables["tasks"], layout, None, rules)
        self.given = cycle_time and exact(cycle_time)
        self.crew = rules.get("crew", 2) if layout == "multi-manned" else 0
        self.walks = {(row["from"], row["to"]): row for row in tables.get("walks", [])}
        self.people = [row for row in tables.get("operators", []) if row["operator"] != rules.get("absent")]
        self.skills = tables.get("skills", [])
        self.labels = sorted(
            {*self.labels, *(r["station"] for r in tables.get("operators", []) if "station" in r)}
        )

    def placements(self):
        for places, spots in super().placements():
            for seats in itertools.product(range(self.crew), repeat=len(spots)) if self.crew else [None]:
                if seats is None:
                    yield places, spots
                    continue
                crews = {}
                for (at, _), seat in zip(spots, seats, strict=True):
                    crews.setdefault(at, {}).setdefault(seat)
                if all(list(crew) == list(range(len(crew))) for crew in crews.values()):
                    yield places, [(at, seat) for (at, _), seat in zip(spots, seats, strict=True)]

    def factor(self, person, task):
        """None where they cannot do it."""
        if person is None:
            return 1
        rows = [row for row in self.skills if row["operator"] == person["operator"]]
        own = next((row for row in rows if row["task"] == self.tasks[task]["task"]), None if rows else {})
        return None if own is None else 1 / exact(own.get("efficiency") or person.get("efficiency") or 1)

    def walk(self, one, other, column):
        names = [(self.tasks[task]["task"], self.tasks[task].get("zone")) for task in (one, other)]
        row = next(
            (self.walks[pair] for pair in itertools.product(*names) if pair in self.walks), {"time": 0}
        )
        return exact(row.get(column, row["time"]))

    def scores(self, places, spots):
        length, members = 2 * places if self.u else places, {}
        for task, (at, side) in enumerate(spots):
            members.setdefault((min(at, length + 1 - at) if self.u and side != "L" else at, side), []).append(
                task
            )
        home = {task: key for key, own in members.items() for task in own}
        pairs = itertools.combinations(home, 2)
        groups = [(a, b) for a, b in pairs if self.tasks[a].get("group", a) == self.tasks[b].get("group", b)]
        if any(home[a] == home[b] for a, b in self.apart) or any(home[a] != home[b] for a, b in groups):
            return
        room = self.rules.get("station_space", math.inf)
        if any(sum(self.tasks[task].get("space", 0) for task in own) > room for own in members.values()):
            return
        ordered = self.walks or self.crew or self.two_sided
        links = [(a, b) for b, own in enumerate(self.before) for a in own if spots[a][0] == spots[b][0]]
        orders = [
            order
            for order in (
                itertools.permutations(range(len(spots))) if ordered else [tuple(range(len(spots)))]
            )
            if all(order.index(a) < order.index(b) for a, b in links)
        ]
        if not (self.crew or self.two_sided):
            orders = {tuple(sorted(order, key=lambda task: home[task][0])) for order in orders}
        labellings = list(self.labellings(members))
        common = {
            "positions": places,
            "tasks": max(map(len, members.values())),
            "strain": max(
                sum(exact(self.tasks[t].get("strain", 0)) for t in own) for own in members.values()
            ),
            "equipment": sum(
                len({e for t in own for e in self.tasks[t].get("equipment", [])}) for own in members.values()
            ),
            "relatedness": sum(self.pieces(own) - 1 for own in members.values()),
        }
        for team in (
            itertools.permutations(self.people, len(members)) if self.people else [[None] * len(members)]
        ):
            who = dict(zip(members, team, strict=True))
            factors = [self.factor(who[home[task]], task) for task in range(len(spots))]
            if None in factors:
                continue
            changes = {self.changes(labels, home, who) for labels in labellings}
            for order in orders:
                for timed in self.timed(order, spots, home, factors):
                    yield from (common | timed | {"moves": moves, "swaps": swaps} for moves, swaps in changes)

    def labellings(self, members):
        for labels in itertools.product([None, *self.labels], repeat=len(members)):
            given = dict(zip(members, labels, strict=True))
            kept = [label for _, label in sorted((key[0], label) for key, label in given.items() if label)]
            allowed = (
                not self.allowed[t] or given[key] in self.allowed[t]
                for key, own in members.items()
                for t in own
            )
            if kept == sorted(set(kept)) and (not self.labels or all(allowed)):
                yield given

    def changes(self, labels, home, who):
        moves = sum(
            task.get("station", labels[home[at]]) != labels[home[at]] for at, task in enumerate(self.tasks)
        )
        now = {person["operator"]: labels[key] for key, person in who.items() if person}
        return moves, sum(
            "station" in row and now.get(row["operator"]) != row["station"] for row in self.people
        )

    def timed(self, order, spots, home, factors):
        tours, ends, walking = {}, {}, {}
        for task in order:
            tour = tours.setdefault(home[task], [])
            walk = self.walk(tour[-1], task, "time") if tour else 0
            zone = self.tasks[task].get("zone") if self.crew else None
            level = [other for other in ends if spots[other][0] == spots[task][0]]
            waits = [
                ends[o]
                for o in level
                if o in self.before[task] or (zone and self.tasks[o].get("zone") == zone)
            ]
            ends[task] = (
                max([ends[tour[-1]] + walk if tour else 0, *waits]) + self.times[task] * factors[task]
            )
            walking[home[task]] = walking.get(home[task], 0) + walk
            tour.append(task)
        needs, loads = {}, {}
        for key, tour in tours.items():
            walking[key] += (back := self.walk(tour[-1], tour[0], "return"))
            loads[key] = walking[key] + sum(self.times[task] * factors[task] for task in tour)
            needs[key] = max(
                ends[tour[-1]] + back, loads[key] / self.share, *self.margins(tour, factors, loads[key])
            )
        longest = {key: max(self.times[task] for task in tour) for key, tour in tours.items()}
        most = self.rules.get("parallel") or 1
        for staff in itertools.product(range(1, most + 1), repeat=len(tours)):
            crew = dict(zip(tours, staff, strict=True))
            for key, tour in tours.items():
                if limit := self.rules.get("model_limit"):
                    by_product = zip(
                        *([time * factors[t] for time in self.models[t]] for t in tour), strict=True
                    )
                    heaviest = max(map(sum, by_product)) + walking[key]
                    if str(limit).endswith("%"):
                        needs[key] = max(needs[key], heaviest / exact(limit))
                    elif heaviest > limit * crew[key]:
                        break
            else:
                needed = max(needs[key] / crew[key] for key in tours)
                cycle = needed if self.rules.get("shortest") or not self.given else self.given
                idle = {key: cycle - loads[key] / crew[key] for key in tours}
                spare = any(n > 1 and longest[key] <= (n - 1) * self.share * cycle for key, n in crew.items())
                if needed <= (self.given or needed) and not spare:
                    yield {
                        "stations": sum(staff),
                        "cycle-time": cycle,
                        "idle": max(idle.values()),
                        "smoothness": sum(crew[key] * idle[key] ** 2 for key in tours),
                        "walking": sum(walking.values()),
                    }

    def margins(self, tour, factors, load):
        if confidence := self.rules.get("confidence"):
            spread = math.sqrt(
                sum((self.tasks[task].get("deviation", 0) * factors[task]) ** 2 for task in tour)
            )
            yield load + Fraction(NormalDist().inv_cdf(float(exact(confidence))) * spread)
