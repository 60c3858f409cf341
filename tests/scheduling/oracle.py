"""The rules of a schedule, put to CP-SAT word for word and for one launch order at a time.

It shares nothing with the product's own model: no intervals, no folding, no symmetry breaking.
"""

import itertools
import math

from ortools.sat.python import cp_model

from taktline.scheduling import posing
from taktline.scheduling.options import Options


def problem_of(plant, **flags):
    return posing.problem_of(plant, Options.resolve("schedule", plant, flags), [])


def launch_orders(problem):
    units = [name for name, count in problem.counts.items() for _ in range(count)]
    for order in [problem.sequence] if problem.sequence else sorted(set(itertools.permutations(units))):
        if problem.mode != "cyclic-batch" or len(list(itertools.groupby(order))) == len(problem.counts):
            yield order * problem.repeats


def can_do(problem, limit):
    """Whether some schedule has this makespan, or this period."""
    free = problem.mode in ("free", "periodic") and problem.routing != "round-robin" and not problem.sequence
    orders = itertools.islice(launch_orders(problem), 1 if free else None)
    return limit >= 0 and any(_Rules(problem, order, limit, ordered=not free).hold() for order in orders)


class _Rules:
    def __init__(self, problem, order, limit, ordered):
        self.problem, self.model = problem, cp_model.CpModel()
        times = [time for route in problem.times.values() for stage in route.values() for time in stage]
        self.parts = math.lcm(limit.denominator, *(time.denominator for time in times))
        self.limit = int(limit * self.parts)
        self.period = self.limit if problem.periodic else 0
        runs = 2 + sum(len(bank.machines) for bank in problem.banks) if problem.periodic else 1
        self.horizon = runs * self.limit
        self.shifts = [run * self.period for run in range(-runs, runs + 1)] if problem.periodic else [0]
        routes = [self.route(product) for product in order]
        launches = [next(iter(route.values()))["start"] for route in routes]
        if ordered:
            self.in_order(launches)
        if problem.periodic:
            for launch in launches:
                self.model.add(launch <= self.period)
        for bank in problem.banks:
            self.stage(bank, [route[bank.name] for route in routes if bank.name in route])

    def hold(self):
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.cp_model_probing_level = solver.parameters.linearization_level = 0
        status = solver.solve(self.model)
        assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return status == cp_model.OPTIMAL

    def route(self, product):
        route, arrival = {}, None
        for stage, times in self.problem.times[product].items():
            start, leave = (self.model.new_int_var(0, self.horizon, "") for _ in range(2))
            on = [self.model.new_bool_var("") for _ in times]
            self.model.add_exactly_one(on)
            self.model.add(
                leave >= start + sum(int(t * self.parts) * x for t, x in zip(times, on, strict=True))
            )
            if arrival is not None:
                self.model.add(start >= arrival)
            route[stage], arrival = {"arrival": arrival, "start": start, "leave": leave, "on": on}, leave
        return route

    def in_order(self, times):
        for before, after in itertools.pairwise(times):
            self.model.add(before <= after)
        if self.period and times:
            self.model.add(times[-1] <= times[0] + self.period)

    def at_most(self, most, conditions, when=()):
        """Each condition is a list of expressions that are all above 0."""
        holds = []
        for condition in conditions:
            holds.append(self.model.new_bool_var(""))
            fails = [self.model.new_bool_var("") for _ in condition]
            for expression, failed in zip(condition, fails, strict=True):
                self.model.add(expression <= 0).only_enforce_if(failed)
            self.model.add_bool_or([holds[-1], *fails])
        self.model.add(sum(holds) <= most).only_enforce_if(list(when))

    def stage(self, bank, visits):
        problem, count = self.problem, len(bank.machines)
        copies = [(one, shift) for one in visits for shift in self.shifts]
        for visit in visits:
            others = [(other, shift) for other, shift in copies if other is not visit or shift]
            if problem.periodic and problem.routing != "fixed":
                now = visit["start"]
                self.at_most(count - 1, ([now - o["start"] - s, o["leave"] + s - now] for o, s in others))
                holding = ([now + 1 - o["start"] - s, o["leave"] + s - now] for o, s in copies)
                self.at_most(count, holding)
            else:
                for machine in range(count):
                    clashes = (
                        [o["on"][machine], visit["leave"] - o["start"] - s, o["leave"] + s - visit["start"]]
                        for o, s in others
                    )
                    self.at_most(0, clashes, [visit["on"][machine]])
            if visit["arrival"] is not None:
                self.buffer(bank, visit, [(o, s) for o, s in copies if o["arrival"] is not None])
        if problem.routing == "round-robin":
            self.round_robin(count, visits)
        if problem.routing == "fixed":
            for before, after in zip(visits, visits[len(visits) // problem.repeats :], strict=False):
                for first, second in zip(before["on"], after["on"], strict=True):
                    self.model.add(first == second)

    def buffer(self, bank, visit, copies):
        now = visit["arrival"]
        for machine in range(len(bank.machines)) if bank.per_machine else [None]:
            when = [] if machine is None else [visit["on"][machine]]
            here = [(o, s, [] if machine is None else [o["on"][machine]]) for o, s in copies]
            if bank.places is not None:
                waiting = ([*same, now + 1 - o["arrival"] - s, o["start"] + s - now] for o, s, same in here)
                self.at_most(bank.places, waiting, when)
            if bank.per_machine:
                passed = (
                    [*same, now - o["arrival"] - s, o["start"] + s - visit["start"]] for o, s, same in here
                )
                self.at_most(0, passed, when)

    def round_robin(self, count, visits):
        self.in_order([visit["start"] for visit in visits])
        for turn, visit in enumerate(visits):
            self.model.add(visit["on"][turn % count] == 1)
            runs, place = divmod(turn + count, len(visits))
            if self.period or not runs:
                self.model.add(visits[place]["start"] + runs * self.period >= visit["leave"])
