"""Every balance of a tiny line, straight from the definitions. It shares nothing with the product."""

import itertools
import math
from fractions import Fraction
from statistics import NormalDist


def exact(value):
    text = str(value)
    return Fraction(text[:-1]) / 100 if text.endswith("%") else Fraction(text)


def best(tasks, objectives, **flags):
    """The least tuple of these objectives, or None where no balance exists. Tasks come after their predecessors."""
    return min((tuple(score[name] for name in objectives) for score in scores(tasks, **flags)), default=None)


def scores(tasks, layout="straight", cycle_time=None, stations=None, positions=None, max_moves=None, **rules):
    """With the rule `shortest`, a plan runs as fast as it can, and the cycle time is only a limit."""
    line = Line(tasks, layout, cycle_time, rules)
    for places, spots in line.placements():
        for score in line.scores(places, spots):
            limits = {"stations": stations, "positions": positions, "moves": max_moves}
            if all(most is None or score[name] <= most for name, most in limits.items()):
                yield score


class Line:
    def __init__(self, tasks, layout, cycle_time, rules):
        self.tasks = tasks
        self.u, self.two_sided = layout.endswith("u"), layout.startswith("two")
        self.cycle = cycle_time and exact(cycle_time)
        self.rules = rules
        index = {task["task"]: at for at, task in enumerate(tasks)}
        self.before = [[index[name] for name in task.get("predecessors", [])] for task in tasks]
        self.apart = [(at, index[name]) for at, task in enumerate(tasks) for name in task.get("apart", [])]
        self.models = [[exact(task[key]) for key in task if key.startswith("product:")] for task in tasks]
        self.times = [
            sum(own) / len(own) if own else exact(t["time"])
            for t, own in zip(tasks, self.models, strict=True)
        ]
        self.labels = sorted({task["station"] for task in tasks if task.get("station")})
        self.allowed = [set(task.get("allowed stations") or []) for task in tasks]
        self.share = exact(rules.get("max_load") or 1)

    def placements(self):
        """Fill the places in turn with any of the remaining tasks, each at any position and side of that place."""
        spare = 0 if self.labels else max((max(own) - 1 for own in self.allowed if own), default=0)

        def fill(place, spots):
            left = [task for task in range(len(self.tasks)) if task not in spots]
            if not left:
                yield place - 1, spots
                return
            if place <= spare:
                yield from fill(place + 1, spots)
            for more in self.fillings(place, left, spots):
                if len(more) > len(spots):
                    yield from fill(place + 1, more)

        for places, spots in fill(1, {}):
            length = 2 * places if self.u else places
            yield (
                places,
                [(at if at > 0 else length + 1 + at, side) for _, (at, side) in sorted(spots.items())],
            )

    def fillings(self, place, left, spots):
        """A negative position counts from the far end of a U."""
        if not left:
            after = [(a, b) for b, own in enumerate(self.before) for a in own]
            if all(self.order(spots.get(a)) <= self.order(spots.get(b)) for a, b in after):
                yield spots
            return
        task, rest = left[0], left[1:]
        yield from self.fillings(place, rest, spots)
        if self.allowed[task] and not self.labels and place not in self.allowed[task]:
            return
        sides = {"L": "L", "R": "R"}.get(self.tasks[task].get("side"), "LR") if self.two_sided else [None]
        for spot in itertools.product([place, -place] if self.u else [place], sides):
            load = self.times[task] + sum(
                self.times[other] for other, theirs in spots.items() if theirs == spot
            )
            fits = not self.cycle or load <= self.cycle * (self.rules.get("parallel") or 1)
            if fits and all(self.order(spots.get(other)) <= self.order(spot) for other in self.before[task]):
                yield from self.fillings(place, rest, spots | {task: spot})

    @staticmethod
    def order(spot):
        return 500 if spot is None else spot[0] % 1000

    def scores(self, places, spots):
        length = 2 * places if self.u else places
        members = {}
        for task, (at, side) in enumerate(spots):
            members.setdefault((min(at, length + 1 - at) if self.u and side != "L" else at, side), []).append(
                task
            )
        home = {task: key for key, own in members.items() for task in own}
        groups = [
            (a, b)
            for a, b in itertools.combinations(home, 2)
            if self.tasks[a].get("group", a) == self.tasks[b].get("group", b)
        ]
        if any(home[a] == home[b] for a, b in self.apart) or any(home[a] != home[b] for a, b in groups):
            return
        moves = self.fewest_moves(members)
        if moves is None:
            return
        most = self.rules.get("parallel") or 1
        for staff in itertools.product(range(1, most + 1), repeat=len(members)):
            crew = dict(zip(members, staff, strict=True))
            needed = self.shortest_cycle(members, crew, spots, home)
            if needed is None or needed > (self.cycle or needed):
                continue
            cycle = needed if self.rules.get("shortest") or not self.cycle else self.cycle
            longest = {key: max(self.times[task] for task in own) for key, own in members.items()}
            if any(
                count > 1 and longest[key] <= (count - 1) * self.share * cycle for key, count in crew.items()
            ):
                continue
            idle = {
                key: cycle - sum(self.times[task] for task in own) / crew[key] for key, own in members.items()
            }
            yield {
                "stations": sum(staff),
                "positions": places,
                "cycle-time": cycle,
                "idle": max(idle.values()),
                "smoothness": sum(crew[key] * idle[key] ** 2 for key in members),
                "tasks": max(map(len, members.values())),
                "moves": moves,
                "equipment": sum(
                    len({e for t in own for e in self.tasks[t].get("equipment", [])})
                    for own in members.values()
                ),
                "relatedness": sum(self.pieces(own) - 1 for own in members.values()),
            }

    def pieces(self, own):
        sets = []
        for task in own:
            joined = [piece for piece in sets if piece & set(self.before[task])]
            sets = [piece for piece in sets if piece not in joined] + [{task}.union(*joined)]
        return len(sets)

    def shortest_cycle(self, members, crew, spots, home):
        rules, needs = self.rules, []
        for key, own in members.items():
            load = sum(self.times[task] for task in own)
            needs.append(load / self.share / crew[key])
            if sum(self.tasks[task].get("space", 0) for task in own) > rules.get("station_space", math.inf):
                return None
            if confidence := rules.get("confidence"):
                spread = math.sqrt(sum(self.tasks[task].get("deviation", 0) ** 2 for task in own))
                needs.append(
                    (load + Fraction(NormalDist().inv_cdf(float(exact(confidence))) * spread)) / crew[key]
                )
            if limit := rules.get("model_limit"):
                heaviest = max(map(sum, zip(*(self.models[task] for task in own), strict=True))) / crew[key]
                if str(limit).endswith("%"):
                    needs.append(heaviest / exact(limit))
                elif heaviest > limit:
                    return None
        if self.two_sided and (not self.cycle or max(needs) <= self.cycle):
            needs.append(self.soonest_end(spots, home, crew))
        return max(needs)

    def soonest_end(self, spots, home, crew):
        """The best of all orders of work, for each set of tasks that can hold each other up."""
        sets = []
        for task in range(len(spots)):
            joined = [
                s for s in sets if any(home[o] == home[task] or spots[o][0] == spots[task][0] for o in s)
            ]
            sets = [s for s in sets if s not in joined] + [{task}.union(*joined)]
        return max(self.sequenced(own, {}, spots, home, crew) for own in sets)

    def sequenced(self, left, ends, spots, home, crew):
        if not left:
            return max(end / crew[home[task]] for task, end in ends.items())
        outcomes = []
        for task in left:
            waits = [other for other in self.before[task] if spots[other][0] == spots[task][0]]
            if not left.intersection(waits):
                start = max((ends[o] for o in ends if o in waits or home[o] == home[task]), default=0)
                outcomes.append(
                    self.sequenced(left - {task}, ends | {task: start + self.times[task]}, spots, home, crew)
                )
        return min(outcomes)

    def fewest_moves(self, members):
        """Over every way to give today's labels to the stations, in today's order."""
        if not self.labels:
            return 0
        found = []
        for labels in itertools.product([None, *self.labels], repeat=len(members)):
            kept = [
                label
                for _, label in sorted(
                    (key[0], label) for key, label in zip(members, labels, strict=True) if label
                )
            ]
            if kept == sorted(set(kept)):
                given = {
                    task: label for own, label in zip(members.values(), labels, strict=True) for task in own
                }
                if all(not own or given[task] in own for task, own in enumerate(self.allowed)):
                    found.append(
                        sum(task.get("station", given[at]) != given[at] for at, task in enumerate(self.tasks))
                    )
        return min(found, default=None)
