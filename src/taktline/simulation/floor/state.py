"""What the floor's kernel knows about a line at one instant. A unit is a carrier, of one piece or more.

The exit is one more stage, after the last, with no machines.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.simulation.engine.records import Index, Record, Records
from taktline.simulation.engine.state import Indices, Queue, Visit
from taktline.solving.kernels.compiling import Floats, Ints, Words

Flags: TypeAlias = NDArray[np.bool_]

IDLE, CHANGING, WORKING, HOLDING = range(4)
"""A machine's phase. A stop pauses it, and does not change it."""
OUTSIDE, IN_WORK, HELD, TRAVELLING, ARRIVED, IN_BUFFER, ASIDE = range(7)
"""Where a unit is. One that has `ARRIVED` found no place, and one that is `ASIDE` needs none."""
UNASSIGNED, UNPLACED, ON_THE_WAY = range(3)
"""A stage's lists: the units that have no machine there yet, that want a place, and that are in transfer."""
TASK, FAILURE, SHIFT, ARRIVAL, WAKE = range(5)
"""The kinds of timer: three for each machine, and two for each stage. The exit's `WAKE` is the source's too."""
FOR_CHANGEOVER, FOR_WORK, FOR_REPAIR = range(3)
"""In the order of `floor_records.USES`."""
AWAITED = -1
"""As `seen`: a start elsewhere waits for this machine's repair, which then counts as progress."""
WEIBULL = 99
"""Beside the distributions of `engine.draws`."""


class Clock(Record):
    created: int  # units that were offered to their first stage
    limit: int  # and the most that may be
    launched: int
    finished: int  # those that were scrapped too
    good: int  # pieces
    outside: int  # units created and not yet given a machine
    active: int  # operations and changeovers under way
    moves: int  # counts all progress, so that a halt can be told from a pause
    halted: int
    static: int  # 1 where nothing happens before its planned time
    timed: int  # 1 where launches have times
    keeps_turns: int  # 1 where any stage does
    draining: int  # 1 once the last unit is launched
    in_order: int  # 1 while units enter limited buffers in the planned order
    lag: int  # the most periods between a run's beginning and one of its visits
    has_max_waits: int  # 1 where dynamic dispatch has to look ahead for them
    asking: int  # machines that wait for a resource
    freed: int  # 1 when they should try again
    may_launch: int  # 1 when the source should
    crowded: int  # 1 once it has had to wait for a unit's record
    overfull: int  # units that were set aside to end a gridlock
    slot: int  # the next in the launch order
    first_lot: int  # no slot before this is still to come
    now: float
    wip_area: float
    period: float  # after which a timetable repeats; 0 where it does not
    noise: float  # times that differ by less than this share are one instant
    spare: Index
    fresh: Index
    pending: Index
    exit: Index


class Stage(Record):
    private: int
    places: int
    holds: int
    keeps_turns: int  # 1 where its machines do their units in the planned order
    follows: int  # 1 where the order of its units is known as soon as that of the stage before is
    busy_failures: int
    entered: int
    per_period: int  # its entries
    arrived: int  # units at the end of their transfer that have no place
    travelling: int  # and those before its end
    overdue: int  # units that waited longer than `max_wait`
    pending: int
    transfer: float
    max_wait: float
    quickest: float  # the least mean time of any unit here
    scrap: float
    rework: float
    rng: np.uint64
    first: Index
    last: Index
    queue: Index


class Machine(Record):
    off: int
    broken: int
    repairing: int
    fails: int
    running: int  # 1 while its task's timer is set
    ticking: int  # and its failure's
    wants: int  # 1 while it lacks a resource
    asking: int  # 1 while it is in the list of those
    booked: int  # the length of its agenda
    turn: int  # how many planned turns it has had
    turns: int  # and has in one period
    first_turn: int
    edge: int  # how many times it has opened or closed
    edges: int
    first_edge: int
    weekly_edge: int  # from this one on they repeat
    seen: int  # the clock's `moves` when it last found nothing to do
    week: float
    since: float
    idle_since: float
    remaining: float  # of its task, while that is paused
    life: float  # until its failure or the end of its repair, while that is paused
    promised: float  # when it should be through the units that are on their way, by mean times
    backlog: float  # the mean work on its agenda
    rng: np.uint64
    stage: Index
    state: Index
    phase: Index
    unit: Index
    setup: Index  # a product, or what it was set up for at first
    last_setup: Index  # what that will be at the end of its agenda
    order: Index  # the one that it is in the middle of
    table: Index  # of changeover times
    repaired_as: Index  # the setup by which its repair took resources


class Unit(Record):
    number: int
    quantity: int  # 0 once all of it is scrapped or finished
    lost: int  # the pieces that its present operation will scrap
    delays: int  # how often its start was put off for a max wait
    origin: float  # the instant that its planned times count from
    ended: float  # its last operation
    arrives: float
    slot: Index
    product: Index
    order: Index
    stage: Index  # where it is, or wants to go
    where: Index
    machine: Index  # the last that it was on
    cleared: Index  # the last stage whose machine counts on it in `promised`
    queue: Index  # where it has its place
    link: Index  # among the spare records


class Slot(Record):
    """A position in the launch order."""

    quantity: int
    lot_end: int  # the first later slot that is not of the same order
    offered: float  # from when a machine may prepare for it
    launch: float
    product: Index
    order: Index


class Order(Record):
    release: float
    start: float
    finish: float
    units: int  # still to leave the line
    good: int
    awaits: int  # unfinished orders
    together: int  # 1 where no other order's unit may come between its own
    first_follower: int
    last_follower: int


class Planned(Record):
    change: float
    start: float
    leave: float  # its previous machine
    ahead: int  # units that enter the stage before it
    slips: int  # 1 where it needs no place, since it is one of several that pass within one instant
    machine: Index


class Setup(Record):
    kind: Index  # its row and column in the tables of changeover times
    family: Index


class State(NamedTuple):
    clock: Records[Clock]
    stages: Records[Stage]
    machines: Records[Machine]
    queues: Records[Queue]
    """Numbered as those of `engine`."""
    orders: Records[Order]
    spent: Floats
    due: Floats
    """A tournament of all timers: the root is node 1, and the leaves are the second half."""
    winner: Indices
    pending: Indices
    ends: Indices
    """The head and tail of each machine's agenda, and then of each stage's lists."""
    free: Ints
    """By resource."""
    asking: Indices
    """The machines that wait for one, first come first."""
    unassigned: Ints
    """By order and stage: its units that have yet to get a machine there."""
    closed: Flags
    """By machine and order: whether it has gone on to another."""
    begun: Flags
    """By slot: whether its lot was taken."""
    chosen: Indices
    """By stage: scratch space for a booking."""
    rng: Words
    units: Records[Unit]
    links: Indices
    """By unit: the next in each kind of stage's list, and then on its agenda at each stage."""
    assigned: Indices
    """By unit and stage: its machine."""
    records: Indices
    """By a unit's number, as a ring."""
    timers: Indices
    """By leaf: its kind, and its machine or stage."""
    visits: Records[Visit]
    """By product and stage, for a mean of 1."""
    times: Floats
    """By product and machine: one pass. Infinite where it cannot make it."""
    laws: Records[Visit]
    """By machine: the time to a failure, and to its repair."""
    slots: Records[Slot]
    followers: Indices
    planned: Records[Planned]
    """By slot and stage."""
    turns: Ints
    """Each is a slot, and how many periods its run lies back."""
    edges: Floats
    """The instants at which machines open and close, by turns."""
    setups: Records[Setup]
    changes: Floats
    """By table, kind before, kind after, and whether the family stays. Infinite is never."""
    needs: Ints
    """By use, stage and setup: where its resources begin and end in `needed`."""
    needed: Indices
