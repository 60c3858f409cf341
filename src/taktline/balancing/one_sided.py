"""Which of our own searches suit an objective on a straight or U-shaped line."""

from collections.abc import Iterator

from taktline.balancing.branch_bound_remember import thresholds
from taktline.balancing.branch_bound_remember.fewest import Fewest
from taktline.balancing.incumbent import Incumbent
from taktline.balancing.network import Network
from taktline.balancing.packing import Packing

_MODELLED = {"stations", "positions", "cycle-time", "idle", "tasks"}


def searches(best: Incumbent) -> tuple[list[Iterator[None]], bool]:
    """The searches, and whether they can settle the question by themselves."""
    problem, limits = best.problem, best.limits
    # A floor on the loads stands for a limit on idle time only at a known cycle time.
    most_idle = limits.get("idle") if best.cycle_is_settled or best.objective == "cycle-time" else None
    packing = Packing(problem, Network.of(problem), best.cycle_time, most_idle, limits.get("tasks"))
    enough = packing.proves and problem.scale.exact and limits.keys() <= _MODELLED
    enough &= best.cycle_is_settled or "idle" not in (best.objective, *limits)
    if packing.hopeless:
        if packing.proves:
            best.prove_none()
        return [], False
    if best.objective in ("stations", "positions"):
        return Fewest(best, packing).searches(), enough
    if best.objective in thresholds.OBJECTIVES:
        return thresholds.Thresholds(best, packing).searches(), enough
    return [], False
