"""What the kernel knows about a line at one instant. Its size does not depend on the number of units.

The source of new units is one more machine, after the last, in a stage of its own. That stage's number also
stands for the exit, so a launch and a departure are moves like any other.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from taktline.solving.kernels.compiling import Floats, Ints, Words

Records: TypeAlias = NDArray[Any]
Indices: TypeAlias = NDArray[np.uint32]

NONE = 2**31 - 1
NEVER = np.inf
UNLIMITED = 2**62
BUSY, BLOCKED, STARVED, DOWN = range(4)
STATES = ("busy", "blocked", "starved", "down")
BREAKDOWN, OUTAGE_BEGINS, OUTAGE_ENDS, UNIT_DUE = range(4)
"""The kinds of alarm. A breakdown's alarm is both its failure and its repair."""
SAME_INSTANT = 1e-11
"""Two times that differ by less than this share are one instant, apart from rounding."""


def _record(*, index: str = "", whole: str = "", real: str = "", word: str = "") -> np.dtype[np.void]:
    """Indices are unsigned, which spares every look-up the test for counting from the end."""
    kinds = ((whole, np.int64), (real, np.float64), (word, np.uint64), (index, np.uint32))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


# `pace` is the speed of the launch clock and `lag` how far it was behind at `lag_at`. `period` is that of the
# launch times, 0 without any. `created` counts the units made by the source, up to `limit`. `spare` heads
# the list of used unit records, and `fresh` is the first that was never used. `on_plan` holds while nothing has
# been random and nothing has stopped.
CLOCK = _record(
    index="slot spare fresh pending source exit",
    whole="created limit launched finished crowded alarms static on_plan",
    real="now wip_area period pace lag lag_at",
)
# Machines `first` to `last` - 1. `private` says that each has its own `places`. `waiting` and `newest` are
# the ends of the list of machines whose finished unit wants to come here. `load` is the work in one period.
STAGE = _record(
    index="first last queue waiting newest",
    whole="private places down pending",
    real="mtbf mttr load",
    word="dice",
)
# `stops` counts the reasons for being down. `expected` is when the mean time of its unit will be over, and
# `backlog` the mean work in its own buffer. `slowness` multiplies the stage's times.
MACHINE = _record(
    index="stage unit state link",
    whole="stops broken listed",
    real="slowness since begun expected remaining backlog",
    word="dice",
)
# One for each machine, then one for each stage. A unit bound for one machine is in that machine's list, but
# counts towards the `length` of the buffer where it physically is.
QUEUE = _record(index="head tail", whole="length peak", real="since area")
# `slot` is its place in the launch order, `stage` where it is or wants to go, and `origin` the instant that
# its planned times count from.
UNIT = _record(index="slot product stage machine link", whole="number", real="origin")
# By product and stage. `onward` is the next stage that the product visits.
VISIT = _record(real="mean shape mode", index="onward distribution")
# By slot and stage. `start` and `leave` are -inf unless the schedule has the unit wait for them, and
# `passes` is the instant of a visit of no length.
PLANNED = _record(real="start leave passes", index="machine")
ALARM = _record(whole="kind subject", real="time")


class State(NamedTuple):
    clock: Records
    stages: Records
    machines: Records
    queues: Records
    spent: Floats
    """By machine and state."""
    due: Floats
    """A tournament of the machines' timers: the root is node 1, and the leaves are the second half."""
    winner: Indices
    rank: Ints
    """By machine: the lower wins a tie."""
    pending: Indices
    """A stack of the stages that may be able to take a unit."""
    dice: Words
    units: Records
    alarms: Records
    """A binary heap."""
    visits: Records
    order: Indices
    launches: Floats
    planned: Records
