"""`design`: which task at which stage, and what schedule then repeats."""

from dataclasses import replace

from taktline.line_design.objectives import OBJECTIVES
from taktline.line_design.options import Options
from taktline.line_design.problem import Problem, with_stages
from taktline.line_design.reasons import why_impossible
from taktline.line_design.search import PeriodSearch
from taktline.line_design.solution import read_design
from taktline.plant.values import to_json
from taktline.scheduling import mix
from taktline.solving.job import Job
from taktline.solving.result import Result

_LARGE_SET = 60
"""Units, from which a smaller set with nearly the same mix is suggested."""


def solve(job: Job[Options]) -> Result:
    options = job.options
    objectives = options.ranked(tuple(OBJECTIVES), tuple(OBJECTIVES))
    job = replace(job, plant=with_stages(job.plant, options, job.warnings))
    problem = Problem.of(job.plant, options, job.warnings)
    if reason := why_impossible(problem):
        return job.impossible(reason, objectives)
    _add_notes(job, problem)
    search = PeriodSearch(problem, options.method)
    start = read_design(options.start, problem) if options.start else None
    result = job.optimise(search, objectives, start, size=len(job.plant.tasks) + problem.operations)
    compared = {name: to_json(period) for name, period in search.compared.items() if result.solution}
    return replace(result, measures={**result.measures, **compared})


def _add_notes(job: Job[Options], problem: Problem) -> None:
    if any(product.times for product in job.plant.products):
        job.warnings.append(
            "A design takes its times from the tasks: the products' times per stage have no effect."
        )
    units = sum(problem.counts.values())
    if units > _LARGE_SET and (near := mix.nearest_repeating(problem.counts)):
        job.warnings.append(
            f"The smallest set that repeats has {units:,} units. A smaller one is easier to search and to run: "
            f"the nearest mix is {mix.in_words(near[0])}."
        )
