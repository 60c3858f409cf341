"""A file's bytes, and what they are when they are no table."""

from pathlib import Path

from taktline.plant.errors import InputError
from taktline.plant.limits import MOST_FILE_BYTES
from taktline.plant.place import Place

_SIGNATURES = {
    b"%PDF-": "a PDF",
    b"\x89PNG": "an image (PNG)",
    b"\xff\xd8\xff": "an image (JPEG)",
    b"GIF87a": "an image (GIF)",
    b"GIF89a": "an image (GIF)",
    b"II*\x00": "an image (TIFF)",
    b"MM\x00*": "an image (TIFF)",
    b"{\\rtf": "a text document (RTF)",
    b"\x1f\x8b": "a compressed file (gzip)",
    b"7z\xbc\xaf": "an archive (7-Zip)",
    b"Rar!\x1a": "an archive (RAR)",
    b"SQLite format": "a database (SQLite)",
}
WANTED = "Give the table itself, as .xlsx or CSV."


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = file.read(size + 1 if 0 < size <= most else most + 1) if size <= most else b""
    except FileNotFoundError:
        raise Place(str(path)).error("there is no such file or folder.") from None
    except OSError as error:
        raise Place(str(path)).error(f"cannot be read: {error.strerror}.") from None
    if max(size, len(data)) > most:
        raise too_large(str(path), most)
    return data


def too_large(file: str, most: int = MOST_FILE_BYTES) -> InputError:
    return Place(file).error(f"the file is larger than the limit of {most // 2**20} MB.")


def refuse_foreign(data: bytes, file: str) -> None:
    """Say what a file is, where its first bytes tell."""
    what = next((what for start, what in _SIGNATURES.items() if data.startswith(start)), None)
    if (
        data[:4] + data[8:12] == b"RIFFWEBP"
        or data[4:11] == b"ftyphei"
        or data[:2] + data[6:10] == b"BM\0\0\0\0"
    ):
        what = "an image"
    if what:
        raise Place(file).error(f"this is {what}, which cannot be read. {WANTED}")
    if is_lock_file(Path(file).name) and len(data) < 1000:
        raise Place(file).error("this is the lock file of an open workbook. Give the workbook itself.")


def is_lock_file(name: str) -> bool:
    return name.startswith(("~$", ".~lock."))
