"""Running a verb, or checking a plan."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from taktline.plant import digits, scrap
from taktline.plant.contents import not_kept
from taktline.plant.errors import did_you_mean
from taktline.plant.garbage import collected_rarely
from taktline.plant.plant import OWN_SETTINGS, Plant
from taktline.solving.job import Job
from taktline.solving.loading import Source, plant_of, read_for
from taktline.solving.options import declared
from taktline.solving.progress import Progress
from taktline.solving.result import Result
from taktline.verbs.catalogue import VERBS, Verb, verb_named


def run(name: str, source: Source, flags: Mapping[str, object], progress: Progress | None = None) -> Result:
    """Solve. Ctrl-C, like `progress.stop()`, returns the best plan so far."""
    verb, given, progress = verb_named(name), read_for(name, source), progress or Progress()
    with stopping_on_interrupt(progress), collected_rarely():
        solve = verb.solve
        result = solve(job := _job(verb, given, flags, progress))
        # `plan` and `study` have no method of their own to fall back from.
        method = job.options.method if getattr(verb.options, "method", None) else "auto"
        if result.status != "unknown" or not progress.stopped or method == "auto":
            return result
        quick = solve(_job(verb, given, {**flags, "method": "auto"}, progress))
    warning = f"--method {method} had no plan yet, so this is the first one of --method auto."
    return (
        replace(quick, warnings=(*quick.warnings, warning), seconds=job.budget.elapsed)
        if quick.solution
        else result
    )


def check(source: Source, flags: Mapping[str, object], kind: str | None = None) -> Result:
    """Rescore a saved result under its own options, or the plan that is typed in a plant."""
    given = read_for("check", source)
    verb = verb_named(kind) if kind and isinstance(given, Plant) else _verb_to_check(given)
    if isinstance(given, Result):
        known = declared(verb.options)
        asked = {name: value for name, value in flags.items() if value is not None}
        overruled = {rival for name in asked if name in known for rival in known[name].rivals}
        flags = {
            name: value for name, value in given.options.items() if name in known.keys() - overruled
        } | asked
    judge = verb.check
    with collected_rarely(), digits.literally(isinstance(given, Result) and given.edition == 1):
        return judge(_job(verb, given, flags, Progress()))


def _verb_to_check(given: Plant | Result) -> Verb:
    if isinstance(given, Result):
        if given.kind not in VERBS:
            raise given.plant.error(f'"{given.kind}" is not a kind of result.')
        return VERBS[given.kind]
    if typed := [verb for verb in VERBS.values() if verb.typed(given)]:
        if len(typed) > 1:
            choices = " or ".join(f"--kind {verb.name}" for verb in typed)
            raise given.error(f"more than one plan is typed in here. Say which to check: {choices}.")
        return typed[0]
    raise given.error(
        "there is no plan to check. Give a saved result, or type a plan into the plant: "
        'a "station" column for the tasks, an "orders" table, or an "allocation" table.'
    )


def _job(verb: Verb, given: Plant | Result, flags: Mapping[str, object], progress: Progress) -> Job[Any]:
    plant = plant_of(given)
    options = verb.options.resolve(verb.name, plant, flags)
    warnings = [*unknown_settings(plant, verb), *_left_out(plant, verb)]
    saved = given if isinstance(given, Result) else None
    return Job(verb.name, plant, options, options.to_budget(progress), saved, warnings)


def _left_out(plant: Plant, verb: Verb) -> Iterator[str]:
    """Where a verb says how many units to launch, scrap gets a warning of its own."""
    yield from not_kept(plant, verb.name, (*verb.keeps, "scrap") if verb.launches else verb.keeps)
    if verb.launches:
        yield from scrap.not_covered(plant)


def unknown_settings(plant: Plant, likeliest: Verb | None = None) -> Iterator[str]:
    """A warning for each setting that no verb reads. Verbs are imported only until all are accounted for."""
    known = set(OWN_SETTINGS)
    for verb in filter(None, [likeliest, *VERBS.values()]):
        if all(setting.name in known for setting in plant.settings):
            return
        for option in declared(verb.options).values():
            known |= {option.setting, f"{verb.name}.{option.setting}"}
    for setting in (setting for setting in plant.settings if setting.name not in known):
        hint = did_you_mean(setting.name, known)
        yield setting.place.says(f'"{setting.name}" is not a setting, and has no effect.{hint}')


def stopping_on_interrupt(progress: Progress) -> contextlib.AbstractContextManager[None]:
    """The first Ctrl-C asks the solve to stop, and the second interrupts as usual."""

    def stop(*_: object) -> None:
        progress.stop()
        signal.signal(signal.SIGINT, signal.default_int_handler)

    return handling_interrupt(stop)


@contextlib.contextmanager
def handling_interrupt(handler: Callable[..., None] | signal.Handlers) -> Iterator[None]:
    """Handle Ctrl-C within the block, unless the host program has a handler of its own."""
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    signal.signal(signal.SIGINT, handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)
