"""Random times. A unit's time at a stage depends on the unit and the stage alone, whatever else happens."""

import math

import numpy as np

from taktline.plant.records import DISTRIBUTIONS
from taktline.simulation.engine.state import Visit
from taktline.solving.kernels.compiling import Floats, Words, inlined, step
from taktline.solving.kernels.rng import random_share, random_word

CONSTANT, EXPONENTIAL, NORMAL, LOGNORMAL, GAMMA = map(
    DISTRIBUTIONS.index, ("constant", "exponential", "normal", "lognormal", "gamma")
)
# SplitMix64 steps by a constant, so this jumps 64 draws ahead: each unit has its own stretch of the stream.
_STRETCH = np.uint64(64 * 0x9E3779B97F4A7C15 % 2**64)
_LAYERS, _TAIL = 256, 7.69711747013104972
"""Of the ziggurat: one byte picks a layer, and with the tail beginning here all have the same area."""


def _edges() -> Floats:
    """The widths of layers of equal area under exp(-x), from the base up. The base includes the tail."""
    edges, area = [_TAIL + 1, _TAIL], (_TAIL + 1) * math.exp(-_TAIL)
    while len(edges) < _LAYERS:
        edges.append(-math.log(area / edges[-1] + math.exp(-edges[-1])))
    return np.array([*edges, 0.0])


_EDGES = _edges()
_HEIGHTS = np.exp(-_EDGES)


def parameters(distribution: str, cv: float) -> tuple[int, float, float]:
    """A visit's `distribution`, `shape` and `mode`, for a mean of 1."""
    code = DISTRIBUTIONS.index(distribution)
    if distribution == "exponential":
        return code, 0, 0
    if distribution == "constant" or cv < 1e-12:
        return CONSTANT, 0, 0
    if distribution == "triangular":
        # Symmetric while that stays above zero; beyond, it starts at zero and leans to the left.
        lowest = 1 - math.sqrt(6) * cv
        return (code, lowest, 1) if lowest >= 0 else (code, 0, 1.5 - math.sqrt(6 * cv**2 - 0.75))
    return code, {"normal": cv, "lognormal": math.sqrt(math.log1p(cv**2)), "gamma": cv**-2}[distribution], 0


@inlined
def time_of(visit: Visit, rng: Words, stream: np.uint64, unit: int) -> float:
    mean: float = visit.mean
    if visit.distribution == CONSTANT:
        return mean
    rng[0] = stream + np.uint64(unit) * _STRETCH
    if visit.distribution == EXPONENTIAL:
        return mean * exponential(rng)
    return mean * _shaped(rng, visit.distribution, visit.shape, visit.mode)


@inlined
def exponential(rng: Words) -> float:
    """Marsaglia and Tsang's ziggurat: 98 draws in 100 need no logarithm."""
    tail = 0.0
    while True:
        word = random_word(rng)
        layer = np.int64(word & np.uint64(_LAYERS - 1))
        draw: float = np.int64(word >> np.uint64(11)) * 2.0**-53 * _EDGES[layer]
        if draw < _EDGES[layer + 1]:
            return tail + draw
        if layer == 0:
            tail += _EDGES[1]
        elif _HEIGHTS[layer] + random_share(rng) * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) < math.exp(-draw):
            return tail + draw


@step
def _shaped(rng: Words, distribution: int, shape: float, mode: float) -> float:
    if distribution == NORMAL:
        return max(0.0, 1.0 + shape * _normal(rng))
    if distribution == LOGNORMAL:
        return math.exp(shape * (_normal(rng) - shape / 2))
    if distribution == GAMMA:
        return _gamma(rng, shape) / shape
    return _triangular(rng, shape, mode, 3.0 - shape - mode)


@inlined
def _normal(rng: Words) -> float:
    """Box and Muller's transform."""
    return math.sqrt(2.0 * exponential(rng)) * math.cos(2.0 * math.pi * random_share(rng))


@inlined
def _gamma(rng: Words, shape: float) -> float:
    """Marsaglia and Tsang's rejection method."""
    boost = math.exp(-exponential(rng) / shape) if shape < 1 else 1.0
    centre = shape + (2 / 3 if shape < 1 else -1 / 3)
    while True:
        normal = _normal(rng)
        root = 1.0 + normal / math.sqrt(9.0 * centre)
        cube = root * root * root
        if root > 0 and -exponential(rng) < normal * normal / 2 + centre * (1.0 - cube + math.log(cube)):
            return centre * cube * boost


@inlined
def _triangular(rng: Words, lowest: float, mode: float, highest: float) -> float:
    share, width = random_share(rng), highest - lowest
    if share * width < mode - lowest:
        return lowest + math.sqrt(share * width * (mode - lowest))
    return highest - math.sqrt((1.0 - share) * width * (highest - mode))
