"""The changeover rules as matrices of ticks."""

import itertools
from collections.abc import Callable, Sequence
from fractions import Fraction

import numpy as np

from taktline.plant.changeovers import Changeovers, Setup
from taktline.plant.floor_records import Changeover
from taktline.plant.line import Bank
from taktline.scheduling.builder.lots.state import NEVER, Setups
from taktline.solving.kernels.compiling import Ints

_NO_ROW = -1
_BLANK, _UNNAMED = -2, -1
"""The last two rows and columns of a table of names."""


def setups_of(
    rules: Changeovers, banks: Sequence[Bank], setups: Sequence[Setup], ticks: Callable[[Fraction], int]
) -> Setups:
    """`setups` are the products, and then whatever else a machine is set up for at time 0."""
    by_place: dict[tuple[str | None, str | None], list[Changeover]] = {}
    for row in rules.rows:
        by_place.setdefault((None if row.machine else row.stage, row.machine), []).append(row)
    named = {row.before for row in rules.rows} | {row.after for row in rules.rows}
    names = {name: number for number, name in enumerate(sorted(filter(None, named)))}
    classes, class_of = _classes(setups, names)
    tables = {place: _by_names(rows, names, ticks) for place, rows in by_place.items()}
    own = [(bank.name, name if (None, name) in tables else None) for bank in banks for name in bank.machines]
    kinds = list(dict.fromkeys(own))
    usual = [[ticks(time) for time in rules.usual.get(stage, (Fraction(), Fraction()))] for stage, _ in kinds]
    times = np.empty((len(kinds), len(classes), len(classes)), np.int64)
    for matrix, (stage, machine), (major, minor) in zip(times, kinds, usual, strict=True):
        places = dict.fromkeys([(None, None), (stage, None), *([(None, machine)] if machine else [])])
        _fill(matrix, classes, names, major, minor, [tables[place] for place in places if place in tables])
    return Setups(
        _numbered(own),
        times,
        np.array([minor for _, minor in usual], np.int64),
        class_of,
        _numbered([setup.family for setup in setups]),
    )


def _numbered(keys: Sequence[object]) -> Ints:
    numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
    return np.array([numbers[key] for key in keys], np.int64)


def _classes(setups: Sequence[Setup], names: dict[str, int]) -> tuple[list[Setup], Ints]:
    """What the rows can tell apart: each product that one names, the rest of each such family, and all the others."""
    families = {setup.family for setup in setups if setup.family in names or setup.product in names}
    others = Setup(None, "")
    keys = [
        Setup(product if product in names else None, family) if family in families else others
        for product, family in setups
    ]
    return list(dict.fromkeys([others, *keys])), _numbered([others, *keys])[1:]


def _by_names(rows: Sequence[Changeover], names: dict[str, int], ticks: Callable[[Fraction], int]) -> Ints:
    table = np.full((len(names) + 2, len(names) + 2), _NO_ROW, np.int64)
    befores = [names[row.before] if row.before else _BLANK for row in rows]
    afters = [names[row.after] if row.after else _BLANK for row in rows]
    table[befores, afters] = [NEVER if isinstance(row.time, str) else ticks(row.time) for row in rows]
    return table


def _fill(
    matrix: Ints,
    classes: Sequence[Setup],
    names: dict[str, int],
    major: int,
    minor: int,
    tables: Sequence[Ints],
) -> None:
    """Begin with the stage's own times, and write ever more exact rows over them."""
    families = _numbered([setup.family for setup in classes])
    changes_family = families[:, None] != families
    changes_family[0, 0] = True
    matrix[:] = np.where(changes_family, major, minor)
    blank = np.full(len(classes), _BLANK)
    by_family = np.array([names.get(setup.family, _UNNAMED) for setup in classes])
    by_product = np.array([names.get(setup.product or "", _UNNAMED) for setup in classes])
    exactness = (blank, by_family, by_product)
    for table, after, before in itertools.product(tables, exactness, exactness):
        rows = table[before[:, None], after]
        fits = (rows != _NO_ROW) & (changes_family if before is blank or after is blank else True)
        matrix[fits] = rows[fits]
