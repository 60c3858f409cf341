"""The methods of `sequence`, and which of them work on an objective for how long.

Numba and OR-Tools are imported only when a search is set up.
"""

import functools
import gc
from collections.abc import Iterator
from itertools import chain

from taktline.sequencing.deviations import level_order
from taktline.sequencing.features import BY_KIND, BY_NAME, Feature
from taktline.sequencing.incumbent import BestOrder
from taktline.sequencing.methods import batches
from taktline.sequencing.methods.dated.first_orders import first_orders
from taktline.sequencing.methods.graphs import scope
from taktline.sequencing.objectives import OBJECTIVES, OF_ANY_DAY
from taktline.sequencing.problem import Problem, Unit
from taktline.solving.budget import Budget
from taktline.solving.clock import clock
from taktline.solving.method import Method
from taktline.solving.portfolio import Portfolio, Round, refuse_unless_able, run_alone
from taktline.solving.race import race

_SMALL_DAY = 60
"""Up to this many units, the compact model has a fair chance of a proof."""
_OPENING_SHARE, _MODEL_SHARE = 0.2, 0.6
"""On a small day: a short search for a good hint, then most of the rest for the proof."""
_LEAST_OPENING, _UNITS_A_SECOND = 0.03, 50
"""The opening's seconds grow with the square of the units, as the number of moves does."""

Searches = list[Iterator[object]]


@functools.cache
def _load_kernels() -> None:
    """Bring in the machine code off the clock, and collect the garbage of that now instead of within a slice."""
    with clock.paused():
        from taktline.sequencing.methods.local_search.search import Criterion, LocalSearch
        from taktline.solving.kernels.rng import stream

        problem = Problem((Unit("A", "A"),))
        LocalSearch(problem, [Criterion("level", 1.0)], level_order(problem), stream(0)).run(0.0, work=0)
        gc.collect()


def _edd(best: BestOrder, _: Budget) -> Searches:
    best.offer(batches.within_limit(best.problem, level_order(best.problem)))
    return []


def _fewest_changes(best: BestOrder, _: Budget) -> Searches:
    best.offer(batches.fewest_changes(best.problem, best.order))
    return []


def _walkers(best: BestOrder, budget: Budget) -> Searches:
    _load_kernels()
    from taktline.sequencing.methods.local_search.walker import walker

    return [walker(best, budget, number) for number in range(budget.threads)]


def _first_orders(best: BestOrder, budget: Budget) -> Searches:
    for order in first_orders(best.problem):
        best.offer(order)
        if best.plan is not None and budget.overdue:
            break
    return []


def _annealers(best: BestOrder, budget: Budget) -> Searches:
    with clock.paused():
        from taktline.sequencing.methods.dated.annealer import annealer
    return [annealer(best, budget, number) for number in range(budget.threads)]


def _beam(best: BestOrder, _: Budget) -> Searches:
    _load_kernels()
    from taktline.sequencing.methods.beam import widening

    return [widening.search(best)]


def _beam_and_walkers(best: BestOrder, budget: Budget) -> Searches:
    """The beam has a thread to itself, which its walker takes over. On one thread they take turns."""
    [*others, last], [beam] = _walkers(best, budget), _beam(best, budget)
    return [*others, chain(beam, last)] if others else [last, beam]


def _columns(best: BestOrder, budget: Budget) -> Searches:
    """Further threads improve the upper bound by local search."""
    walkers = _walkers(best, budget)[:-1] if PORTFOLIO.admits(LOCAL_SEARCH, best) else []
    from taktline.sequencing.methods.column_generation import branch_and_price

    return [branch_and_price.search(best), *walkers]


def _build_and_solve(best: BestOrder, budget: Budget) -> bool:
    from taktline.sequencing.methods import cpsat

    return cpsat.improve(best, budget)


def _cpsat(best: BestOrder, budget: Budget) -> Searches:
    _build_and_solve(best, budget)
    return []


def _is_small(best: BestOrder) -> bool:
    return len(best.problem.units) <= _SMALL_DAY


def _is_dated(best: BestOrder) -> bool:
    """The methods for any day are several times as fast, so they are used wherever they can be."""
    return bool(best.features & BY_NAME) or "changeover" in best.names


def _beam_helps(best: BestOrder) -> bool:
    return (best.objective == "level" or _is_small(best)) and scope.beam_can_help(best)


_Heuristic = functools.partial(Method[BestOrder], keeps=BY_KIND, minimises=OF_ANY_DAY, proves=False)
_Dated = functools.partial(Method[BestOrder], keeps=BY_KIND | BY_NAME, minimises=OBJECTIVES, proves=False)
_OverGraphs = functools.partial(Method[BestOrder], keeps=BY_KIND, minimises={"rules", "level"}, proves=True)

EDD = _Heuristic(name="edd", search=_edd)
FEWEST_CHANGES = _Heuristic(name="fewest-changes", minimises={"colour"}, search=_fewest_changes)
LOCAL_SEARCH = _Heuristic(name="local-search", search=_walkers)
BEAM = _OverGraphs(name="beam", search=_beam, worthwhile=_beam_helps)
BOTH = _OverGraphs(name="beam-and-local-search", search=_beam_and_walkers, worthwhile=_beam_helps)
COLUMN_GENERATION = _OverGraphs(name="column-generation", minimises={"level"}, search=_columns)
CPSAT = Method(name="cpsat", keeps=frozenset(Feature), minimises=OBJECTIVES, proves=True, search=_cpsat)
FIRST_ORDERS = _Dated(name="first-orders", search=_first_orders)
ANNEALING = _Dated(name="annealing", search=_annealers)
METHODS = (FIRST_ORDERS, ANNEALING, EDD, FEWEST_CHANGES, LOCAL_SEARCH, BEAM, BOTH, COLUMN_GENERATION, CPSAT)


def _rounds(best: BestOrder) -> Iterator[Round[BestOrder]]:
    """On a large day, an objective whose search has stalled leaves its time to the next."""
    budget, small = best.budget, _is_small(best)
    search = BOTH if PORTFOLIO.admits(BOTH, best) else LOCAL_SEARCH
    if _is_dated(best):
        search = ANNEALING
    if small and PORTFOLIO.admits(BEAM, best) and best.objective == "level" and scope.is_exact(best):
        yield Round([BEAM], budget, best.nearly_done)
    elif small:
        seconds = _LEAST_OPENING + (len(best.problem.units) / _UNITS_A_SECOND) ** 2
        yield Round([search], budget.share(_OPENING_SHARE, most_seconds=seconds), best.nearly_done, METHODS)
    if not PORTFOLIO.admits(search, best):
        yield Round([CPSAT], budget)
    elif small:
        yield Round([CPSAT], budget.share(_MODEL_SHARE), afresh=METHODS)
    yield Round([search], budget.share(), best.nearly_done if small else best.should_yield, METHODS)


def _stand_in(best: BestOrder, budget: Budget) -> None:
    if _is_small(best):
        _build_and_solve(best, budget)


PORTFOLIO = Portfolio(METHODS, _rounds, _stand_in)


def run(method: str, best: BestOrder, warnings: list[str]) -> None:
    """Run what `--method` asks for. The orders that are built in one pass come even when the budget is spent."""
    if best.plan is None and (method == "edd" or PORTFOLIO.admits(EDD, best)):
        run_alone(EDD, best)
    if method != "edd" and _is_dated(best) and PORTFOLIO.admits(FIRST_ORDERS, best):
        run_alone(FIRST_ORDERS, best)
    if method == "edd" or best.done():
        return
    if method == "mip":
        refuse_unless_able(CPSAT, best.features, [best.objective], asked=method)
        if not _build_and_solve(best, best.budget):
            reason = "the day is too large for it, or the time too short. Use --method auto."
            warnings.append(f"--method mip could not build its model of {best.minimised}: {reason}")
        return
    if method == "column-generation" and best.objective == "level":
        if len(best.problem.units) <= scope.MOST_UNITS:
            refuse_unless_able(COLUMN_GENERATION, best.features, ["level"])
            race(COLUMN_GENERATION.search(best, best.budget), best.budget, best.nearly_done)
            return
        warnings.append(f"Column generation takes {scope.MOST_UNITS} units at most: local search was used.")
    if PORTFOLIO.admits(FEWEST_CHANGES, best):
        run_alone(FEWEST_CHANGES, best)
    PORTFOLIO.run(best)
