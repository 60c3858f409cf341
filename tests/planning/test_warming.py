import contextlib
import os
import select
import subprocess
import sys
from pathlib import Path

import pytest

from taktline.planning.warming import samples
from taktline.planning.warming.process import Warmer

LEFT_OUT = """
from taktline.planning.warming.samples import SAMPLES
from tests.planning.kernels import all_kernels

for sample in SAMPLES.values():
    sample.run()
assert all_kernels()
print(*(name for name, kernel in all_kernels().items() if not kernel.signatures))
"""
QUICK = "allocate: a demand"


def test_no_kernel_is_left_out():
    """In a process of its own, where no other test has called any. A new kernel may need a new sample."""
    command, root = [sys.executable, "-c", LEFT_OUT], Path(__file__).parents[2]
    assert subprocess.run(command, cwd=root, check=True, stdout=subprocess.PIPE).stdout.split() == []


def test_the_command_says_what_it_does_and_what_failed(cli, monkeypatch):
    monkeypatch.setattr(samples, "SAMPLES", {QUICK: None})
    ran = cli("warm-up")
    assert ran.status == 0
    assert all(words in ran.err for words in ("Compiling every search", f"1 of 1  {QUICK}", "are ready"))
    monkeypatch.setattr(samples, "SAMPLES", {"no such sample": None})
    ran = cli("warm-up")
    assert ran.status == 1
    assert "That failed" in ran.err


@pytest.mark.skipif(sys.platform == "win32", reason="priorities are classes there")
def test_an_idle_one_has_the_lowest_priority():
    with contextlib.closing(Warmer(idly=True)) as warmer:
        assert os.getpriority(os.PRIO_PROCESS, warmer._process.pid) == 19


@pytest.mark.skipif(sys.platform == "win32", reason="pipes cannot be selected there")
def test_it_can_be_held_and_ends_with_whoever_started_it_even_then():
    with contextlib.closing(Warmer()) as warmer:
        process = warmer._process
        warmer.order(["quick to fail"])
        assert warmer.fault()
        warmer.hold(True)
        warmer.order(["quick to fail"])
        assert not select.select([process.stdout], [], [], 0.5)[0]
        warmer.hold(False)
        assert warmer.fault()
        warmer.hold(True)
        process.stdin.close()
        assert process.wait(300) == 0
