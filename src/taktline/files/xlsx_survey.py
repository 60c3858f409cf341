"""What calamine does not tell about an .xlsx: how far its cells reach, its errors, and what is hidden."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field

from taktline.files.grid import Corner, Uncalculated
from taktline.files.unseen import Unseen
from taktline.plant.place import letters

# The usual form, with no prefix and the address first, is tried first: a long sheet has millions of cells.
_OPENING = rb"<(?:c|\w++:c)\s(?:[^<>]*?\s)??r\s*+=\s*+[\"']([A-Za-z]{1,7}+)(\d{1,10}+)[\"']"
_FILLED = re.compile(_OPENING + rb"[^<>]*(?<!/)>(?!</)")
_WHOLE = re.compile(_OPENING + rb"[^<>]*(?<!/)>.{0,40000}?</(?:\w+:)?c>", re.DOTALL)
_ROW = re.compile(rb"<(?:\w+:)?row\s(?:[^<>]*?\s)?r=[\"'](\d{1,10})[\"'][^<>]*(?<!/)><(?:\w+:)?c>")
_ERROR = re.compile(_OPENING + rb'[^<>]*\st="e"[^<>]*>(?:<f[^<>]*(?:/>|>[^<]*</f>))?<v>([^<]*)')
_FORMULA = re.compile(
    _OPENING + rb"([^<>]*)><(?:\w+:)?f[^<>]*?(?:/>|>([^<]*)</(?:\w+:)?f>)(?:<(?:\w+:)?v>([^<]*))?"
)
_NOT_CALCULATED = re.compile(rb"\s(?:fullCalcOnLoad=[\"'](?:1|true)|calcOnSave=[\"'](?:0|false))")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col)(?=[^<>]*?\shidden=[\"'](?:1|true))(\s[^<>]*)>")
_INDEX = re.compile(rb"\s(r|min|max)=[\"'](\d{1,10})")
ROW_ENDS = (b"</row>", b"</x:row>", b"</table:table-row>")
_PIECE = 2**19
_LONGEST_ROW = 2**23
"""In bytes. A part with no row's end in so many is cut anywhere."""
_FAR_ROWS, _FAR_COLUMNS = 2_000, 250


@dataclass
class Survey:
    rows: set[int] = field(default_factory=set)
    columns: set[int] = field(default_factory=set)
    cells: int = 0
    unseen: Unseen = field(default_factory=Unseen)
    zeros: dict[Corner, str] = field(default_factory=dict)
    """The formulas whose saved value is 0, which may only stand in for a value."""
    has_results: bool = False
    """Whether any formula has a saved value other than 0."""
    awaits_calculation: bool = False
    """Whether this part says that the formulas are to be calculated on opening, as a script's workbook does."""

    @property
    def area(self) -> int:
        return (max(self.rows, default=0) + 1) * (max(self.columns, default=0) + 1)

    def near_corner(self) -> Corner:
        """The last row and column before a wide gap."""
        return _before_gap(self.rows, _FAR_ROWS), _before_gap(self.columns, _FAR_COLUMNS)


def _before_gap(used: set[int], gap: int) -> int:
    last = min(used)
    for at in sorted(used):
        if at - last > gap:
            break
        last = at
    return last


def parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each sheet's name, by the part that holds it."""

    def tags(part: str, tag: str) -> Iterator[dict[str, str]]:
        name = next((name for name in archive.namelist() if name.casefold().endswith(part)), None)
        text = archive.read(name).decode(errors="replace") if name else ""
        for found in re.findall(rf"<(?:\w+:)?{tag}\s((?:[^<>\"]|\"[^<\"]*\")*)>", text):
            yield {key: html.unescape(value) for key, value in re.findall(r'\b(\w+)="([^"]*)"', found)}

    targets = {tag.get("Id"): tag.get("Target", "") for tag in tags("workbook.xml.rels", "Relationship")}
    names = {
        _last_two(f"xl/{targets.get(tag.get('id'), '')}"): tag.get("name", "")
        for tag in tags("/workbook.xml", "sheet")
    }
    return {part: names.get(_last_two(part), "") for part in archive.namelist() if not part.endswith("/")}


def _last_two(path: str) -> tuple[str, ...]:
    """A chart's sheet and a worksheet may both be sheet1.xml, in two folders."""
    return tuple(path.split("/")[-2:])


def survey(archive: zipfile.ZipFile, part: str) -> Survey:
    """Reading a part to its end also proves that it is no larger than it claims."""
    found = Survey()
    for piece in pieces(archive, part):
        if b"hidden=" in piece:
            _note_hidden(piece, found.unseen)
        if b"calcPr " in piece and _NOT_CALCULATED.search(piece):
            found.awaits_calculation = True
        if b"c>" not in piece:
            continue
        if cells := _FILLED.findall(piece):
            columns, rows = zip(*cells, strict=True)
            found.cells += len(cells)
            found.rows.update(int(row) - 1 for row in set(rows))
            found.columns.update(map(_index, set(columns)))
        if b"<c>" in piece or b":c>" in piece:
            found.rows.update(int(row) - 1 for row in _ROW.findall(piece))
        for column, row, text in _ERROR.findall(piece) if b't="e"' in piece else ():
            found.unseen.cells[int(row) - 1, _index(column)] = text.decode(errors="replace")
        if b"<f" in piece or b":f" in piece:
            _note_formulas(piece, found)
    return found


def _note_formulas(piece: bytes, found: Survey) -> None:
    for column, row, attributes, text, saved in _FORMULA.findall(piece):
        if saved not in (b"", b"0"):
            found.has_results = True
        elif saved or b't="str"' not in attributes:  # Empty text is a value.
            cells = found.zeros if saved else found.unseen.cells
            formula = html.unescape(text.decode(errors="replace"))
            cells[int(row) - 1, _index(column)] = Uncalculated(f"={formula}")


def _note_hidden(piece: bytes, unseen: Unseen) -> None:
    for tag, attributes in _HIDDEN.findall(piece):
        if ends := [int(number) for _, number in _INDEX.findall(attributes)]:
            runs = unseen.hidden_rows if tag == b"row" else unseen.hidden_columns
            runs.append(range(min(ends) - 1, max(ends)))


def pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML, a little at a time, cut only where a row ends."""
    with archive.open(part) as file:
        rest = b""
        while more := file.read(_PIECE):
            piece = rest + more
            end = max(piece.rfind(tag) + len(tag) if tag in piece else 0 for tag in ROW_ENDS)
            end = end or (len(piece) if len(piece) > _LONGEST_ROW else 0)
            yield piece[:end]
            rest = piece[end:]
        yield rest


def _index(column: bytes) -> int:
    index = 0
    for letter in column.upper():
        index = 26 * index + letter - ord("A") + 1
    return index - 1


def without_far_cells(
    archive: zipfile.ZipFile, corners: dict[str, Corner]
) -> tuple[bytes, dict[str, list[str]]]:
    """The workbook with these parts cut at their corners, and the cells that each lost."""
    lost: dict[str, list[str]] = {part: [] for part in corners}

    def cut(part: str) -> bytes:
        def kept(cell: re.Match[bytes]) -> bytes:
            row, column = int(cell[2]) - 1, _index(cell[1])
            if row <= corners[part][0] and column <= corners[part][1]:
                return cell[0]
            lost[part].append(f"{letters(column)}{row + 1}")
            return b""

        return _WHOLE.sub(kept, archive.read(part))

    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(archive.namelist()):
            copy.writestr(part, cut(part) if part in corners else archive.read(part))
    return content.getvalue(), lost
