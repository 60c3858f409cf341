"""`--begin` and `--carrier`, which a saved schedule brings along and which overrule the plant's settings."""

from collections.abc import Sequence
from dataclasses import replace

from taktline.plant import moments, values
from taktline.plant.clock import Clock
from taktline.plant.plant import Plant
from taktline.plant.records import Setting
from taktline.simulation.options import Options
from taktline.solving.job import Job
from taktline.solving.result import Result


def with_begin_and_carrier(job: Job[Options], plans: Sequence[Result]) -> Job[Options]:
    """The job with those that are taken, for its result to keep."""
    plant, begin, carrier = job.plant, job.options.begin, job.options.carrier
    for plan in (plan for plan in plans if plan.kind == "schedule"):
        kept = {
            name: plan.options[name] for name in ("begin", "carrier") if plan.options.get(name) is not None
        }
        own = Options.resolve("simulate", plant, kept)
        if begin == plant.setting("begin", moments.date):
            begin = own.begin
        if carrier not in (own.carrier, plant.setting("carrier", values.carrier)):
            job.warnings.append("--carrier has no effect: a schedule says what is on each carrier.")
        carrier = own.carrier
    has_rates = any(stage.rate for stage in plant.stages) or any(machine.rate for machine in plant.machines)
    clock = Clock.of(plant, begin, plant.time_unit or ("s" if has_rates else None), job.warnings)
    return replace(job, options=replace(job.options, begin=clock.begin or begin, carrier=carrier))


def as_settings(plant: Plant, options: Options) -> Plant:
    """The plant as if its settings said so."""
    changed = {
        name: value
        for name, parse in (("begin", moments.date), ("carrier", values.carrier))
        if (value := getattr(options, name)) is not None and value != plant.setting(name, parse)
    }
    if not changed:
        return plant
    kept = (setting for setting in plant.settings if setting.name not in changed)
    return plant.replace(
        settings=(*kept, *(Setting(name=name, value=value) for name, value in changed.items()))
    )
