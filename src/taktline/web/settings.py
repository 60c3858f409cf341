"""Where the server keeps its data, who may call it, and its caps."""

import ipaddress
import os
import secrets
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from taktline.plant.errors import InputError
from taktline.plant.limits import MOST_FILE_BYTES

TOKEN_VARIABLE = "TAKTLINE_TOKEN"
_SHORTEST_TOKEN = 16


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The caps keep one user of a shared server from starving the others. docs/web.md lists them."""

    data: Path
    token: str | None = None
    """Without one, only requests addressed to loopback are answered."""
    workers: int = 2
    most_waiting: int = 16
    most_seconds: float = 3600
    most_threads: int = 64
    most_runs: int = 1000
    most_upload: int = MOST_FILE_BYTES
    grace_seconds: float = 60
    """How long a solve that was told to stop may take to answer, before its worker is ended."""

    @classmethod
    def for_host(cls, host: str, data: Path | None) -> Self:
        """A server that other computers can reach gets a token, unless the environment gives one."""
        token = os.environ.get(TOKEN_VARIABLE) or (None if is_loopback(host) else secrets.token_urlsafe(24))
        if token and (len(token) < _SHORTEST_TOKEN or not token.isascii() or not token.isprintable()):
            raise InputError(
                f"{TOKEN_VARIABLE} needs at least {_SHORTEST_TOKEN} ASCII letters, digits or signs."
            )
        return cls(data=data or data_folder(), token=token)

    @property
    def too_large(self) -> str:
        return f"The upload is larger than the limit of {self.most_upload / 2**20:.3g} MB."

    @property
    def most_request(self) -> int:
        """Files travel as base64, which takes four bytes for three. 64 kB are for the JSON around them."""
        return self.most_upload * 4 // 3 + 2**16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


def data_folder() -> Path:
    """The place where this system keeps a user's application data."""
    if sys.platform == "win32":
        folder = os.environ.get("LOCALAPPDATA") or "~/AppData/Local"
    elif sys.platform == "darwin":
        folder = "~/Library/Application Support"
    else:
        folder = os.environ.get("XDG_DATA_HOME") or "~/.local/share"
    return Path(folder).expanduser() / "taktline"
