"""The methods for a periodic run on a line with the rules of a real day. They share a `BestRun`."""

from dataclasses import replace

from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.scheduling.methods import search_in
from taktline.solving.method import Method

_MOST_PROVEN = 60
"""Operations, up to which CP-SAT gets a thread."""
MOST_OPERATIONS = 10_000
"""In one run. Timing more takes longer than the default time limit."""

RING_ANNEALING = Method(
    name="ring-annealing",
    keeps=FLEXIBLE_FLOW_LINE
    | {Feature.CHANGEOVERS, Feature.FORBIDDEN_CHANGES, Feature.TRANSFERS, Feature.MAX_WAIT}
    | {Feature.BARRED_MACHINES, Feature.RESOURCES, Feature.SMALLER_CARRIERS},
    minimises={"period", "changeover"},
    proves=False,
    search=search_in("periodic.ring_annealing"),
)
"""The general method: a run has no orders and no clock, and it keeps all the rest."""
FIRST_RING = replace(
    RING_ANNEALING, name="first-ring", search=search_in("periodic.ring_annealing", "first_ring")
)
"""Its first schedule, which is made even when no time is left."""
CPSAT = Method(
    name="run-cpsat",
    keeps=FLEXIBLE_FLOW_LINE - {Feature.ZERO_TIMES}
    | {Feature.CHANGEOVERS, Feature.FORBIDDEN_CHANGES, Feature.BARRED_MACHINES},
    minimises={"period", "changeover"},
    proves=True,
    search=search_in("cpsat.changing_runs", "beside_others"),
    worthwhile=lambda best: best.problem.operations <= _MOST_PROVEN,
)
"""It takes a run to repeat, slowed down, with any longer period. With a transfer or a max wait, that is not so."""
MIP = replace(CPSAT, name="mip", search=search_in("cpsat.changing_runs", "alone"))

METHODS = (FIRST_RING, RING_ANNEALING, CPSAT, MIP)
