"""What the search knows about the line, and its scratch space for one node."""

from typing import NamedTuple

import numpy as np

from taktline.balancing.network import Links
from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import Floats, Ints, Scalars, Words

MOST_SUM_WORDS = 2**15
"""The subset-sum table is built anew for each node, so it is left out where it would pass 256 KB."""
MOST_KEPT = 256
"""Room for a node's best children: more than any caller keeps."""


class Way(NamedTuple):
    """How jobs become ready. An item is a job entered from one end: a U has two items for each job."""

    jobs: int
    unlocks: Links
    """By item: the items that wait for it."""
    covers: Words
    """By item: the jobs that could stand in for it in Jackson's rule."""
    strength: Ints
    """By job: a strict order, so that two jobs never dominate each other."""
    stations_from: Ints
    """By job: the fewest stations from its own to the far end."""
    deadlines: Ints
    by_deadline: Ints
    """The jobs that have a deadline, the soonest first."""
    codes: Words
    """By job: its random share of a set's hash."""


class Guide(NamedTuple):
    """What the search prefers. None of it affects what is proven."""

    worth: Floats
    """By job. A node is better the less worth it has left to place."""
    plain_worth: Floats
    urgency: float
    """How much of its plain worth a job gains as its deadline comes near."""
    item_at: Ints
    rank_of: Ints
    """Items are tried in this order."""


class Weights(NamedTuple):
    """Each column weighs the jobs so that no station holds more than its capacity. The first is the time."""

    of_job: Ints
    capacities: Ints


class Candidates(NamedTuple):
    """The items that could be in the next station, each after those that it waits for."""

    item: Ints
    job: Ints
    time: Ints
    index_of: Ints
    """By item; −1 for one that is no candidate."""
    next_forced: Ints
    """The first candidate from here on that cannot be left to a later station."""
    time_from: Ints
    sums_from: Words
    """Row by row: the loads that the candidates from here on can add up to, precedence aside."""
    waiting: Ints
    """By item: how many items it still waits for."""
    unreached: Ints
    chain: Ints
    queue: Words


class Load(NamedTuple):
    """The load being built, by depth, so that its enumeration can be paused."""

    taken: Ints
    cursor: Ints
    least: Ints
    grew: Ints
    worth: Floats
    spread: Floats
    ready: Words
    used: Ints
    """By resource."""
    blocked: Ints
    """By job: how many jobs in the load it must be apart from."""
    placed: Words
    """The node's jobs and the load's."""
    weight_left: Ints
    weight_after: Ints


class Kept(NamedTuple):
    """A node's best children so far, while only a few are wanted."""

    placed: Words
    code: Words
    key: Floats
    time: Ints


def scratch(jobs: int, items: int, resources: int) -> tuple[Candidates, Load, Kept]:
    def ints(size: int) -> Ints:
        return np.zeros(size + 1, dtype=np.int64)

    def words(*shape: int) -> Words:
        return np.zeros(shape, dtype=np.uint64)

    job_words, item_words = bits.words_for(jobs), bits.words_for(items)
    return (
        Candidates(
            *(ints(items), ints(items), ints(items), ints(items), ints(items), ints(items)),
            *(words(MOST_SUM_WORDS), ints(items), ints(items), ints(items), words(item_words)),
        ),
        Load(
            *(ints(jobs), ints(jobs), ints(jobs), ints(jobs), np.zeros(jobs + 1), np.zeros(jobs + 1)),
            *(words(jobs + 1, item_words), ints(resources), ints(jobs), words(job_words), ints(99), ints(99)),
        ),
        Kept(words(MOST_KEPT, job_words), words(MOST_KEPT), np.zeros(MOST_KEPT), ints(MOST_KEPT)),
    )


class TreeState(Scalars):
    """Where one tree's search stands."""

    target: int = 0  # The most stations that a plan may have.
    fewest: int = 0  # A proven least number of stations.
    keep: int = 0  # Children kept for each node; 0 keeps all.
    effort: int = 0  # Steps allowed for one node's loads.
    work: int = 0
    level: int = 0  # The next heap to take from.
    nodes: int = 0
    postponed: int = -1  # The list of nodes whose loads were cut short.
    found: int = -1
    node: int = -1  # The node being expanded, and from here on its state.
    stations: int = 0
    place: int = 0
    code: np.int64 = np.int64(0)
    worth_left: float = 0.0
    jobs_left: int = 0
    leaders_left: int = 0
    forced_left: int = 0
    candidates: int = 0
    sum_words: int = 0
    least: int = 0
    most: int = 0
    depth: int = 0
    time: int = 0
    steps: int = 0
    cut: int = 0
    kept: int = 0
    worst: int = 0
