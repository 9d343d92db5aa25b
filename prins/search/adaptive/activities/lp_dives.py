"""Dives that solve the LP again after each batch of fixings: the approximate one, or the exact one."""

from abc import abstractmethod
from collections.abc import Generator, Iterator
from itertools import accumulate
from typing import Generic, TypeVar

import numpy as np

from prins.arrays import Floats, frozen
from prins.backends.base import Request
from prins.heuristics import LpDive
from prins.heuristics.lp_dive import Lp
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.construction import Construction
from prins.search.run import Steps
from prins.workers.job import Job

_FIRST_DIVE_SLICES = 4.0  # each later dive may take twice as long
_SLICES_PER_SOLVE = 0.25
_USELESS_ERROR = 0.3  # of the approximate LP
_BOLDNESS = (0.6, 0.3, 0.15, 0.08)  # of the first LP dives; a bold one is soon over

_Step = TypeVar("_Step")


class _LpDives(Construction, Generic[_Step]):
    @abstractmethod
    def lp(self) -> Lp[_Step]: ...

    @abstractmethod
    def advance(self, steps: Iterator[_Step]) -> Steps[float | None]:
        """Returns how many slices of work that was, or None at the end of the dive."""

    def steps(self) -> Steps[None]:
        board, run, boldness = self.board, self.run, _BOLDNESS[min(self.tries, len(_BOLDNESS) - 1)]
        slices_left = _FIRST_DIVE_SLICES * 2 ** min(self.tries, 30)
        self.tries += 1
        dive = LpDive(board.model, self.lp(), run.seed(), boldness, board.offset)
        dive.cutoff, steps = run.incumbents.cost, dive.steps()
        while slices_left >= 0 and (slices := (yield from self.advance(steps))) is not None:
            dive.cutoff, slices_left = run.incumbents.cost, slices_left - slices
        board.dived_point = frozen(board.expand(dive.deepest))
        point = yield from run.aside(self.diver.round, dive.deepest)
        yield from self.polish(point)


class RoughLpDives(_LpDives[int]):
    name = "LP dive"
    needs = Construction.needs | Fact.ROUGH_LP

    def has_work(self) -> bool:
        return self.board.is_seeking or self.board.rough_lp.error < _USELESS_ERROR

    def lp(self) -> Lp[int]:
        # Dives from a converged LP are much alike. Those from an early one vary more, and so succeed more.
        board, tries = self.board, self.tries
        is_early = tries > 2 and (tries % 3 != 0 if board.is_seeking else tries % 3 == 0)
        lp = board.rough_lp.early if is_early else board.rough_lp.latest
        assert lp is not None
        return lp.copy()

    def advance(self, steps: Iterator[int]) -> Steps[float | None]:
        amount = self.board.tuning.work_slice
        work = yield from self.run.aside(next, (work for work in accumulate(steps) if work > amount), None)
        if work is None:
            return None
        yield None
        return float(work / amount)


class ExactLpDives(_LpDives[Job]):
    name = "simplex dive"
    needs = Construction.needs | Fact.LP_OPTIMUM
    is_long = True

    def lp(self) -> Lp[Job]:
        return _BackendLp(self.board)

    def advance(self, steps: Iterator[Job]) -> Steps[float | None]:
        if (job := next(steps, None)) is None:
            return None
        yield job
        return _SLICES_PER_SOLVE


class _BackendLp:
    """The backend keeps its basis from one solve to the next."""

    precision, violation = 1e-6, 0.0

    def __init__(self, board: Board) -> None:
        assert board.run.relaxation is not None
        self._run, self._model = board.run, board.model.relaxation()
        self._integer = board.model.integer
        self.x = board.shrink(board.run.relaxation)

    def save(self) -> Floats:
        return self.x

    def restore(self, snapshot: Floats) -> None:
        self.x = snapshot

    def settle(self, lower: Floats, upper: Floats) -> Generator[Job, None, bool]:
        run, model = self._run, self._model
        lp = model.replace(
            lower=np.where(self._integer, lower, model.lower),
            upper=np.where(self._integer, upper, model.upper),
        )
        yield (job := run.solvers.start(run.lp_backend(), lp, Request()))
        if job.answer.x is not None:
            self.x = job.answer.x
        return job.answer.x is not None
