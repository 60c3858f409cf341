"""Which verbs there are. A verb's package is imported only when it is used."""

import importlib.util
from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple, cast

from taktline.plant.contents import CONTENTS
from taktline.plant.errors import InputError, did_you_mean
from taktline.plant.plant import Plant
from taktline.solving.job import Job
from taktline.solving.options import Declared, Options, declared
from taktline.solving.result import Result


class Verb(NamedTuple):
    name: str
    question: str
    package: str
    allowed: Callable[[Plant], bool]
    """Whether a plant has the tables that the verb needs."""
    typed: Callable[[Plant], bool] = lambda _: False
    """Whether a plant has a plan of this kind typed in, for `check`."""
    keeps: Collection[str] = ()
    """Which of the plant's `CONTENTS` it takes into account. It warns of the others."""
    launches: bool = False
    """Whether its plan launches the demand, with nothing extra for scrap."""

    @property
    def options(self) -> type[Options]:
        return cast(type[Options], self._module("options").Options)

    @property
    def solve(self) -> Callable[[Job[Any]], Result]:
        return cast(Callable[[Job[Any]], Result], self._module("solve").solve)

    @property
    def check(self) -> Callable[[Job[Any]], Result]:
        return cast(Callable[[Job[Any]], Result], self._module("check").check)

    def words(self, objective: str) -> str:
        """What people call one of its objectives. One that it does not declare, as in `plan`, keeps its name."""
        known = self.objectives
        family, _, priority = objective.partition("-")
        if priority.isdigit() and family in known:
            return f"{known[family].words} of priority {priority}"
        return str(known[objective].words) if objective in known else objective

    def is_a_time(self, objective: str) -> bool:
        known = self.objectives
        return objective in known and known[objective].time_power == 1

    @property
    def objectives(self) -> Mapping[str, Any]:
        has_objectives = importlib.util.find_spec(f"taktline.{self.package}.objectives")
        return self._module("objectives").OBJECTIVES if has_objectives else {}

    def _module(self, name: str) -> Any:
        return importlib.import_module(f"taktline.{self.package}.{name}")


def _has_line(plant: Plant) -> bool:
    return (
        bool(plant.routings)
        or any(row.times for row in plant.products)
        or any(row.times for row in plant.orders)
    )


_OF_A_DAY = (
    *("shifts", "outages", "order quantities", "releases", "due dates", 'orders that come "after" others'),
    *(
        "orders that move whole",
        "changeovers",
        "transfer times",
        "max waits",
        "stages that hold several units",
    ),
    *("times by machine", "resources"),
)
_SIMULATED = {
    *_OF_A_DAY,
    "scrap",
    "rework",
    "availability",
    "logged stops",
    "operators and their skills",
    "walks",
}
_OF_ONE_HORIZON = {"outages", "releases", "due dates", 'orders that come "after" others'}
"""These have no place in a line's long run."""

_ALL = (
    Verb(
        "balance",
        "Which task at which station?",
        "balancing",
        lambda plant: bool(plant.tasks) and not any(task.stage for task in plant.tasks),
        lambda plant: any(task.station for task in plant.tasks),
        keeps=("order quantities", "shifts", "operators and their skills", "walks", "strain"),
    ),
    Verb(
        "allocate",
        "How much of each product on which day?",
        "allocation",
        _has_line,
        lambda plant: bool(plant.allocation),
        launches=True,
        keeps=(
            *("order quantities", "releases", "due dates", "stock", "changeovers", "shifts", "outages"),
            *("orders that move whole", "stages that hold several units"),
        ),
    ),
    Verb(
        "sequence",
        "In which order should units be launched?",
        "sequencing",
        lambda plant: bool(plant.orders) or any(product.demand for product in plant.products),
        lambda plant: bool(plant.orders),
        keeps=("order quantities", "releases", "due dates", "changeovers", "shifts"),
    ),
    Verb(
        "schedule",
        "When is each unit on which machine?",
        "scheduling",
        _has_line,
        launches=True,
        keeps=(*_OF_A_DAY, "progress"),
    ),
    Verb(
        "design",
        "Which task at which stage, and what schedule then repeats?",
        "line_design",
        lambda plant: bool(plant.tasks) and bool(plant.stages or plant.demands()),
        keeps=("order quantities",),
    ),
    Verb("simulate", "What does the line really yield?", "simulation", _has_line, keeps=_SIMULATED),
    Verb(
        "invest",
        "Where do buffer places and machines pay best?",
        "investing",
        _has_line,
        keeps=_SIMULATED - _OF_ONE_HORIZON,
    ),
    Verb(
        "plan",
        "Can we make the demand? Every step that the tables allow.",
        "planning.plan",
        lambda _: True,
        launches=True,
        keeps=CONTENTS,
    ),
    Verb(
        "study", "What if? One verb over many variations.", "planning.study", lambda _: False, keeps=CONTENTS
    ),
)
VERBS = {verb.name: verb for verb in _ALL}


_SEARCH_ONLY = ("method", "pareto", "start")


def options_of(command: str) -> dict[str, Declared]:
    """A verb's options. `check` takes those of any verb, as `plan` does, but searches for nothing."""
    if command == "check":
        return {name: option for name, option in options_of("plan").items() if name not in _SEARCH_ONLY}
    options = declared(VERBS[command].options)
    return for_each_run(options) if command == "study" else options


def for_each_run(options: dict[str, Declared]) -> dict[str, Declared]:
    """A verb's options as a study means them."""
    meanings = {
        "time_limit": "Seconds for each run. Default 10.",
        "threads": "Cores for each run. Default 1.",
    }
    return options | {name: options[name]._replace(help=meaning) for name, meaning in meanings.items()}


def verb_named(name: str) -> Verb:
    if name not in VERBS:
        raise InputError(f'"{name}" is not a verb.{did_you_mean(name, VERBS)}')
    return VERBS[name]
