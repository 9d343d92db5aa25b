"""What the dives and the core search share. They give a first solution, and often a far better one."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from prins.arrays import Floats
from prins.feasibility import is_feasible, row_violations
from prins.heuristics import Diver, LocalSearch
from prins.model import Model
from prins.presolve import Presolved
from prins.presolve.tail import reduce_rest
from prins.search.adaptive.activity import Heuristic
from prins.search.adaptive.board import Fact
from prins.search.quick_solver import QUICK_SOLVER, start_sub_mip
from prins.search.run import Steps

_LEAST_SLICES = 3
_LEAST_MENDING = 0.2  # of the violation, in the later half of the slices


class Construction(Heuristic):
    """Builds a point on the presolved model, and lets a local search of its own mend and polish it."""

    needs = Fact.ROOT | Fact.HEURISTIC_KERNELS
    tries = 0

    @cached_property
    def diver(self) -> Diver:
        return Diver(self.board.model, self.run.seed())

    def is_outdated(self) -> bool:
        """Whether a new point would be a better use of the time than the one that is being polished."""
        return False

    def polish(self, point: Floats) -> Steps[None]:
        if (miss := (yield from self.search_from(point))) is not None:
            self.board.post_near_miss(self.board.expand(miss), self.name)

    def search_from(
        self, point: Floats, part: Presolved | None = None, base: Floats | None = None
    ) -> Steps[Floats | None]:
        """Search the board's model, or a part of it, for as long as that is promising.

        `base` is the solution that the point stands for. Without a solution, returns the nearest point.
        """
        board, run = self.board, self.run
        model, offset = (
            (board.model, board.offset) if part is None else (part.model, board.offset + part.offset)
        )

        def post(x: Floats) -> bool:
            whole = x if part is None else part.postsolve(x)
            return is_feasible(model, x) and board.post(board.expand(whole), self.name, base)

        if base is None:
            point = yield from self._completed(model, point, offset)
        is_solution = post(point)
        if model.n_vars == 0:
            return None if is_solution else point
        search = yield from run.aside(LocalSearch, model, run.seed())
        search.restart(point)
        if (prices := board.prices) is not None:
            search.guide(prices if part is None else prices[part.kept])
        standings = [search.standing]
        while self._is_promising(standings, offset) and not (is_solution and self.is_outdated()):
            if is_solution or len(standings) > _LEAST_SLICES:
                yield None
            found = yield from run.aside(search.run, board.tuning.work_slice // 2)
            is_solution |= found is not None and post(found)
            standings.append(search.standing)
        if standings[-1] < standings[0] and not model.integer.all() and (is_solution or part is None):
            yield None
            is_solution |= post((yield from self._completed(model, search.nearest, offset)))
        return None if is_solution else search.nearest

    def _is_promising(self, standings: list[tuple[float, float]], offset: float) -> bool:
        """Whether the gain of the later half of the slices, had twice more, would make a difference."""
        (missed, earlier), (misses, cost) = standings[(len(standings) - 1) // 2], standings[-1]
        behind = cost + offset - self.run.incumbents.cost
        if len(standings) <= (_LEAST_SLICES if misses or behind <= 0 else 1):
            return True
        if missed:
            return misses < (1 - _LEAST_MENDING) * missed
        return self.board.walk.progress(earlier, cost) > max(0.0, behind / 2)

    def _completed(self, model: Model, point: Floats, offset: float) -> Steps[Floats]:
        """Rounding cannot set continuous variables that hang together, as flows do. An LP can."""
        board, run = self.board, self.run
        if "LP" not in board.tuning.seeking or model.integer.all():
            return point
        if row_violations(model, point)[model.integer_rows].any():
            return point
        cutoff = run.incumbents.cutoff - offset
        lp = yield from run.aside(reduce_rest, model, model.integers, point, cutoff)
        if lp.size == 0:
            return point if lp.infeasible else lp.postsolve(np.zeros(0))
        is_quick = lp.size < board.tuning.quick_lp_size and board.can_solve_quickly
        backend = QUICK_SOLVER if is_quick else run.lp_backend()
        yield (job := start_sub_mip(run, backend, lp.model, replace(board.request(5.0), proof=False)))
        return point if job.answer.x is None else lp.postsolve(job.answer.x)
