"""Checking a saved design, which someone may have edited."""

from dataclasses import replace

from taktline.line_design.bounds import work_bound
from taktline.line_design.options import Options
from taktline.line_design.problem import Problem, with_stages
from taktline.line_design.solution import Assignment, Balance, Design
from taktline.plant import values
from taktline.scheduling.solution import read_schedule
from taktline.solving.entries import entries
from taktline.solving.job import Job
from taktline.solving.result import Result


def check(job: Job[Options]) -> Result:
    if job.saved is None:
        raise job.plant.error("a plant holds no design to check. Give a result that design saved.")
    plant = with_stages(job.plant, job.options, job.warnings)
    problem = Problem.of(plant, job.options, job.warnings)
    design = read_design(job.saved, problem)
    return replace(job, plant=plant).checked(
        design, {"period": design.period}, {"period": work_bound(problem)}
    )


def read_design(saved: Result, problem: Problem) -> Design:
    rows = entries(saved, "assignments", dict.fromkeys(Assignment._fields, values.text))
    balance = Balance(problem, [Assignment(**row) for row in rows])
    return Design(balance, read_schedule(saved, balance.scheduling))
