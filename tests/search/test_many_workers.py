"""One thread serves all workers."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
import pytest

from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board
from prins.search.adaptive.policy import Policy
from prins.search.adaptive.scheduler import Scheduler
from prins.search.adaptive.tuning import DEFAULT, FRUGAL, NEIGHBORHOODS
from prins.workers.job import Job
from prins.workers.solvers import Solvers
from tests.search.boards import assignment, board_for


def turns_with(slots, n_turns, *, needs_a_worker):
    """Of a heuristic that is first in line, and a neighborhood whose sub-MIPs never end."""
    board, turns = board_for(assignment()), []
    board.run.offer(np.eye(8).ravel(), "start")
    board.run.solvers.wait = lambda jobs, seconds: []

    class InThisThread(Activity):
        name = "local search"

        def work(self):
            turns.append("heuristic")
            yield from ()

    class InWorkers(Activity):
        name, group, is_concurrent = "mutation", NEIGHBORHOODS, True

        def work(self):
            turns.append("sub-MIP")
            board.clock.count(1000 * (len(turns) >= n_turns))
            if needs_a_worker:
                yield Job(board.run.main_backend(), 1.0, None)

    scheduler = Scheduler(board, Policy(board, slots))
    scheduler.add(InThisThread(board), InWorkers(board))
    scheduler.run(until=1000)
    return turns[:n_turns]


@pytest.mark.parametrize("slots", [1, 2, 8])
def test_a_heuristic_waits_until_the_other_slots_are_filled(slots):
    assert turns_with(slots, slots, needs_a_worker=True) == ["sub-MIP"] * (slots - 1) + ["heuristic"]


def test_sub_mips_that_presolve_settles_do_not_starve_the_heuristics():
    assert "heuristic" in turns_with(8, 8, needs_a_worker=False)


def limit_with(workers, tuning=DEFAULT, **solvers):
    run = board_for(assignment()).run
    run.options = replace(run.options, deterministic=False, workers=workers)
    run.solvers = Solvers(run.deadline, in_process=True, **solvers)
    board = Board(run, tuning)
    board.preparations.extend([1000.0] * 7)
    return board.request().time_limit


def test_sub_mips_grow_longer_with_the_workers_that_can_run_at_once():
    alone = pytest.approx(limit_with(1), rel=0.01)
    assert limit_with(2, executor=Executor()) == alone
    assert limit_with(32, executor=Executor()) / 16 == alone
    assert limit_with(32) == alone
    assert limit_with(32, FRUGAL, executor=Executor()) == alone
