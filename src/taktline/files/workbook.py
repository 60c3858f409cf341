"""Reading .xlsx, .xls and .ods."""

import io
import zipfile

from taktline.files.grid import Grid
from taktline.plant.errors import InputError
from taktline.plant.limits import MOST_UNPACKED_BYTES
from taktline.plant.place import Place


def matches(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read(data: bytes, file: str) -> list[Grid]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    try:
        _check_size(data, file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            Grid(
                sheet.name,
                [list(map(_cell, row)) for row in book.get_sheet_by_name(sheet.name).to_python(False)],
                Place(file, sheet.name),
                hidden=sheet.visible != SheetVisibleEnum.Visible,
            )
            for sheet in book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        ]
    except (CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"{file}: this is not a workbook that can be opened: {error}.") from None


def _check_size(data: bytes, file: str) -> None:
    if data.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(
                    f"{file}: it unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB."
                )


def _cell(cell: object) -> object:
    """A spreadsheet shows 15 digits. What lies beyond is the noise of its arithmetic, as in 0.1 + 0.2."""
    return float(f"{cell:.15g}") if isinstance(cell, float) and not cell.is_integer() else cell
