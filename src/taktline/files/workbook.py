"""Reading .xlsx, .xlsm, .xlsb, .xls and .ods."""

import contextlib
import io
import os
import pickle
import re
import subprocess
import sys
import zipfile
import zlib
from dataclasses import replace

from taktline.files import formulas, ods_survey, sheet_rows, source, xls_survey, xlsx_survey
from taktline.files.grid import Grid
from taktline.files.unseen import Unseen
from taktline.plant import limits
from taktline.plant.errors import InputError, listed
from taktline.plant.place import Place, letters

_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, OSError, RuntimeError)
_OTHER_PARTS = {
    "word/document.xml": "a Word document",
    "ppt/presentation.xml": "a PowerPoint presentation",
    "Index/Document.iwa": "an Apple Numbers or Pages document",
}
_LOCKED = "this workbook is protected by a password. Save a copy without one."
_DAMAGED = "this workbook is damaged or cut short"
_SPREAD = "its cells lie too far apart to be read. Delete the stray rows and columns, and save it again."
_BLIND = (
    "in this format an error such as #REF! reads as blank, and hidden rows go unnoticed. Save it as .xlsx."
)
_ZERO_AS_SAVED = (
    "was read as 0, as a program saved it. If that is wrong, open the file in a spreadsheet and save it."
)
# The first record of an .xls, then the one that says how it is encrypted.
_XLS_PASSWORD = re.compile(rb"\x09\x08\x10\x00\x00\x06\x05\x00.{12}(\x86\x00\x00\x00)?\x2f\x00", re.DOTALL)
_SMALL_AREA = 1_000_000
_MOST_STRAYS = 20


def matches(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND))


def read(data: bytes, file: str, warnings: list[str] | None = None) -> list[Grid]:
    warnings = [] if warnings is None else warnings
    unseen: dict[str, Unseen] = {}
    is_xlsx, content = False, None
    if data.startswith(_ZIP):
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                if is_xlsx := _is_xlsx(archive, Place(file)):
                    data = _surveyed(archive, file, unseen, warnings) or data
                elif "content.xml" in archive.namelist():
                    content = archive.read("content.xml")
        except InputError:
            raise
        except ZIP_ERRORS:
            raise Place(file).error(f"{_DAMAGED}. Save or download it again.") from None
    else:
        _refuse_other_compound(data, Place(file))
    sheets = sheet_rows.load(data) if is_xlsx else _load_apart(data)
    if isinstance(sheets, str):
        raise Place(file).error(_why(sheets, is_ods=data.startswith(_ZIP) and not is_xlsx))
    if not is_xlsx:
        unseen = dict(
            zip((name for name, *_ in sheets), _unseen(data, content, file, warnings), strict=False)
        )
    return [_grid(unseen.get(sheet[0], Unseen()), sheet, file, warnings) for sheet in sheets]


def _grid(unseen: Unseen, sheet: sheet_rows.Sheet, file: str, warnings: list[str]) -> Grid:
    name, hidden, rows, merged = sheet
    grid = unseen.grid(rows, Place(file, name), hidden, merged)
    return formulas.worked_out(grid, warnings) if unseen.cells else grid


def _unseen(data: bytes, ods_content: bytes | None, file: str, warnings: list[str]) -> list[Unseen]:
    """Of each sheet of any workbook but an .xlsx."""
    try:
        if ods_content is not None:
            return ods_survey.survey(ods_content)
        if data.startswith(_COMPOUND):
            with contextlib.suppress(ValueError):
                return xls_survey.survey(data)
    except MemoryError:
        raise Place(file).error(_SPREAD) from None
    warnings.append(Place(file).says(_BLIND))
    return []


def _why(error: str, is_ods: bool) -> str:
    if "memory" in error.casefold():
        return _SPREAD
    # Calamine does not say why it gives up on a file that it gets as bytes.
    if "detect" in error:
        return f"{_DAMAGED}, or {_SPREAD}" if is_ods else f"{_DAMAGED}. Save or download it again."
    return f"{_DAMAGED} ({error[:200]})."


def _is_xlsx(archive: zipfile.ZipFile, place: Place) -> bool:
    names = archive.namelist()
    if sum(part.file_size for part in archive.infolist()) > limits.MOST_UNPACKED_BYTES:
        raise place.error(f"it unpacks to more than the limit of {limits.MOST_UNPACKED_BYTES >> 20} MB.")
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise place.error(_LOCKED)
    if any(name.casefold().endswith("workbook.xml") for name in names):
        return True
    if "META-INF/manifest.xml" in names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise place.error(_LOCKED)
    if "content.xml" in names or "xl/workbook.bin" in names:
        return False
    if what := next((what for part, what in _OTHER_PARTS.items() if part in names), None):
        raise place.error(f"this is {what}, which cannot be read. {source.WANTED}")
    raise place.error("this is a zip archive, and no workbook. Unpack it, and give what is inside.")


def _refuse_other_compound(data: bytes, place: Place) -> None:
    if "EncryptedPackage".encode("utf-16-le") in data or _XLS_PASSWORD.search(data):
        raise place.error(_LOCKED)
    if "WordDocument".encode("utf-16-le") in data and "Workbook".encode("utf-16-le") not in data:
        raise place.error(f"this is a Word document, which cannot be read. {source.WANTED}")


def _surveyed(
    archive: zipfile.ZipFile, file: str, unseen: dict[str, Unseen], warnings: list[str]
) -> bytes | None:
    """A copy without its stray cells, where they would make a sheet too large to hold."""
    corners, names = {}, xlsx_survey.parts(archive)
    surveys = {part: xlsx_survey.survey(archive, part) for part in names}
    doubts_zeros = any(survey.awaits_calculation for survey in surveys.values())
    has_results = any(survey.has_results for survey in surveys.values())
    for part, name in names.items():
        survey = surveys[part]
        if doubts_zeros and not has_results:
            survey.unseen.cells |= survey.zeros
        elif doubts_zeros and survey.zeros:
            zeros = listed([f"{letters(column)}{row + 1}" for row, column in survey.zeros])
            warnings.append(Place(file, name).says(f"the formula in {zeros} {_ZERO_AS_SAVED}"))
        row, column = max(survey.rows, default=0), max(survey.columns, default=0)
        if survey.area > max(_SMALL_AREA, 20 * survey.cells):
            row, column = corners[part] = survey.near_corner() if survey.columns else (row, column)
            if (row + 1) * (column + 1) > max(limits.MOST_CELLS, 20 * survey.cells):
                raise Place(file, name).error(_SPREAD)
        cells = {
            at: text for at, text in survey.unseen.cells.items() if 0 <= at[0] <= row and at[1] <= column
        }
        if name:
            unseen[name] = replace(survey.unseen, cells=cells)
    if not corners:
        return None
    data, lost = xlsx_survey.without_far_cells(archive, corners)
    for part, strays in lost.items():
        place = Place(file, names[part])
        if len(strays) > _MOST_STRAYS:
            raise place.error(f"{_SPREAD} The first is {strays[0]}.")
        if strays:
            warnings.append(place.says(f"left out, being far from everything else: cell {listed(strays)}."))
    return data


def _load_apart(data: bytes) -> list[sheet_rows.Sheet] | str:
    """In a process of its own, which a damaged or spread-out file may end."""
    ran = subprocess.run(
        [sys.executable, "-P", sheet_rows.__file__],
        input=data,
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        check=False,
    )
    if ran.returncode:
        return "memory" if b"memory" in ran.stderr.lower() else "it could not be opened"
    sheets: list[sheet_rows.Sheet] | str = pickle.loads(ran.stdout)
    return sheets
