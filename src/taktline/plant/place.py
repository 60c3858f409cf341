"""Where a value came from."""

from typing import NamedTuple

from taktline.plant.errors import InputError


class Place(NamedTuple):
    """A file, sheet and row, as far as they are known. Rows count as the user's editor counts them."""

    file: str = ""
    sheet: str = ""
    row: int = 0
    table: str = ""
    across: bool = False
    """Whether the table is transposed, so that `row` counts the sheet's columns."""

    def __str__(self) -> str:
        within = f'sheet "{self.sheet}"' if self.sheet else f'table "{self.table}"' if self.table else ""
        return ", ".join(part for part in (self.file, within, self.line) if part)

    @property
    def line(self) -> str:
        """`row 14`, or `column N` in a transposed table."""
        if not self.row:
            return ""
        return f"column {letters(self.row - 1)}" if self.across else f"row {self.row}"

    def says(self, cause: str, column: str = "") -> str:
        """A Message about this place, or about its cell under one of our headings."""
        message = Message(f"{where}: {cause}" if (where := str(self)) else cause)
        message.place, message.cause, message.column = self, cause, column
        return message

    def error(self, cause: str) -> InputError:
        """The error to raise where a fault at this place ends the reading."""
        return InputError(self.says(cause))

    def at(self, row: int) -> "Place":
        return self._replace(row=row)

    def whole(self) -> "Place":
        """The table that this row is in."""
        return self.at(0)


NOWHERE = Place()


class Message(str):
    """An error or a warning: a plain string that also knows its parts."""

    place: Place = NOWHERE
    cause: str = ""
    column: str = ""


def letters(index: int) -> str:
    """A spreadsheet's name for the column at this index: A, B … Z, AA."""
    rest, last = divmod(index, 26)
    return (letters(rest - 1) if rest else "") + chr(ord("A") + last)
