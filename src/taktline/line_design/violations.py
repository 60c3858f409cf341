"""The rules that a design must keep, a function for each. It shares no code with any method."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from taktline.line_design.balance import Balance
from taktline.line_design.passing import collisions
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.scheduling.solution import Schedule


def violations(balance: Balance, schedule: Schedule) -> list[str]:
    """The timing is judged by scheduling's own checker."""
    misplaced = [fault for rule in (_listing, _order, _together, _apart, _space) for fault in rule(balance)]
    return misplaced + (schedule.violations() or list(collisions(schedule)))


def _listing(balance: Balance) -> Iterator[str]:
    times = Counter((product, task) for product, task, _ in balance.assignments)
    for product, task in times:
        if (product, task) not in balance.problem.index:
            yield f'Task "{task}" is assigned for "{product}", which has no such task or no demand.'
    for step in balance.problem.steps:
        if (count := times[step.product, step.task]) != 1:
            yield f"The {step} is assigned {count} times." if count else f"The {step} has no stage."
        elif (stage := balance.stages[step.product, step.task]) not in step.needs:
            yield f'The {step} is at "{stage}", where it cannot be done.'


def _order(balance: Balance) -> Iterator[str]:
    positions = {stage: at for at, stage in enumerate(balance.problem.stages)}
    for step, stage in balance.placed:
        for task in step.predecessors:
            if positions.get(other := balance.stages.get((step.product, task), ""), -1) > positions[stage]:
                yield f'The {step} is at "{stage}", before its predecessor "{task}" at "{other}".'


def _together(balance: Balance) -> Iterator[str]:
    sets: dict[str, set[str]] = defaultdict(set)
    for step, stage in balance.placed:
        if step.group:
            sets[f'Group "{step.group}" of "{step.product}"'].add(stage)
        if balance.problem.same_stage:
            sets[f'Task "{step.task}"'].add(stage)
    for name, stages in sets.items():
        if len(stages) > 1:
            yield f"{name} belongs at one stage, but is at {listed(sorted(stages))}."


def _apart(balance: Balance) -> Iterator[str]:
    for step, stage in balance.placed:
        for task in sorted(step.apart):
            if balance.stages.get((step.product, task)) == stage:
                yield f'The {step} shares "{stage}" with "{task}", from which it is kept apart.'


def _space(balance: Balance) -> Iterator[str]:
    for stage, room in balance.problem.room.items():
        if (used := sum(balance.spaces[stage].values())) > room:
            yield f'The tasks at "{stage}" take {shown(used)} of space, but it has {shown(room)}.'
