"""What the kernel knows about a line at one instant. Its size does not depend on the number of units.

The source of new units is one more machine, after the last, in a stage of its own. That stage's number also
stands for the exit, so a launch and a departure are moves like any other.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.simulation.engine.records import Index, Record, Records
from taktline.solving.kernels.compiling import Floats, Ints, Words

Indices: TypeAlias = NDArray[np.uint32]

NONE = 2**31 - 1
NEVER = np.inf
UNLIMITED = 2**62
BUSY, BLOCKED, STARVED, DOWN, CHANGEOVER, WAITING, OFF = range(7)
STATES = ("busy", "blocked", "starved", "down", "changeover", "waiting", "off")
"""A plain line has only the first four."""
BREAKDOWN, OUTAGE_BEGINS, OUTAGE_ENDS, UNIT_DUE = range(4)
"""The kinds of alarm. A breakdown's alarm is both its failure and its repair."""
SAME_INSTANT = 1e-11
"""Two times that differ by less than this share are one instant, apart from rounding."""


class Clock(Record):
    created: int  # units made by the source
    limit: int  # and the most that it may make
    launched: int
    finished: int
    crowded: int  # 1 once the source has had to wait for a unit's record
    alarms: int  # the size of their heap
    static: int  # 1 where units follow a schedule
    on_plan: int  # 1 while nothing has been random and nothing has stopped
    now: float
    wip_area: float  # units in the line, times time
    period: float  # of the launch times; 0 without any
    pace: float  # the speed of the launch clock
    lag: float  # how far it was behind at `lag_at`
    lag_at: float
    slot: Index  # the next unit's position in the launch order
    spare: Index  # heads the list of used unit records
    fresh: Index  # the first that was never used
    pending: Index  # the height of that stack
    source: Index  # its machine
    exit: Index  # and its stage


class Stage(Record):
    private: int  # 1 where each machine has `places` of its own
    places: int
    down: int  # machines
    pending: int  # 1 while it is on that stack
    mtbf: float
    mttr: float
    load: float  # the work in one period
    rng: np.uint64  # where its stream of times begins
    first: Index  # its machines are `first` to `last` - 1
    last: Index
    queue: Index
    waiting: Index  # heads the list of machines whose finished unit wants to come here
    newest: Index  # and ends it


class Machine(Record):
    stops: int  # its reasons for being down
    broken: int
    listed: int  # 1 while it is in a stage's `waiting` list
    slowness: float  # multiplies the stage's times
    since: float  # its last change of state
    begun: float
    expected: float  # when the mean time of its unit will be over
    remaining: float  # the work that a stop interrupted
    backlog: float  # the mean work in its own buffer
    rng: np.uint64  # its stream of failures
    stage: Index
    unit: Index
    state: Index
    link: Index  # the next in that list


class Queue(Record):
    """A unit bound for one machine is in that machine's list, but counts where it physically is."""

    length: int
    peak: int
    since: float
    area: float  # length, times time
    head: Index
    tail: Index


class Unit(Record):
    number: int
    origin: float  # the instant that its planned times count from
    slot: Index  # its position in the launch order
    product: Index
    stage: Index  # where it is, or wants to go
    machine: Index
    link: Index  # the next in its queue, or among the spare records


class Visit(Record):
    mean: float
    shape: float
    mode: float
    onward: Index  # the next stage that the product visits
    distribution: Index


class Planned(Record):
    """`start` and `leave` are -inf unless the schedule has the unit wait for them."""

    start: float
    leave: float
    passes: float  # the instant of a visit of no length
    machine: Index


class Alarm(Record):
    kind: int
    subject: int  # a machine, or a unit
    time: float


class State(NamedTuple):
    clock: Records[Clock]
    stages: Records[Stage]
    machines: Records[Machine]
    queues: Records[Queue]
    """One for each machine, then one for each stage."""
    spent: Floats
    """By machine and state."""
    due: Floats
    """A tournament of the machines' timers: the root is node 1, and the leaves are the second half."""
    winner: Indices
    rank: Ints
    """By machine: the lower wins a tie."""
    pending: Indices
    """A stack of the stages that may be able to take a unit."""
    rng: Words
    units: Records[Unit]
    alarms: Records[Alarm]
    """A binary heap."""
    visits: Records[Visit]
    """By product and stage."""
    order: Indices
    launches: Floats
    planned: Records[Planned]
    """By slot and stage."""
