"""A whole simulation: choose what to measure, replicate it, film it, and try the what-ifs. `check` repeats it."""

from typing import Any

from taktline.simulation.bottlenecks import bottleneck_shares
from taktline.simulation.estimates import estimate
from taktline.simulation.experiment import experiment
from taktline.simulation.filming import film
from taktline.simulation.laboratory import Laboratory, blueprint_of
from taktline.simulation.options import DEFAULT_REPLICATIONS, Options
from taktline.simulation.paced import overruns
from taktline.simulation.risks import add_risks
from taktline.simulation.solution import Findings
from taktline.simulation.sources.choosing import Subject, subject_of
from taktline.simulation.sources.days import Day
from taktline.simulation.warm_up import choose_span
from taktline.simulation.what_ifs import what_ifs
from taktline.solving.job import Job
from taktline.solving.result import Result

_FEW_FAILURES = 30
"""The usual rule for a mean to be about normal, which Student's interval assumes."""


def simulate(job: Job[Options], *, first_edition: bool = False) -> Result:
    job, subject = subject_of(job, first_edition=first_edition)
    laboratory, blueprint = Laboratory(job.budget), blueprint_of(subject.problem)
    count = job.options.replications or DEFAULT_REPLICATIONS
    span = (
        choose_span(laboratory, blueprint, job.options.units is not None) if subject.problem.settles else None
    )
    findings = experiment(laboratory, blueprint, span, count)
    if findings is None:
        job.warnings.append(
            "No run of the line finished in the time allowed. Raise --time-limit, or lower --units."
        )
        return job.result("unknown")
    job.warnings.extend(_cautions(findings, count))
    measures, solution = findings.measures(), findings.to_json()
    solution |= _description(subject, findings, count) | film(laboratory, blueprint, findings)
    add_risks(findings, measures, solution, job.warnings)
    for row, share in zip(
        solution["machines"], bottleneck_shares(laboratory, blueprint, findings), strict=True
    ):
        row["bottleneck"] = share
    if subject.paced:
        solution["paced"] = overruns(subject.paced, laboratory, job.warnings)
    if subject.all_days:
        solution["days"] = [_day(laboratory, day, count) for day in subject.all_days]
    solution["what_ifs"] = what_ifs(laboratory, findings, job.options.what_ifs, job.warnings)
    return job.result("feasible", measures=measures, solution=solution)


def _description(subject: Subject, findings: Findings, count: int) -> dict[str, Any]:
    problem = subject.problem
    return {
        "dispatch": "static" if problem.static else "dynamic",
        "launch_times": problem.timetable is not None,
        "random": problem.random,
        "settles": problem.settles,
        "complete": findings.is_complete(count),
        "time_unit": problem.time_unit,
        "carrier": problem.floor.counted,
        "day": subject.day,
        "cycle_time": float(subject.paced.balance.cycle_time) if subject.paced else None,
        "source": subject.source,
        **subject.fits.to_json(),
    }


def _cautions(findings: Findings, count: int) -> list[str]:
    notes = []
    if findings.makespan is None:
        notes.append(
            f"Time ran out in the first run: the figures rest on {findings.windows[0].finished:,} units, "
            "and there is no makespan. Raise --time-limit."
        )
    elif not findings.is_complete(count):
        done = len(findings.replications)
        notes.append(f"Time ran short: the figures rest on {done} of {count} runs. Raise --time-limit.")
    if findings.span and findings.span.growing:
        notes.append(
            "Units pile up in an unlimited buffer for as long as this line runs, so the queues, work in process "
            f"and flow time hold for {findings.problem.units:,} units only. Give the stages a buffer size."
        )
    simulated = sum(window.time for window in findings.windows) / findings.ticks
    if simulated < _FEW_FAILURES * findings.problem.rarest_failure:
        notes.append(
            f"Some machines can be expected to fail fewer than {_FEW_FAILURES} times in all these runs, "
            "so the interval may be too narrow. Raise --units or --replications."
        )
    if findings.throughput.margin is None:
        notes.append("One replication is too few for an interval.")
    return notes


def _day(laboratory: Laboratory, day: Day, count: int) -> dict[str, Any]:
    """How long one day of an allocation takes, from an empty line."""
    found = experiment(laboratory, blueprint_of(day.problem), None, count)
    times = [run.whole.time / found.ticks for run in found.replications if run.whole] if found else []
    return {
        "day": day.name,
        "units": day.problem.units,
        "makespan": estimate(times).mean if times else None,
        "available": day.available,
        "in_time": sum(time <= day.available for time in times) / len(times)
        if times and day.available
        else None,
    }
