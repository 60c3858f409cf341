"""Running steps one after another within one time limit, and keeping what each gave."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from taktline.planning.plan import flags
from taktline.planning.plan.options import Options
from taktline.planning.plan.steps import Gap, Step, step_name, steps_of
from taktline.plant import values
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.job import Job
from taktline.solving.loading import plant_of
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS

DAILY = ("sequence", "schedule", "simulate")
_WEIGHTS = {"balance": 4, "design": 8, "allocate": 2, "sequence": 3, "schedule": 2, "simulate": 2}
"""Each verb's claim on the time, for all its days together. What a step saves goes to those after it."""
_BETWEEN = 0.03
"""Seconds kept back for each step to come: to cut its plant, and to verify its plan."""
_MOST_KEPT_BACK = 2 / 3
"""Of the time left. On a long calendar the last days' details yield to the searches that all days rest on."""
_AFTER = 0.001
"""Seconds that each step costs once the chain has ended, to be summed up and stored."""
_GRACE = 0.5
"""Seconds past the limit in which a step may still hand in its first plan."""


class Runner:
    """Gives each step its share of the time left. A step that fails is recorded, and never raises."""

    def __init__(self, job: Job[Options], verbs: Iterable[str]) -> None:
        self.steps: list[Step] = []
        self.skipped: list[Gap] = []
        self.failed: list[Gap] = []
        self.refusal: InputError | None = None
        """The first bad input that a step met."""
        self.days: Sequence[str] = ()
        self.weights: dict[str, float] = dict(_WEIGHTS)
        self._runs: dict[str, int] = {}
        self._job = job
        self._waiting = Counter(verbs)
        self._limit = job.budget.elapsed + job.budget.seconds_left
        self._starts = _starts(job.options.start)

    def expect_days(self, names: Sequence[str]) -> None:
        """Once the days are known, each daily verb waits to run once for each."""
        for verb in DAILY:
            self.expect(verb, names)

    def expect(self, verb: str, days: Sequence[str]) -> None:
        self.days = list(dict.fromkeys([*self.days, *days]))
        self._waiting[verb] *= len(days)
        self._runs[verb] = len(days)

    @property
    def too_late(self) -> str | None:
        """Why no further step is begun."""
        if self._job.budget.progress.stopped:
            return "The plan was stopped."
        if self._job.budget.elapsed > self._limit + _GRACE - _AFTER * len(self.steps):
            return "Time ran out. Raise --time-limit."
        return None

    def skip(self, verb: str, day: str | None, reason: str) -> None:
        self._waiting[verb] -= 1
        self.skipped.append(Gap(verb, day, reason))

    def options(self, verb: str, plant: Plant, day: str | None = None, **own: object) -> Any:
        """A step's Options. `own` are the chain's flags, which yield to the user's."""
        chosen = {**own, **flags.for_step(verb, self._job.plant, self._job.options)}
        if start := self._starts.get((verb, day)):
            chosen["start"] = start
        return VERBS[verb].options.resolve(verb, flags.without_shared_settings(plant), chosen)

    def run(
        self,
        verb: str,
        source: Plant | Result,
        day: str | None = None,
        *,
        solve: Callable[[Job[Any]], Result] | None = None,
        **own: object,
    ) -> Result | None:
        """The step's result if it has a plan. `solve` stands in for the verb's own."""
        if self.steps and (reason := self.too_late):
            self.skip(verb, day, reason)
            return None
        try:
            with clock.paused():
                solve = solve or VERBS[verb].solve
            result = solve(self._job_of(verb, source, day, own))
        except InputError as error:
            self.refusal = self.refusal or error
            self.failed.append(Gap(verb, day, " ".join(str(error).splitlines()[:3])))
        except Exception as error:  # A fault of ours in one step must not cost the steps before it.
            self.failed.append(Gap(verb, day, f"An internal error: {type(error).__name__}: {error}"))
        else:
            return self._kept(Step(result, day))
        finally:
            self._waiting[verb] -= 1
        return None

    def _kept(self, step: Step) -> Result | None:
        """Record a step. A simulation that gave nothing counts as skipped, since the plan stands without it."""
        result = step.result
        if result.solution:
            self.steps.append(step)
            return result
        if result.kind == "simulate":
            self.skipped.append(Gap(result.kind, step.day, self.too_late or result.warnings[-1]))
        else:
            self.steps.append(step)
            late = self.too_late if result.status == "unknown" else None
            self.failed.append(Gap(result.kind, step.day, late or result.warnings[-1]))
        return None

    def _job_of(
        self, verb: str, source: Plant | Result, day: str | None, own: Mapping[str, object]
    ) -> Job[Any]:
        job, plant = self._job, flags.without_shared_settings(plant_of(source))
        options = self.options(verb, plant, day, **own)
        job.budget.progress.step, job.budget.progress.objective = step_name(verb, day), ""
        job.budget.report(None, None)
        own_limit = plant.setting(f"{verb}.time limit", values.positive)
        budget = Budget(
            min(self._seconds(verb), float(own_limit or math.inf)),
            options.iterations or math.inf,
            threads=options.threads or job.budget.threads,
            seed=options.seed,
            progress=job.budget.progress,
            may_end_early=job.budget.may_end_early and not (own_limit or options.iterations),
        )
        return Job(verb, plant, options, budget, source if isinstance(source, Result) else None)

    def _seconds(self, verb: str) -> float:
        """The next step's share of the time left, by its weight among the steps still waiting."""
        if self._limit == math.inf:
            return math.inf
        left = max(0.0, self._limit - self._job.budget.elapsed)
        left -= min(_BETWEEN * self._waiting.total(), left * _MOST_KEPT_BACK)
        if verb == "simulate":  # Its work is fixed, and some days done well beat all days done badly.
            return max(left / min(2, self._waiting[verb]), _GRACE / 2)
        claims = sum(self._weight(name) * count for name, count in self._waiting.items())
        return left * self._weight(verb) / claims

    def _weight(self, verb: str) -> float:
        return self.weights[verb] / (self._runs.get(verb) or 1)


def _starts(start: Result | None) -> dict[tuple[str, str | None], Result]:
    """What each step starts from: its own step of an earlier plan, or an earlier result of its verb."""
    if start is None:
        return {}
    if start.kind not in ("plan", *_WEIGHTS) or start.kind == "simulate":
        raise InputError(f"--start needs a plan or one of its steps, and this is a result of {start.kind}.")
    steps = steps_of(start) if start.kind == "plan" else [Step(start)]
    searched = (step for step in steps if step.result.solution and step.result.kind != "simulate")
    return {(result.kind, day): result for result, day in searched}
