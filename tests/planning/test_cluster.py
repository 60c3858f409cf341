"""A real Dask scheduler and two worker processes, on loopback."""

import json
import socket
import subprocess
import sys

import pytest

import taktline
from taktline.planning.study import cluster
from taktline.planning.study.function import study
from tests.planning.studies import CYCLES, REPEATABLE, figures, wait_for

distributed = pytest.importorskip("distributed")

P19 = taktline.example("p19")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self):
        folder = self.folder
        file = folder / "scheduler.json"
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        self.scheduler = self._start("scheduler", *common, "--port", "0", "--scheduler-file", file)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        own = ["--nthreads", "1", "--no-nanny", "--local-directory", folder]
        self.workers = [self._start("worker", self.address, *common, *own) for _ in range(2)]

    def _start(self, *words):
        with (self.folder / f"{len(self.processes)}.log").open("w") as log:
            command = [sys.executable, "-m", "dask", *words]
            self.processes.append(subprocess.Popen(command, stdout=log, stderr=log))
        return self.processes[-1]


@pytest.fixture(scope="module")
def dask(tmp_path_factory):
    """The tests use it up in order: first both workers, then one, then none of it."""
    started = Cluster(tmp_path_factory.mktemp("dask"))
    try:
        started.start()
        with distributed.Client(started.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
        yield started
    finally:
        for process in started.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def expected():
    return figures(study("balance", P19, vary=CYCLES, workers=1, **REPEATABLE))


def killing(process, monkeypatch, after):
    """Kill a process once so many runs are in, and before the study takes the next."""
    results = cluster.results

    def watched(*arguments):
        count = 0
        for ended in results(*arguments):
            count += bool(ended)
            if count == after:
                process.kill()
            yield ended

    monkeypatch.setattr(cluster, "results", watched)
    monkeypatch.setattr(cluster, "_IN_FLIGHT", 6)


def test_a_cluster_gives_the_same_rows(dask, expected, tmp_path):
    result = study("balance", P19, vary=CYCLES, scheduler=dask.address, resume=tmp_path, **REPEATABLE)
    assert figures(result) == expected
    assert len(list(tmp_path.glob("runs/*.json"))) == 13


ENDLESS = {"verb": "sequence", "plant": taktline.example("mower-line"), "time_limit": 3600}
"""No order of its 710 units is ever proven the most level."""


def stopped_study(dask, monkeypatch, ready, verb="balance", plant=P19, **flags):
    """Stopped while the study waits, once `ready` holds for what it has got and for the workers' runs."""
    progress, results = taktline.Progress(), cluster.results

    def watched(*arguments):
        with distributed.Client(dask.address, set_as_default=False) as client:
            count = 0
            for ended in results(*arguments):
                count += bool(ended)
                if not progress.stopped and ready(count, busy(client)):
                    progress.stop()
                yield ended

    monkeypatch.setattr(cluster, "results", watched)
    monkeypatch.setattr(cluster, "_LAST_SECONDS", 300)
    return study(verb, plant, scheduler=dask.address, progress=progress, **flags)


def busy(client):
    return sum(client.run(lambda dask_worker: dask_worker.state.executing_count).values())


def test_a_stopped_study_gives_the_whole_runs_so_far(dask, monkeypatch, tmp_path):
    result = stopped_study(dask, monkeypatch, lambda rows, _: rows >= 2, vary="seed=1..5000", resume=tmp_path)
    assert result.status == "feasible"
    assert 2 <= result.measures["planned"] == len(list(tmp_path.glob("runs/*.json"))) < 5000


def test_without_any_it_gives_a_plan_so_far_and_frees_the_workers(dask, monkeypatch, tmp_path):
    result = stopped_study(
        dask, monkeypatch, lambda _, runs: runs == 2, vary="seed=1..3", resume=tmp_path, **ENDLESS
    )
    assert (result.status, result.measures["planned"], result.measures["missing"]) == ("feasible", 1, 2)
    assert not list(tmp_path.glob("runs/*.json"))
    with distributed.Client(dask.address, set_as_default=False) as client:
        wait_for(lambda: not busy(client))


def test_also_when_a_worker_is_killed_midway(dask, expected, monkeypatch):
    killing(dask.workers[0], monkeypatch, after=3)
    assert figures(study("balance", P19, vary=CYCLES, scheduler=dask.address, **REPEATABLE)) == expected
    assert dask.workers[0].wait() != 0


def test_a_lost_scheduler_leaves_the_rows_so_far(dask, monkeypatch):
    killing(dask.scheduler, monkeypatch, after=3)
    result = study("balance", P19, vary=CYCLES, scheduler=dask.address, **REPEATABLE)
    assert 3 <= result.measures["runs"] < 13
    assert result.status == "unknown"
    assert "was lost" in result.warnings[0]


@pytest.mark.parametrize("listening", [False, True], ids=["refusing", "silent"])
def test_a_scheduler_that_does_not_answer(listening, monkeypatch):
    monkeypatch.setattr(cluster, "_ANSWER_SECONDS", 0.5)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listening:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        with pytest.raises(taktline.InputError, match="does not answer"):
            study("balance", P19, vary=CYCLES, scheduler=address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(taktline.InputError, match=r"taktline\[cluster\]"):
        study("balance", P19, vary=CYCLES, scheduler="unused")
