"""The rules of a plan that goes on from an old one, one function a rule."""

import itertools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator

from taktline.plant.line import Bank
from taktline.scheduling.baseline import Turn
from taktline.scheduling.timetable import Timetable


def queue_joined_from_now(schedule: Timetable, bank: Bank, machine: int | None) -> tuple[int, float]:
    """The longest queue that a unit joins by choice. One that was on its way at `now` could not turn back."""
    stays, slack = schedule.stays((bank.name, machine)), schedule.slack
    arrivals, starts = sorted(since for since, _ in stays), sorted(start for _, start in stays)
    chosen = (
        since + slack for since in arrivals if not schedule.is_past(since - schedule.ticks(bank.transfer))
    )
    return max(((bisect_right(arrivals, at) - bisect_right(starts, at), at) for at in chosen), default=(0, 0))


def _nothing_new_before_now(schedule: Timetable) -> Iterator[str]:
    problem = schedule.problem
    if not problem.now:
        return
    early = [row for row in schedule.operations if schedule.is_past(row.start)]
    started = problem.baseline.started if problem.baseline else 0
    now = schedule.at(schedule.ticks(problem.now))
    if len(early) != started:
        yield f"{len(early):,} operations start before now, at {now}, where {started:,} had started."
    for change in schedule.changeovers if problem.baseline is None else ():
        if schedule.is_past(change.start):
            yield f'The changeover before unit {change.unit} at "{change.stage}" starts before now, at {now}.'
    if problem.baseline and (changed := problem.baseline.changeovers_started) is not None:
        count = sum(schedule.is_past(row.start) and row.end > row.start for row in schedule.changeovers)
        if count > changed:
            yield f"More changeovers start before now, at {now}, than the {changed:,} that had started."


def _machine(turn: Turn) -> str:
    return f'machine {turn.machine} of "{turn.stage}"'


def _the_past_stays(schedule: Timetable) -> Iterator[str]:
    baseline = schedule.problem.baseline
    if baseline is None or not baseline.turns:
        return
    starts = defaultdict(list)
    for row in (row for row in schedule.operations if schedule.is_past(row.start)):
        starts[row.order, row.stage, row.machine].append(row.start)
    for turn in (turn for turn in baseline.turns if turn.begun):
        start = schedule.ticks(turn.start)
        if not any(
            abs(own - start) <= schedule.slack for own in starts[turn.order, turn.stage, turn.machine]
        ):
            yield f'Order "{turn.order}" had started on {_machine(turn)} at {schedule.at(start)}.'


def _the_frozen_stay(schedule: Timetable) -> Iterator[str]:
    baseline = schedule.problem.baseline
    for machine, turns in baseline.by_machine.items() if baseline else ():
        runs = (
            next(own) for _, own in itertools.groupby(schedule.turns.get(machine, ()), lambda row: row.order)
        )
        coming = (row.order for row in runs if not schedule.is_past(row.start))
        for turn in (turn for turn in turns if turn.frozen):
            if next(coming, None) != turn.order:
                yield f'Order "{turn.order}" is frozen on {_machine(turn)}, but has lost its turn.'
                break


def _deadlines(schedule: Timetable) -> Iterator[str]:
    for order, _, finish, _ in schedule.outcomes:
        if order.deadline is not None and finish - order.deadline > schedule.slack * schedule.tick:
            ends, promised = schedule.apart(schedule.ticks(finish), schedule.ticks(order.deadline))
            yield f'Order "{order.id}" ends at {ends}, but its due and its old finish allow only {promised}.'


RULES = (_nothing_new_before_now, _the_past_stays, _the_frozen_stay, _deadlines)
