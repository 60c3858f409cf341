"""How long it takes to change a machine from one product to another."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from taktline.plant.floor_records import Changeover

NONE = "none"
"""Under `set up for`: a family of its own, which no product has."""

_Key: TypeAlias = tuple[str | None, str | None, str | None, str | None]


class Setup(NamedTuple):
    """What a machine is set up for. At time 0 that may be a family alone."""

    product: str | None
    family: str


@dataclass(frozen=True)
class Changeovers:
    families: Mapping[str, str] = field(default_factory=dict)
    """By product."""
    usual: Mapping[str, tuple[Fraction, Fraction]] = field(default_factory=dict)
    """By stage that has any: the time to another family, and to another product of the same."""
    rows: tuple[Changeover, ...] = ()
    """The exceptions to those."""
    initial: Mapping[str, str] = field(default_factory=dict)
    """By machine: what it is set up for at time 0, where that is given."""

    def __bool__(self) -> bool:
        return bool(self.usual or self.rows)

    def setup(self, name: str) -> Setup:
        """For the name of a product or, failing that, of a family."""
        return Setup(name, self.families[name]) if name in self.families else Setup(None, name)

    def time(self, stage: str, machine: str, before: Setup, after: Setup) -> Fraction | None:
        """None where the change is never allowed.

        The most exact row counts: by place (machine, stage, blank), then `to`, then `from` (product, family, blank).
        """
        if before.product is not None and before.product == after.product:
            return Fraction()
        same_family = before.family == after.family
        blank = () if same_family else (None,)
        for where, own in ((None, machine), (stage, None), (None, None)) if self.rows else ():
            for to in (after.product or after.family, after.family, *blank):
                for start in (before.product or before.family, before.family, *blank):
                    if row := self._by_key.get((where, own, start, to)):
                        return None if isinstance(row.time, str) else row.time
        return self.usual[stage][same_family] if stage in self.usual else Fraction()

    @functools.cached_property
    def durations(self) -> set[Fraction]:
        """Every time that a changeover may take."""
        # A matrix may have a million cells, and a Fraction is slow to hash.
        ratios = {row.time.as_integer_ratio() for row in self.rows if not isinstance(row.time, str)}
        return {Fraction(*ratio) for ratio in ratios} | {
            time for pair in self.usual.values() for time in pair
        }

    @functools.cached_property
    def _by_key(self) -> dict[_Key, Changeover]:
        return {row.key: row for row in self.rows}
