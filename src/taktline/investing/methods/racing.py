"""Telling close lines apart (after Birattari's racing, 2002).

All lines run on the same random numbers. One that is clearly behind the leader drops out, and the others get
twice the replications, so that the work goes to the close ones.
"""

from collections.abc import Iterable

from taktline.investing.layout import Layout
from taktline.investing.problem import Problem
from taktline.investing.trials import Trials
from taktline.simulation.run import OutOfTimeError

_FIRST = 8
"""Replications before any line drops out. With fewer, a few that happen to agree rule out an equal line."""
MANY_LOOKS = 1.4
"""Widens the interval: a line is judged after every doubling, and each time chance might rule it out."""
_WORTH_THE_BUDGET, _WORTH_A_MACHINE, _WORTH_A_PLACE = 2e-3, 1e-3, 2e-5
"""The least gain in output, as a share, for which each is spent: money that buys nothing stays unspent."""


def hurdle(problem: Problem, layout: Layout) -> float:
    """The gain over today's line below which a layout is not worth having."""
    if problem.spreads:
        return 0.0
    machines = sum(layout.machines) - sum(problem.today.machines)
    places = sum(problem.places_added(layout, at) for at in problem.buffers)
    share = problem.outlay(layout) / problem.limit if problem.limit else 0.0
    return _WORTH_THE_BUDGET * share + _WORTH_A_MACHINE * machines + _WORTH_A_PLACE * places


def race(problem: Problem, trials: Trials, entrants: Iterable[Layout], most: int) -> list[Layout]:
    """Those still in the race after at most so many replications, or when time ends: the leader first."""
    hurdles = {layout: hurdle(problem, layout) for layout in entrants}
    left, first, count = list(hurdles), trials.fresh(most).start, min(_FIRST, most)
    while len(left) > 1:
        numbers = range(first, first + count)
        try:
            trials.run(left, numbers)
        except OutOfTimeError:
            break
        leader, *others = sorted(left, key=lambda own: -trials.output(own, numbers).mean / (1 + hurdles[own]))
        left = [leader]
        for other in others:
            gain = trials.gain(leader, other, numbers)
            if gain.mean + MANY_LOOKS * (gain.margin or 0) > hurdles[other] - hurdles[leader]:
                left.append(other)
        if count == most:
            break
        count = min(2 * count, most)
    return left
