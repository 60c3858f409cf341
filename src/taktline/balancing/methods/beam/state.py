"""What the compiled beam search reads, and what it changes."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from taktline.balancing.network import Links
from taktline.solving.kernels import bits, rng
from taktline.solving.kernels.compiling import Floats, Ints, Records, Scalars, Words

NEVER = 2**60
"""The time of a task that an operator cannot do."""
TALLIES = ("positions", "swaps", "moves", "walking", "smoothness")
"""The objectives that add up along the line. Each may have a price and a limit."""
POSITIONS, SWAPS, MOVES, WALKING, SMOOTHNESS = range(len(TALLIES))
_MOST_CELLS = 12_000_000
"""Of the loads that a run remembers: at most about 150 MB."""


class Rules(Scalars):
    cycle: int = 0
    capacity: int = 0
    floor: int = 0
    """The least load."""
    stations: int = 0
    named: int = 0
    """Whether each row of times is one person, and not any number of operators."""
    crew: int = 1
    sided: int = 0
    walks: int = 0
    labels: int = 0
    settled_tasks: int = 0
    settled_people: int = 0
    """How many have one of these labels today."""
    numbered: int = 0
    """Whether labels are the places themselves, so that none can be skipped."""
    restricted: int = 0
    """Whether anything but time limits a load."""
    maximal: int = 0
    """Whether a load that could take another task is of no use."""
    thrift: float = 0.0
    """Where given, a load walks at most this many times its share of the time that the line can spare."""
    caution: float = 0.0
    """The weight of the second fastest operator in what a task will cost."""


class BeamLine(NamedTuple):
    """Tasks are numbered so that each follows its predecessors, and loads are built in that order."""

    rules: Rules
    times: Ints
    """By operator and task."""
    weights: Floats
    """By task: a factor on its time, for how good it is to be rid of it."""
    twins: Ints
    """By operator: an earlier one who is just the same, or -1."""
    before: Links
    after: Links
    sizes: Ints
    """By operator, task and resource: space, strain, a product's time, or a count."""
    capacities: Ints
    is_time: Ints
    """By resource: whether walking uses it too."""
    spreads: Floats
    """By operator and task: the square of the margin that it needs."""
    kinds: Ints
    """By task: its row and column in the walks."""
    onward: Ints
    back: Ints
    apart: Words
    groups: Ints
    """By task: its group, or -1."""
    group_sizes: Ints
    zones: Ints
    sides: Ints
    """By task: 1, 2, or 0 for either."""
    today: Ints
    homes: Ints
    """Today's label of each task and of each operator, or 0."""
    may: NDArray[np.bool_]
    """By task and label. Label 0 is a new station."""
    due: Ints
    """By task: its last allowed label."""
    prices: Floats
    limits: Floats


class Now(Scalars):
    level: int = 0
    parent: int = 0
    parents: int = 1
    children: int = 0
    width: int = 1
    most_steps: int = 0
    """For the loads of one operator at one node."""
    work: int = 0
    complete: int = 1
    """Whether nothing has been left out for want of width or steps."""
    found: int = 0
    """The stations of the best plan, whose last one is in the spare slot of its level."""
    found_cost: float = np.inf
    placed: int = 0
    most_walking: int = 0
    operator: int = 0
    joins: int = 0
    side: int = 0
    """These three describe the station that is being filled."""


_NODE = np.dtype(
    [
        *(
            (name, np.int32)
            for name in ("parent", "operator", "label", "last_label", "seat", "side", "count")
        ),
        *((name, np.int32) for name in ("kept_tasks", "kept_people")),
        ("tallies", np.float64, len(TALLIES)),
    ]
)
_DEPTH = np.dtype(
    [
        *((name, np.int64) for name in ("task", "next", "time", "walking", "skipped", "open_groups")),
        *((name, np.float64) for name in ("need", "worth", "spread")),
    ]
)


class State(NamedTuple):
    now: Now
    nodes: Records
    """By level and slot."""
    loads: NDArray[np.int16]
    ends: Ints
    """By level, slot and turn: the last station's tasks and, in a crew, when they end."""
    sets: Words
    """By the level's parity and slot: the tasks that are placed, and after them the operators."""
    keys: Floats
    slots: Ints
    """A heap of the children, the worst first."""
    seen: Ints
    """By hash: the slot that last held such a child."""
    child: Words
    ready: Words
    held: Words
    waiting: Ints
    fastest: Floats
    """By task: the three shortest times among the operators who are left."""
    need: Floats
    worth: Floats
    """By task: the least that it will take if this station leaves it, and what it is likely to."""
    depths: Records
    orders: Ints
    """By depth: the load in its order of work."""
    used: Ints
    in_group: Ints
    release: Ints
    """By task: when the rest of the crew lets it start."""
    earliest: Ints
    zone_free: Ints
    finish: Ints
    """By turn: the ends of the load that was last timed."""
    later: Ints
    """For tasks and for operators, by label: how many of those who are left are at a later one today."""
    random: Words

    @classmethod
    def of(cls, line: BeamLine, width: int, most_steps: int, seed: int) -> Self:
        rules, (people, tasks) = line.rules, line.times.shape
        shortest = np.sort(np.minimum(line.times.min(axis=0), rules.capacity + 1)).astype(float)
        longest_load = max(1, int(np.searchsorted(shortest.cumsum(), rules.capacity * (1 + 1e-9), "right")))
        levels = int(rules.stations) + 1
        width = max(1, min(width, _MOST_CELLS // (levels * (longest_load + 8))))
        shape, words = (levels, width + 1, longest_load), bits.words_for(tasks + people)

        def ints(*size: int) -> Ints:
            return np.zeros(size, np.int64)

        return cls(
            now=Now(width=width, most_steps=most_steps),
            nodes=np.zeros(shape[:2], _NODE),
            loads=np.zeros(shape, np.int16),
            ends=ints(*(shape if rules.crew > 1 else (1, 1, 1))),
            sets=np.zeros((2, width + 1, words), np.uint64),
            keys=np.zeros(width),
            slots=ints(width),
            seen=ints(1 << (16 * width).bit_length()),
            child=np.zeros(words, np.uint64),
            ready=np.zeros(words, np.uint64),
            held=np.zeros(words, np.uint64),
            waiting=ints(tasks),
            fastest=np.zeros((tasks, 3)),
            need=np.zeros(tasks),
            worth=np.zeros(tasks),
            depths=np.zeros(longest_load + 2, _DEPTH),
            orders=ints(longest_load + 2, longest_load + 1),
            used=ints(len(line.capacities)),
            in_group=ints(len(line.group_sizes)),
            release=ints(tasks),
            earliest=ints(tasks),
            zone_free=ints(int(line.zones.max()) + 1),
            finish=ints(longest_load + 1),
            later=ints(2, rules.labels + 1),
            random=rng.stream(seed),
        )
