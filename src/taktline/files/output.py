"""Files are written whole or not at all, and never over the input."""

import os
import secrets
from collections.abc import Collection
from pathlib import Path

from taktline.plant.errors import InputError, listed
from taktline.plant.records import RECORDS


def check_target(path: Path, suffixes: Collection[str], *sources: str) -> None:
    """Refuse a target that could not or must not be written, so that this is known before any solving."""
    if path.suffix.casefold() not in suffixes:
        raise InputError(f"{path}: the name must end in {listed([end for end in suffixes if end], 'or')}.")
    for source in (Path(source) for source in sources if source):
        if _same(path, source) or (_same(path.parent, source) and _is_table(path)):
            raise InputError(f"{path}: this is the input, and would be overwritten. Choose another name.")
    if path.suffix and path.is_dir():
        raise InputError(f"{path}: this is a folder. Choose another name.")
    nearest = next(parent for parent in path.absolute().parents if parent.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written: {nearest} is not a folder that you can write to.")


def _same(one: Path, other: Path) -> bool:
    return one.exists() and other.exists() and one.samefile(other)


def _is_table(path: Path) -> bool:
    return path.suffix.casefold() == ".csv" and (path.exists() or path.stem.casefold() in RECORDS)


def write(path: Path, content: bytes) -> None:
    draft = path.with_name(f".taktline-{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {error.strerror}. Is it open in another program?"
        ) from None
