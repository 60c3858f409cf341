"""The balancing half of every model: Lopes's constraints 2 to 5."""

import itertools
from collections import defaultdict
from collections.abc import Collection
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from taktline.line_design.arrays import BARRED, Work
from taktline.solving.kernels.compiling import Ints


class Choices:
    """Where `around` is given, only the tasks in `loose` may leave their stages in that balance."""

    def __init__(self, work: Work, around: Ints | None = None, loose: Collection[int] = ()) -> None:
        self.work, self.model = work, cp_model.CpModel()
        self._at: list[dict[int, Any]] = [{} for _ in work.tasks]
        """By step and stage: a literal, or 1 where there is no choice."""
        for tie in work.problem.ties:
            stages = np.flatnonzero((work.times[list(tie)] != BARRED).all(axis=0)).tolist()
            if around is not None and not any(work.tasks[step] in loose for step in tie):
                stages = [int(around[tie[0]])]
            literals = {stage: self.model.new_bool_var("") if stages[1:] else 1 for stage in stages}
            if stages[1:]:
                self.model.add_exactly_one(literals.values())
            for step in tie:
                self._at[step] = literals
        self._add_precedence()
        self._add_space()
        for one, other in work.problem.clashes:
            for stage in self._at[one].keys() & self._at[other].keys():
                self.model.add(self._at[one][stage] + self._at[other][stage] <= 1)
        self.loads = [
            [
                self._load(np.flatnonzero(work.products == product).tolist(), at)
                for at in range(len(work.room))
            ]
            for product in range(len(work.counts))
        ]
        """By product and stage."""

    def _add_precedence(self) -> None:
        """By each stage, a task is done only if its predecessors are: tighter than comparing stage numbers."""
        done: dict[int, list[Any]] = {}
        for pair in self.work.problem.links:
            if all(len(self._at[step]) == 1 for step in pair):
                continue
            for own in (self._at[step] for step in pair if id(self._at[step]) not in done):
                done[id(own)] = self._done_by(own)
            for before, after in zip(*(done[id(self._at[step])] for step in pair), strict=True):
                if isinstance(before, bool) or isinstance(after, bool):
                    self.model.add(after <= before)
                else:
                    self.model.add_implication(after, before)

    def _done_by(self, literals: dict[int, Any]) -> list[Any]:
        first, last = min(literals), max(literals)
        done: list[Any] = []
        for stage in range(len(self.work.room) - 1):
            if not first <= stage < last:
                done.append(stage >= last)
            elif stage == first or stage not in literals:
                done.append(literals[stage] if stage == first else done[-1])
            else:
                done.append(self.model.new_bool_var(""))
                self.model.add(done[-1] == done[-2] + literals[stage])
        return done

    def _add_space(self) -> None:
        work = self.work
        for stage in np.flatnonzero(work.spaces.sum(axis=0) > work.room).tolist():
            users = defaultdict(list)
            for step, (task, space) in enumerate(
                zip(work.tasks, work.spaces[:, stage].tolist(), strict=True)
            ):
                if space and stage in self._at[step]:
                    users[task].append((space, self._at[step][stage]))
            self.model.add(sum(map(self._space, users.values())) <= int(work.room[stage]))

    def _space(self, users: list[tuple[int, Any]]) -> Any:
        """The largest need among the products that come, as a sum of steps up to it."""
        sure = max((space for space, comes in users if isinstance(comes, int)), default=0)
        total: Any = sure
        for low, high in itertools.pairwise(sorted({sure, *(space for space, _ in users if space > sure)})):
            reached = self.model.new_bool_var("")
            self.model.add_max_equality(reached, [comes for space, comes in users if space >= high])
            total += (high - low) * reached
        return total

    def _load(self, steps: list[int], stage: int) -> cp_model.IntVar:
        steps = [step for step in steps if stage in self._at[step]]
        times = self.work.times[steps, stage].tolist()
        load = self.model.new_int_var(0, sum(times), "")
        self.model.add(load == cp_model.LinearExpr.weighted_sum([self._at[s][stage] for s in steps], times))
        return load

    def total(self, stage: int) -> Any:
        """A run's work at a stage."""
        return sum(
            count * own[stage] for count, own in zip(self.work.counts.tolist(), self.loads, strict=True)
        )

    def hint(self, stages: Ints) -> None:
        for tie in self.work.problem.ties:
            for stage, literal in self._at[tie[0]].items():
                if not isinstance(literal, int):
                    self.model.add_hint(literal, bool(stage == stages[tie[0]]))

    def stages(self, values: Any) -> Ints:
        return np.array(
            [next(at for at, on in own.items() if values.value(on)) for own in self._at], np.int64
        )
