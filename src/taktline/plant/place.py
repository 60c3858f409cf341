"""Where a value came from."""

from typing import NamedTuple


class Place(NamedTuple):
    """A file, sheet and row, as far as they are known. Rows count as the user's editor counts them."""

    file: str = ""
    sheet: str = ""
    row: int = 0
    table: str = ""

    def __str__(self) -> str:
        within = f'sheet "{self.sheet}"' if self.sheet else f'table "{self.table}"' if self.table else ""
        return ", ".join(part for part in (self.file, within, f"row {self.row}" if self.row else "") if part)

    def says(self, cause: str) -> str:
        """A message about this place."""
        return f"{self}: {cause}" if any(self) else cause

    def whole(self) -> "Place":
        """The table that this row is in."""
        return self._replace(row=0)


NOWHERE = Place()
