"""Dives as activities. They give a first solution, and often a far better one than the first."""

from abc import abstractmethod
from collections.abc import Generator
from dataclasses import replace
from functools import cached_property

import numpy as np

from prins.arrays import Floats, frozen
from prins.backends.base import Request
from prins.feasibility import is_feasible, row_violations
from prins.heuristics import Diver, LocalSearch, LpDive
from prins.heuristics.lp_dive import Lp
from prins.presolve.tail import TailSweep
from prins.search.adaptive.activity import Heuristic
from prins.search.adaptive.board import Board, Fact
from prins.search.quick_solver import QUICK_SOLVER, start_sub_mip
from prins.search.run import Steps
from prins.workers.job import Job

_POLISHING_SLICES = 3
_FIRST_DIVE_SLICES = 4.0  # each later dive may take twice as long
_USELESS_ERROR = 0.3  # of the approximate LP
_BOLDNESS = (0.6, 0.3, 0.15, 0.08)  # of the first LP dives; a bold one is soon over


class _Construction(Heuristic):
    """Builds a point on the presolved model, and lets a local search of its own mend and polish it."""

    needs = Fact.ROOT | Fact.HEURISTIC_KERNELS
    _tries = 0

    @cached_property
    def _tools(self) -> tuple[Diver, LocalSearch]:
        return Diver(self.board.model, self.run.seed()), LocalSearch(self.board.model, self.run.seed())

    @abstractmethod
    def _build(self, diver: Diver) -> Steps[Floats]: ...

    def steps(self) -> Steps[None]:
        board, (diver, polisher) = self.board, self._tools
        self._tries += 1
        try:
            point = yield from self._build(diver)
            point = yield from self._completed(point)
            is_solution = is_feasible(board.model, point) and board.post(board.expand(point), self.name)
            polisher.restart(point)
            for _ in range(_POLISHING_SLICES):
                if is_solution:
                    yield None
                if (found := polisher.run(board.tuning.work_slice // 2)) is not None:
                    is_solution |= board.post(board.expand(found), self.name)
                elif is_solution:
                    return
            if not is_solution:
                board.post_near_miss(board.expand(polisher.nearest), self.name)
        finally:
            if not board.is_seeking and self.name not in board.tuning.improving:
                del self._tools  # the sub-MIPs need the memory

    def _completed(self, point: Floats) -> Steps[Floats]:
        """Rounding cannot set continuous variables that hang together, as flows do. An LP can."""
        board, run, model = self.board, self.run, self.board.model
        if "LP" not in board.tuning.seeking or model.integer.all():
            return point
        if row_violations(model, point)[model.integer_rows].any():
            return point
        n_fix, cutoff = len(model.integers), run.incumbents.cutoff - board.offset
        lp = TailSweep(model, model.integers, point, cutoff, n_fix).reduce(n_fix, probing=False)
        if lp.size == 0:
            return point if lp.infeasible else lp.postsolve(np.zeros(0))
        backend = (
            QUICK_SOLVER
            if lp.size < board.tuning.quick_lp_size and board.can_solve_quickly
            else run.lp_backend()
        )
        yield (job := start_sub_mip(run, backend, lp.model, replace(board.request(5.0), proof=False)))
        return point if job.answer.x is None else lp.postsolve(job.answer.x)


class Dives(_Construction):
    name = "dive"

    def _build(self, diver: Diver) -> Steps[Floats]:
        board, relaxation = self.board, self.run.relaxation
        is_guided = not board.is_seeking or self._tries % 2 == 0
        guide = board.shrink(relaxation) if is_guided and relaxation is not None else None
        yield from ()
        return diver.dive(max(board.tuning.work_slice, 30 * board.model.n_nonzeros), guide).x


class _LpDives(_Construction):
    def _dive(self, lp: Lp[int | Job], diver: Diver) -> Steps[Floats]:
        board, incumbents, work = self.board, self.run.incumbents, 0
        slices_left = _FIRST_DIVE_SLICES * 2 ** min(self._tries - 1, 30)
        dive = LpDive(board.model, lp, self.run.seed(), _BOLDNESS[min(self._tries, len(_BOLDNESS)) - 1])
        for step in dive.steps():
            dive.cutoff = incumbents.cost - board.offset
            if isinstance(step, Job):
                slices_left -= 0.25
                yield step
            elif (work := work + step) > board.tuning.work_slice:
                work, slices_left = 0, slices_left - work / board.tuning.work_slice
                yield None
            if slices_left < 0:
                break
        board.dived_point = frozen(board.expand(dive.deepest))
        return diver.round(dive.deepest)


class RoughLpDives(_LpDives):
    name = "LP dive"
    needs = _Construction.needs | Fact.ROUGH_LP

    def has_work(self) -> bool:
        return self.board.is_seeking or self.board.lp_error < _USELESS_ERROR

    def _build(self, diver: Diver) -> Steps[Floats]:
        # Dives from a converged LP are much alike. Those from an early one vary more, and so succeed more.
        board, tries = self.board, self._tries
        is_early = tries > 2 and (tries % 3 != 0 if board.is_seeking else tries % 3 == 0)
        return (yield from self._dive(board.rough_lps[not is_early].copy(), diver))


class ExactLpDives(_LpDives):
    name = "simplex dive"
    needs = _Construction.needs | Fact.LP_OPTIMUM
    is_long = True

    def _build(self, diver: Diver) -> Steps[Floats]:
        return (yield from self._dive(_BackendLp(self.board), diver))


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
