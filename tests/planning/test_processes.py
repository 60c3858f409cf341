"""What Windows needs of a worker process, tried with stand-ins."""

import os
import pickle
import subprocess
import sys

import pytest

import taktline
from taktline.planning.study.experiment import Experiment
from taktline.planning.study.options import Options
from taktline.web.pool import Worker

# On Windows a library that inspects standard input as it loads hangs if that is the pipe being read.
WORKER = """
import os, stat
from taktline.planning.study import worker

worker.perform = lambda *_: stat.S_ISFIFO(os.fstat(0).st_mode)
worker.main()
"""
NEW_PROCESS_GROUP = 0x200


def test_a_studys_runs_do_not_find_its_pipe_on_standard_input(tmp_path):
    plant = taktline.example("p19")
    options = Options.resolve("study", plant, {"verb": "balance", "vary": "cycle time=6,7"})
    setup = (Experiment.of(plant, options), False, str(tmp_path / "lock"))
    with subprocess.Popen(
        [sys.executable, "-c", WORKER], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as own:
        own.stdin.write(pickle.dumps(setup) + pickle.dumps(0))
        own.stdin.flush()
        assert pickle.load(own.stdout) is False


def test_on_windows_the_apps_workers_are_out_of_ctrl_cs_reach(monkeypatch):
    """Windows ignores `start_new_session`, and disables Ctrl-C only in a new process group."""
    monkeypatch.setattr(subprocess, "CREATE_NEW_PROCESS_GROUP", NEW_PROCESS_GROUP, raising=False)
    monkeypatch.setattr(subprocess, "Popen", lambda _, **asked: asked)
    assert Worker().process["creationflags"] & NEW_PROCESS_GROUP


@pytest.mark.skipif(sys.platform == "win32", reason="there is no getpgid")
def test_elsewhere_too():
    worker = Worker()
    try:
        assert os.getpgid(worker.process.pid) == worker.process.pid
    finally:
        worker.close()
