"""Posing the question of `schedule` anew: from an old plan, from a moment, or with an order to promise."""

import dataclasses
import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

from taktline.plant import moments, units, values
from taktline.plant.errors import InputError, did_you_mean, listed
from taktline.plant.plant import Plant
from taktline.scheduling.baseline import Baseline, Turn
from taktline.scheduling.options import Options
from taktline.scheduling.past import UnitKey
from taktline.scheduling.pins import with_pins
from taktline.scheduling.posing import posed
from taktline.scheduling.problem import Problem
from taktline.scheduling.replay import Replay
from taktline.scheduling.solution import Schedule, is_as_first_released, read_schedule
from taktline.scheduling.timetable import Timetable
from taktline.solving.budget import Budget
from taktline.solving.entries import entries, entry
from taktline.solving.job import Job
from taktline.solving.options import declared
from taktline.solving.result import Result

_INHERITED = ("begin", "carrier", "buffer")
"""The options that say what line the old plan was for."""


def posed_for_solving(job: Job[Options]) -> tuple[Job[Options], Problem, Schedule | None]:
    """The job as its result will keep it, the problem, and the plan of `--start` as it stands on that problem."""
    job, problem, start = _posed_from_the_start(job)
    if start is None or not job.options.pin:
        return job, problem, start
    problem = with_pins(problem, job.options.pin, start)
    return job, problem, dataclasses.replace(start, problem=problem)


def _posed_from_the_start(job: Job[Options]) -> tuple[Job[Options], Problem, Schedule | None]:
    options, start = job.options, job.options.start
    replans = options.now is not None or bool(options.promise) or "changes" in options.objectives
    _refuse_misplaced_flags(job.plant, options)
    if start is None or not (replans or job.plant.progress):
        job, problem = posed(job)
        return job, _with_the_promise(problem, options), read_schedule(start, problem) if start else None
    _refuse_unless_a_day(start)
    then = _options_of(start)
    old = _old_plan(start)
    given = {name: getattr(then, name) for name in _INHERITED if getattr(options, name) is None}
    job = dataclasses.replace(job, options=dataclasses.replace(options, **given, mode=options.mode or "free"))
    now = Fraction() if job.plant.progress else now_in(old, options.now)
    begun = _begun(old, now)
    _refuse_another_plant(old, start.plant, job.plant)
    job = dataclasses.replace(job, plant=_with_what_was_begun(job.plant, start.plant, begun, job.warnings))
    job, problem = posed(job, begun=begun)
    _refuse_another_line(old.problem, problem, start.plant)
    replay = Replay(old, problem.replace(now=now), dict(_matched(old, problem, now)), _freeze(job))
    if replay.undone:
        job.warnings.append(
            f"{replay.undone:,} of the operations before now cannot have started as planned on the line as it is "
            "today, and are planned anew. If they did, say so in a progress table."
        )
    problem = problem.replace(baseline=replay.baseline(), past=None if job.plant.progress else replay.past())
    problem = _with_the_promise(_as_launched(_less_what_is_done(problem, job.plant)), options)
    return job, problem, dataclasses.replace(old, problem=problem)


def posed_for_checking(job: Job[Options], saved: Result) -> tuple[Job[Options], Problem]:
    """The saved plan's own past stands for the old plan's, and its baseline holds it to that."""
    if "baseline" not in saved.solution:
        job, problem = posed(job, first_edition=is_as_first_released(saved))
        return job, _with_the_promise(problem, job.options)
    problem = posed(dataclasses.replace(job, warnings=[]))[1]
    begun = {} if job.plant.progress else _begun(read_schedule(saved, problem), problem.now)
    job, problem = posed(job, begun=begun)
    rows = entries(saved, "baseline", _TURN) if saved.solution["baseline"] else []
    turns = (Turn(**row) for row in rows)
    started, changed = (entry(saved, key, values.whole) for key in ("started", "changeovers_started"))
    problem = problem.replace(baseline=Baseline(tuple(turns), started or 0, changeovers_started=changed))
    return job, _with_the_promise(_as_launched(_less_what_is_done(problem, job.plant)), job.options)


def opened(saved: Result) -> tuple[Job[Options], Schedule]:
    """A saved schedule on its own problem, and the job that checks it."""
    job = Job("schedule", saved.plant, _options_of(saved), Budget(), saved)
    job, problem = posed_for_checking(job, saved)
    return job, read_schedule(saved, problem)


def with_its_own_past(plan: Timetable) -> Problem:
    """A problem that was posed for checking, with what the builder needs to time the plan's future anew."""
    problem = plan.problem
    if problem.baseline is None or not (problem.baseline.started or plan.is_past(_first_changeover(plan))):
        return problem
    units = dict(_matched(plan, problem, problem.now))
    return problem.replace(past=Replay(plan, problem, units, Fraction()).past())


def _first_changeover(plan: Timetable) -> float:
    return min((row.start for row in plan.changeovers), default=math.inf)


_TURN = {
    "order": values.text,
    "stage": values.text,
    "machine": values.count,
    "start": values.number,
    "end": values.number,
    "begun": values.flag,
    "frozen": values.flag,
}


def _refuse_misplaced_flags(plant: Plant, options: Options) -> None:
    if options.freeze and (options.start is None or options.now is None or plant.progress):
        raise InputError(
            "--freeze holds the old plan from now on: it needs --start and --now, and no progress table."
        )
    if options.pin and options.start is None:
        raise InputError("--pin holds orders where an old plan has them. Give that with --start.")
    if options.start is None and "changes" in options.objectives:
        raise InputError('The objective "changes" counts against an old plan. Give that with --start.')
    goes_on = options.now is not None or options.promise or plant.progress or "changes" in options.objectives
    if goes_on and (options.mode not in (None, "free") or options.runs or options.sequence):
        raise InputError("A plan is changed order by order: leave out --mode, --runs and --sequence.")
    if goes_on and options.routing == "round-robin":
        raise InputError("A plan is changed order by order, which --routing round-robin does not allow.")


def _options_of(saved: Result) -> Options:
    known = declared(Options)
    return Options.resolve("schedule", saved.plant, {k: v for k, v in saved.options.items() if k in known})


def _refuse_unless_a_day(start: Result) -> None:
    if start.kind != "schedule" or start.solution.get("period") is not None:
        raise start.plant.error("this is no schedule of a day, so a plan cannot go on from it.")


def _old_plan(start: Result) -> Schedule:
    old = opened(start)[1]
    if faults := old.violations():
        raise start.plant.error(f"this plan cannot have happened as it stands. {faults[0]}")
    return old


def now_in(old: Timetable, now: moments.Moment | None) -> Fraction:
    if isinstance(now, datetime.date) and old.problem.clock.begin is None:
        raise InputError("--now is a date, but the old plan has no begin. Give the time since 0.")
    return Fraction() if now is None else old.problem.clock.time(now)


def _freeze(job: Job[Options]) -> Fraction:
    try:
        return units.duration(job.options.freeze, job.plant.time_unit) if job.options.freeze else Fraction()
    except ValueError as error:
        raise InputError(values.fault("--freeze", job.options.freeze, error)) from None


def _begun(plan: Timetable, now: Fraction) -> dict[str, list[int]]:
    """By order: the quantities on the carriers that were launched before now."""
    begun, until = defaultdict(list), plan.ticks(now) - plan.slack
    for row in plan.launches if plan.problem.orders else ():
        if row.start < until and row.order:
            begun[row.order].append(row.quantity or 1)
    return dict(begun)


def _refuse_another_plant(old: Timetable, then: Plant, today: Plant) -> None:
    if then.progress and not today.progress:
        raise then.error("this plan lists only the work that was left. Give today's progress table too.")
    orders = {order.id for order in today.orders}
    if old.problem.orders and not orders & old.problem.orders.keys():
        raise then.error("this plan was made for another plant: none of its orders is among today's.")


def _refuse_another_line(old: Problem, problem: Problem, then: Plant) -> None:
    machines = {name for bank in problem.banks for name in enumerate(bank.machines)}
    gone = [name for bank in old.banks for at, name in enumerate(bank.machines) if (at, name) not in machines]
    stages = [bank.name for bank in problem.banks]
    if gone or any(bank.name not in stages for bank in old.banks):
        raise then.error(
            f"this plan was made for another plant, with the machines {listed(gone)}. "
            "To take a machine out, give it an outage."
        )
    if not old.times.keys() & problem.times.keys() and not old.orders:
        raise then.error("this plan was made for another plant: none of its products is wanted today.")
    if old.clock.unit != problem.clock.unit or old.clock.begin not in (None, problem.clock.begin):
        began = f", from {moments.written(old.clock.begin)}" if old.clock.begin else ""
        raise then.error(
            f"this plan counts its times in another way{began}. Keep its begin and its time unit."
        )


def _with_what_was_begun(
    plant: Plant, then: Plant, begun: Mapping[str, list[int]], warnings: list[str]
) -> Plant:
    """Units that are on the line cannot be taken back, whatever became of their order."""
    orders, before = (
        {order.id: order for order in plant.orders if not order.built},
        {o.id: o for o in then.orders},
    )
    products = {product.id: product for product in plant.products}
    routings = list(plant.routings)
    for name, made in ((name, sum(quantities)) for name, quantities in begun.items()):
        old, order = before[name], orders.get(name)
        if order is None:
            warnings.append(
                f'Order "{name}" is gone, but {made:,} of its units were launched. Those stay, and are finished.'
            )
            orders[name] = dataclasses.replace(old, quantity=made, due=None, after=())
            if old.product not in {*products, *(row.product for row in routings)}:
                products |= {row.id: row for row in then.products if row.id == old.product}
                routings += (row for row in then.routings if row.product == old.product)
        elif order.made_as != old.made_as:
            raise order.place.error(
                f'order "{name}" was begun as "{old.made_as}". Enter the other product as a new order.'
            )
        elif order.units < made:
            warnings.append(
                f'Order "{name}" is now for {order.units:,}, but {made:,} were launched. Those stay, and are finished.'
            )
            orders[name] = dataclasses.replace(order, quantity=made)
    built = tuple(order for order in plant.orders if order.built)
    if built + tuple(orders.values()) == plant.orders or not begun:
        return plant
    return plant.replace(
        orders=(*built, *orders.values()), products=tuple(products.values()), routings=tuple(routings)
    )


def _matched(old: Timetable, problem: Problem, now: Fraction) -> Iterator[tuple[int, UnitKey]]:
    """Each old unit that is still wanted, with today's carrier of the same product, order and quantity."""
    free: dict[tuple[str, str | None, int], list[int]] = defaultdict(list)
    for product in problem.counts:
        for place, carrier in reversed(list(enumerate(problem.carriers_of(product)))):
            free[product, carrier.order if problem.orders else None, carrier.quantity].append(place)
    surplus: Counter[str] = Counter()
    for row in sorted(old.launches, key=lambda row: row.start):
        quantity = row.quantity or max(old.problem.sizes[row.product])
        if places := free[row.product, row.order if problem.orders else None, quantity]:
            yield row.unit, (row.product, places.pop())
        elif old.time(row.start) < now:
            surplus[row.product] += 1
    if surplus:
        raise InputError(
            f"More of {listed(list(surplus))} was launched before now than is wanted. Raise the demand."
        )


def _less_what_is_done(problem: Problem, plant: Plant) -> Problem:
    if problem.baseline is None or not plant.progress:
        return problem
    carriers = {carrier for own in problem.carriers.values() for carrier in own}
    left = {
        (each.order, stage) for each in carriers for stage in list(problem.times[each.product])[each.done :]
    }
    reported = {row.order for row in plant.progress}
    done = {turn[:2] for turn in problem.baseline.turns if turn.order in reported} - left
    return problem.replace(baseline=dataclasses.replace(problem.baseline, done=done))


def _as_launched(problem: Problem) -> Problem:
    """An order that has begun waits for nothing any more."""
    launches: dict[str, Fraction] = {}
    for turn in (turn for turn in problem.baseline.turns if turn.begun) if problem.baseline else ():
        launches[turn.order] = min(turn.start, launches.get(turn.order, turn.start))
    orders = {
        name: order._replace(release=min(order.release, launches[name]), after=())
        if name in launches
        else order
        for name, order in problem.orders.items()
    }
    return problem.replace(orders=orders)


def _with_the_promise(problem: Problem, options: Options) -> Problem:
    """No other order of the old plan may end later than both its due and its old finish."""
    if not (name := options.promise):
        return problem
    if name not in problem.orders:
        hint = did_you_mean(name, problem.orders)
        raise InputError(f'--promise names "{name}", which is not an order that is still to be made.{hint}')
    finishes = problem.baseline.finishes if problem.baseline else {}
    orders = {
        other: order._replace(deadline=max(order.due, finishes[other]))
        if other != name and other in finishes and order.due is not None
        else order
        for other, order in problem.orders.items()
    }
    return problem.replace(orders=orders, promised=name)
