"""Random numbers for kernels (SplitMix64: Steele, Lea and Flood, 2014).

A stream is a one-word array, so each search owns its own.
"""

import numpy as np
from numpy.random import SeedSequence

from taktline.solving.kernels.compiling import Words, inlined


def stream(seed: int, *keys: int) -> Words:
    """An independent stream for each seed and each choice of keys, such as a thread or a replication."""
    return SeedSequence([seed, *keys]).generate_state(1, np.uint64).astype(np.uint64)


@inlined
def random_word(rng: Words) -> np.uint64:
    rng[0] += np.uint64(0x9E3779B97F4A7C15)
    word: np.uint64 = rng[0]
    word = (word ^ (word >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@inlined
def random_below(rng: Words, count: int) -> int:
    """One of 0 … count − 1, for a count below 2³²."""
    scaled = ((random_word(rng) >> np.uint64(32)) * np.uint64(count)) >> np.uint64(32)
    return int(np.int64(scaled))


@inlined
def random_share(rng: Words) -> float:
    """Uniform on [0, 1)."""
    return float(np.int64(random_word(rng) >> np.uint64(11))) * 2.0**-53
