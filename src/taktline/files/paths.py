"""Paths as people type them."""

import os
from pathlib import Path


def expanded(path: str | os.PathLike[str]) -> Path:
    """With `~` as the home folder. Python, Windows, and a shell in `--output=~/x` all leave that to us.

    A file's own name may start with a tilde too, as Excel's `~$line.xlsx` does, and stays as it is.
    """
    path = Path(path)
    is_bare_name = len(path.parts) == 1 and path.name != "~"
    return path if is_bare_name else Path(os.path.expanduser(path))  # noqa: PTH111  Path's own may raise.
