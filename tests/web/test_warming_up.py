"""The server's warm-up, with stand-ins for its process and for a job's."""

from unittest.mock import Mock

from taktline.planning.warming.samples import SAMPLES
from taktline.solving.compilers import IN_PROCESS
from taktline.web import pool


def test_it_starts_with_the_server_stands_still_during_a_search_and_ends_with_the_server(monkeypatch):
    monkeypatch.delenv(IN_PROCESS)
    reports = [{"progress": {"compiling": True}}, {"progress": {"compiling": False}}, {"messages": []}]
    monkeypatch.setattr(pool, "Worker", lambda: Mock(reports=lambda: reports))
    monkeypatch.setattr(pool, "Warmer", started := Mock())
    jobs, warmer = pool.Pool(Mock(), Mock(workers=1, most_waiting=1, most_seconds=9)), started.return_value
    started.assert_called_once_with(idly=True)
    warmer.order.assert_called_once_with(SAMPLES, last=True)
    jobs.submit({}, lambda: 1)
    jobs._threads.shutdown()
    assert [call.args[0] for call in warmer.hold.call_args_list] == [False, True, False]
    jobs.close()
    warmer.close.assert_called_once()


def test_other_tests_do_not_pay_for_it():
    assert pool.Pool(Mock(), Mock(workers=1))._warmer is None
