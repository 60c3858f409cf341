"""What the builder reads and writes. Times are whole ticks. Machines are numbered along the whole line."""

from typing import NamedTuple

from taktline.solving.kernels.compiling import Floats, Ints, Scalars

NEVER = 2**60
"""As a time: not at all. Sums of a few such times still fit in 64 bits."""
NONE = -1
"""No machine in particular, no order, no setup, no limit on a buffer, or no time on this machine."""

FAULTS, TARDINESS, LATE, CHANGEOVER, FLOW, MAKESPAN, JUST_LATE, CHANGES, PROMISE, OVERLONG = range(10)
"""The `scores` of a plan. `FAULTS` counts the rules that it breaks. `JUST_LATE` is tardiness capped by order."""
SCORES = 10

MACHINE, START, END, LEAVE, CHANGE_START, CHANGE_END = range(6)
"""What `log` holds for each unit and stage."""


class Calendars(NamedTuple):
    """Every machine's `WorkingTime`, one after the other."""

    of_machine: Ints
    first: Ints  # by calendar, and then the number of spans
    opens: Ints
    closes: Ints
    before: Ints  # the time worked before each span
    week: Ints  # by calendar; 0 where nothing repeats
    per_week: Ints  # the time worked in it


class Setups(NamedTuple):
    """Changeover times. Products that no row tells apart share a class, which keeps the matrices small."""

    of_machine: Ints  # its matrix
    times: Ints  # [matrix, class before, class after], or NEVER
    minor: Ints  # by matrix: within a family that no row names
    classes: Ints  # by product. Class 0 holds all the families that no row names
    families: Ints  # by product


class Crews(NamedTuple):
    """The resources. Each one of a resource is a *member*, with its own gaps between jobs."""

    for_work: Ints  # [product, stage]: the resources needed, and then NONE
    for_changeover: Ints
    first_member: Ints  # by resource, and then the number of members


class Orders(NamedTuple):
    release: Ints
    due: Ints
    deadline: Ints
    weight: Floats
    units: Ints
    first_before: Ints  # by order, into `before`
    before: Ints  # the orders that must be finished first
    tally: Ints  # its place in `Floor.made`. Orders that are one lot, and that none waits for, share place 0


class History(NamedTuple):
    """What an old plan has settled. Units that are under way, or bound to a machine, each have a row."""

    rows: Ints  # by unit, or NONE
    machines: Ints  # [row, stage], or NONE
    starts: Ints  # by row: of the visit that had started and now begins its route, or NONE
    ends: Ints
    leaves: Ints  # NONE while the unit is still on that machine
    places: Ints  # by row: the buffer place that it holds, or NONE
    lot_of: Ints  # by unit
    first_kept: Ints  # by machine, into `kept_for`
    kept_for: Ints  # the lots that a machine must take before any other
    is_awaited: Ints  # by lot: 1 where some machine is kept for it
    was_planned: Ints  # by order
    predecessors: Ints  # [order, machine]: the order before it in the old plan


class Rules(Scalars):
    goes_on: int = 0
    """Whether there is a `History`."""
    now: int = 0
    waits_waived: int = 0
    """How many units that are already under way may overrun their max wait. `OVERLONG` counts them."""
    promised: int = NONE
    round_robin: int = 0
    launches_in_order: int = 0
    limits_waits: int = 0
    just_late: int = 1
    """The cap on one order's share of `JUST_LATE`: about two lots' time."""


class Shop(NamedTuple):
    """The line and the work. A *kind* is a product on a carrier of some size."""

    rules: Rules
    first: Ints  # each stage's first machine, and then the number of machines
    transfer: Ints  # by stage
    max_wait: Ints  # by stage, or NEVER
    places: Ints  # by stage
    per_machine: Ints  # by stage: 1 where each machine has its own buffer
    first_place: Ints  # by machine: where its buffer lies in `Floor.places`
    times: Ints  # [kind, machine]
    routes: Ints  # [kind]: the stages visited
    visits: Ints  # by kind: how many those are
    products: Ints  # by kind
    kinds: Ints  # by unit
    order_of: Ints  # by unit
    calendars: Calendars
    setups: Setups
    crews: Crews
    orders: Orders
    history: History


class Spans(NamedTuple):
    """By machine: the span of working time that it was last in. Most operations start and end within it."""

    opens: Ints
    closes: Ints
    before: Ints


class Passage(NamedTuple):
    """The unit that is being timed, by visit."""

    machines: Ints
    starts: Ints
    ends: Ints
    leaves: Ints
    not_before: Ints  # a start that a later stage's `max wait` calls for
    opened: Ints  # the machines that its lot uses so far


class Rhythm(NamedTuple):
    """By visit: the last unit's times, and how far those lay behind the unit before it."""

    starts: Ints
    leaves: Ints
    start_paces: Ints
    leave_paces: Ints


class Floor(NamedTuple):
    """The line after some of the lots. The arrays up to `gaps` are views of `state`, which is copied as one."""

    state: Ints
    free: Ints  # by machine: when its last unit left, or its changeover ended
    setup: Ints  # by machine: a product
    arrived: Ints  # by machine: when the last unit joined its own buffer
    next_place: Ints  # by a buffer's first machine: places are taken in turn
    places: Ints  # when each is free again
    turns: Ints  # by stage: the units so far, under round-robin
    last_start: Ints  # by stage under round-robin; and last of all, the last launch
    made: Ints  # by an order's tally: its units so far
    finish: Ints  # by an order's tally
    served: Ints  # by machine: how many of the lots that it is kept for
    last_order: Ints  # by machine: of those in the old plan
    gaps: Ints  # [member, gap, from | until], the latest last, and that one without end
    scores: Floats
    user: Ints  # by machine: the first unit of the lot that last used it
    spans: Spans
    passage: Passage
    rhythm: Rhythm
    log: Ints  # [unit, stage, MACHINE …]; without rows while searching
