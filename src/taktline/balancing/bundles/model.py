"""The mixed-integer program: for each pair of a task and an operator, a share and whether there is one."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

import highspy
import numpy as np

from taktline.balancing.balance import LEAST_KEPT
from taktline.balancing.bundles.plans import Pair
from taktline.balancing.people import taking
from taktline.balancing.problem import Problem
from taktline.solving import highs
from taktline.solving.budget import Budget
from taktline.solving.lexicographic import Limits

Terms: TypeAlias = dict[int, float]
_OPTIONS = {"output_flag": False, "mip_rel_gap": 1e-7, "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-8}
_NODES_A_SLICE = 20
"""Under `--iterations`, HiGHS is stopped by its nodes, which repeat exactly."""
_STRAIN_LEEWAY = 4e-7
"""A plan's strain is rounded to six decimals."""


class Answer(NamedTuple):
    bound: float
    """In the plant's units. Infinite where there is no solution."""
    shares: dict[Pair, float]
    posts: dict[int, int] | None = None


class Model:
    def __init__(
        self,
        problem: Problem,
        pairs: Iterable[Pair],
        objective: str,
        limits: Limits,
        *,
        kept: Collection[Pair] = (),
    ) -> None:
        """The `kept` pairs stay open for good, which leaves HiGHS fewer choices."""
        self.problem, self.objective, self.limits = problem, objective, limits
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[Terms, float, float]] = []
        self.unit = float(max(task.time for task in problem.fastest)) or 1.0
        """Times are counted in this, to keep them near 1."""
        self.longest = float(limits.get("cycle-time", problem.longest_cycle)) / self.unit
        self.cycle = self._column(self.longest)
        self.share = {pair: self._column(1) for pair in sorted(pairs)}
        self.does = {pair: self._column(1, whole=True, least=pair in kept) for pair in self.share}
        self.tasks_of: dict[int, list[int]] = defaultdict(list)
        self.operators_of: dict[int, list[int]] = defaultdict(list)
        for task, operator in self.share:
            self.tasks_of[operator].append(task)
            self.operators_of[task].append(operator)
        self.totals: dict[str, Terms] = defaultdict(dict)
        self.offsets: dict[str, float] = defaultdict(float, splits=-len(problem.tasks))
        self.totals["cycle-time"][self.cycle] = self.unit
        self.totals["splits"] = dict.fromkeys(self.does.values(), 1)
        self._largest = {name: self._column(math.inf) for name in ("strain", "tasks") if self._counts(name)}
        self.totals |= {name: {column: 1} for name, column in self._largest.items()}
        self.at: dict[tuple[int, int], int] = {}
        """By operator and label or place."""
        self._cover()
        for operator in self.tasks_of:
            self._load(operator)
        for operator in self.tasks_of:
            self._hands(operator)
            self._restrict(operator)
        self.posted = problem.has_allowed or self._counts("moves") or self._counts("swaps")
        if self.posted:
            self._post()
        for name, most in limits.items():
            if name != "cycle-time":
                self._row(
                    self.totals[name], float(most) - self.offsets[name] + _STRAIN_LEEWAY * (name == "strain")
                )

    def _counts(self, objective: str) -> bool:
        return objective == self.objective or objective in self.limits

    def _column(self, most: float, *, whole: bool = False, least: float = 0) -> int:
        self._columns.append((least, most, whole))
        return len(self._columns) - 1

    def _row(self, terms: Terms, most: float = 0, least: float = -math.inf) -> None:
        self._rows.append((terms, least, most))

    def _time(self, task: int, operator: int) -> Fraction:
        return self.problem.time_of(task, operator if self.problem.people else None)

    def _cover(self) -> None:
        for task in range(len(self.problem.tasks)):
            self._row({self.share[task, operator]: 1 for operator in self.operators_of[task]}, 1, 1)
        room = self.longest * float(self.problem.max_load)
        for task, fastest in enumerate(self.problem.fastest):
            needed = math.ceil(float(fastest.time) / self.unit / room - 1e-6) if room else 1
            self._row({self.does[task, own]: 1 for own in self.operators_of[task]}, math.inf, max(1, needed))

    def _work(self, operator: int) -> Terms:
        return {
            self.share[t, operator]: float(self._time(t, operator)) / self.unit
            for t in self.tasks_of[operator]
        }

    def _load(self, operator: int) -> None:
        self._row(self._work(operator) | {self.cycle: -float(self.problem.max_load)})

    def _hands(self, operator: int) -> None:
        """What one operator can take on: so many tasks, and so many kinds of machine."""
        problem, work = self.problem, self._work(operator)
        does = {task: self.does[task, operator] for task in self.tasks_of[operator]}
        room = self.longest * float(problem.max_load)
        for task, column in does.items():
            time = work[share := self.share[task, operator]]
            self._row({share: 1, column: -min(1, room / time) if time else -1})
        counted = dict.fromkeys(does.values(), 1.0)
        if self._counts("stations"):
            self.totals["stations"][used := self._column(1, whole=True)] = 1
            self._row(work | {used: -room})
            self._row(counted | {used: -problem.max_tasks})
        elif len(does) > problem.max_tasks:
            self._row(counted, problem.max_tasks)
        if "tasks" in self._largest:
            self._row(counted | {self._largest["tasks"]: -1})
        kinds = sorted({name for task in does for name in problem.tasks[task].equipment})
        if len(kinds) > problem.max_equipment or self._counts("equipment"):
            machines = {name: self._column(1, whole=True) for name in kinds}
            self.totals["equipment"] |= dict.fromkeys(machines.values(), 1)
            self._row(dict.fromkeys(machines.values(), 1), problem.max_equipment)
            for task, column in does.items():
                for name in sorted(problem.tasks[task].equipment):
                    self._row({column: 1, machines[name]: -1})

    def _restrict(self, operator: int) -> None:
        problem, tasks = self.problem, {task: self.problem.tasks[task] for task in self.tasks_of[operator]}
        share, does = (
            {task: columns[task, operator] for task in tasks} for columns in (self.share, self.does)
        )
        if problem.station_space is not None:
            self._row(
                {does[at]: float(task.space) for at, task in tasks.items()}, float(problem.station_space)
            )
        if "strain" in self._largest:
            self._row(
                {share[at]: float(task.strain) for at, task in tasks.items()} | {self._largest["strain"]: -1}
            )
        for at, task in tasks.items():
            for other in sorted(other for other in task.apart if other > at and other in tasks):
                self._row({does[at]: 1, does[other]: 1}, 1)
        for members in problem.groups.values():
            for pair in itertools.pairwise(members):
                self._row(
                    {share[task]: sign for task, sign in zip(pair, (1, -1), strict=True) if task in share},
                    0,
                    0,
                )
        if problem.model_time or problem.model_share:
            done = {at: taking(task, self._time(at, operator)) for at, task in tasks.items()}
            for product in range(len(problem.mix)):
                load = {share[at]: float(task.model_times[product]) / self.unit for at, task in done.items()}
                self._row(
                    load | {self.cycle: -float(problem.model_share or 0)},
                    float(problem.model_time or 0) / self.unit,
                )

    def _post(self) -> None:
        """Who stands at which of today's stations, or at which place."""
        problem = self.problem
        places = len(self.tasks_of) + problem.empty_places
        posts = range(1, (places if problem.has_fixed_places else len(problem.labels)) + 1)
        self.at = {(own, post): self._column(1, whole=True) for own in self.tasks_of for post in posts}
        for post in posts:
            self._row({self.at[operator, post]: 1 for operator in self.tasks_of}, 1)
        for operator in self.tasks_of:
            self._row({self.at[operator, post]: 1 for post in posts}, 1, problem.has_fixed_places)
            if problem.people and (home := problem.people[operator].today):
                self.totals["swaps"][leaves := self._column(1, whole=True)] = 1
                for at in self.tasks_of[operator]:
                    self._row({self.does[at, operator]: 1, self.at[operator, home]: -1, leaves: -1})
        for (at, operator), does in self.does.items():
            if (task := problem.tasks[at]).allowed:
                self._row({does: 1} | {self.at[operator, post]: -1 for post in posts if task.may_be_at(post)})
        for at, task in enumerate(problem.tasks):
            if task.today and self._counts("moves"):
                stays = {operator: self._column(1, whole=True) for operator in self.operators_of[at]}
                self.offsets["moves"] += 1
                self.totals["moves"] |= dict.fromkeys(stays.values(), -1)
                for operator, column in stays.items():
                    self._row({column: 1, self.at[operator, task.today]: -1})
                    self._row({column: float(LEAST_KEPT) * (1 + 1e-6), self.share[at, operator]: -1})

    def _load_into_highs(self, *, whole: bool) -> highspy.Highs:
        model = highspy.Highs()
        for name, value in _OPTIONS.items():
            model.setOptionValue(name, value)
        least, most, kinds = (np.array(part, float) for part in zip(*self._columns, strict=True))
        model.addVars(len(least), least, most)
        self._aim(model, self.objective)
        rows = [{column: factor for column, factor in terms.items() if factor} for terms, _, _ in self._rows]
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        columns = np.array([column for row in rows for column in row], np.int32)
        factors = np.array([factor for row in rows for factor in row.values()], float)
        lower, upper = (np.array([row[end] for row in self._rows], float) for end in (1, 2))
        model.addRows(len(rows), lower, upper, len(columns), starts[:-1], columns, factors)
        if whole:
            self._make_whole(model, kinds)
        return model

    def _make_whole(self, model: highspy.Highs, kinds: np.ndarray) -> None:
        model.changeColsIntegrality(len(kinds), np.arange(len(kinds), dtype=np.int32), kinds.astype(np.uint8))

    def _aim(self, model: highspy.Highs, objective: str) -> None:
        costs = np.zeros(len(self._columns))
        costs[list(self.totals[objective])] = list(self.totals[objective].values())
        model.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def relax(self, budget: Budget) -> tuple[float, dict[Pair, float]]:
        """The linear relaxation's bound, and how much each pair would cost it."""
        model = self._load_into_highs(whole=False)
        highs.run(model, budget)
        if model.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return math.inf if _is_infeasible(model) else 0, {}
        solution = model.getSolution()
        values, reduced = list(solution.col_value), list(solution.col_dual)
        costs = {pair: reduced[column] - values[column] for pair, column in self.share.items()}
        return model.getInfo().objective_function_value + self.offsets[self.objective], costs

    def solve(self, budget: Budget, hint: Mapping[Pair, float]) -> Answer:
        model = self._load_into_highs(whole=True)
        model.setOptionValue("random_seed", budget.seed % 2**31)
        if budget.counts_slices:
            model.setOptionValue("mip_max_nodes", max(1, int(budget.slices_left)) * _NODES_A_SLICE)
        if hint and hint.keys() <= self.does.keys():
            taken = np.array([pair in hint for pair in self.does], float)
            model.setSolution(len(taken), np.array(list(self.does.values()), np.int32), taken)
        highs.run(model, budget)
        info = model.getInfo()
        budget.charge(1 + max(0, info.mip_node_count) // _NODES_A_SLICE)
        if _is_infeasible(model):
            return Answer(math.inf, {})
        bound = (
            info.mip_dual_bound + self.offsets[self.objective] if math.isfinite(info.mip_dual_bound) else 0
        )
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Answer(bound, {})
        values = self._polished(model)
        shares = {
            pair: values[column] for pair, column in self.share.items() if values[self.does[pair]] > 0.5
        }
        posts = {operator: post for (operator, post), column in self.at.items() if values[column] > 0.5}
        return Answer(bound, shares, posts if self.posted else None)

    def _polished(self, model: highspy.Highs) -> list[float]:
        """With the choices fixed, a linear program gives shares that are exact to the last digits, and even loads."""
        rough = list(model.getSolution().col_value)
        whole = np.flatnonzero([kind for *_, kind in self._columns]).astype(np.int32)
        chosen = np.round(np.array(rough)[whole])
        linear = self._load_into_highs(whole=False)
        linear.changeColsBounds(len(whole), whole, chosen, chosen)
        self._aim(linear, "strain" if self.objective == "strain" else "cycle-time")
        linear.run()
        solved = linear.getModelStatus() == highspy.HighsModelStatus.kOptimal
        return list(linear.getSolution().col_value) if solved else rough


def _is_infeasible(model: highspy.Highs) -> bool:
    statuses = highspy.HighsModelStatus
    return model.getModelStatus() in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible)
