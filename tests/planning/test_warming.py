import os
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
def test_an_idle_one_has_the_lowest_priority_and_ends_even_while_held():
    warmer = Warmer(idly=True)
    assert os.getpriority(os.PRIO_PROCESS, warmer._process.pid) == 19
    warmer.hold(True)
    assert os.WIFSTOPPED(os.waitpid(warmer._process.pid, os.WUNTRACED)[1])
    warmer.close()
    assert warmer._process.returncode is not None


def test_it_ends_with_whoever_started_it():
    warmer = Warmer()
    warmer.order(samples.SAMPLES)
    warmer._process.stdin.close()
    assert warmer._process.wait(300) == 0
    warmer.close()
