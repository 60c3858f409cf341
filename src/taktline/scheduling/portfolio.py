"""`auto` for the makespan: the searches that suit the line, racing, with CP-SAT to finish small cases."""

from collections.abc import Iterator

from taktline.scheduling.builder.in_order import InOrder, any_machines
from taktline.scheduling.flow import Flow, Ints
from taktline.scheduling.incumbent import Incumbent
from taktline.scheduling.methods import annealing, machine_allocation
from taktline.scheduling.methods import branch_and_bound as exhaustive
from taktline.scheduling.methods.flow_shop import portfolio as flow_shop
from taktline.scheduling.methods.parallel import portfolio as parallel
from taktline.solving.budget import Budget
from taktline.solving.race import race

_TRIED_AT_ONCE = 3e7
"""Orders times operations, up to which all orders are tried before anything else."""
_MOST_ORDERS = 1e12
"""Up to here, branch and bound gets a thread if it can prove."""
_MOST_PROVEN = 400
"""Operations, up to which CP-SAT gets a thread."""


def minimise(flow: Flow, best: Incumbent, budget: Budget, *, prove: bool = True) -> None:
    choosing, assigned = _chooses_machines(flow), offer_order(flow, best, best.order)
    orders = exhaustive.orders(flow)
    tried = not choosing and orders * flow.problem.operations <= _TRIED_AT_ONCE
    if tried:
        race([exhaustive.search(flow, best)], budget, best.done)
    if best.done():
        return
    if choosing and flow.problem.repeats > 2:
        assigned, load = machine_allocation.least_load(flow, 0, budget.share(0.2))
        best.prove(load * flow.problem.repeats)
    if flow_shop.suits(flow):
        searches = flow_shop.searches(flow, best, budget)
    elif parallel.suits(flow):
        searches = parallel.searches(flow, best, budget)
    else:
        ways = [False] if flow.round_robin or flow.order_decides else [True] if tried else [False, True]
        searches = [
            annealing.anneal(flow, best, assigned, budget, key, overtaking=ways[key % len(ways)])
            for key in range(max(len(ways), budget.threads))
        ]
    prover = None
    if flow.order_decides and not choosing:
        prover = exhaustive.search(flow, best) if orders <= _MOST_ORDERS else None
    elif prove and flow.problem.operations <= _MOST_PROVEN:
        prover = _on_cp_sat(flow, best, budget)
    if prover:
        race(searches, budget.share(0.2, most_seconds=0.4), best.done)
    race([prover, *searches] if prover else searches, budget, best.done)


def offer_order(flow: Flow, best: Incumbent, order: Ints) -> Ints:
    """Offer a launch order as it is; the machines that it was given."""
    assigned = machine_allocation.longest_first(flow) if _chooses_machines(flow) else any_machines(flow)
    InOrder(flow).offer(best, order, assigned)
    return assigned


def _chooses_machines(flow: Flow) -> bool:
    return flow.fixed and bool((flow.machines > 1).any())


def _on_cp_sat(flow: Flow, best: Incumbent, budget: Budget) -> Iterator[None]:
    from taktline.scheduling.methods.cpsat.descent import least_makespan

    alone = budget.threads == 1
    least_makespan(flow, best, budget.share(0.6 if alone else 1.0, threads=max(1, budget.threads // 2)))
    yield
