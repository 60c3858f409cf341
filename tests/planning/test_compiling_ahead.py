import threading
from types import SimpleNamespace

import pytest

from taktline.planning.plan import compiling_ahead as ahead
from taktline.planning.warming.process import Warmer
from taktline.planning.warming.samples import SAMPLES
from taktline.solving.compilers import IN_PROCESS

ROUTE = SimpleNamespace(verbs=["sequence", "schedule", "simulate"], on_the_clock=False)


@pytest.fixture
def started(monkeypatch):
    """The real processes with what they were to do, and an event that is set once there is one."""
    orders, event = [], threading.Event()
    monkeypatch.setattr(
        Warmer, "order", lambda warmer, names, last: (orders.append((warmer, names)), event.set())
    )
    monkeypatch.setattr(ahead, "_POLL_SECONDS", 0.001)
    monkeypatch.delenv(IN_PROCESS)
    return orders, event


def test_the_later_steps_are_compiled_by_a_process_that_ends_with_the_plan(started, monkeypatch):
    orders, event = started
    monkeypatch.setattr(ahead.clock, "compiling", True)
    with ahead.compiling_ahead(ROUTE, threads=2):
        assert event.wait(60)
    [(warmer, names)] = orders
    assert [name.partition(":")[0] for name in names] == ["simulate", "schedule"]
    assert warmer._process.returncode is not None


@pytest.mark.parametrize(("compiling", "threads"), [(False, 2), (True, 1)])
def test_no_process_without_need_or_without_a_core(started, monkeypatch, compiling, threads):
    monkeypatch.setattr(ahead.clock, "compiling", compiling)
    with ahead.compiling_ahead(ROUTE, threads):
        assert not started[1].wait(0.1)


def test_it_names_samples_that_there_are():
    assert {*ahead._OF_A_DEMAND, *ahead._OF_AN_ORDER_BOOK} <= SAMPLES.keys()
