"""The nodes: a hash table of the sets seen, and a pairing heap of the open nodes of each level.

The heaps are linked through the nodes, so a thousand levels share one array and none can run out of room. The
shared binary heap would need an array for each level.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from taktline.solving.kernels import bits
from taktline.solving.kernels.compiling import Records, Words, copy_into, inlined, kernel, step

MOST_BYTES = 600 * 2**20
"""For one search."""
FIRST_NODES = 2_048
"""Most trees are small, and a bisection makes many."""
PAUSED, FOUND, EXHAUSTED, FULL = range(4)
"""Why a search of these nodes returns."""

_NODE = np.dtype(
    [("code", "u8"), ("key", "f8")]
    + [(name, "i4") for name in ("parent", "stations", "place", "stale", "child", "sibling")]
)


class Memory(NamedTuple):
    nodes: Records
    placed: Words
    table: NDArray[np.int32]
    """Node + 1 by hash, with linear probing; never more than half full."""
    heaps: NDArray[np.int32]


def allocate(size: int, jobs: int) -> Memory:
    return Memory(
        np.zeros(size, _NODE),
        np.zeros((size, bits.words_for(jobs)), np.uint64),
        np.zeros(1 << (2 * size - 1).bit_length(), np.int32),
        np.full(jobs + 2, -1, np.int32),
    )


def start_over(memory: Memory) -> None:
    """Leave only the root, which has no job placed."""
    memory.table[:], memory.heaps[:] = 0, -1
    memory.nodes[0], memory.heaps[0] = (0, 0.0, -1, 0, 0, 0, -1, -1), 0


def grown(memory: Memory, jobs: int) -> Memory | None:
    """A larger copy, or None at the cap."""
    size = len(memory.nodes)
    most = MOST_BYTES // (_NODE.itemsize + 8 * bits.words_for(jobs) + 16)
    if size >= most:
        return None
    # Pages that are not yet written cost nothing, so the last step is a long one: a copy needs room for both.
    larger = allocate(most if 16 * size > most else 4 * size, jobs)._replace(heaps=memory.heaps)
    larger.nodes[:size], larger.placed[:size] = memory.nodes, memory.placed
    _rehash(memory.table, larger)
    return larger


@kernel
def _rehash(old_table: NDArray[np.int32], memory: Memory) -> None:
    for entry in old_table:
        if entry:
            memory.table[slot_of(memory, memory.placed[entry - 1], memory.nodes[entry - 1].code)] = entry


@inlined
def slot_of(memory: Memory, placed: Words, code: np.uint64) -> int:
    """Where this set is in the table, or would go."""
    mask = len(memory.table) - 1
    slot = int(np.int64(code)) & mask
    while memory.table[slot]:
        node = memory.table[slot] - 1
        if memory.nodes[node].code == code and _equal(memory.placed[node], placed):
            break
        slot = (slot + 1) & mask
    return slot


@inlined
def _equal(one: Words, other: Words) -> bool:
    different = np.uint64(0)
    for word in range(len(one)):
        different |= one[word] ^ other[word]
    return not different


@inlined
def is_new(memory: Memory, slot: int, stations: int) -> bool:
    """Whether the set has not yet been placed on so few stations."""
    return bool(not memory.table[slot] or memory.nodes[memory.table[slot] - 1].stations > stations)


@inlined
def store(memory: Memory, slot: int, node: int, placed: Words) -> None:
    """Open a node whose record is filled in, in place of the same set on more stations."""
    if memory.table[slot]:
        memory.nodes[memory.table[slot] - 1].stale = 1
    memory.table[slot], memory.nodes[node].stale = node + 1, 0
    copy_into(memory.placed[node], placed)
    push(memory.nodes, memory.heaps, node)


@inlined
def _index(stored: np.int32) -> int:
    return int(np.int64(stored))


@inlined
def _meld(nodes: Records, one: int, other: int) -> int:
    if one < 0:
        return other
    if nodes[other].key < nodes[one].key:
        one, other = other, one
    nodes[other].sibling = nodes[one].child
    nodes[one].child = other
    return one


@step
def push(nodes: Records, heaps: NDArray[np.int32], node: int) -> None:
    nodes[node].child = nodes[node].sibling = -1
    heaps[nodes[node].stations] = _meld(nodes, _index(heaps[nodes[node].stations]), node)


@step
def pop(nodes: Records, heaps: NDArray[np.int32], level: int) -> int:
    top, pairs = _index(heaps[level]), -1
    one = _index(nodes[top].child)
    while one >= 0:
        other, following = _index(nodes[one].sibling), -1
        if other >= 0:
            following = _index(nodes[other].sibling)
            one = _meld(nodes, one, other)
        nodes[one].sibling = pairs
        pairs, one = one, following
    root = -1
    while pairs >= 0:
        following = _index(nodes[pairs].sibling)
        root, pairs = _meld(nodes, root, pairs), following
    heaps[level] = root
    return int(top)
