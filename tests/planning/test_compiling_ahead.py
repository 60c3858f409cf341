import threading

import pytest

from taktline.planning.plan import compiling_ahead as ahead


@pytest.fixture
def started(monkeypatch):
    """The real processes, and an event that is set once there is one."""
    processes, event, start = [], threading.Event(), ahead._started

    def recorded(words):
        processes.append(start(words))
        event.set()
        return processes[-1]

    monkeypatch.setattr(ahead, "_started", recorded)
    monkeypatch.setattr(ahead, "_POLL_SECONDS", 0.001)
    return processes, event


def test_the_later_steps_are_compiled_by_a_process_that_ends_with_the_plan(started, monkeypatch):
    processes, event = started
    monkeypatch.setattr(ahead.clock, "compiling", True)
    with ahead.compiling_ahead(["sequence", "schedule", "simulate"], threads=2):
        assert event.wait(60)
    [process] = processes
    assert process.args[-4::2] == ["simulate", "schedule"]
    assert process.returncode is not None


@pytest.mark.parametrize(("compiling", "threads"), [(False, 2), (True, 1)])
def test_no_process_without_need_or_without_a_core(started, monkeypatch, compiling, threads):
    monkeypatch.setattr(ahead.clock, "compiling", compiling)
    with ahead.compiling_ahead(["balance", "simulate"], threads):
        assert not started[1].wait(0.1)


def test_the_samples_run():
    with ahead._started([word for sample in ahead._SAMPLES.items() for word in sample]) as process:
        assert process.wait() == 0
