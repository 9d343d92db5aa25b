"""The LP point that guides the search: a rough one at once, the exact one when it comes."""

from math import inf

from prins.heuristics import ApproximateLp
from prins.search.adaptive.activity import Activity, Heuristic
from prins.search.adaptive.board import Fact
from prins.search.run import Steps
from prins.search.whole_model import solve_relaxation

_ITERATIONS_IN_A_SLICE = 500  # at most
_LARGEST_UNLIMITED = 100_000  # nonzeros; in a deterministic run nothing could stop the LP of a larger model


class RoughRelaxation(Heuristic):
    name = "approximate LP"
    is_preparation = True
    needs = Fact.ROOT | Fact.NEIGHBORHOOD_KERNELS
    _lp: ApproximateLp | None = None

    def has_work(self) -> bool:
        lp = self.board.rough_lp
        return not lp.is_accurate and (self.run.lp_bound is None or lp.latest is None)

    def steps(self) -> Steps[None]:
        board, run = self.board, self.run
        self._lp = lp = self._lp or (yield from run.aside(ApproximateLp, board.model, board.offset))
        yield from run.aside(lp.run, 1.5 * board.tuning.work_slice, _ITERATIONS_IN_A_SLICE)
        board.rough_lp.note_slice(lp.copy() if "LP dive" in board.tuning.improving else lp)
        if run.lp_bound is None:
            run.set_relaxation(lp.x, lp.reduced_costs, board.presolved)
        run.raise_bound(lp.bound + board.offset - 1e-9 * abs(lp.bound))


class ExactRelaxation(Activity):
    name = "LP"
    is_preparation = True
    needs = Fact.ROOT
    is_long, slice_count = True, 1.0
    _tries = 0

    def has_work(self) -> bool:
        can_end = self.board.clock.is_real or self.run.model.n_nonzeros <= _LARGEST_UNLIMITED
        return can_end and self.run.lp_bound is None and self._tries < (2 if self._is_unlimited else 6)

    @property
    def _is_unlimited(self) -> bool:
        return self.run.can_pause or not self.board.clock.is_real

    def work(self) -> Steps[None]:
        seconds = inf if self._is_unlimited else 0.5 * 3.0**self._tries
        yield from solve_relaxation(self.run, seconds, self.board.presolved)
        self._tries += 1
