"""What a line or its schedule may hold. Each method, bound and dominance rule names those that it keeps."""

from taktline.solving import method


class Feature(method.Feature):
    PARALLEL_MACHINES = "parallel machines"
    UNEQUAL_MACHINES = "machines of different speed"
    BLOCKING = "a stage without a buffer"
    FINITE_BUFFERS = "shared buffers of limited size"
    UNLIMITED_BUFFERS = "unlimited buffers"
    MACHINE_BUFFERS = "a buffer for each machine"
    MERGING_ROUTES = "a limited buffer that several stages feed"
    SKIPPED_STAGES = "skipped stages"
    ZERO_TIMES = "operations that take no time"
    REPEATS = "a launch order that repeats"
    BATCHES = "--mode cyclic-batch"
    GIVEN_SEQUENCE = "--sequence"
    FREE_ROUTING = "--routing free"
    ROUND_ROBIN = "--routing round-robin"
    FIXED_ROUTING = "--routing fixed"
    ORDER_RUNS = "an order's units together on each machine"
    SMALLER_CARRIERS = "carriers of different sizes"
    RELEASES = "releases"
    AFTER = 'orders that come "after" others'
    WORKING_TIME = "shifts and outages"
    CHANGEOVERS = "changeovers"
    FORBIDDEN_CHANGES = "changeovers that are never allowed"
    TRANSFERS = "transfer times"
    MAX_WAIT = "a max wait"
    BARRED_MACHINES = "products that only some machines can make"
    RESOURCES = "resources"
    LATE_START = "--now"
    PAST = "what an old plan had begun"
    PROGRESS = "the progress table"
    DEADLINES = "the dates that --promise protects"
    PINS = "--pin"


FLEXIBLE_FLOW_LINE: frozenset[Feature] = frozenset(
    {Feature.PARALLEL_MACHINES, Feature.UNEQUAL_MACHINES, Feature.SKIPPED_STAGES, Feature.ZERO_TIMES}
    | {Feature.BLOCKING, Feature.FINITE_BUFFERS, Feature.UNLIMITED_BUFFERS, Feature.MACHINE_BUFFERS}
    | {Feature.MERGING_ROUTES, Feature.REPEATS, Feature.BATCHES, Feature.GIVEN_SEQUENCE}
    | {Feature.FREE_ROUTING, Feature.ROUND_ROBIN, Feature.FIXED_ROUTING}
)
"""The line of the papers, on which only machines and buffer places hold a unit up. Add no new feature here:
whatever takes one up names it beside this set."""
