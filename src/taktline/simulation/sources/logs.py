"""Failures that come from a downtime log."""

from dataclasses import replace
from fractions import Fraction

from taktline.plant.plant import Plant
from taktline.simulation.fitting import Fits, Law
from taktline.simulation.problem import Failures, Machine, Problem, Work
from taktline.simulation.sources.equipment import clock_of, line_for


def fits_of(plant: Plant, problem: Problem, warnings: list[str]) -> Fits:
    if not plant.stops:
        return Fits()
    line = replace(line_for(plant, problem.stages), time_unit=problem.time_unit)
    return Fits.of(line, clock_of(line), warnings)


def with_logged_failures(problem: Problem, plant: Plant) -> Problem:
    if not plant.stops:
        return problem
    fits = fits_of(plant, problem, [])

    def fitted(machine: Machine) -> Machine:
        if (fit := fits.of_machine(machine.name)) and fit.between:
            return machine._replace(failures=Failures(_work(fit.between), _work(fit.repair)))
        return machine

    stages = (replace(stage, machines=tuple(map(fitted, stage.machines))) for stage in problem.stages)
    return replace(problem, stages=tuple(stages))


def _work(law: Law) -> Work:
    return Work(Fraction(law.mean), law.distribution, law.cv)
