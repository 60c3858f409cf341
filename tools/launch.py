"""Start the web app for someone who has only Python. The two "Start taktline" files run this.

The first start makes an environment of its own, `.venv-app`, and installs taktline there. So does the first after
the dependencies have changed, or the folder has moved. Any arguments go to `taktline serve`.
"""

import argparse
import contextlib
import hashlib
import http.client
import subprocess
import sys
import webbrowser
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PORT = 8258
"""That of `taktline serve`, which cannot be imported yet."""


def main(arguments: Sequence[str], root: Path = ROOT) -> int:
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--port", type=int, default=PORT)
    port = parser.parse_known_args(arguments)[0].port
    if port and is_running(port):
        print("taktline is already running, in another window.")
        webbrowser.open(f"http://127.0.0.1:{port}/")
        return 0
    with contextlib.suppress(KeyboardInterrupt):
        if not (python := installed(root)):
            return 1
        print("Starting taktline. Keep this window open while you work.", flush=True)
        return subprocess.call([python, "-m", "taktline", "serve", *arguments])
    return 0


def is_running(port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=5)) as connection:
        try:
            connection.request("GET", "/")
            return b"<title>taktline</title>" in connection.getresponse().read(4096)
        except (OSError, http.client.HTTPException):
            return False


def installed(root: Path) -> Path | None:
    """The environment's Python, or None once the user has been told what went wrong."""
    folder = root / ".venv-app"
    python = folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
    # It is written last, so that an installation that was cut short is made again.
    stamp = folder / "installed"
    state = hashlib.sha256(
        (root / "pyproject.toml").read_bytes() + f"{root} {sys.version}".encode()
    ).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == state:
        return python
    print("Setting taktline up. This needs the internet and a few minutes, the first time only.", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", folder]):
        print(f"\ntaktline could not be set up in {root}. Move this folder to one that you may write in.")
        return None
    if subprocess.call(
        [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", root]
    ):
        print("\ntaktline could not be installed. Check the connection to the internet, and start it again.")
        print("Behind a company's proxy, show the lines above to your IT department.")
        return None
    stamp.write_text(state)
    return python


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
