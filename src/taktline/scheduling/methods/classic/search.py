"""Setting up and cooling the searches for changeovers and for tardiness.

Their lanes hold 32 bits. Finer times are coarsened for the search, and each order is then timed exactly.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from taktline.scheduling.best_day import BestDay
from taktline.scheduling.builder.lots.priorities import families_of
from taktline.scheduling.methods.classic import (
    block_insertion,
    changeover_greedy,
    tardiness_annealing,
    tardiness_moves,
)
from taktline.scheduling.methods.classic.jobs import Jobs
from taktline.scheduling.methods.classic.tardiness_moves import REACH
from taktline.scheduling.methods.flow_shop.lanes import Narrow
from taktline.solving.budget import Budget
from taktline.solving.kernels.annealing import cooled
from taktline.solving.kernels.compiling import Ints
from taktline.solving.kernels.rng import stream

_STEPS = 10
"""Temperatures in a slice."""
_GREEDY_WORK, _TARDINESS_WORK = 4_000_000, 6_000_000
"""At each of those."""
_GREEDY_HEAT = (0.11, 0.025)
"""From first to last, as a share of the mean time and changeover."""
_LONGEST_BLOCK = 8
"""Jobs. Longer blocks seldom fit elsewhere."""
_TARDINESS_HEAT = (10.0, 0.15)
"""As a share of the mean weight times the mean time. One move shifts many late jobs, so this is far
hotter than for the makespan."""
_MOST_WEIGHT = 2**13
"""Of all jobs together. Finer weights are rounded, to leave the times enough of a lane."""
_FIRST_ROUND, _LONGER = 1, 8
"""Slices in the first round of cooling, and the factor to the next. A search that meets its bound does so early."""


def with_changeovers(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    jobs = Jobs.of(best.day)
    count, machines = jobs.times.shape
    times, changeovers = changeover_rows(jobs)
    mean = float(times.sum() / count + changeovers.sum() / count**2) / machines

    def slices(thread: int) -> Iterator[None]:
        by_work = np.argsort(-jobs.times.sum(axis=1), kind="stable")
        shop = block_insertion.new_shop(machines, times, changeovers, by_work)
        course = changeover_greedy.Course(longest=min(count - 1, _LONGEST_BLOCK))
        search = changeover_greedy.Greedy(course, families_of(best.day), by_work, stream(budget.seed, thread))

        def step(progress: float) -> int:
            changeover_greedy.improve(
                shop, search, mean * cooled(*_GREEDY_HEAT, progress), _work(_GREEDY_WORK, count)
            )
            return course.best

        return _cool(best, budget, step, search.best)

    return [slices(thread) for thread in range(budget.threads)]


def changeover_rows(jobs: Jobs) -> tuple[Narrow, Narrow]:
    """The times and the changeovers of a `block_insertion.Shop`."""
    (count, machines), setups = jobs.times.shape, jobs.day.shop.setups
    longest = int(max(setups.times.max(), setups.minor.max()))
    grain = 1 + (jobs.longest_path() + count * longest) // REACH
    times = block_insertion.by_machine(count + 1, machines)
    changeovers = block_insertion.by_machine((count + 1) ** 2, machines).reshape(count + 1, count + 1, -1)
    times[:count, :machines] = jobs.times // grain
    for machine in range(machines):
        changeovers[:, :, machine] = jobs.changeovers(machine) // grain
    return times, changeovers


def for_tardiness(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    rows = tardiness_rows(Jobs.of(best.day), best.objective)
    mean = float(rows[:, : tardiness_moves.RELEASE].mean() * rows[:, tardiness_moves.WEIGHT].mean())

    def slices(thread: int) -> Iterator[None]:
        start = best.lists[0].order if best.lists else np.arange(len(rows))
        shop, course = (
            tardiness_moves.new_shop(rows, start),
            tardiness_annealing.Course(),
        )
        search = tardiness_annealing.Annealing(course, start.copy(), stream(budget.seed, thread))

        def step(progress: float) -> int:
            temperature = mean * cooled(*_TARDINESS_HEAT, progress)
            tardiness_annealing.improve(shop, search, temperature, _work(_TARDINESS_WORK, len(rows)))
            return course.best

        return _cool(best, budget, step, search.best)

    return [slices(thread) for thread in range(budget.threads)]


def tardiness_rows(jobs: Jobs, objective: str) -> Narrow:
    """The jobs of a `tardiness_moves.Shop`. Flow time is, but for a constant, tardiness with all due at 0."""
    orders, own = jobs.day.shop.orders, jobs.day.shop.order_of
    releases, dues, weights = np.maximum(0, orders.release[own]), orders.due[own], orders.weight[own]
    if objective == "flow":
        dues, weights = np.zeros_like(dues), np.ones_like(weights)
    weights = np.ceil(weights / max(1.0, weights.sum() / _MOST_WEIGHT))
    horizon = jobs.longest_path() + int(releases.max())
    # Rounding up may add a grain for each job and machine to the horizon.
    grain = 1 + horizon * max(1, int(weights.sum())) // (REACH // 2)
    # A job that is late whatever happens costs only a constant more for being due before 0.
    dues = np.clip((dues - jobs.transfers[-1]) // grain, 0, REACH)
    columns = (-(-jobs.times // grain), -(-releases // grain), dues, weights)
    return np.ascontiguousarray(np.column_stack(columns), np.int32)


def _work(most: int, jobs: int) -> int:
    """A few jobs have few orders to try."""
    return min(most, 10 * jobs**5)


def _cool(best: BestDay, budget: Budget, step: Callable[[float], int], record: Ints) -> Iterator[None]:
    """Cool in ever longer rounds. `step` searches at a stage of the cooling, and gives the value of `record`."""
    length, offered = float(_FIRST_ROUND), math.inf
    while True:
        began, done = budget.spent, 0
        while done < length:
            of_budget = (budget.spent - began) / max(1 - began, 1e-9)
            for part in range(_STEPS):
                value = step(min(1.0, max(of_budget, (done + part / _STEPS) / length)))
            if value < offered:
                offered = value
                best.offer_list(best.day.plan(record))
            done += 1
            yield
        # A round that would take much of what is left takes all of it.
        length = length * _LONGER if (budget.spent - began) * _LONGER < (1 - budget.spent) / 4 else math.inf
