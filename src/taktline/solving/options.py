"""Options. Each is declared once, and its flag, setting, form field and variation all come from that."""

import dataclasses
import datetime
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Self

from taktline.plant import moments, values
from taktline.plant.errors import InputError, did_you_mean, listed, refuse
from taktline.plant.plant import Plant
from taktline.solving.budget import Budget, cores
from taktline.solving.loading import read_result
from taktline.solving.progress import Progress
from taktline.solving.result import Result

DEFAULT_SECONDS = 10


class Declared(NamedTuple):
    """What is known about one option."""

    name: str
    parse: Callable[[object], Any]
    help: str
    default: object
    metavar: str
    choices: tuple[str, ...]
    rivals: tuple[str, ...]
    everyday: bool
    """Whether a short form shows it."""
    repeated: bool
    """Whether its flag may be given several times. `parse` then gets a list."""

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def setting(self) -> str:
        return self.name.replace("_", " ")

    @property
    def is_switch(self) -> bool:
        return self.parse is values.flag


def option(
    kind: Callable[[object], Any] | Sequence[str],
    help: str,
    *,
    default: object = None,
    metavar: str = "",
    rivals: Sequence[str] = (),
    everyday: bool = False,
    repeated: bool = False,
) -> Any:
    """A field of an Options class. `kind` is a parser from `plant.values`, or the words to choose from."""
    choices = () if callable(kind) else tuple(kind)
    parse = kind if callable(kind) else values.one_of(*kind)
    declared = Declared("", parse, help, default, metavar, choices, tuple(rivals), everyday, repeated)
    return dataclasses.field(default=default, metadata={"declared": declared})


def declared(options: type["Options"]) -> dict[str, Declared]:
    """A class's options by name, its own before those that it inherits."""
    found = {
        field.name: field.metadata["declared"]._replace(name=field.name)
        for field in dataclasses.fields(options)
    }
    shared = [field.name for field in dataclasses.fields(SolverOptions)]
    return dict(sorted(found.items(), key=lambda item: item[0] in shared))


@dataclass(frozen=True, kw_only=True)
class Options:
    """What every verb takes."""

    time_limit: Fraction | None = option(
        values.positive,
        f"Seconds for the whole solve. Without it, a stalled search ends sooner. Default {DEFAULT_SECONDS}.",
        metavar="S",
    )
    seed: int = option(values.whole, "Where the random choices start.", default=0, metavar="N")
    threads: int | None = option(values.count, "Cores to use. Default: all, up to 8.", metavar="N")
    iterations: int | None = option(
        values.count,
        "Slices of fixed work, instead of a time limit. With one thread, the run is exactly repeatable.",
        metavar="N",
    )

    @classmethod
    def resolve(cls, verb: str, plant: Plant, flags: Mapping[str, object]) -> Self:
        """Flags come first, then settings such as `balance.objectives`, then plain settings."""
        known = declared(cls)
        refuse(
            f'{verb} has no option "{name}".{did_you_mean(name, known)}'
            for name in flags
            if name not in known
        )
        chosen = _parsed({name: cell for name, cell in flags.items() if cell is not None}, known)
        for name in chosen:
            for rival in (rival for rival in known[name].rivals if rival in chosen):
                raise InputError(
                    f"{known[name].flag} and {known[rival].flag} cannot both be given. Keep one."
                )
        for prefix in (f"{verb}.", ""):
            overruled = {*chosen, *(rival for name in chosen for rival in known[name].rivals)}
            for name in (name for name in known if name not in overruled):
                if (value := plant.setting(prefix + known[name].setting, known[name].parse)) is not None:
                    chosen[name] = value
        return cls(**chosen)

    def to_budget(self, progress: Progress | None = None) -> Budget:
        seconds = self.time_limit or (math.inf if self.iterations else DEFAULT_SECONDS)
        threads = self.threads or min(cores(), 8)
        return Budget(
            float(seconds),
            self.iterations or math.inf,
            threads=threads,
            seed=self.seed,
            progress=progress,
            may_end_early=not (self.time_limit or self.iterations),
        )

    def emptied(self, verb: str, plant: Plant) -> dict[str, list[object]]:
        """The lists that were given as empty, against a setting that `resolve` would otherwise bring back."""
        empty = [own for name, own in declared(type(self)).items() if getattr(self, name) == ()]
        settings = {row.name.removeprefix(f"{verb}.") for row in plant.settings if row.value is not None}
        return {own.name: [] for own in empty if own.setting in settings and not own.rivals}

    def to_json(self) -> dict[str, Any]:
        """The options that have a value, in a form that `resolve` takes back. A warm start is left out."""
        held = {name: getattr(self, name) for name in declared(type(self)) if name != "start"}
        return {
            name: moments.written(value)
            if isinstance(value, datetime.date)
            else values.jsonable(value, values.to_cell)
            for name, value in held.items()
            if value is not None and value != ()
        }


def _words(cell: object) -> tuple[str, ...]:
    return tuple(word.casefold().replace("_", "-").replace(" ", "-") for word in values.names(cell))


@dataclass(frozen=True, kw_only=True)
class SolverOptions(Options):
    """What every verb that optimises takes."""

    objectives: tuple[str, ...] = option(
        _words, "What to minimise, the most important first.", default=(), metavar="A,B"
    )
    pareto: bool = option(
        values.flag, "List every trade-off between the first two objectives.", default=False
    )
    start: Result | None = option(read_result, "An earlier result to start from.", metavar="RESULT")

    def ranked(self, known: Collection[str], default: Sequence[str]) -> tuple[str, ...]:
        """The objectives asked for, checked against those that this problem has."""
        refuse(
            f'"{name}" is not an objective here: choose from {listed(list(known))}.{did_you_mean(name, known)}'
            for name in self.objectives
            if name not in known
        )
        names = tuple(dict.fromkeys(self.objectives or default))
        if self.pareto and self.objectives and len(names) < min(2, len(known)):
            raise InputError(
                f"--pareto needs two objectives: give --objectives two of {listed(list(known))}."
            )
        return names


def _parsed(flags: Mapping[str, object], known: Mapping[str, Declared]) -> dict[str, Any]:
    chosen, errors = {}, []
    for name, cell in flags.items():
        try:
            chosen[name] = known[name].parse(cell)
        except InputError:
            raise
        except ValueError as error:
            errors.append(values.fault(known[name].flag, cell, error))
    refuse(errors)
    return chosen
