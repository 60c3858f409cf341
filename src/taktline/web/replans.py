"""News from the floor: it is entered in the plant's tables, and a schedule is planned again from now."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from taktline.plant import moments, values
from taktline.plant.errors import InputError
from taktline.plant.plant import Plant
from taktline.scheduling.options import Options
from taktline.scheduling.replanning import now_in, posed_for_solving
from taktline.scheduling.solution import Schedule
from taktline.solving.budget import Budget
from taktline.solving.job import Job
from taktline.verbs.catalogue import VERBS
from taktline.web import drafts, offers, shapes, submitting
from taktline.web.broken_rules import machine_labels
from taktline.web.desk import Desk

_Row: TypeAlias = Mapping[str, shapes.Cell]
_KEPT = ("routing", "time_limit", "threads", "iterations", "seed")
"""The old plan's options that go on. `schedule` itself takes over those that describe the line."""
_OF_ONE_ORDER = ("product", "release", "after", "weight", "position")
"""The columns that a new order does not copy from the one whose times it takes."""


def submit(desk: Desk, id: int, asked: shapes.Replan) -> int:
    """Queue the job, and give its id. A request that is refused leaves the tables as they were."""
    saved = desk.saved(id)
    plan = saved.schedule.timed(asked.adjustment or shapes.Adjustment())
    old = saved.checked(asked.adjustment) if asked.adjustment else saved.result
    entry, draft, judged = desk.plant(desk.store.job(id).plant)
    news = drafts.edited(draft, _with_the_news(draft.tables, judged.valid(), plan, old.plant, asked))
    flags: dict[str, Any] = {name: old.options[name] for name in _KEPT if name in old.options}
    flags |= {"now": asked.now, **asked.options}
    plant = drafts.judge(news).valid()
    offers.check_options(VERBS["schedule"], plant, flags, desk.settings)
    posed_for_solving(
        Job("schedule", plant, Options.resolve("schedule", plant, flags | {"start": old}), Budget())
    )
    desk.pool.check_room()
    if news.tables != draft.tables:
        desk.store.change_plant(entry.id, news, entry.revision)
    job = shapes.NewJob(
        verb="schedule", plant=entry.id, options=flags, name=_name(asked, machine_labels(plan))
    )
    return submitting.submit(desk, job, old)


def planned_progress(plan: Schedule, then: Plant, now: shapes.Moment) -> list[shapes.Done]:
    """What a plan has finished by now, by order and stage. `then` is the plant that it was made for."""
    problem, until = plan.problem, _time(plan, now) + plan.slack
    left: Counter[tuple[str | None, str]] = Counter()
    for row in (row for row in plan.operations if row.end > until):
        left[row.order, row.stage] += row.quantity or 1
    return [
        shapes.Done(order=order.id, stage=stage, done=max(0, order.units - left[order.id, stage]))
        for order in then.orders
        if order.id in problem.orders
        for stage in problem.times[problem.orders[order.id].product]
    ]


def _time(plan: Schedule, now: shapes.Moment) -> float:
    try:
        moment = moments.moment(now)
    except ValueError as error:
        raise InputError(values.fault("--now", now, error)) from None
    time = now_in(plan, moment)
    if time < plan.problem.now:
        raise InputError(
            f"--now lies before the moment from which this plan was made: {plan.at(plan.ticks(plan.problem.now))}."
        )
    return plan.ticks(time)


def _with_the_news(
    tables: Sequence[shapes.Table], today: Plant, plan: Schedule, then: Plant, asked: shapes.Replan
) -> list[shapes.Table]:
    kept = {table.name: table for table in tables}
    rows = {table.name: _rows(table) for table in tables}
    planned, changed = planned_progress(plan, then, asked.now), {}
    if outage := asked.outage:
        changed["outages"] = [*rows.get("outages", ()), outage.model_dump(by_alias=True)]
    if asked.order:
        changed["orders"] = [*rows["orders"], _rush(asked.order, today, kept["orders"])]
    # A progress table replaces the plan's past, so one that is there must be brought up to now.
    if asked.progress is not None or today.progress:
        changed["progress"] = _progress(today, planned, asked.progress or ())
    return list((kept | {name: _table(name, own, kept.get(name)) for name, own in changed.items()}).values())


def _rush(order: shapes.RushOrder, today: Plant, table: shapes.Table) -> _Row:
    """An order that has times is a product of its own, and the new one takes those times."""
    row: dict[str, shapes.Cell] = order.model_dump()
    if not (model := next((each for each in today.orders if each.times and each.id == order.product), None)):
        return row
    like = dict(zip(table.numbers or (), _rows(table), strict=True))[model.place.row or 0]
    return {**like, **row, **dict.fromkeys(_OF_ONE_ORDER)}


def _progress(today: Plant, planned: Sequence[shapes.Done], told: Sequence[shapes.Done]) -> list[_Row]:
    done = {(row.order, row.stage): row.done for row in today.progress}
    units = {order.id: order.units for order in today.orders}
    for row in (row for row in planned if row.done and row.order in units):
        done[row.order, row.stage] = max(min(row.done, units[row.order]), done.get((row.order, row.stage), 0))
    done |= {(row.order, row.stage): row.done for row in told}
    return [{"order": order, "stage": stage, "done": count} for (order, stage), count in done.items()]


def _rows(table: shapes.Table) -> list[_Row]:
    return [dict(zip(table.header, row, strict=True)) for row in table.rows]


def _table(name: str, rows: Sequence[_Row], old: shapes.Table | None) -> shapes.Table:
    """The old rows keep their numbers, by which messages find them."""
    filled = (heading for row in rows for heading, cell in row.items() if cell is not None)
    header = list(dict.fromkeys([*(old.header if old else ()), *filled]))
    numbers = (old.numbers or [] if old else [])[: len(rows)]
    first = max(numbers, default=0) + 1
    numbers += range(first, first + len(rows) - len(numbers))
    cells = [[row.get(heading) for heading in header] for row in rows]
    return shapes.Table(name=name, header=header, rows=cells, numbers=numbers)


def _name(asked: shapes.Replan, labels: Mapping[str, str]) -> str:
    news = [
        asked.outage and f"{labels.get(asked.outage.machine, asked.outage.machine)} down",
        asked.order and f"rush order {asked.order.order}",
        asked.progress is not None and "progress recorded",
    ]
    name = ", ".join(["Replanned", *(each for each in news if each)])
    return name[: shapes.LONGEST_NAME]
