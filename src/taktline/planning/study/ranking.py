"""Which runs no other run beats."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

Row: TypeAlias = Mapping[str, Any]

_HARDER_WHEN_HIGHER = (
    *("demand", "time", "deviation", "rating", "allowance", "cv", "mttr"),
    *("out of", "confidence", "lot", "runs", "units"),
    *("quantity", "release", "changeover", "minor changeover", "transfer", "scrap", "rework"),
    *("target", "machine cost", "buffer cost"),
)
"""Of any other number, such as a cycle time or a buffer, less is the greater feat."""
_FREE = ("seed", "threads", "replications", "what ifs")
"""Numbers that cost the plant nothing, so that a lower one is no merit."""


def unbeaten(verb: str, rows: Sequence[Row], quantities: Mapping[str, str]) -> list[bool]:
    """A run is beaten by one that does at least as well on what it is given and on its outcome, and better on one.

    `quantities` says which option or column each variation is. Words, such as a layout, cost nothing.
    """
    planned = {at: row for at, row in enumerate(rows) if row["status"] in ("optimal", "feasible")}
    shared = shared_objectives(list(planned.values()))
    numeric = [
        name
        for name, quantity in quantities.items()
        if quantity not in _FREE and any(_number(row["values"][name]) is not None for row in rows)
    ]
    groups: dict[object, dict[int, list[Any]]] = {}
    for at, row in planned.items():
        given = {name: _number(row["values"][name]) for name in numeric}
        costs = [
            -number if quantities[name] in _HARDER_WHEN_HIGHER else number
            for name, number in given.items()
            if number is not None
        ]
        kind, outcome = _outcome(verb, row, shared)
        # A blank may mean no limit or the least, so such a run only meets others with the same blank.
        odd = tuple((name, row["values"][name]) for name in numeric if given[name] is None)
        groups.setdefault((kind, odd), {})[at] = [*outcome, *costs]
    front = {at for group in groups.values() for at in _front(group)}
    return [at in front for at in range(len(rows))]


def shared_objectives(rows: Sequence[Row]) -> list[str]:
    """Those that every run has, in the first one's order."""
    names = [[objective["name"] for objective in row["objectives"]] for row in rows]
    return [name for name in names[0] if all(name in own for own in names)] if names else []


def _number(value: object) -> float | None:
    if isinstance(value, str):
        digits, _, unit = value.replace("%", " %").partition(" ")
        return float(digits) if unit and digits.replace(".", "", 1).isdecimal() else None
    return value if isinstance(value, int | float) and not isinstance(value, bool) else None


def _outcome(verb: str, row: Row, shared: Sequence[str]) -> tuple[object, list[Any]]:
    """What kind of outcome a run has, and its figures, of which less is better."""
    measures = row["measures"]
    if verb == "simulate":
        return None, [-_estimate(measures["throughput"])]
    if verb == "invest":
        return None, [-_estimate(measures["throughput"]), measures["cost"]]
    if verb == "plan" and "makespan" in measures:
        crew = [measures["people"] or 0, measures["machines"] or 0]
        return "on the clock", [(measures["tardiness"] or 0, measures["makespan"]), *crew]
    if verb == "plan":
        figures = {name: measures[name] for name in ("people", "machines", "needed", "rules")}
        figures["throughput"] = None if measures["needed"] else -(measures["throughput"] or 0)
        known = {name: _estimate(figure) for name, figure in figures.items() if figure is not None}
        return tuple(known), [*known.values(), measures["makes_demand"] is False]
    scores = {objective["name"]: objective["value"] for objective in row["objectives"]}
    return tuple(shared or scores), [tuple(scores[name] for name in shared or scores)]


def _estimate(figure: float) -> float:
    """Beyond the four digits that the report shows, a simulation's figures differ by chance."""
    return figure if isinstance(figure, int) else float(f"{figure:.4g}")


def _front(points: Mapping[int, Sequence[Any]]) -> list[int]:
    """In sorted order a point can only be beaten by one before it, and then also by an unbeaten one."""
    ranks = np.array([_ranks(column) for column in zip(*points.values(), strict=True)]).T
    distinct, which = np.unique(ranks, axis=0, return_inverse=True)
    front, size, kept = np.empty_like(distinct), 0, []
    for point in distinct:
        kept.append(not (front[:size] <= point).all(axis=1).any())
        front[size] = point
        size += kept[-1]
    return [at for at, place in zip(points, which.ravel(), strict=True) if kept[place]]


def _ranks(column: Sequence[Any]) -> list[int]:
    places = {value: place for place, value in enumerate(sorted(set(column)))}
    return [places[value] for value in column]
