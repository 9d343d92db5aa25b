"""Our own work on threads."""

import threading
import time

import numpy as np
import pytest

import prins
from prins.deadline import Deadline
from prins.heuristics import LocalSearch
from prins.workers.solvers import Solvers
from tests.samples import covering


@pytest.fixture
def solvers():
    return Solvers(Deadline(), in_process=True)


def test_two_pieces_of_work_run_at_once(solvers):
    meeting = threading.Barrier(2, timeout=20)
    jobs = [solvers.aside(meeting.wait) for _ in range(2)]
    for job in jobs:
        solvers.wait([job])
    assert {job.result for job in jobs} == {0, 1}


def test_an_error_reaches_the_search(solvers):
    with pytest.raises(ZeroDivisionError):
        solvers.wait([solvers.aside(lambda: 1 / 0)])


def test_cancelled_work_has_let_go_of_its_arrays(solvers):
    ended = []
    solvers.cancel(solvers.aside(lambda: ended.append(time.sleep(0.05))))
    assert ended


@pytest.mark.parametrize(("workers", "thread"), [(1, "prins search"), (2, "prins aside")])
def test_the_local_search_leaves_the_search_thread_if_there_is_a_core_for_it(workers, thread, monkeypatch):
    threads, run = set(), LocalSearch.run
    monkeypatch.setattr(
        LocalSearch, "run", lambda *given: threads.add(threading.current_thread().name) or run(*given)
    )
    settings = {"heuristics": ["local_search"], "workers": workers, "time_limit": 60}
    result = prins.solve(covering(), start=np.ones(400), on_incumbent=lambda _: bool(threads), **settings)
    assert threads == {thread}
    assert "nobody" not in result.backends
