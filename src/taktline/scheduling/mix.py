"""The mix of products: how many of each, and the smallest set in the same proportions."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

from taktline.plant.errors import InputError, listed
from taktline.plant.plant import Plant
from taktline.plant.records import Product

_LARGEST_NEAR_SET, _FEWEST_RUNS = 100, 3
"""A larger set, or one that is made less often, is no help to a planner."""
_NEAR = 0.02
"""The share of the demand by which a mix may miss it, and still count as the same."""


def units_wanted(
    plant: Plant, products: Sequence[Product], sequence: Sequence[str], carrier: int, warnings: list[str]
) -> dict[str, int]:
    """Of each product that is wanted at all. Without demands, a given sequence says how many carriers."""
    blank = [product.id for product in products if product.demand is None]
    if len(blank) == len(products) > 0:
        if not sequence:
            warnings.append("No demands are given, so one of each product is scheduled.")
        return {name: count * carrier for name, count in Counter(sequence or blank).items()}
    if blank:
        warnings.append(f"No demand is given for {listed(blank)}, so none is scheduled.")
    if not (wanted := {product.id: product.demand for product in products if product.demand}):
        raise plant.error("no product has a demand, so there is nothing to schedule.")
    return wanted


def in_full_carriers(wanted: Mapping[str, int], carrier: int, warnings: list[str]) -> dict[str, int]:
    """For a schedule whose runs are all alike."""
    if partly := [name for name, units in wanted.items() if units % carrier]:
        warnings.append(
            f"The demand for {listed(partly)} does not fill whole carriers of {carrier}. "
            "The last carrier is scheduled as a full one."
        )
    return {name: -(-units // carrier) for name, units in wanted.items()}


def minimal_set(demand: Mapping[str, int]) -> dict[str, int]:
    divisor = math.gcd(*demand.values())
    return {name: units // divisor for name, units in demand.items()}


def tiled(sequence: Sequence[str], counts: Mapping[str, int], what: str) -> tuple[str, ...]:
    """A given launch order, repeated or cut down to exactly these counts."""
    total = sum(counts.values())
    order = (tuple(sequence) * (total // len(sequence) + 1))[:total]
    repeats = len(sequence) % total == 0 and order * (len(sequence) // total) == tuple(sequence)
    if Counter(order) != counts or not (repeats or total % len(sequence) == 0):
        raise InputError(
            f"--sequence has {in_words(Counter(sequence))}, which does not repeat to {what}: {in_words(counts)}."
        )
    return order


def nearest_repeating(demand: Mapping[str, int]) -> tuple[dict[str, int], int] | None:
    """The smallest set, and its runs, that come within 2% of the demand; failing that, the closest."""
    total, found = sum(demand.values()), []
    for size in range(len(demand), min(_LARGEST_NEAR_SET, total // _FEWEST_RUNS) + 1):
        runs = round(total / size)
        counts = {name: max(1, round(units / runs)) for name, units in demand.items()}
        distance = sum(abs(counts[name] * runs - units) for name, units in demand.items())
        found.append((max(distance, _NEAR * total), size, counts, runs))
    return min(found, key=lambda entry: entry[:2])[2:] if found else None


def in_words(counts: Mapping[str, int], most: int = 12) -> str:
    parts = [f"{units} × {name}" for name, units in list(counts.items())[:most]]
    return ", ".join(parts) + (f" and {len(counts) - most} more products" if len(counts) > most else "")
