"""The Result of any verb."""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self, TypeAlias, get_args

from taktline.plant import exporting
from taktline.plant.errors import InputError
from taktline.plant.place import Place
from taktline.plant.plant import Plant
from taktline.solving import presenting

FORMAT = 1
EDITION = 2
"""Of the rules by which a plant is read and a plan is judged. A result that names none has the first."""
Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


class Objective(NamedTuple):
    """`bound` is proven, given the values of the objectives before this one."""

    name: str
    value: float | None
    bound: float | None = None

    @property
    def proven(self) -> bool:
        return self.value is not None and self.value == self.bound


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """An answer, with the plant and the options that it answers. It holds plain JSON values throughout.

    Its attributes are the keys of a saved result: `kind`, `status`, `objectives`, `measures`, `solution`,
    `warnings`, `seconds`, `options`, `plant`, `front`, `violations` and `edition`. `print` gives its summary, and
    a notebook shows its report.
    """

    kind: str
    status: Status
    plant: Plant
    objectives: tuple[Objective, ...] = ()
    measures: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    seconds: float = 0.0
    options: Mapping[str, Any] = field(default_factory=dict)
    solution: Mapping[str, Any] = field(default_factory=dict)
    front: tuple[Mapping[str, Any], ...] | None = None
    """With `pareto`: the objectives and the solution of each point."""
    violations: tuple[str, ...] | None = None
    """From `check`: what is wrong with the plan."""
    edition: int = EDITION
    """The rules that this result was made under, by which it is also checked."""

    def value(self, objective: str) -> float | None:
        """The value of one objective.

        Parameters
        ----------
        objective
            The name of one of this result's objectives, such as `"stations"`. Any other raises KeyError.
        """
        return {entry.name: entry.value for entry in self.objectives}[objective]

    def to_dict(self) -> dict[str, Any]:
        """The whole result with its plant, as a .json file holds it."""
        extras = {"front": self.front, "violations": self.violations}
        return {
            "format": FORMAT,
            "edition": self.edition,
            "kind": self.kind,
            "status": self.status,
            "objectives": [objective._asdict() for objective in self.objectives],
            "measures": dict(self.measures),
            "warnings": list(self.warnings),
            **{name: list(items) for name, items in extras.items() if items is not None},
            "seconds": self.seconds,
            "plant": exporting.to_json(self.plant),
            "options": dict(self.options),
            "solution": dict(self.solution),
        }

    def to_json(self) -> str:
        """The text of that .json file."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def save(
        self, path: str | os.PathLike[str], *, part: Literal["orders", "dispatch", "stations"] | None = None
    ) -> None:
        """Write a .json, .csv, .xlsx or .html file: whole or not at all, and never over the input.

        Parameters
        ----------
        path
            Its ending says what is written. One that cannot be written raises InputError.
        part
            One thing alone: a schedule's order list (.csv), its dispatch lists (.csv, or .html to print), or the
            station sheets (.html).
        """
        presenting.presenter().save(self, path, part)

    def __str__(self) -> str:
        return presenting.presenter().as_text(self)

    def __repr__(self) -> str:
        figures = "".join(f", {objective.name} {objective.value}" for objective in self.objectives)
        return f"<Result of {self.kind}: {self.status}{figures}>"

    def _repr_html_(self) -> str:
        return presenting.presenter().as_frame(self)

    @classmethod
    def _from_dict(cls, document: Mapping[str, Any], plant: Plant) -> Self:
        """Keys that we do not know are ignored."""
        place = Place(plant.source)
        if document["format"] != FORMAT:
            raise InputError(
                place.says(f"this result has format {document['format']}, which needs a later taktline.")
            )

        def part(name: str, kind: type, default: Any) -> Any:
            value = document.get(name)
            if value is not None and not isinstance(value, kind):
                raise InputError(place.says(f'"{name}" is not in the form that a result has.'))
            return default if value is None else value

        objectives = part("objectives", list, [])
        if not all(isinstance(entry, dict) and "name" in entry for entry in objectives):
            raise InputError(place.says('each of the "objectives" needs a name.'))
        status = part("status", str, "unknown")
        return cls(
            kind=part("kind", str, ""),
            status=status if status in get_args(Status) else "unknown",
            plant=plant,
            edition=part("edition", int, 1),
            objectives=tuple(
                Objective(entry["name"], entry.get("value"), entry.get("bound")) for entry in objectives
            ),
            measures=part("measures", dict, {}),
            warnings=tuple(part("warnings", list, [])),
            seconds=document.get("seconds") or 0.0,
            options=part("options", dict, {}),
            solution=part("solution", dict, {}),
            front=tuple(part("front", list, [])) if "front" in document else None,
            violations=tuple(part("violations", list, [])) if "violations" in document else None,
        )
