"""What the dives share. They give a first solution, and often a far better one than the first."""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np

from prins.arrays import Floats
from prins.feasibility import is_feasible, row_violations
from prins.heuristics import Diver, LocalSearch
from prins.presolve.tail import TailSweep
from prins.search.adaptive.activity import Heuristic
from prins.search.adaptive.board import Fact
from prins.search.quick_solver import QUICK_SOLVER, start_sub_mip
from prins.search.run import Steps

_POLISHING_SLICES = 3


class Construction(Heuristic):
    """Builds a point on the presolved model, and lets a local search of its own mend and polish it."""

    needs = Fact.ROOT | Fact.HEURISTIC_KERNELS
    tries = 0

    @cached_property
    def _tools(self) -> tuple[Diver, LocalSearch]:
        return Diver(self.board.model, self.run.seed()), LocalSearch(self.board.model, self.run.seed())

    @abstractmethod
    def build(self, diver: Diver) -> Steps[Floats]: ...

    def steps(self) -> Steps[None]:
        board, (diver, polisher) = self.board, self._tools
        self.tries += 1
        try:
            point = yield from self.build(diver)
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
        is_quick = lp.size < board.tuning.quick_lp_size and board.can_solve_quickly
        backend = QUICK_SOLVER if is_quick else run.lp_backend()
        yield (job := start_sub_mip(run, backend, lp.model, replace(board.request(5.0), proof=False)))
        return point if job.answer.x is None else lp.postsolve(job.answer.x)
