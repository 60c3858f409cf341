"""Checking a saved design, which someone may have edited."""

from dataclasses import replace

from taktline.line_design.bounds import quick_bound
from taktline.line_design.objectives import PERIOD
from taktline.line_design.options import Options
from taktline.line_design.problem import Problem, with_stages
from taktline.line_design.solution import read_design
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("a plant holds no design to check. Give a result that design saved.")
    plant = with_stages(job.plant, job.options, job.warnings)
    problem = Problem.of(plant, job.options, job.warnings)
    design = read_design(job.saved, problem)
    return replace(job, plant=plant).checked(
        design, {PERIOD.name: PERIOD.value(design)}, {PERIOD.name: quick_bound(problem)}
    )
