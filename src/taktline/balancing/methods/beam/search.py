"""What the beam search is asked: about the whole line with a growing width, and about stretches of the best plan."""

import itertools
import math
import random
from collections.abc import Callable, Generator, Iterator, Sequence
from fractions import Fraction

from taktline.balancing.arranging import Spot, arrange
from taktline.balancing.features import Feature
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods.beam.kernel import advance
from taktline.balancing.methods.beam.question import Post, Question, Stretch, Tables, Taste
from taktline.balancing.methods.beam.state import TALLIES, State
from taktline.balancing.solution import Solution
from taktline.balancing.station import Station
from taktline.plant.values import Number
from taktline.solving.method import Rule

_SLICE = 12_000_000
"""In the kernel's units of work: about 50 ms."""
_FOR_A_TASK = 4_000
"""What it costs to lay out a question and read its plan, in the same units."""
_WIDER = 1.5
"""After a run that fails. Failures then cost about three times the last of them."""
_WIDEST = 50_000
_FIRST_GUESS = Fraction(3, 2)
"""Without a plan, this many times the bound is tried as the cycle time, and doubled until there is one."""
_FINE = 200
"""An objective with more steps than this is lowered by a share of its value at a time, and not by a step."""
_THRIFTS = (0, 1.5, 2, 3, 5)
"""A tight limit on walking steers the few steps of an enumeration to good loads, but may leave no plan."""
_EXHAUSTIVE = Rule(
    keeps={
        *(Feature.PEOPLE, Feature.FREE_CYCLE, Feature.MAX_LOAD, Feature.STRAIN),
        *(Feature.SPACE, Feature.MODEL_LIMIT, Feature.APART, Feature.GROUPS),
    }
)
"""Where a run that drops no node and no load has seen every plan."""
_PROVABLE = {"cycle-time", "stations", "strain", "tasks"}
_OF_A_STATION = {"cycle-time", "strain", "tasks", "idle"}
"""Objectives that the worst station sets."""

Run = Generator[None, None, tuple[list[Post], bool]]


def searches(best: Incumbent, seed: int) -> list[Iterator[None]]:
    tables = Tables(best.problem)
    forward, backward, local = (_Asker(best, tables, 3 * seed + number) for number in range(3))
    return [forward.whole_line(backward=False), backward.whole_line(backward=True), local.stretches()]


def first_plan(best: Incumbent) -> None:
    """A few narrow runs, for a budget that is already spent."""
    for _ in _Asker(best, Tables(best.problem), 0).whole_line(backward=False, runs=6):
        pass


class _Asker:
    def __init__(self, best: Incumbent, tables: Tables, seed: int) -> None:
        self.best, self.problem, self.tables = best, best.problem, tables
        self.rng = random.Random(seed)
        self.work = 0
        self.first_guess = _FIRST_GUESS
        problem = best.problem
        self.everything = Stretch(
            range(len(problem.tasks)), range(len(problem.people)), range(1, tables.labels + 1)
        )
        # Places are counted from the front, and a crew's way back ends its cycle.
        self.reversible = not problem.has_fixed_places and not (problem.walks and problem.side_by_side)

    def whole_line(self, *, backward: bool, runs: int | None = None) -> Iterator[None]:
        """Halve the gap while a narrow beam succeeds, and then ask for a little less with ever wider ones."""
        best, name = self.best, self.best.objective
        width, refused = 2.0, best.bound - self.problem.step(name)
        for _ in range(runs) if runs else itertools.count():
            limits = self._limits()
            target = self._target(refused)
            if target is not None:
                limits[name] = target
            posts, complete = yield from self._run(self.everything, limits, backward, round(width))
            if posts and best.offer(self._plan(posts, limits), verify=True):
                if runs:
                    return
                continue
            if complete and not posts and self._proves(limits):
                if target is None:
                    best.prove_none()
                else:
                    best.prove(target + self.problem.step(name))
            if target is not None and best.value is not None and target < self._little_less(best.value):
                refused = target
            else:
                width = min(width * _WIDER, _WIDEST)

    def _limits(self) -> dict[str, Number]:
        limits = {"cycle-time": self.best.cycle_time, "stations": len(self.problem.tasks), **self.best.limits}
        if not self.problem.scale.exact and self.best.objective != "cycle-time":
            # Times are rounded up, and a station that fills the cycle exactly must still fit. Plans are checked.
            limits["cycle-time"] += len(self.problem.tasks) * self.problem.scale.tick
        if self.problem.u_shaped:
            limits["stations"] = min(
                limits["stations"], limits.get("positions", limits["stations"]) * len(self.problem.seats)
            )
        return limits

    def _little_less(self, value: Number) -> Number:
        step = self.problem.step(self.best.objective)
        return value - step * max(1, value // (step * _FINE))

    def _target(self, refused: Number) -> Number | None:
        """The value to ask for. None where any plan will do."""
        best, step = self.best, self.problem.step(self.best.objective)
        if best.value is None:
            if best.objective != "cycle-time":
                return None
            # With the longest cycle, one operator would get nearly all the work.
            guess, self.first_guess = self.first_guess * max(best.bound, step), 2 * self.first_guess
            return min(best.cycle_time, guess) // step * step
        if best.objective in TALLIES or best.objective == "stations":
            return best.value - step
        halfway = (max(refused, best.bound - step) + best.value) // (2 * step) * step
        near = self.rng.choice([self._little_less(best.value), best.value - step])
        return max(best.bound, halfway if refused < halfway < near else near)

    def _proves(self, limits: dict[str, Number]) -> bool:
        exhaustive = _EXHAUSTIVE.holds_for(self.best.features) and limits.keys() <= _PROVABLE
        return exhaustive and self.tables.counts_exactly()

    def _run(self, stretch: Stretch, limits: dict[str, Number], backward: bool, width: int) -> Run:
        """The stations that a run finds, if any, and whether it left nothing out."""
        rng, named = self.rng, bool(self.problem.people)
        taste = Taste(
            backward=backward and self.reversible,
            for_long=0 if named else rng.choice([0, 0.02, 0.1, 0.3]) * rng.random(),
            for_early=rng.choice([0, 0.02, 0.1, 0.3]) * rng.random(),
            noise=rng.choice([0, 0.005, 0.02]),
            caution=rng.uniform(0.1, 0.45) * named,
            thrift=rng.choice(_THRIFTS) if self.problem.walks and not named else 0,
            seed=rng.getrandbits(32),
        )
        # A price is sought between a fiftieth of a cycle, which only breaks ties, and a whole one.
        prices = {name: 50 ** -rng.random() for name in TALLIES if name in limits}
        if "positions" in prices and not self.problem.side_by_side:
            del prices["positions"]
        if "walking" in prices:
            prices["walking"] *= 10
        question = Question(self.tables, stretch, limits, prices, taste)
        steps = rng.choice([100, 300, 1000]) * (3 if taste.thrift else 1) + (4 * width if named else 0)
        state = State.of(question.line, width, steps, taste.seed)
        self.work += _FOR_A_TASK * (len(stretch.tasks) + 30)
        while True:
            if self.work >= _SLICE:
                self.work = 0
                yield
            over = advance(question.line, state, _SLICE - self.work)
            self.work += state.now.work
            if over:
                return question.posts(state), bool(state.now.complete)

    def _plan(self, posts: Sequence[Post], limits: dict[str, Number]) -> Solution:
        problem, count = self.problem, len(self.problem.tasks)
        spots, position, seat = [Spot(0)] * count, 0, 0
        operators: list[int | None] = [None] * count
        todays: list[int | None] = [None] * count
        for post in posts:
            position, seat = (position, seat + 1) if post.joins else (position + 1, 0)
            for task in post.tasks:
                spots[task] = Spot(position, str(seat) if problem.multi_manned else post.side)
                operators[task], todays[task] = post.operator, post.label or None
        order = [task for post in posts for task in post.tasks]
        length = 2 * position if problem.u_shaped else position
        compete = {"moves", "swaps"} <= limits.keys()
        labels = todays if compete or (problem.side_by_side and any(todays)) else None
        self.work += _FOR_A_TASK * 4 * count
        return arrange(
            problem, spots, length, self.best.cycle_time, None, labels, operators=operators, order=order
        )

    def stretches(self) -> Iterator[None]:
        """Solve a few neighbouring positions again. A plan that is no worse replaces the one in hand."""
        best, name = self.best, self.best.objective
        if self.problem.has_fixed_places:
            return
        plan, width = None, 8.0
        while True:
            if best.plan is not None and (plan is None or best.plan.value(name) < plan.value(name)):
                plan = best.plan
            if plan is None:
                yield
                continue
            if (posts := _posts_of(plan)) is None:
                return
            first, last = self._window(plan, posts)
            limits = self._within(plan, first, last, posts)
            stretch = self._stretch(posts, first, last)
            found, _ = yield from self._run(stretch, limits, self.rng.random() < 0.5, round(width))
            width = min(width * 1.02, 400)
            if found:
                changed = self._plan([*posts[:first], *found, *posts[last:]], limits)
                if changed.value(name) <= plan.value(name) and best.offer(changed, verify=True):
                    plan = changed

    def _window(self, plan: Solution, posts: Sequence[Post]) -> tuple[int, int]:
        """Whole positions, around a worst station where one sets the objective."""
        name, rng = self.best.objective, self.rng
        middle = rng.randrange(len(posts))
        if name in _OF_A_STATION:
            scores: dict[str, Callable[[Station], Number]] = {
                "cycle-time": lambda own: own.finish,
                "strain": lambda own: own.strain,
                "tasks": lambda own: len(own.tasks),
                "idle": lambda own: -own.load,
            }
            worst = max(plan.stations, key=lambda own: (scores[name](own), rng.random()))
            middle = next(at for at, post in enumerate(posts) if worst.assignments[0].task in post.tasks)
        size = min(len(posts), rng.randint(2, 6) * rng.choice([1, 1, 2, 3]))
        first = min(max(0, middle - rng.randrange(size)), len(posts) - size)
        last = first + size
        while posts[first].joins:
            first -= 1
        while last < len(posts) and posts[last].joins:
            last += 1
        return first, last

    def _within(self, plan: Solution, first: int, last: int, posts: Sequence[Post]) -> dict[str, Number]:
        """The limits for a stretch: what the rest of the line leaves of each total."""
        name, limits, inside = self.best.objective, self._limits(), posts[first:last]
        tasks = {task for post in inside for task in post.tasks}
        stations = [own for own in plan.stations if own.assignments[0].task in tasks]
        stretch = self._stretch(posts, first, last)
        people = [self.problem.people[at] for at in stretch.operators]
        own: dict[str, Number] = {
            "stations": len(inside),
            "positions": sum(not post.joins for post in inside),
            "swaps": sum(one in people and one.today in stretch.labels for one in plan.swapped),
            "moves": sum(
                a.task in tasks and self.problem.tasks[a.task].today in stretch.labels for a in plan.moved
            ),
            "walking": sum(station.walking for station in stations),
            "smoothness": sum(plan.idle(station) ** 2 for station in stations),
        }
        value, step = plan.value(name), self.problem.step(name)
        limits[name] = value
        for total in own.keys() & limits.keys():
            limits[total] += own[total] - plan.value(total)
        if name in _OF_A_STATION:
            share = self.rng.choice([0, 0.002, 0.01, 0.03])
            limits[name] = max(
                self.best.bound, value - step * max(1, math.floor(Fraction(share) * value / step))
            )
        elif name == "stations" and len(inside) > 2 and self.rng.random() < 0.5:
            limits[name] -= 1
        return limits

    def _stretch(self, posts: Sequence[Post], first: int, last: int) -> Stretch:
        busy = {post.operator for post in (*posts[:first], *posts[last:])}
        lowest = max((post.label for post in posts[:first]), default=0) + 1
        beyond = min((post.label for post in posts[last:] if post.label), default=self.tables.labels + 1)
        return Stretch(
            [task for post in posts[first:last] for task in post.tasks],
            [operator for operator in self.everything.operators if operator not in busy],
            range(lowest, beyond),
        )


def _posts_of(plan: Solution) -> list[Post] | None:
    """None where a station serves two positions, or several people serve one station."""
    posts, numbers, position = [], plan.problem.label_numbers, 0
    if any(len(own.positions) > 1 or own.operators > 1 for own in plan.stations):
        return None
    stations = sorted(plan.stations, key=lambda own: own.positions)
    for _, crew in itertools.groupby(stations, lambda own: own.positions):
        waiting = {own.number: own for own in crew}
        while waiting:
            # Each member of a crew may wait only for those before it.
            held = {a.task: a.station for own in waiting.values() for a in own.assignments}
            free = (
                own
                for own in waiting.values()
                if all(held.get(p, own.number) == own.number for task in own.tasks for p in task.predecessors)
            )
            if (station := next(free, None)) is None:
                return None
            del waiting[station.number]
            tasks, joins = [a.task for a in station.assignments], station.positions[0] == position
            label = numbers.get(station.label, 0)
            posts.append(Post(tasks, station.assignments[0].operator, joins, station.side, label))
            position = station.positions[0]
    return posts
