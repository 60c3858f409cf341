"""Searches for the classic flow shops: one machine a stage, which every job visits, and one order of the jobs.

Each knows one case, and tries moves far faster than the general annealing. The builder times every order that they
offer, so a mistake here cannot make a plan invalid.
"""

from typing import TYPE_CHECKING

from taktline.scheduling.features import Feature
from taktline.scheduling.methods import search_in
from taktline.solving.method import Method

if TYPE_CHECKING:
    from taktline.scheduling.best_day import BestDay
    from taktline.scheduling.builder.lots.day import Day

_FLOW_SHOP = {Feature.FREE_ROUTING, Feature.UNLIMITED_BUFFERS, Feature.ZERO_TIMES}
_FLOW_SHOP |= {Feature.SMALLER_CARRIERS, Feature.TRANSFERS}

CHANGEOVER_GREEDY: Method["BestDay"] = Method(
    name="changeover-greedy",
    keeps=_FLOW_SHOP,
    needs={Feature.CHANGEOVERS},
    minimises={"makespan"},
    proves=False,
    search=search_in("classic.search", "with_changeovers"),
)
TARDINESS_ANNEALING: Method["BestDay"] = Method(
    name="tardiness-annealing",
    keeps=_FLOW_SHOP | {Feature.RELEASES},
    minimises={"tardiness", "flow"},
    proves=False,
    search=search_in("classic.search", "for_tardiness"),
)
NO_WAIT_TOUR: Method["BestDay"] = Method(
    name="no-wait-tour",
    # A unit that never waits needs no buffer.
    keeps=_FLOW_SHOP
    | {Feature.CHANGEOVERS, Feature.BLOCKING, Feature.FINITE_BUFFERS, Feature.MACHINE_BUFFERS},
    needs={Feature.MAX_WAIT},
    minimises={"makespan"},
    proves=True,
    search=search_in("classic.no_wait"),
)
METHODS = (CHANGEOVER_GREEDY, TARDINESS_ANNEALING, NO_WAIT_TOUR)

_MOST_JOBS = {CHANGEOVER_GREEDY: 1000, TARDINESS_ANNEALING: 1000, NO_WAIT_TOUR: 1500}
"""The matrices grow with the square of this, and a sum of tardiness must fit a lane."""
_MOST_CHANGEOVERS = 2**25
"""Pairs of jobs times stages. Each takes four bytes."""


def method_for(day: "Day", objective: str) -> Method["BestDay"] | None:
    """The one that fits, if any. Beside the features, each unit must be a lot, and a `max wait` allow no waiting."""
    problem, jobs = day.problem, len(day.lots.first)
    method = next((each for each in METHODS if each.can_solve(objective, problem.features)), None)
    if method is None or jobs < len(day.units) or not 1 < jobs <= _MOST_JOBS[method]:
        return None
    if problem.changeovers and jobs**2 * len(problem.banks) > _MOST_CHANGEOVERS:
        return None
    may_wait = any(bank.max_wait != bank.transfer for bank in problem.banks[1:])
    return None if method is NO_WAIT_TOUR and may_wait else method
