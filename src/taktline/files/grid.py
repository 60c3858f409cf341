"""A sheet as it was saved, before anything is known about what it holds."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from taktline.plant.place import Place

Corner = tuple[int, int]
"""A row and a column, counted from 0."""
Row = Sequence[object]


class NumberedRow(NamedTuple):
    """A row with the number that the user's editor shows beside it."""

    number: int
    cells: Row


@dataclass(frozen=True)
class Grid:
    """The cells of one sheet or CSV file, from its first row on. Rows may differ in length."""

    name: str
    rows: Sequence[Row]
    place: Place
    hidden: bool = False
    merged: Sequence[tuple[Corner, Corner]] = ()
    separator: str = ""
    """Between the cells, in a text file."""
    hidden_rows: frozenset[int] = frozenset()
    """Counted from 0, like the columns. A filter hides rows too."""
    hidden_columns: frozenset[int] = frozenset()
    title: str = ""
    """The file's name, where this is its only sheet."""


class Uncalculated(str):
    """A cell whose formula was saved without its value. The text is the formula, as in `=B2*C2`."""
