"""The steps of a plan, and how a result holds them."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from taktline.planning.borrowed import STEPS
from taktline.plant import values
from taktline.solving.loading import read_result
from taktline.solving.result import Result


class Step(NamedTuple):
    """One verb's result within a plan, and its day if it is run for each."""

    result: Result
    day: str | None = None

    @property
    def name(self) -> str:
        return step_name(self.result.kind, self.day)

    def to_json(self) -> dict[str, Any]:
        return {**self.result.to_dict(), "day": self.day}


class Gap(NamedTuple):
    """A step that gave no plan."""

    step: str
    day: str | None
    reason: str


def step_name(verb: str, day: str | None) -> str:
    return verb if day is None else f"{verb}, day {day}"


def steps_of(saved: Result) -> list[Step]:
    """The steps of a saved plan. Raises InputError where it holds none."""
    documents = saved.solution.get("steps")
    if not isinstance(documents, list) or not all(map(_is_step, documents)):
        raise saved.plant.error(
            'this result holds no plan: its solution has no list of results named "steps".'
        )
    days = (None if own.get("day") is None else values.text(str(own["day"])) for own in documents)
    return list(map(Step, map(read_result, documents), days))


def _is_step(document: object) -> bool:
    return isinstance(document, Mapping) and "format" in document and document.get("kind") in STEPS


def gaps_of(saved: Result, key: str) -> list[Gap]:
    """The steps that were "skipped", or those that "failed"."""
    rows = saved.solution.get(key)
    return [
        Gap(str(row.get("step")), row.get("day"), str(row.get("reason")))
        for row in (rows if isinstance(rows, list) else ())
        if isinstance(row, Mapping)
    ]


def solved(steps: Sequence[Step], *kinds: str) -> dict[str | None, Result]:
    """The results of these kinds that hold a plan, by day."""
    return {step.day: step.result for step in steps if step.result.kind in kinds and step.result.solution}
