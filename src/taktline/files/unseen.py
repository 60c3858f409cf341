"""What a sheet holds besides the values that calamine gives."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from taktline.files.grid import Corner, Grid
from taktline.plant.place import Place


@dataclass
class Unseen:
    cells: dict[Corner, str] = field(default_factory=dict)
    """Those that calamine gives as blank or 0, though they are not: `#REF!`, or a formula with no saved value."""
    merged: list[tuple[Corner, Corner]] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)

    def grid(
        self, rows: list[list[object]], place: Place, hidden: bool, merged: list[tuple[Corner, Corner]]
    ) -> Grid:
        """Calamine's sheet, completed."""
        for (row, column), text in self.cells.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        return Grid(
            place.sheet,
            rows,
            place,
            hidden,
            merged or self.merged,
            hidden_rows=_below(len(rows), self.hidden_rows),
            hidden_columns=_below(max(map(len, rows), default=0), self.hidden_columns),
        )


def _below(end: int, runs: Iterable[range]) -> frozenset[int]:
    """A run may reach to the sheet's last row, and runs may overlap."""
    found: list[int] = []
    for run in sorted(runs, key=lambda run: run.start):
        found += range(max(run.start, found[-1] + 1 if found else 0), min(run.stop, end))
    return frozenset(found)
