"""A file's bytes and text."""

import codecs
from pathlib import Path

from taktline.plant.errors import InputError
from taktline.plant.limits import MOST_FILE_BYTES


def read_bytes(path: Path, most: int = MOST_FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            data = file.read(size + 1 if 0 < size <= most else most + 1) if size <= most else b""
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file or folder.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    if max(size, len(data)) > most:
        raise InputError(f"{path}: the file is larger than the limit of {most // 2**20} MB.")
    if not data.strip():
        raise InputError(f"{path}: the file is empty.")
    return data


def decode(data: bytes, file: str) -> str:
    try:
        return data.decode(
            "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
        )
    except UnicodeDecodeError as error:
        row = data.count(b"\n", 0, error.start) + 1
        raise InputError(f"{file}, row {row}: the text is not UTF-8. Save the file as CSV UTF-8.") from None
