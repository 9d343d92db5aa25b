"""Dives that solve the LP again after each batch of fixings: the approximate one, or the exact one."""

from collections.abc import Generator, Iterator
from itertools import accumulate
from typing import Any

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


class _LpDives(Construction):
    def _dive(
        self,
        lp: Lp[Any],
    ) -> Steps[None]:
        board, run = self.board, self.run
        self.tries += 1
        slices_left = _FIRST_DIVE_SLICES * 2 ** min(self.tries - 1, 30)
        dive = LpDive(
            board.model, lp, run.seed(), _BOLDNESS[min(self.tries, len(_BOLDNESS)) - 1], board.offset
        )
        steps = dive.steps()
        while slices_left >= 0:
            dive.cutoff = run.incumbents.cost
            if isinstance(lp, _BackendLp):
                slices_left -= _SLICES_PER_SOLVE
                if (job := next(steps, None)) is None:
                    break
                yield job
            else:
                if (work := (yield from run.aside(_work_on, steps, board.tuning.work_slice))) is None:
                    break
                slices_left -= work / board.tuning.work_slice
                yield None
        board.dived_point = frozen(board.expand(dive.deepest))
        yield from self.polish((yield from run.aside(self.diver.round, dive.deepest)))


def _work_on(steps: Iterator[int], amount: int) -> int | None:
    """The work that was done, or None if the steps came to their end."""
    return next((work for work in accumulate(steps) if work > amount), None)


class RoughLpDives(_LpDives):
    name = "LP dive"
    needs = Construction.needs | Fact.ROUGH_LP

    def has_work(self) -> bool:
        return self.board.is_seeking or self.board.lp_error < _USELESS_ERROR

    def steps(self) -> Steps[None]:
        # Dives from a converged LP are much alike. Those from an early one vary more, and so succeed more.
        board, tries = self.board, self.tries + 1
        is_early = tries > 2 and (tries % 3 != 0 if board.is_seeking else tries % 3 == 0)
        yield from self._dive(board.rough_lps[not is_early].copy())


class ExactLpDives(_LpDives):
    name = "simplex dive"
    needs = Construction.needs | Fact.LP_OPTIMUM
    is_long = True

    def steps(self) -> Steps[None]:
        yield from self._dive(_BackendLp(self.board))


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
