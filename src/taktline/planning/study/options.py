"""The options of `study`: its own, and those of the verb that it runs."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from typing import Any, Self

from taktline.planning.borrowed import STEPS, BorrowedForStudy, given
from taktline.planning.study.variation import Variation, variations
from taktline.plant import values
from taktline.plant.errors import did_you_mean, refuse
from taktline.plant.plant import Plant
from taktline.solving.budget import Budget
from taktline.solving.options import SolverOptions, declared, option
from taktline.solving.progress import Progress
from taktline.verbs.catalogue import VERBS

STUDIED = (*STEPS, "invest", "plan")
_LISTS = ("vary", "price", "running_cost")
OWN = (*_LISTS, "workers", "scheduler", "resume")
_SHARED = declared(SolverOptions)


def _path(cell: object) -> str:
    if not (path := fspath(cell) if isinstance(cell, PathLike) else values.text(cell)):
        raise ValueError("is empty")
    return str(path)


@dataclass(frozen=True, kw_only=True)
class Options(BorrowedForStudy):
    verb: str | None = option(STUDIED, "The verb to run.", everyday=True)
    vary: tuple[Variation, ...] = option(
        variations,
        'An option or a cell, and its values: "cycle time=150..200:10", layout=straight,u, '
        '"stages.Placer A.buffer=0..6", demand=80%..120%:10%. Repeatable.',
        default=(),
        metavar="NAME=VALUES",
        everyday=True,
        repeated=True,
    )
    price: tuple[Variation, ...] = option(
        lambda given: variations(given, "--price"),
        'What each value of a variation costs to buy: "stages.Oven.machines=0,80000". Every run is then weighed '
        "against the first, which is the plant as it is. Repeatable.",
        default=(),
        metavar="NAME=PRICES",
        repeated=True,
    )
    running_cost: tuple[Variation, ...] = option(
        lambda given: variations(given, "--running-cost"),
        "The same for what each value costs a month. A saving is below 0. Repeatable.",
        default=(),
        metavar="NAME=COSTS",
        repeated=True,
    )
    workers: int | None = option(
        values.count, "Runs at a time on this computer. Default: as many as the cores hold.", metavar="N"
    )
    scheduler: str | None = option(_path, "Send the runs to this Dask scheduler.", metavar="ADDRESS")
    resume: str | None = option(
        _path, "Save each run's full result in this folder, and skip those already there.", metavar="DIR"
    )
    # Without a default, like the borrowed ones, so that the plant's settings reach each run.
    seed: int = option(_SHARED["seed"].parse, _SHARED["seed"].help, metavar="N")
    pareto: bool = option(_SHARED["pareto"].parse, _SHARED["pareto"].help)

    @classmethod
    def resolve(cls, verb: str, plant: Plant, flags: Mapping[str, object]) -> Self:
        """Each run reads the settings itself. A workbook may not name a cluster, or a folder to write to."""
        studied = flags.get("verb")
        if isinstance(studied, str) and studied in STUDIED:
            known = {*declared(VERBS[studied].options), *OWN, "verb"}
            refuse(
                f'{studied} has no option "{name}".{did_you_mean(name, known)}'
                for name, cell in flags.items()
                if name not in known and cell is not None
            )
        own = (row for row in plant.settings if row.name.removeprefix(f"{verb}.") in ("vary", "workers"))
        return super().resolve(verb, Plant(settings=tuple(own), source=plant.source), flags)

    @property
    def flags(self) -> dict[str, Any]:
        """What every run is given."""
        return {name: value for name, value in given(self).items() if name not in (*OWN, "verb")}

    def to_budget(self, progress: Progress | None = None) -> Budget:
        """The time limit is each run's, so the study has none."""
        return Budget(progress=progress)

    def to_json(self) -> dict[str, Any]:
        """Where the runs were made is no part of the answer."""
        held = {name: value for name, value in super().to_json().items() if name not in OWN}
        lists = {name: {own.name: list(own.cells) for own in getattr(self, name)} for name in _LISTS}
        return held | {name: given for name, given in lists.items() if given or name == "vary"}
