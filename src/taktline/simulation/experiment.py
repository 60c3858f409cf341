"""Replications of one line."""

from taktline.simulation.laboratory import AnyBlueprint, Laboratory
from taktline.simulation.replication import BATCHES, Replication, replicate
from taktline.simulation.solution import Findings
from taktline.simulation.warm_up import Span


def experiment(
    laboratory: Laboratory, blueprint: AnyBlueprint, span: Span | None, count: int
) -> Findings | None:
    """Short of time it has fewer replications, then a part of the first, and then nothing."""
    problem = blueprint.problem

    def one(number: int) -> Replication:
        """Only the first can end up alone, and need batches for its interval."""
        return replicate(laboratory.run(blueprint, number), problem.units, span, 1 if number else BATCHES)

    made = laboratory.each(count if problem.random else 1, one)
    kept = next((number for number, found in enumerate(made) if not found.complete), len(made))
    findings = Findings(problem, blueprint.ticks, span, made[: max(kept, 1)])
    return findings if findings.windows and all(window.time for window in findings.windows) else None
