"""What an activity is: something that needs certain facts on the board, and works a slice at a time."""

from abc import ABC, abstractmethod
from contextlib import closing

from prins.search.adaptive.board import Board, Fact
from prins.search.run import Steps


class Activity(ABC):
    name: str
    group: str | None = None  # whose claim it shares; otherwise it has one under its name
    needs = Fact(0)
    is_preparation = False  # it makes facts and not solutions, so its time says nothing of a drought
    is_long = False  # its solver is paused between slices
    slice_count = 0.0  # what a slice counts for, among the pieces of work without a gain
    is_concurrent = False  # several of its pieces of work may run at once

    def __init__(self, board: Board) -> None:
        self.board, self.run = board, board.run

    def has_work(self) -> bool:
        return True

    @abstractmethod
    def work(self) -> Steps[None]:
        """One piece of work."""

    def keep_up(self) -> bool:
        """Look at the board while a piece of work is under way. False abandons it."""
        return True


class Heuristic(Activity):
    """An activity whose time and gains are entered in the statistics for it."""

    @abstractmethod
    def steps(self) -> Steps[None]: ...

    def work(self) -> Steps[None]:
        run, job = self.run, None
        with closing(self.steps()) as steps:
            while True:
                began, cost = run.deadline.elapsed, run.incumbents.cost
                solved, job = job, next(steps, self)
                gain = 0.0 if cost == float("inf") else cost - run.incumbents.cost
                seconds = run.deadline.elapsed - began + (solved.seconds if solved else 0.0)
                run.account(
                    self.name, seconds, gain, solved.backend if solved and solved.has_backend else None
                )
                if isinstance(job, Heuristic):
                    return
                yield job
