"""Looking below the best value so far, and further ahead whenever the model's best plan does not fit the shifts."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ortools.sat.python import cp_model

from taktline.plant.errors import InputError
from taktline.plant.values import Number
from taktline.scheduling.best_day import BestDay
from taktline.scheduling.methods.day_model import retiming
from taktline.scheduling.methods.day_model.grid import Grid, fits, in_turn
from taktline.scheduling.methods.day_model.model import DayModel
from taktline.scheduling.methods.day_model.settled import Settled
from taktline.scheduling.methods.day_model.targets import Target, target
from taktline.scheduling.objectives import ANY_VALUE
from taktline.solving import cpsat
from taktline.solving.budget import Budget

_SHARE_OF_ONE_THREAD = 0.6
"""CP-SAT does not take turns, so the rest is kept for the annealing."""
_FEW_OPERATIONS, _SHARE_BEYOND = 45, 0.3
"""On a day with more, a proof is unlikely, and the annealing soon gets the thread back."""
_FINE = 2**14
"""From so many ticks, branching on who goes first keeps CP-SAT from creeping through them one by one."""


def beside_others(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    def run() -> Iterator[None]:
        share = _SHARE_OF_ONE_THREAD if budget.threads == 1 else 1.0
        if best.day.problem.operations > _FEW_OPERATIONS:
            share = _SHARE_BEYOND
        _minimise(best, budget.share(share, threads=max(1, budget.threads // 2)))
        yield

    return [run()]


def alone(best: BestDay, budget: Budget) -> list[Iterator[None]]:
    if not fits(best.day.problem, len(best.day.units), _first_look(best)):
        raise InputError("This schedule is too large for --method mip. Use --method auto.")
    _minimise(best, budget)
    return []


def _first_look(best: BestDay) -> Number:
    problem = best.day.problem
    known = best.limits.get("makespan", best.values.get("makespan"))
    if known is None:
        return best.bounds.on("makespan") + in_turn(problem, len(best.day.units))
    return max(problem.scale.tick, known if best.objective == "makespan" else known * Fraction(5, 4))


def _minimise(best: BestDay, budget: Budget) -> None:
    problem, units, listed = best.day.problem, len(best.day.units), _first_look(best)
    while not best.done() and not budget.expired and fits(problem, units, listed):
        grid = Grid.of(problem, units, listed, _latest(best))
        if not _solve(best, budget, grid) or best.done():
            continue
        within = grid if grid.listed is None else Grid.of(problem, units, listed, listed)
        has_tried_all = within.scale.exact and _solve(best, budget.share(0.5), replace(within, strict=True))
        if grid.listed is None:
            # Only rounding is left between the model's best and the day's.
            best.settled = best.goal is None and (has_tried_all or _is_close(best, grid))
            return
        listed = 2 * listed + problem.scale.tick


def _latest(best: BestDay) -> Number | None:
    """The makespan of any plan that is still of use."""
    limits: list[Number | None] = [best.limits.get("makespan")]
    if best.objective == "makespan":
        limits.append(best.value if best.goal is None else best.goal)
    given: list[Number] = [most for most in limits if most is not None]
    return min(given) if given else None


def _is_close(best: BestDay, grid: Grid) -> bool:
    """Whether the gap is no more than a tick for each step of each order."""
    problem = best.day.problem
    if best.value is None or best.objective in ("late", "changes"):
        return False
    weight = sum(max(Fraction(1), order.weight) for order in problem.orders.values()) or 1
    return best.value - best.bound <= 3 * problem.operations * weight * grid.scale.tick


def _solve(best: BestDay, budget: Budget, grid: Grid) -> bool:
    """Whether the model was solved to its end."""
    built, began_at = (
        DayModel(best.day.problem, best.day.units, grid, settled=Settled.of(best.day)),
        best.value,
    )
    model, aim, own = built.model, target(built, best.objective), [best.value]
    for name, limit in best.limits.items():
        held = target(built, name)
        model.add(held.count <= held.at_most(limit))
    most = _most(best, aim)
    if most is not None:
        model.add(aim.count <= most)
    if aim.exact and grid.scale.exact and grid.listed is None:
        model.add(aim.count > aim.below(best.bound))
    model.minimize(aim.count)

    def keep(solution: cp_model.CpSolverSolutionCallback) -> None:
        made = retiming.schedules(best.day.problem, built.decisions(solution))
        if valid := next((schedule for schedule in made if not schedule.violations()), None):
            own.append(valid.value(best.objective))
            best.offer_schedule(valid)

    answer = cpsat.solve(
        model,
        budget,
        on_solution=keep,
        # On one thread CP-SAT stops by itself, and so always after the same work.
        done=lambda: best.budget.threads > 1 and (best.done() or best.value not in own),
        stop_after_first_solution=best.goal is not None and grid.strict,
        linearization_level=0,
        use_dynamic_precedence_in_disjunctive=grid.horizon > _FINE,
    )
    beyond = None if most is None else most + 1
    least = beyond if answer.infeasible else answer.bound
    if not grid.strict and answer.infeasible and most is None:
        best.prove_none()
    elif not grid.strict and least is not None:
        bound = aim.value(least if beyond is None else min(least, beyond))
        # A plan from a file may lie between two counts.
        best.prove(bound if began_at is None else min(began_at, bound))
    return answer.optimal or answer.infeasible


def _most(best: BestDay, aim: Target) -> int | None:
    if best.goal is not None:
        return None if best.goal == ANY_VALUE else aim.at_most(best.goal)
    return None if best.value is None else aim.below(best.value)
