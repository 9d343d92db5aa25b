"""Local search within the core: the integers that the LP uses, and those that it would move most readily."""

import numpy as np

from prins.arrays import Floats, Ints
from prins.heuristics import Diver
from prins.presolve import Presolved
from prins.presolve.tail import reduce_rest
from prins.search.adaptive.board import Fact
from prins.search.adaptive.construction import Construction
from prins.search.run import Steps

_FRACTION = 0.01  # a smaller one is the error of an approximate LP
_SMALLEST = 50
_FIRST_SIZE, _LARGEST_SIZE = 2.0, 8.0  # times the integers that the LP uses
_GROWTH = 3.0  # of a core that presolve finds infeasible
_LEAST_FIXED = 0.25  # of the variables
_RIPER = 2.5  # times the work on the LP, after which its point is another


class CoreSearch(Construction):
    """It begins at the rounded LP point and at the walk's solution in turn. A size that pays is kept."""

    name = "core search"
    needs = Construction.needs | Fact.ROUGH_LP
    _size = 0.0
    _from_walk = False
    _lp_slices = 0  # when it last began at the LP point

    def steps(self) -> Steps[None]:
        board, run, best = self.board, self.run, self.run.incumbents.cost
        assert run.relaxation is not None
        point = board.shrink(run.relaxation)
        base = board.walk.x if self._from_walk and not board.is_seeking and self._has_fresh_lp() else None
        if base is None:
            self._lp_slices = board.lp_slices
        self._size = self._size or _FIRST_SIZE * self._count(point)
        core = self._core(self._order(point, np.round(point) if base is None else board.shrink(base)), point)
        if core is None:
            yield from self.polish(
                self.diver.round(point) if base is None else board.shrink(base), None, base
            )
        elif base is not None:
            yield from self.polish(core.restrict(board.shrink(base)), core, base)
        else:
            yield from self.polish(Diver(core.model, run.seed()).round(core.restrict(point)), core)
        has_gained = run.incumbents.cost < best
        self._from_walk = has_gained or base is None
        if not has_gained:
            least, most = 1.5 * self._count(point - np.round(point)), _LARGEST_SIZE * self._count(point)
            self._size = least * (most / least) ** run.rng.random()

    def is_outdated(self) -> bool:
        return not self._has_fresh_lp()

    def _has_fresh_lp(self) -> bool:
        return self.board.lp_slices < _RIPER * self._lp_slices

    def _count(self, values: Floats) -> int:
        return max(_SMALLEST, int(np.count_nonzero(np.abs(values[self.board.model.integers]) > _FRACTION)))

    def _order(self, point: Floats, start: Floats) -> Ints:
        """The integers on which the two agree, the dearest to move first."""
        prices = self.board.prices
        settled = np.flatnonzero(self.board.model.integer & (np.abs(point - start) <= _FRACTION / 10))
        noise = self.run.rng.uniform(0.5, 1.5, len(settled))
        return settled[np.argsort(-noise * (1e-9 + (0.0 if prices is None else np.abs(prices[settled]))))]

    def _core(self, order: Ints, point: Floats) -> Presolved | None:
        """None if it would be most of the model."""
        model = self.board.model
        while (
            len(fixed := order[: max(0, len(model.integers) - int(self._size))]) > _LEAST_FIXED * model.n_vars
        ):
            if not (core := reduce_rest(model, fixed, np.round(point))).infeasible:
                return core
            self._size *= _GROWTH
        return None
