"""Real processes compile a small package of kernels into a folder of their own."""

import os
import subprocess
import sys

import pytest

RUN = """
import sys
import taktline
taktline.__path__.append(sys.argv[1])
from taktline.trial import scaled
print(scaled(eval(sys.argv[2])), sum(scaled.stats.cache_hits.values()))
"""
# Windows as `tempfile` sees it: a folder that refuses new files, and that `os.access` calls writable.
READ_ONLY_ON_WINDOWS = """
import os, sys, tempfile, types
refusals, real_open = [], os.open

def refusing(path, *rest, **named):
    if not str(path).endswith("__pycache__") and "__pycache__" in str(path):
        refusals.append(path)
        if len(refusals) > 50:
            sys.exit("it keeps trying")
    if "__pycache__" in str(path):
        raise PermissionError(13, "Access is denied")
    return real_open(path, *rest, **named)

os.open = refusing
tempfile._os = types.SimpleNamespace(**vars(os) | {"name": "nt"})
"""


@pytest.fixture
def start(tmp_path):
    (tmp_path / "factor.py").write_text("FACTOR = 2\n")
    (tmp_path / "trial.py").write_text(
        "from taktline.factor import FACTOR\nfrom taktline.solving.kernels.compiling import kernel\n\n"
        "@kernel\ndef scaled(x):\n    return FACTOR * x\n"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    return lambda argument: subprocess.Popen(
        [sys.executable, "-c", RUN, str(tmp_path), argument],
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    )


def said(process):
    """The answer, and how often the code came from the disk."""
    return process.communicate()[0].split()


def test_processes_that_compile_at_once_each_leave_their_own_code(start):
    arguments = ["3", "1.5", "3"]
    assert [said(process)[0] for process in [*map(start, arguments)]] == ["6", "3.0", "6"]
    assert [said(start(argument)) for argument in arguments[:2]] == [["6", "1"], ["3.0", "1"]]


def test_damaged_or_outdated_code_is_compiled_again(start, tmp_path):
    assert said(start("3")) == ["6", "0"]
    (saved,) = (tmp_path / "cache").rglob("*.nbc")
    saved.write_bytes(saved.read_bytes()[:-100])
    assert said(start("3")) == ["6", "0"]
    (tmp_path / "factor.py").write_text("FACTOR = 5\n")
    assert said(start("3")) == ["15", "0"]
    assert list((tmp_path / "cache").rglob("*.nbc")) == [saved]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the user's cache folder cannot be redirected")
@pytest.mark.usefixtures("start")
def test_a_read_only_install_on_windows_uses_the_users_folder(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": "", "XDG_CACHE_HOME": str(tmp_path / "user")}
    command = [sys.executable, "-B", "-c", READ_ONLY_ON_WINDOWS + RUN, tmp_path, "3"]
    ran = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert ran.stdout.split() == ["6", "0"], ran.stderr
    assert len(list((tmp_path / "user").rglob("*.nbc"))) == 1
