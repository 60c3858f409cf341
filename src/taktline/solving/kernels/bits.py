"""Sets of small numbers as arrays of 64-bit words, for kernels."""

from collections.abc import Callable, Sequence
from typing import Any, cast

import numba
import numpy as np
from numba.extending import intrinsic

from taktline.solving.kernels.compiling import Words, inlined


def words_for(size: int) -> int:
    return size // 64 + 1


def from_ints(sets: Sequence[int], size: int) -> Words:
    """One row for each set, from Python integers used as sets."""
    width = words_for(size)
    data = b"".join(members.to_bytes(8 * width, "little") for members in sets)
    return np.frombuffer(data, "<u8").astype(np.uint64).reshape(len(sets), width)


def _count_trailing_zeros() -> Callable[[np.uint64], int]:
    def typed(_context: object, _word: object) -> tuple[object, object]:
        def generate(context: Any, builder: Any, _signature: object, arguments: Sequence[object]) -> object:
            return builder.cttz(arguments[0], context.get_constant(numba.boolean, False))

        return numba.int64(numba.uint64), generate

    return cast(Callable[[np.uint64], int], intrinsic(typed))


lowest = _count_trailing_zeros()


@inlined
def bit(member: int) -> np.uint64:
    return np.uint64(1) << np.uint64(member & 63)


@inlined
def has(members: Words, member: int) -> bool:
    return bool(members[member >> 6] & bit(member))


@inlined
def flip(members: Words, member: int) -> None:
    members[member >> 6] ^= bit(member)


@inlined
def next_member(members: Words, first: int, end: int) -> int:
    """The least member from `first` on, or `end` where there is none below it."""
    if first >= end:
        return end
    at = first >> 6
    word = members[at] & ~(bit(first) - np.uint64(1))
    while not word:
        at += 1
        if at << 6 >= end:
            return end
        word = members[at]
    return min(end, (at << 6) + lowest(word))
