"""Sheets to hand out on the floor, each on a page of its own: station sheets and dispatch lists."""

from collections.abc import Iterator
from dataclasses import replace

from taktline.planning.plan.steps import Step, steps_of
from taktline.plant.errors import InputError
from taktline.report.parts import Sheet
from taktline.solving.result import Result

TITLES = {"stations": "Station sheets", "dispatch": "Dispatch lists"}
_KINDS = {"stations": ("balance", "design"), "dispatch": ("schedule",)}
_WHO_HAS = {
    "stations": "only a balance or a design has station sheets",
    "dispatch": "only a schedule that is not periodic has dispatch lists",
}


def offered(result: Result) -> list[str]:
    """The parts that this result has."""
    return [part for part in TITLES if _sources(result, part)]


def sheets(result: Result, part: str) -> Iterator[Sheet]:
    if not result.solution:
        raise InputError(f"there is no plan, and so there are no {TITLES[part].lower()}.")
    if not (sources := _sources(result, part)):
        raise InputError(f"{_WHO_HAS[part]}, and this result of {result.kind} holds none.")
    for own, day in sources:
        for sheet in _own_sheets(own):
            yield sheet if day is None else replace(sheet, facts=[("Day", day), *sheet.facts])


def _sources(result: Result, part: str) -> list[Step]:
    """The result itself or, of a whole plan, its steps."""
    steps = steps_of(result) if result.kind == "plan" and result.solution else [Step(result)]
    solved = [step for step in steps if step.result.kind in _KINDS[part] and step.result.solution]
    return [step for step in solved if part == "stations" or not step.result.solution.get("period")]


def _own_sheets(result: Result) -> Iterator[Sheet]:
    """Imported late, so that a report loads its own verb's code only."""
    if result.kind == "balance":
        from taktline.report.balance import station_sheets

        return station_sheets.of(result)
    if result.kind == "design":
        from taktline.report.design import stage_sheets

        return stage_sheets.of(result)
    from taktline.report.schedule import dispatch

    return dispatch.sheets(result)
