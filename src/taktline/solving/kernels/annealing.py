"""Cooling and acceptance, for simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983) and iterated greedy."""

import math

from taktline.solving.kernels.compiling import Words, inlined
from taktline.solving.kernels.rng import random_share

_HOPELESS = 20
"""A rise of so many temperatures passes twice in a billion tries, so no random number is spent on it."""


def cooled(hot: float, cold: float, progress: float) -> float:
    """The temperature of geometric cooling, as `progress` goes from 0 to 1."""
    return float(hot * (cold / hot) ** progress)


def cooling_factor(hot: float, cold: float, steps: float) -> float:
    """What to multiply the temperature by at each step, for a kernel that cools by itself."""
    return float((cold / hot) ** (1 / steps))


@inlined
def accepts(rng: Words, rise: float, temperature: float) -> bool:
    """Metropolis's rule: a move that raises the cost passes with probability exp(−rise / temperature)."""
    if rise <= 0:
        return True
    return rise < _HOPELESS * temperature and random_share(rng) < math.exp(-rise / temperature)


@inlined
def acceptable_rise(rng: Words, temperature: float) -> float:
    """The same rule drawn beforehand, so that pricing a move can stop as soon as its cost has risen by more."""
    return -temperature * math.log(1.0 - random_share(rng))
