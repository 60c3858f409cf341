"""One call of a verb: what it was given, and how its answer becomes a Result."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

from taktline.plant.plant import Plant
from taktline.plant.values import Number, jsonable
from taktline.solving.budget import Budget
from taktline.solving.contradiction import apology, contradict
from taktline.solving.lexicographic import Outcome, Search, lexicographic
from taktline.solving.options import Options, SolverOptions
from taktline.solving.pareto import pareto
from taktline.solving.result import EDITION, Result, Status

ENDED_EARLY = (
    "The search ended early: it had long found nothing better, and could not prove that there is nothing. "
    "A --time-limit is used in full."
)


class Solution(Protocol):
    """A plan that judges itself, in plain Python that shares no code with any method."""

    def violations(self) -> list[str]: ...
    def measures(self) -> Mapping[str, Any]: ...
    def to_json(self) -> Mapping[str, Any]: ...


_Options = TypeVar("_Options", bound=Options, covariant=True)
_Solution = TypeVar("_Solution", bound=Solution)


@dataclass(frozen=True)
class Job(Generic[_Options]):
    verb: str
    plant: Plant
    options: _Options
    budget: Budget
    saved: Result | None = None
    """The result that was given in place of a plant."""
    warnings: list[str] = field(default_factory=list)
    """Append here what the planner should know."""

    def __post_init__(self) -> None:
        self.budget.progress.verb, self.budget.progress.plant = self.verb, self.plant

    def optimise(
        self: "Job[SolverOptions]",
        search: Search[_Solution],
        objectives: Sequence[str],
        start: _Solution | None = None,
        *,
        share: float = 0.75,
        size: float = math.inf,
    ) -> Result:
        """Run the objectives in order, or their Pareto front, and verify what comes out."""
        if start is not None and (faults := start.violations()):
            self.warnings.append(f"The plan to start from does not fit, and was not used: {faults[0]}")
            start = None
        if not self.options.pareto:
            return self.conclude(
                lexicographic(search, objectives, self.budget, start, share=share, size=size)
            )
        if len(objectives) < 2:
            self.warnings.append(f"There is nothing to trade off: {objectives[0]} is the only objective.")
            only = lexicographic(search, objectives, self.budget, start, share=share, size=size)
            return replace(self.conclude(only), front=self._points([only]))
        front = pareto(search, objectives, self.budget, start)
        if not front.complete:
            self.warnings.append("The trade-offs are the best found: more time may add or improve some.")
        points = self._points(front.points)
        result = replace(self.conclude(front.points[0]), front=points)
        return replace(result, status="feasible") if points and not front.complete else result

    def conclude(self, outcome: Outcome[_Solution]) -> Result:
        """The Result of an outcome, with the best of its plans that passes the check that `check` makes."""
        outcome = self._without_doubted_proofs(self._verified(outcome))
        if self.budget.contradictions:
            self.warnings.append(apology(self.budget))
        if self.budget.cut_short and not self.budget.progress.stopped:
            self.warnings.append(ENDED_EARLY)
        if outcome.plan is None:
            limit = "--time-limit" if self.budget.slices_left else "--iterations"
            self.warnings.append(
                outcome.impossible or f"No plan was found in the time allowed. Raise {limit}."
            )
            return self.result(outcome.status, objectives=outcome.objectives)
        solution, measures = outcome.plan.to_json(), outcome.plan.measures()
        return self.result(
            outcome.status, objectives=outcome.objectives, measures=measures, solution=solution
        )

    def _verified(self, outcome: Outcome[_Solution]) -> Outcome[_Solution]:
        if outcome.plan is None or not (faults := outcome.plan.violations()):
            return outcome
        contradict(self.budget, f"a search made a plan that fails its own check: {faults[0]}")
        valid = (other for other in outcome.fallbacks() if other.plan and not other.plan.violations())
        return next(valid, Outcome(None, {}, outcome.bounds))

    def _without_doubted_proofs(self, outcome: Outcome[_Solution]) -> Outcome[_Solution]:
        if not self.budget.contradictions:
            return outcome
        return replace(outcome, bounds=dict.fromkeys(outcome.bounds), impossible=None)

    def _points(self, outcomes: Iterable[Outcome[_Solution]]) -> tuple[Mapping[str, Any], ...]:
        verified = [self._verified(outcome) for outcome in outcomes]
        return tuple(
            {"objectives": [entry._asdict() for entry in point.objectives], "solution": point.plan.to_json()}
            for point in map(self._without_doubted_proofs, verified)
            if point.plan is not None
        )

    def impossible(self, reason: str, objectives: Iterable[str]) -> Result:
        """The Result for a proof that no plan exists."""
        return self.conclude(Outcome[Solution](None, {}, dict.fromkeys(objectives), reason))

    def checked(
        self, plan: Solution, values: Mapping[str, Number], bounds: Mapping[str, Number | None] | None = None
    ) -> Result:
        """The Result of `check`. `bounds` are those that cost no search; a saved result's are not trusted."""
        violations = tuple(plan.violations())
        proven = {name: None if violations else (bounds or {}).get(name) for name in values}
        outcome = Outcome(plan, values, proven)
        return self.result(
            "infeasible" if violations else outcome.status,
            objectives=outcome.objectives,
            measures=plan.measures(),
            solution=plan.to_json(),
            violations=violations,
            edition=self.saved.edition if self.saved else EDITION,
        )

    def result(self, status: Status, *, measures: Mapping[str, Any] | None = None, **parts: Any) -> Result:
        """A Result with this job's plant, options, warnings and time. Fractions in `measures` become JSON."""
        stopped = ["Stopped early: this is the best found so far."] if self.budget.progress.stopped else []
        return Result(
            kind=self.verb,
            status=status,
            plant=self.plant,
            options=self.options.to_json() | self.options.emptied(self.verb, self.plant),
            measures=jsonable(measures or {}),
            warnings=tuple(dict.fromkeys([*self.plant.warnings, *self.warnings, *stopped])),
            seconds=self.budget.elapsed,
            **parts,
        )
