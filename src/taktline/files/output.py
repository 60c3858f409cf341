"""Files are written whole or not at all, and never over the input."""

# Path's own tests raise where a name is too long or a share has gone, and those of os.path say no.
# ruff: noqa: PTH110, PTH112

import os
import secrets
from collections.abc import Collection
from pathlib import Path

from taktline.files.paths import expanded
from taktline.plant.errors import InputError, listed
from taktline.plant.records import RECORDS


def check_target(path: Path, suffixes: Collection[str], *sources: str) -> None:
    """Refuse a target that could not or must not be written, so that this is known before any solving."""
    if path.suffix.casefold() not in suffixes:
        raise InputError(f"{path}: the name must end in {listed([end for end in suffixes if end], 'or')}.")
    for source in map(expanded, filter(None, sources)):
        if _same(path, source) or (_same(path.parent, source) and _is_table(path)):
            raise InputError(f"{path}: this is the input, and would be overwritten. Choose another name.")
    if path.suffix and os.path.isdir(path):
        raise InputError(f"{path}: this is a folder. Choose another name.")
    nearest = next(parent for parent in path.absolute().parents if os.path.exists(parent))
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{path}: cannot be written: {nearest} is not a folder that you can write to.")


def _same(one: Path, other: Path) -> bool:
    return os.path.exists(one) and os.path.exists(other) and one.samefile(other)


def _is_table(path: Path) -> bool:
    return path.suffix.casefold() == ".csv" and (os.path.exists(path) or path.stem.casefold() in RECORDS)


def write(path: Path, content: bytes) -> None:
    """Through a draft beside it, so that a failure leaves the old file as it was, and nothing else."""
    draft = path.with_name(f".taktline-{secrets.token_hex(6)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_bytes(content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        # Windows refuses to replace a file that Excel has open.
        hint = " Is it open in another program?" if isinstance(error, PermissionError) else ""
        raise InputError(f"{path}: cannot be written: {error.strerror}.{hint}") from None
