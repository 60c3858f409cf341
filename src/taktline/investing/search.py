"""From a question to the line that answers it, its close rivals, and the lines on the way."""

from collections.abc import Sequence
from typing import NamedTuple

from taktline.investing.layout import Layout
from taktline.investing.methods.exchange import Exchange
from taktline.investing.methods.perturbation import Perturbation
from taktline.investing.methods.racing import race
from taktline.investing.methods.reaching import Reaching
from taktline.investing.methods.screening import Screening
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials

_SCREENING, _IMPROVING = 0.45, 0.9
"""Of the search's time: when the screening ends, and when the last race begins."""
_FINALISTS, _LONGEST_RACE = 3, 256
"""Sets of machines whose places are improved, and the most replications in the race between them."""
_LONG_LINE, _PERTURBING = 8, 0.95
"""From so many buffers on, with a place for each, all are perturbed at once, for this share of the time."""
_MOST_POINTS = 16
"""On a curve of output against cost. Each is simulated afresh, and a table of more is not read."""


class Found(NamedTuple):
    layout: Layout
    rivals: Sequence[Layout] = ()
    front: Sequence[Layout] = ()


def search(problem: Problem, trials: Trials) -> Found | None:
    """None where no line was found that yields the target."""
    if not problem.buffers and not problem.for_sale:
        return Found(problem.today, front=[problem.today])
    screening = Screening(problem, trials)
    if problem.pareto or not problem.spreads:
        screening.explore(_IMPROVING if problem.open_ended else _SCREENING)
    if problem.spreads:
        found = _best_spread(problem, trials)
    elif problem.open_ended:
        found = Found(_knee(screening))
    elif not problem.target:
        found = _most_for_the_money(problem, trials, screening)
    elif layout := Reaching(problem, trials, screening).cheapest():
        found = Found(layout)
    else:
        return None
    return found._replace(front=_points(problem, screening, found.layout)) if problem.pareto else found


def even_spread(problem: Problem) -> Layout:
    """The places that are left over go to the middle of the line, where they usually gain most."""
    buffers, layout = problem.buffers, problem.least
    each, left = divmod(problem.places or 0, len(buffers))
    first = (len(buffers) - left) // 2
    for index, stage in enumerate(buffers):
        layout = layout.with_places(stage, each + (first <= index < first + left))
    return layout


def _best_spread(problem: Problem, trials: Trials) -> Found:
    start = even_spread(problem)
    is_long = _LONG_LINE <= len(problem.buffers) <= problem.limit
    # Side by side, every buffer's own margin costs less than perturbing them all.
    if is_long and trials.simulator.random and not trials.simulator.has_a_lane(start):
        spreads = Perturbation(problem, trials, start).spreads(until=_PERTURBING)
        left = race(problem, trials, spreads, _LONGEST_RACE)
        # A short race knows less than all the steps before it, so it can only rule their answer out.
        best = spreads[0] if spreads[0] in left else left[0]
        return Found(best, [own for own in left if own != best])
    exchange = Exchange(problem, trials, start, problem.limit)
    return Found(exchange.improve(), exchange.rivals)


def _most_for_the_money(problem: Problem, trials: Trials, screening: Screening) -> Found:
    budget, leaders = trials.budget, screening.leaders()[:_FINALISTS]
    exchanges = [Exchange(problem, trials, leader, problem.limit) for leader in leaders]
    for exchange in exchanges:
        exchange.improve(until=budget.spent + (_IMPROVING - budget.spent) / (len(exchanges) + 1))
    ahead = race(problem, trials, (own.best for own in exchanges), _LONGEST_RACE // 8)
    chosen = next(own for own in exchanges if own.best == ahead[0])
    chosen.improve(until=_IMPROVING)
    best, *rivals = race(problem, trials, [chosen.best, *ahead[1:], *chosen.rivals], _LONGEST_RACE)
    return Found(best, rivals)


def _knee(screening: Screening) -> Layout:
    """The line that lies furthest above the straight way from the cheapest to the best."""
    front, outputs, outlays = screening.front(), screening.outputs, screening.outlays
    if len(front) < 3:
        return front[-1]
    slope = (outputs[front[-1]] - outputs[front[0]]) / (outlays[front[-1]] - outlays[front[0]])
    return max(front[1:], key=lambda own: outputs[own] - slope * outlays[own])


def _points(problem: Problem, screening: Screening, chosen: Layout) -> list[Layout]:
    """The screened front with the chosen line, thinned where its points lie closest in output."""
    outputs, outlay = screening.outputs, problem.outlay(chosen)
    front = [own for own in screening.front() if problem.open_ended or problem.outlay(own) < outlay]
    while len(front) >= _MOST_POINTS:
        crowded = min(
            range(1, len(front) - 1), key=lambda at: outputs[front[at + 1]] - outputs[front[at - 1]]
        )
        del front[crowded]
    return sorted({*front, chosen}, key=problem.outlay)
