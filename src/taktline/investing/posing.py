"""From a job to its question, with the simulator of its line."""

from taktline.investing.options import Options
from taktline.investing.problem import Problem
from taktline.investing.simulator import Simulator
from taktline.solving.job import Job


def pose(job: Job[Options]) -> tuple[Problem, Simulator]:
    simulator = Simulator(job)
    problem = Problem.of(
        job.plant, job.options, simulator.stages, simulator.today, simulator.time_unit, job.warnings
    )
    simulator.spreads = problem.spreads
    return problem, simulator
