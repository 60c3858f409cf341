"""A binary heap in two arrays. The least key is first, and of equal keys the least item. The caller keeps its size."""

from typing import Any

from numpy.typing import NDArray

from taktline.solving.kernels.compiling import Ints, inlined


@inlined
def push(keys: NDArray[Any], items: Ints, size: int, key: float, item: int) -> None:
    """Add to a heap of `size` items, which then has one more."""
    hole = size
    while hole and _before(key, item, keys[(hole - 1) >> 1], items[(hole - 1) >> 1]):
        parent = (hole - 1) >> 1
        keys[hole], items[hole] = keys[parent], items[parent]
        hole = parent
    keys[hole], items[hole] = key, item


@inlined
def pop(keys: NDArray[Any], items: Ints, size: int) -> int:
    """Take the first item from a heap of `size` items, which then has one fewer. Its key was `keys[0]`."""
    first, last, hole = items[0], size - 1, 0
    key, item = keys[last], items[last]
    while 2 * hole + 1 < last:
        child = 2 * hole + 1
        child += _before(keys[child + 1], items[child + 1], keys[child], items[child])
        if child == last or _before(key, item, keys[child], items[child]):
            break
        keys[hole], items[hole] = keys[child], items[child]
        hole = child
    keys[hole], items[hole] = key, item
    return int(first)


@inlined
def _before(key: float, item: int, other_key: float, other_item: int) -> bool:
    return (key < other_key) | ((key == other_key) & (item < other_item))
