"""Which verbs and options the web app offers, and the checks that keep a request within them."""

from collections.abc import Iterator, Mapping
from typing import Any

import taktline
from taktline import examples
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options as StudyOptions
from taktline.plant import values
from taktline.plant.columns import columns_of
from taktline.plant.errors import InputError, refuse
from taktline.plant.headers import NAMED_NOTES
from taktline.plant.plant import Plant
from taktline.plant.records import RECORDS
from taktline.solving.budget import cores
from taktline.solving.options import Declared, declared
from taktline.verbs.catalogue import VERBS, Verb
from taktline.web import shapes
from taktline.web.settings import Settings

_OUTSIDE = ("RESULT", "DIR", "FILE", "ADDRESS")
"""The metavars of options that reach outside the server's own data."""
_NOT_HERE = "names a file or an address, which the web app never takes."


def allowed(plant: Plant) -> list[Verb]:
    """A study is offered wherever there is a verb to study."""
    found = [verb for verb in VERBS.values() if verb.allowed(plant)]
    return [*found, VERBS["study"]] if {verb.name for verb in found} - {"plan"} else found


def question(plant: Plant) -> str:
    """The verb that its tables were most likely filled in for."""
    verbs = {verb.name for verb in allowed(plant)}
    if "schedule" in verbs:
        return _question_of_a_line(plant)
    if VERBS["balance"].typed(plant) and "balance" in verbs:
        return "balance"
    if "design" in verbs and (plant.stages or "balance" not in verbs):
        return "design"
    if "balance" in verbs:
        return "plan" if plant.rules and "sequence" in verbs else "balance"
    return "sequence" if "sequence" in verbs else "plan"


def _question_of_a_line(plant: Plant) -> str:
    if plant.orders:
        return "schedule"
    if any(stage.machine_cost or stage.buffer_cost for stage in plant.stages):
        return "invest"
    if plant.allocation or len(plant.calendar) > 1 or "days" in defaults(plant, VERBS["allocate"]):
        return "allocate"
    varies = any(stage.cv or stage.mttr or stage.distribution == "exponential" for stage in plant.stages)
    return "simulate" if varies or plant.stops or plant.outages else "schedule"


def options_of(verb: Verb) -> dict[str, Declared]:
    """Those that a request may give."""
    return {name: option for name, option in declared(verb.options).items() if option.metavar not in _OUTSIDE}


def catalogue(settings: Settings) -> shapes.Catalogue:
    return shapes.Catalogue(
        version=taktline.__version__,
        verbs=list(map(_verb, VERBS.values())),
        examples=[shapes.Example(**example._asdict()) for example in examples.catalogue().values()],
        tables={
            name: {column.name: column.note for column in columns_of(record).values()}
            for name, record in RECORDS.items()
        },
        named_columns=dict(NAMED_NOTES),
        most_upload=settings.most_upload,
        most_seconds=settings.most_seconds,
    )


def _verb(verb: Verb) -> shapes.Verb:
    options = [_option(option) for option in options_of(verb).values()]
    objectives = {name: verb.words(name) for name in verb.objectives}
    return shapes.Verb(name=verb.name, question=verb.question, options=options, objectives=objectives)


def _option(option: Declared) -> shapes.Option:
    default = None if option.default in (None, ()) else values.text(option.default)
    return shapes.Option.model_validate(option._asdict() | {"default": default, "switch": option.is_switch})


def defaults(plant: Plant, verb: Verb) -> dict[str, str]:
    """What the plant's settings say for each of the verb's options."""
    found = {
        name: plant.setting(f"{verb.name}.{option.setting}", values.text)
        or plant.setting(option.setting, values.text)
        for name, option in options_of(verb).items()
    }
    return {name: text for name, text in found.items() if text is not None}


def suggested(plant: Plant, verb: Verb) -> dict[str, str]:
    """Whoever rebalances today's line wants to move little. The command's default stays, since programs read it."""
    rebalancing = verb.name == "balance" and verb.typed(plant) and "objectives" not in defaults(plant, verb)
    return {"objectives": "stations,moves"} if rebalancing else {}


def check_options(verb: Verb, plant: Plant, flags: Mapping[str, Any], settings: Settings) -> None:
    """The plant's settings are held to the same rules as the request's options."""
    refuse(_outside(plant, flags))
    options = verb.options.resolve(verb.name, plant, flags)
    if options.time_limit and options.time_limit > settings.most_seconds:
        raise InputError(f"--time-limit is at most {settings.most_seconds:,g} seconds in the web app.")
    threads = options.threads or 1
    if isinstance(options, StudyOptions):
        # Its time needs no check: the pool stops it at the cap, with the runs made so far.
        experiment = Experiment.of(plant, options)
        if (runs := len(experiment)) > settings.most_runs:
            raise InputError(f"--vary makes {runs:,} runs, and the web app takes {settings.most_runs:,}.")
        if (options.workers or 1) > cores():
            raise InputError(f"--workers is at most {cores()}, the server's cores.")
        threads = max(threads, experiment.threads)
    if threads > settings.most_threads:
        raise InputError(f"--threads is at most {settings.most_threads} in the web app.")


def _outside(plant: Plant, flags: Mapping[str, Any]) -> Iterator[str]:
    """A refusal for each option or setting that would reach a file or another computer."""
    every = (option for verb in VERBS.values() for option in declared(verb.options).values())
    barred = {option.name: option for option in every if option.metavar in _OUTSIDE}
    yield from (f"{barred[name].flag} {_NOT_HERE}" for name in flags if name in barred)
    for row in plant.settings:
        if row.value is not None and row.name.rpartition(".")[2].replace(" ", "_") in barred:
            yield row.place.says(f'the setting "{row.name}" {_NOT_HERE} Remove it.', "value")
