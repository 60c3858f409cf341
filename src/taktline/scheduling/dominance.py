"""When some best schedule serves all units in launch order everywhere. Only then is the best order a proof."""

from collections.abc import Set

from taktline.scheduling.features import FLEXIBLE_FLOW_LINE, Feature
from taktline.solving import method

SINGLE_FILE = method.Rule(
    keeps={Feature.BLOCKING, Feature.MACHINE_BUFFERS, Feature.FREE_ROUTING}
    | {Feature.REPEATS, Feature.BATCHES, Feature.GIVEN_SEQUENCE}
)
"""Nothing can overtake. Zero times are not kept: with one, two units can change places within an instant."""

IN_TURN = method.Rule(needs={Feature.ROUND_ROBIN}, keeps=FLEXIBLE_FLOW_LINE - {Feature.MERGING_ROUTES})
"""Nothing may overtake. But units from different stages could take a shared buffer's places out of turn."""


def best_order_is_optimal(features: Set[method.Feature]) -> bool:
    return SINGLE_FILE.holds_for(features) or IN_TURN.holds_for(features)
