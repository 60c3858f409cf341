"""What a design can hold beyond the plainest case: single stations without buffers, and tasks with an order."""

from taktline.solving import method


class Feature(method.Feature):
    SPACE = "limited space"
    UNEVEN_SPACE = "a task whose space depends on the product"
    GROUPS = "groups of tasks"
    APART = "tasks that are kept apart"
    SAME_STAGE = "--same-stage"
    PARALLEL = "parallel machines"
    BUFFERS = "buffers"
    MACHINE_BUFFERS = "machine buffers"
    OVERTAKING = "units that overtake each other"
    FIXED_ROUTING = "fixed routing"


# Shorthand for what several methods name. Add no new feature to these: each method must take it up by itself.
PLACEMENT = frozenset(
    {Feature.SPACE, Feature.UNEVEN_SPACE, Feature.GROUPS, Feature.APART, Feature.SAME_STAGE}
)
IN_ORDER = PLACEMENT | {Feature.PARALLEL, Feature.BUFFERS}
ANY_ROUTING = IN_ORDER | {Feature.MACHINE_BUFFERS, Feature.OVERTAKING, Feature.FIXED_ROUTING}
