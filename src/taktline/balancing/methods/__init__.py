"""The ways to look for a balance, and what each can keep. Listing them loads neither Numba nor OR-Tools.

CP-SAT is the general method, except on bundle lines, which have their own in `bundles`.
 The compiled searches work on a `Packing`: `rules` says where they prove.
"""

import itertools
from collections.abc import Iterator

from taktline.balancing.features import LOADS_ADD_UP, STATION_LIMITS, WHOLE_TASKS, Feature
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.methods import first_fit, plain_line
from taktline.balancing.methods.annealing.schedule import Schedule
from taktline.balancing.objectives import OBJECTIVES
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.method import Method

_COUNTED = {"stations", "positions"}
_ASKED_OF_TREES = _COUNTED | {"cycle-time", "idle", "tasks"}
_ONE_SIDED = LOADS_ADD_UP - {Feature.TWO_SIDED}
_SHIFTING_WAITS = 3
"""Where the trees often finish at once, shifting sits out so many turns, so that it need not even be loaded."""


def compiled_for(best: Incumbent) -> list[Method[Incumbent]]:
    """Those of our own searches that can solve this, and are worth it."""
    own = (BRANCH_BOUND_REMEMBER, LOOSE_TREES, SHIFTING, TWO_SIDED_TREES, BEAM, PLAIN_BOUND, PLAIN_PLANS)
    return [each for each in own if each.can_solve(best.objective, best.features) and each.worthwhile(best)]


def trees_suffice(best: Incumbent) -> bool:
    """Whether a tree is asked just what the incumbent asks, no looser and no stricter, and can prove its answer."""
    trees = TWO_SIDED_TREES if best.problem.two_sided else BRANCH_BOUND_REMEMBER
    able = trees.can_solve(best.objective, best.features)
    modelled = best.limits.keys() <= _ASKED_OF_TREES and Feature.ALLOWED_STATIONS not in best.features
    if not (able and modelled and (best.cycle_is_settled or not best.counts("idle"))):
        return False
    # Each question about idle time puts a floor on the loads.
    return (best.packing.at("idle", 0) if best.objective == "idle" else best.packing).proves


def _trees_can_help(best: Incumbent) -> bool:
    """A tree is blind to today's line, so its plans hardly ever keep a tight limit on moves."""
    tasks = len(best.problem.tasks)
    return best.plan is None or best.limits.get("moves", tasks) >= tasks / 2


def _trees(best: Incumbent, _: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.balancing.methods.branch_bound_remember import fewest, thresholds

    if best.packing.hopeless:
        if best.packing.proves:
            best.prove_none()
        return []
    counted = best.objective in _COUNTED
    return fewest.Fewest(best, best.packing).searches() if counted else thresholds.searches(best)


def _loose_trees(best: Incumbent, _: Budget) -> list[Iterator[None]]:
    from taktline.balancing.methods.branch_bound_remember.fewest import loose_searches

    return loose_searches(best)


def _two_sided_trees(best: Incumbent, _: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.balancing.methods.two_sided.search import Questions

    return Questions(best, are_complete=trees_suffice(best)).searches()


def _annealing(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    from taktline.balancing.methods.annealing.search import Archive

    archive = Archive(best.problem)
    archive.fill(Schedule(), budget)
    archive.offer_all(best)
    return []


def _shifting(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    def run(seed: int) -> Iterator[None]:
        yield from itertools.repeat(None, _SHIFTING_WAITS * trees_suffice(best))
        from taktline.balancing.methods.shifting.search import search

        yield from search(best, seed)

    alone = compiled_for(best) == [SHIFTING]
    return [run(budget.seed + number) for number in range(budget.threads if alone else 1)]


def _beam(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    with clock.paused():
        from taktline.balancing.methods.beam.search import searches

    return searches(best, budget.seed)


def _beyond_the_trees(best: Incumbent) -> bool:
    return not best.features <= LOADS_ADD_UP


def _plain_line(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    return [plain_line.search(best, budget, _trees)]


def _whole_model(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    from taktline.balancing.methods.cpsat.search import solve

    solve(best, budget)
    return []


def _neighbourhoods(best: Incumbent, budget: Budget) -> list[Iterator[None]]:
    from taktline.balancing.methods.cpsat.search import neighbourhoods

    copies = 1 if compiled_for(best) else budget.threads
    return [neighbourhoods(best, budget, budget.seed + number) for number in range(copies)]


FIRST_FIT = Method(
    name="first-fit", keeps=LOADS_ADD_UP, minimises=OBJECTIVES, proves=False, search=first_fit.search
)
BRANCH_BOUND_REMEMBER = Method(
    name="branch-bound-remember",
    keeps=_ONE_SIDED,
    minimises=_ASKED_OF_TREES,
    proves=True,
    search=_trees,
    worthwhile=_trees_can_help,
)
LOOSE_TREES = Method(
    name="loose-trees",
    keeps=_ONE_SIDED,
    minimises=_COUNTED,
    proves=True,
    search=_loose_trees,
    worthwhile=lambda best: not best.packing.proves,
)
SHIFTING = Method(
    name="shifting",
    keeps=_ONE_SIDED,
    minimises=_ASKED_OF_TREES | {"smoothness", "moves", "equipment"},
    proves=False,
    search=_shifting,
    worthwhile=lambda best: best.objective == "idle" or not trees_suffice(best),
)
TWO_SIDED_TREES = Method(
    name="two-sided-trees",
    needs={Feature.TWO_SIDED},
    keeps=LOADS_ADD_UP,
    minimises=_ASKED_OF_TREES,
    proves=True,
    search=_two_sided_trees,
)
ANNEALING = Method(
    name="annealing",
    needs={Feature.TWO_SIDED},
    keeps=STATION_LIMITS | {Feature.U_SHAPED},
    minimises={"stations", "idle", "positions"},
    proves=False,
    search=_annealing,
)
BEAM = Method(
    name="beam",
    keeps=WHOLE_TASKS,
    minimises=_ASKED_OF_TREES | {"strain", "swaps", "moves", "walking", "smoothness"},
    proves=True,
    search=_beam,
    worthwhile=_beyond_the_trees,
)
PLAIN_BOUND = Method(
    name="plain-line-bound",
    keeps=WHOLE_TASKS - {Feature.TWO_SIDED, Feature.MULTI_MANNED, Feature.PARALLEL},
    minimises={"stations", "cycle-time"},
    proves=True,
    search=_plain_line,
    worthwhile=_beyond_the_trees,
)
PLAIN_PLANS = Method(
    name="plain-line-plans",
    needs={Feature.MULTI_MANNED},
    keeps=_ONE_SIDED - {Feature.U_SHAPED, Feature.PARALLEL},
    minimises={"stations", "cycle-time"},
    proves=False,
    search=_plain_line,
)
CPSAT = Method(name="cpsat", keeps=WHOLE_TASKS, minimises=OBJECTIVES, proves=True, search=_whole_model)
NEIGHBOURHOODS = Method(
    name="cpsat-neighbourhoods",
    keeps=WHOLE_TASKS,
    minimises=OBJECTIVES,
    proves=False,
    search=_neighbourhoods,
)

METHODS = (
    FIRST_FIT,
    BRANCH_BOUND_REMEMBER,
    LOOSE_TREES,
    SHIFTING,
    TWO_SIDED_TREES,
    ANNEALING,
    BEAM,
    PLAIN_BOUND,
    PLAIN_PLANS,
    CPSAT,
    NEIGHBOURHOODS,
)
