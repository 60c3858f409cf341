"""Which of a plan's options go to which step."""

from collections.abc import Collection, Iterator
from typing import Any, cast

from taktline.allocation.objectives import OF_A_DEMAND, OF_DUE_DATES
from taktline.balancing.objectives import OBJECTIVES as OF_BALANCE
from taktline.balancing.options import Options as BalanceOptions
from taktline.balancing.problem import Problem
from taktline.planning.borrowed import given
from taktline.planning.plan.options import SHARED_OUT, Options
from taktline.plant import values
from taktline.plant.errors import InputError, did_you_mean, listed, refuse
from taktline.plant.plant import Plant
from taktline.scheduling.objectives import OBJECTIVES as OF_SCHEDULE
from taktline.scheduling.objectives import OF_ORDERS
from taktline.sequencing.objectives import OBJECTIVES as OF_SEQUENCE
from taktline.solving.options import Options as Common
from taktline.solving.options import declared
from taktline.verbs.catalogue import VERBS

_NOT_PASSED_ON = ("time_limit", "start", "sequence", "day", "objectives", "pareto")
"""The chain gives each step its own share or form of these."""


def for_step(verb: str, plant: Plant, options: Options) -> dict[str, Any]:
    """The plan's options that this verb has, and whose values it knows."""
    known = declared(VERBS[verb].options)
    flags = {
        name: value
        for name, value in given(options).items()
        if name in known and name not in _NOT_PASSED_ON and value in (known[name].choices or [value])
    }
    if objectives := _objectives(verb, plant, options):
        flags |= {"objectives": objectives, "pareto": options.pareto and len(objectives) > 1}
    elif options.pareto and not options.objectives and "pareto" in known:
        flags["pareto"] = True
    elif verb == "balance" and not plant.setting("balance.objectives", values.text):
        flags |= _with_the_longest_station_lowered(plant, flags)
    return {name: value for name, value in flags.items() if not _outranked(verb, name, plant, options)}


def _with_the_longest_station_lowered(plant: Plant, flags: dict[str, Any]) -> dict[str, Any]:
    """The later steps run at the pace of the longest station, so it is lowered once the stations are counted."""
    options = VERBS["balance"].options.resolve("balance", without_shared_settings(plant), flags)
    usual = Problem.of(plant, cast(BalanceOptions, options), []).objectives
    # The annealing needs a given cycle time.
    if "cycle-time" in usual or options.to_json()["method"] == "annealing":
        return {}
    counts = [name for name in usual if name in ("stations", "positions")]
    return {"objectives": (*counts, "cycle-time", *usual[len(counts) :])}


def _outranked(verb: str, name: str, plant: Plant, options: Options) -> bool:
    """Whether the value came from a plain setting, and the step has a setting of its own."""
    if name not in SHARED_OUT or plant.setting(f"{verb}.{name}", values.text) is None:
        return False
    return bool(plant.setting(name, declared(Options)[name].parse) == getattr(options, name))


def without_shared_settings(plant: Plant) -> Plant:
    """A step would refuse a shared setting that names another step's objective or method."""
    kept = tuple(row for row in plant.settings if row.name not in SHARED_OUT)
    return plant if kept == plant.settings else plant.replace(settings=kept)


def _objectives(verb: str, plant: Plant, options: Options) -> tuple[str, ...]:
    """Those that the step has. `allocate.makespan` is for that step alone."""
    known = _known_objectives(verb, plant, options)
    names = (name.removeprefix(f"{verb}.") for name in options.objectives)
    return tuple(name for name in names if name in known)


def _known_objectives(verb: str, plant: Plant, options: Options) -> Collection[str]:
    if verb == "balance":
        possible = {
            "moves": any(task.station for task in plant.tasks),
            "swaps": any(operator.station for operator in plant.operators),
        }
        return [name for name in OF_BALANCE if possible.get(name, True)]
    if verb == "sequence":
        paced = given(options).get("cycle_time") or plant.setting("cycle time", values.text)
        dated = paced and any(order.due is not None for order in plant.orders)
        names = (name for name in OF_SEQUENCE if name != "tardiness" or dated)
        return [*names, *(f"rules-{rule.priority or 1}" for rule in plant.rules)]
    if verb == "schedule":
        mode = VERBS[verb].options.resolve(verb, without_shared_settings(plant), {}).to_json().get("mode")
        if given(options).get("mode", mode) == "periodic":
            return ["period", "queue"]
        return [name for name in OF_SCHEDULE if name != "period" and (plant.orders or name not in OF_ORDERS)]
    if verb == "allocate":
        return OF_DUE_DATES if any(order.due is not None for order in plant.orders) else OF_A_DEMAND
    return ["period"] if verb == "design" else ()


def check_objectives(verbs: Collection[str], plant: Plant, options: Options) -> None:
    """Refuse an objective that no step has, before any time is spent."""
    own = {verb: _known_objectives(verb, plant, options) for verb in verbs}
    plain = list(dict.fromkeys(name for names in own.values() for name in names))
    qualified = [f"{verb}.{name}" for verb, names in own.items() for name in names]
    refuse(
        f'"{name}" is not an objective of any step here: choose from {listed(plain, most=30)}.'
        + did_you_mean(name, plain)
        for name in options.objectives
        if name not in (*plain, *qualified)
    )
    trades_off = any(len(_objectives(verb, plant, options)) > 1 for verb in verbs)
    if options.pareto and options.objectives and not trades_off:
        raise InputError("--pareto needs two --objectives of one step, such as rules,colour.")


def without_effect(verbs: Collection[str], plant: Plant, options: Options) -> Iterator[str]:
    """A warning for each option that only skipped steps have."""
    used = {name for verb in verbs for name in for_step(verb, plant, options)}
    for name in given(options):
        if name not in (*used, *_NOT_PASSED_ON, *declared(Common)):
            yield f"{declared(Options)[name].flag} has no effect: it is for a step that was skipped."
