"""From a request for a job to its order for a worker. What can be refused at once is refused here."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from taktline.plant import exporting
from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.verbs.catalogue import VERBS, verb_named
from taktline.web import offers
from taktline.web.desk import Desk
from taktline.web.pins import pinned
from taktline.web.shapes import Adjustment, NewJob

_LONGEST_NAME = 80
_UNTOLD = ("verb", "time_limit", "threads", "iterations", "workers")
_SIZES = ("cycle_time", "stations", "positions")


class Prepared(NamedTuple):
    plant: int
    revision: int
    name: str
    order: dict[str, Any]
    pins: dict[str, Any]


def submit(desk: Desk, asked: NewJob) -> int:
    flags = {name: value for name, value in asked.options.items() if value is not None}
    with desk.submitting:
        desk.pool.check_room()
        if asked.plant:
            job = _of_plant(desk, asked.plant, asked.verb, flags)
        else:
            job = _of_result(desk, asked.job or 0, asked.verb, flags, asked.adjustment)
        name = asked.name or job.name
        return desk.pool.submit(
            job.order | {"verb": asked.verb},
            lambda: desk.store.add_job(job.plant, job.revision, name, asked.verb, flags, job.pins),
        )


def _of_plant(desk: Desk, id: int, verb: str, flags: dict[str, Any]) -> Prepared:
    entry, draft, judged = desk.plant(id)
    plant, own = judged.valid(), dict(flags)
    if verb == "check":
        flags = flags | {"kind": own.pop("kind", None) or _typed_kind(plant)}
    kind = verb_named(str(flags["kind"]) if verb == "check" else verb)
    offers.check_options(kind, plant, own, desk.settings)
    title = f"{kind.name.capitalize()} as typed in" if verb == "check" else verb.capitalize()
    return Prepared(id, entry.revision, _named(title, own), {"draft": draft.model_dump(), "flags": flags}, {})


def _typed_kind(plant: Plant) -> str:
    typed = [name for name, verb in VERBS.items() if verb.typed(plant)]
    if not typed:
        raise InputError("There is no plan typed in this plant to check.")
    if len(typed) > 1:
        raise InputError(
            f'Several plans are typed in this plant. Give the option "kind": {listed(typed, "or")}.'
        )
    return typed[0]


def _of_result(
    desk: Desk, id: int, name: str, flags: dict[str, Any], adjustment: Adjustment | None
) -> Prepared:
    before, saved, verb = desk.store.job(id), desk.saved(id), verb_named(name)
    if name == "study":
        raise InputError('A study starts from a "plant", and not from a job.')
    result = saved.checked(adjustment) if adjustment else saved.result
    if name != result.kind:
        offers.check_options(verb, result.plant, flags, desk.settings)
        title = _named(f"{name.capitalize()}: {before.name}", flags)
        return Prepared(
            before.plant, before.revision, title, {"source": result.to_dict(), "flags": flags}, {}
        )
    plant, pins = result.plant, {} if adjustment else saved.pins
    if adjustment and adjustment.pinned:
        plant, pins = pinned(result, adjustment.pinned)
    title = _named(
        f"{name.capitalize()} with {len(pins)} pinned" if pins else f"{name.capitalize()} again", flags
    )
    known = offers.options_of(verb)
    overruled = {rival for option in flags if option in known for rival in known[option].rivals}
    flags = {
        option: value for option, value in result.options.items() if option in known.keys() - overruled
    } | flags
    if name == "balance" and not (result.measures.get("takt") or any(size in flags for size in _SIZES)):
        flags["stations"] = result.measures.get("stations")
    offers.check_options(verb, plant, flags, desk.settings)
    if result.solution and result.objectives and not result.violations and name != "plan":
        flags["start"] = result.to_dict()
    return Prepared(
        before.plant, before.revision, title, {"source": exporting.to_json(plant), "flags": flags}, pins
    )


def _named(title: str, flags: Mapping[str, Any]) -> str:
    """`Balance, cycle time 150, layout u`."""
    if "verb" in flags:
        title += f" of {flags['verb']}"
    told = (name for name in flags if name not in _UNTOLD)
    words = (name.replace("_", " ") + _shown(flags[name]) for name in told)
    name = ", ".join([title, *words])
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "" if value else " off"
    return f" {'; '.join(map(str, value)) if isinstance(value, list) else value}"
