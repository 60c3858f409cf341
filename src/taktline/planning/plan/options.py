"""The options of `plan`: those of its steps."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

from taktline.planning.borrowed import Borrowed
from taktline.plant.plant import Plant

SHARED_OUT = ("objectives", "method", "pareto")
"""Settings whose value suits only some of the steps that have them."""
_FOR_THE_CHAIN = ("time limit", "seed", "threads", "iterations", "sequence", "day", *SHARED_OUT)


@dataclass(frozen=True, kw_only=True)
class Options(Borrowed):
    @classmethod
    def resolve(cls, verb: str, plant: Plant, flags: Mapping[str, object]) -> Self:
        """Each step reads the other settings itself, so that one such as `balance.stations` keeps its rank."""
        own = (row for row in plant.settings if row.name in _FOR_THE_CHAIN or row.name.startswith(f"{verb}."))
        return super().resolve(verb, Plant(settings=tuple(own), source=plant.source), flags)
