import json
import os
import signal
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from taktline.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

# Where methods contradict each other, a user gets a plan without a proof, and a test fails.
os.environ["TAKTLINE_STRICT"] = "1"

# Tests run the compiled kernels, whatever is on the disk, and no server compiles ahead. See test_first_use.py.
os.environ["TAKTLINE_COMPILE_IN_PROCESS"] = "1"

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C would then never be heard.
signal.signal(signal.SIGINT, signal.default_int_handler)


class Ran(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `taktline ARGUMENTS…` in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run
