"""From the What if form to the study that tries its changes."""

import math
from typing import Annotated, Any

from pydantic import Field

from taktline.balancing.takt import takt
from taktline.planning.study.targets import target_named
from taktline.plant import values
from taktline.plant.plant import Plant
from taktline.web import shapes
from taktline.web.levers import Measure, measures
from taktline.web.messages import Refused

MOST_CASES = 32
"""Five changes, alone and together. A longer table is not read."""


class Change(shapes.Body):
    lever: str
    value: shapes.Value
    price: shapes.Value = None
    running_cost: shapes.Value = None
    """A month. A saving is below 0."""


class WhatIf(shapes.Body):
    measure: str
    changes: Annotated[list[Change], Field(min_length=1, max_length=MOST_CASES)]
    """Changes of one lever are alternatives. Those of different levers are tried alone and together."""
    basis: shapes.Value = None
    options: dict[str, shapes.Cell] = Field(default_factory=dict)
    """Of the study, such as each case's `time_limit`."""


def study_of(plant: Plant, asked: WhatIf) -> dict[str, Any]:
    """The options of the study. A refusal's `option` names the field, such as `changes.0.price`."""
    measure = next((own for own in measures(plant) if own.key == asked.measure), None)
    if measure is None:
        raise Refused(422, f'This plant cannot be judged by "{asked.measure}".')
    form = _Form(plant, measure)
    if measure.basis and asked.basis is not None:
        form.rebase(measure.basis, asked.basis)
    elif (
        measure.basis
        and form.levers[measure.basis].today is None
        and (measure.key == "pace" or not takt(plant))
    ):
        form.refuse("basis", f"The plant does not give its {measure.basis}. Type it here.")
    for at, change in enumerate(asked.changes):
        form.add(f"changes.{at}", change)
    if form.faults:
        raise Refused(422, form.faults)
    if (cases := math.prod(map(len, form.lists["vary"].values()))) > MOST_CASES:
        raise Refused(
            422, f"These changes make {cases:,} cases, and the most is {MOST_CASES}. Leave one out."
        )
    options: dict[str, Any] = {"time_limit": measure.seconds}
    if measure.verb == "invest":
        options["budget"] = 0  # Nothing more is bought, so each case is measured as it stands.
    if measure.basis and measure.basis not in form.lists["vary"]:
        options[measure.basis.replace(" ", "_")] = form.levers[measure.basis].today
    given = {name: cell for name, cell in asked.options.items() if cell is not None}
    return options | given | {"verb": measure.verb} | form.lists


class _Form:
    """Gathers the changes into a study's lists, and the faults of each field."""

    def __init__(self, plant: Plant, measure: Measure) -> None:
        self.plant, self.verb = plant, measure.verb
        self.levers = {lever.name: lever for lever in measure.levers}
        self.lists: dict[str, dict[str, list[Any]]] = {"vary": {}, "price": {}, "running_cost": {}}
        self.faults: list[shapes.Message] = []

    def rebase(self, name: str, today: shapes.Value) -> None:
        try:
            self._parsed(name, today)
            self.levers[name].today = today
        except ValueError as error:
            self.refuse("basis", values.fault("Today's value", today, error))

    def add(self, field: str, change: Change) -> None:
        if (lever := self.levers.get(change.lever)) is None:
            return self.refuse(f"{field}.lever", f'"{change.lever}" cannot be changed in this plant.')
        cells = self.lists["vary"].setdefault(lever.name, [lever.today])
        cell = change.value
        if lever.unit == "%" and cell is not None:
            cell = f"{values.text(cell).rstrip('% ')}%"
        try:
            if values.is_blank(cell):
                self.refuse(f"{field}.value", "Give the new value.")
            elif self._parsed(lever.name, cell) in [self._parsed(lever.name, own) for own in cells]:
                self.refuse(f"{field}.value", "That is today's value, or one that is already tried.")
        except ValueError as error:
            self.refuse(f"{field}.value", values.fault("The value", change.value, error))
        cells.append(cell)
        for name, parse in (("price", values.amount), ("running_cost", values.number)):
            given = getattr(change, name)
            try:
                amount = 0 if values.is_blank(given) else values.to_cell(parse(given))
                self.lists[name].setdefault(lever.name, [0]).append(amount)
            except ValueError as error:
                self.refuse(f"{field}.{name}", values.fault("The sum", given, error))
        return None

    def _parsed(self, name: str, cell: shapes.Value) -> object:
        return target_named(name, self.verb, self.plant).parse(cell, self.plant)

    def refuse(self, field: str, text: str) -> None:
        self.faults.append(shapes.Message(text=text, cause=text, option=field))
