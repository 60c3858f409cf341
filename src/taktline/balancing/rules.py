"""Where a packing stands for the real problem, and so where the compiled searches and their shortcuts are valid."""

from taktline.balancing.features import ALLOWED, STATION_LIMITS, TIME_ALONE, Feature
from taktline.solving import method
from taktline.solving.method import Rule


class Trait(method.Feature):
    """What a packing has beyond its problem's features, at its own cycle time and under the limits so far."""

    LONG_TASKS = "a task that needs several operators"
    FLOOR = "a limit on idle time"
    TASK_LIMIT = "a limit on the tasks at a station"
    ROUNDED = "amounts that the searches' integers do not hold exactly"


_ALWAYS = STATION_LIMITS | {Feature.MAX_MOVES, Trait.TASK_LIMIT}
_SINGLE_OPERATORS = _ALWAYS | {Feature.FREE_CYCLE, Trait.FLOOR}
# Extra operators are a fixed cost only at a given cycle time, and while no group joins two long tasks.
_DOUBLED = _ALWAYS | {Feature.U_SHAPED, Feature.PARALLEL}
_PLACE_BY_PLACE = _ALWAYS | ALLOWED | {Feature.U_SHAPED, Feature.GROUPS, Trait.FLOOR}

PROOFS = (
    Rule(keeps=_SINGLE_OPERATORS | {Feature.U_SHAPED}),
    # Not in a U, where a group may span both legs and leave out what lies between its tasks.
    Rule(keeps=_SINGLE_OPERATORS | {Feature.GROUPS}),
    Rule(keeps=_DOUBLED | {Trait.FLOOR}),
    # Neither a margin for deviations nor a floor is a sum that extra operators can be taken from.
    Rule(keeps=_DOUBLED - {Feature.CONFIDENCE} | {Trait.LONG_TASKS}),
    Rule(needs={Feature.TWO_SIDED}, keeps=_PLACE_BY_PLACE | {Feature.FREE_CYCLE}),
    Rule(needs={Feature.TWO_SIDED}, keeps=_PLACE_BY_PLACE | {Feature.PARALLEL}),
)
"""Under any one of these, every real plan is a packing too, and the trees' bounds and their rules of maximal loads and
of no successors hold. So finding no packing is a proof."""

JACKSON = Rule(keeps=TIME_ALONE | {Feature.GROUPS, Feature.PARALLEL, Trait.FLOOR, Trait.ROUNDED})
"""Jackson's dominance rule, and any other that swaps one job for another by their times alone."""

FAITHFUL = Rule(
    keeps=TIME_ALONE
    | {Feature.SPACE, Feature.MODEL_LIMIT, Feature.APART, Feature.GROUPS, Trait.FLOOR, Trait.TASK_LIMIT}
)
"""Every packing is a real plan too, and needs no check of its own."""
