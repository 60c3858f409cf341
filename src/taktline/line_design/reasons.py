"""Why no balance exists, where that can be told without a search."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from taktline.line_design.features import ANY_ROUTING
from taktline.line_design.problem import Problem
from taktline.line_design.steps import Step
from taktline.plant import precedence
from taktline.plant.errors import listed
from taktline.plant.values import shown
from taktline.solving.method import Rule

_REASONS = Rule(keeps=ANY_ROUTING)
"""They prove that no design exists, so they too name what they hold for."""


def why_impossible(problem: Problem) -> str | None:
    fitting = [_fitting(problem, step) for step in problem.steps]
    finders = (_homeless, _crowded, _tangled) if _REASONS.holds_for(problem.features) else ()
    return next((reason for finder in finders for reason in finder(problem, fitting)), None)


def earliest_stages(problem: Problem) -> list[int]:
    """The first stage that each step can have, given its predecessors and ties. Beyond the line where none."""
    return _earliest(problem, [_fitting(problem, step) for step in problem.steps])[0]


def _fitting(problem: Problem, step: Step) -> set[str]:
    return {stage for stage, need in step.needs.items() if need.space <= problem.room.get(stage, need.space)}


def _homeless(problem: Problem, fitting: Sequence[set[str]]) -> Iterator[str]:
    for step in (step for step, stages in zip(problem.steps, fitting, strict=True) if not stages):
        if not step.needs:
            yield f"The {step} fits no stage: it is allowed at none of those where it has a time."
            continue
        stage = min(step.needs, key=lambda name: step.needs[name].space - problem.room[name])
        yield (
            f"The {step} fits no stage: it needs more space than any has. "
            f'The nearest is "{stage}", where it needs {shown(step.needs[stage].space)} '
            f"of {shown(problem.room[stage])}."
        )


def _crowded(problem: Problem, fitting: Sequence[set[str]]) -> Iterator[str]:
    """The tasks that are confined to some stages need more space than those have."""
    limited = set(problem.room)
    zones = [limited, *({stage} for stage in problem.room if {stage} in fitting)]
    for zone in zones:
        least: dict[str, dict[str, Fraction]] = defaultdict(dict)
        for step, stages in zip(problem.steps, fitting, strict=True):
            if stages <= zone:
                least[step.product][step.task] = min(step.needs[stage].space for stage in stages)
        together: dict[str, Fraction] = {}
        for task, space in (pair for tasks in least.values() for pair in tasks.items()):
            together[task] = max(space, together.get(task, space))
        room, names = sum(problem.room[stage] for stage in zone), [s for s in problem.stages if s in zone]
        for products, tasks in [*(([name], own) for name, own in least.items()), (list(least), together)]:
            if sum(tasks.values()) > room:
                yield (
                    f"The space cannot suffice: the tasks {listed(list(tasks))} of {listed(products)} need at "
                    f"least {shown(sum(tasks.values()))} at {listed(names)}, where there is {shown(room)}."
                )


def _tangled(problem: Problem, fitting: Sequence[set[str]]) -> Iterator[str]:
    steps = problem.steps
    for tie in problem.ties:
        if not set.intersection(*(fitting[number] for number in tie)):
            yield f"No stage can take all of {_named([steps[number] for number in tie])}, which must share one."
    for knot in _knots(problem) if problem.same_stage else ():
        shared = set.intersection(*(fitting[number] for number in knot))
        spaces = (
            {steps[number].task: steps[number].needs[at].space for number in knot} for at in sorted(shared)
        )
        pairs = zip(sorted(shared), (sum(own.values()) for own in spaces), strict=True)
        if all(at in problem.room and space > problem.room[at] for at, space in pairs):
            tasks, products = (
                {getattr(steps[number], part): 0 for number in knot} for part in ("task", "product")
            )
            yield (
                f"The products {listed(list(products))} order the tasks {listed(list(tasks))} differently, so with "
                "--same-stage these must share a stage. None can take them all."
            )
    for one, other in problem.clashes:
        if any(one in tie and other in tie for tie in problem.ties if len(tie) > 1):
            yield f'The {steps[one]} must both share a stage with "{steps[other].task}" and be kept apart from it.'
    earliest, causes = _earliest(problem, fitting)
    for number in (number for number, stage in enumerate(earliest) if stage == len(problem.stages)):
        chain = [number]
        while causes[chain[-1]] not in chain:
            chain.append(causes[chain[-1]])
        rule = ", with each task at one stage for all products" if problem.same_stage else ""
        yield (
            f"The {steps[number]} fits no stage: none of its own is late enough to follow "
            f"{_named([steps[other] for other in chain[1:]])}{rule}."
        )


def _knots(problem: Problem) -> Iterator[list[int]]:
    """The steps of tasks that form a loop once all products' orders are put together."""
    links: dict[str, list[str]] = defaultdict(list)
    for step in problem.steps:
        links[step.task] += step.predecessors
    for loop in map(set, precedence.loops(links)):
        yield [number for number, step in enumerate(problem.steps) if step.task in loop]


def _earliest(problem: Problem, fitting: Sequence[set[str]]) -> tuple[list[int], list[int]]:
    """With the step that holds each one back, or itself."""
    following = defaultdict(list)
    rings = (pair for tie in problem.ties for pair in zip(tie, [*tie[1:], tie[0]], strict=True))
    for before, after in [*problem.links, *rings]:
        following[before].append(after)

    def first(number: int, least: int) -> int:
        later = range(least, len(problem.stages))
        return next((at for at in later if problem.stages[at] in fitting[number]), len(problem.stages))

    causes = list(range(len(problem.steps)))
    earliest, waiting = [first(number, 0) for number in causes], causes[::-1]
    while waiting:
        for after in following[before := waiting.pop()]:
            if earliest[after] < earliest[before] < len(problem.stages):
                earliest[after], causes[after] = first(after, earliest[before]), before
                waiting.append(after)
    return earliest, causes


def _named(steps: Sequence[Step], most: int = 6) -> str:
    return ", ".join(map(str, steps[:most])) + (f" and {len(steps) - most} more" if len(steps) > most else "")


def no_room(problem: Problem) -> str:
    """For a search's proof that no balance exists, when `why_impossible` sees no reason."""
    products = listed(list(dict.fromkeys(step.product for step in problem.steps)))
    rules = [
        "the order of work",
        *["the groups"] * any(step.group for step in problem.steps),
        *["the tasks that are kept apart"] * bool(problem.clashes),
        *["--same-stage"] * problem.same_stage,
    ]
    if not problem.room:
        return f"The stages are too few for the tasks of {products}, given {' and '.join(rules)}."
    room = ", ".join(f'{shown(space)} at "{stage}"' for stage, space in list(problem.room.items())[:12])
    return f"The space cannot suffice: the tasks of {products} do not fit into {room}, given {' and '.join(rules)}."
