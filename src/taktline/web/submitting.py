"""From a request for a job to its order for a worker. What can be refused at once is refused here."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from taktline.balancing.check import solution_of
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options as StudyOptions
from taktline.plant import exporting
from taktline.plant.errors import InputError, listed, refuse
from taktline.plant.plant import Plant
from taktline.report.study.naming import name_of
from taktline.report.words import cut, series
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS, Verb, verb_named
from taktline.web import offers, pins
from taktline.web.desk import Desk
from taktline.web.shapes import Adjustment, NewJob

_LONGEST_NAME = 80
"""Of a name that we make up, which must fit the list of results."""
_UNTOLD = ("verb", "time_limit", "threads", "iterations", "workers")
"""Options that a job's name leaves out, since they do not change the question."""
_SIZES = {"cycle_time", "stations", "positions"}
"""A balance needs one of these. A line that was only checked has none, and keeps its number of stations."""


class Prepared(NamedTuple):
    """A job that is ready to queue: what the database records of it, and the `order` that its worker gets."""

    plant: int
    revision: int
    name: str
    order: dict[str, Any]
    pins: dict[str, Any]


def submit(desk: Desk, asked: NewJob, start: Result | None = None) -> int:
    """Queue the job, and give its id. `start` is for a plan to go on from that is no job's result."""
    flags = {name: value for name, value in asked.options.items() if value is not None}
    with desk.submitting:
        desk.pool.check_room()
        if asked.plant:
            job = _of_plant(desk, asked.plant, asked.verb, flags)
            if start:
                job.order["flags"] = job.order["flags"] | {"start": start.to_dict()}
            elif asked.start:
                job.order["flags"] = job.order["flags"] | {"start": _start(desk, asked.start, asked.verb)}
        else:
            job = _of_result(desk, asked.job or 0, asked.verb, flags, asked.adjustment)
        name = asked.name or job.name
        return desk.pool.submit(
            job.order | {"verb": asked.verb},
            lambda: desk.store.add_job(job.plant, job.revision, name, asked.verb, flags, job.pins),
        )


def _of_plant(desk: Desk, id: int, verb: str, flags: dict[str, Any]) -> Prepared:
    """A job on a plant's tables as they are now. Later edits do not reach it."""
    entry, draft, judged = desk.plant(id)
    plant, own = judged.valid(), dict(flags)
    if verb == "check":
        flags = flags | {"kind": own.pop("kind", None) or _typed_kind(plant)}
    kind = verb_named(str(flags["kind"]) if verb == "check" else verb)
    offers.check_options(kind, plant, own, desk.settings)
    title = f"{kind.name.capitalize()} as typed in" if verb == "check" else verb.capitalize()
    name = _what_if(plant, own) if verb == "study" and "price" in own else _named(title, own)
    return Prepared(id, entry.revision, name, {"draft": draft.model_dump(), "flags": flags}, {})


def _what_if(plant: Plant, flags: dict[str, Any]) -> str:
    """`What if: machines at Oven and demand`."""
    axes = Experiment.of(plant, StudyOptions.resolve("study", plant, flags)).axes
    return cut(f"What if: {series([str(name_of(axis.target, plant)) for axis in axes])}", _LONGEST_NAME)


def _start(desk: Desk, id: int, verb: str) -> dict[str, Any]:
    if verb == "check":
        raise InputError('A check searches for nothing, so it takes no "start".')
    if not (result := desk.saved(id).result).solution:
        raise InputError(f'"start" names job {id}, which has no plan.')
    return result.to_dict()


def _typed_kind(plant: Plant) -> str:
    typed = [name for name, verb in VERBS.items() if verb.typed(plant)]
    if not typed:
        raise InputError("There is no plan typed in this plant to check.")
    if len(typed) > 1:
        kinds = listed(typed, "or")
        raise InputError(f'Several plans are typed in this plant. Give the option "kind": {kinds}.')
    return typed[0]


def _of_result(
    desk: Desk, id: int, name: str, flags: dict[str, Any], adjustment: Adjustment | None
) -> Prepared:
    """A job that goes on from an earlier one's result: with another verb, or with the same one again."""
    before, saved, verb = desk.store.job(id), desk.saved(id), verb_named(name)
    if name == "study":
        raise InputError('A study starts from a "plant", and not from a job.')
    again = name == saved.result.kind
    if again and saved.pins and saved.result.solution and not adjustment:
        adjustment = Adjustment(pinned=list(saved.pins))
    result = saved.checked(adjustment) if adjustment else saved.result
    options = _options_again(verb, result, flags) if again else flags
    offers.check_options(verb, result.plant, options, desk.settings)
    order: dict[str, Any] = {"source": result.to_dict(), "flags": options}
    title, cells = f"{name.capitalize()}: {before.name}", {}
    if again:
        if name == "schedule" and result.violations and (options.get("pin") or "baseline" in result.solution):
            raise InputError(
                "The pins and the past are taken from this plan, so it must keep every rule first."
            )
        if adjustment and adjustment.pinned and name == "balance":
            shown = replace(result, options=options)
            refuse(pins.faults(solution_of(shown), adjustment.pinned))
            cells = pins.cells_of(result.plant, adjustment.pinned)
            order |= {"source": shown.to_dict(), "pinned": list(cells)}
        else:
            cells = {} if adjustment else saved.pins
            order["source"] = exporting.to_json(result.plant)
        if result.solution and result.objectives and not result.violations and name != "plan":
            order["flags"] = options | {"start": result.to_dict()}
        pinned = len(cells or options.get("pin", ()))
        title = f"{name.capitalize()} with {pinned} pinned" if pinned else f"{name.capitalize()} again"
    return Prepared(before.plant, before.revision, _named(title, flags), order, cells)


def _options_again(verb: Verb, result: Result, flags: dict[str, Any]) -> dict[str, Any]:
    """The new flags, over those of the result's options that they do not contradict."""
    known = offers.options_of(verb)
    overruled = {rival for option in flags if option in known for rival in known[option].rivals}
    kept = known.keys() - overruled
    options = {option: value for option, value in result.options.items() if option in kept} | flags
    if verb.name == "balance" and not (result.measures.get("takt") or options.keys() & _SIZES):
        options["stations"] = result.measures.get("stations")
    return options


def _named(title: str, flags: Mapping[str, Any]) -> str:
    """`Balance, cycle time 150, layout u`."""
    if "verb" in flags:
        title += f" of {flags['verb']}"
    told = (name for name in flags if name not in _UNTOLD)
    words = (name.replace("_", " ") + _shown(flags[name]) for name in told)
    return cut(", ".join([title, *words]), _LONGEST_NAME)


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "" if value else " off"
    return f" {'; '.join(map(str, value)) if isinstance(value, list) else value}"
