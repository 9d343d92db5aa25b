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
_LARGEST_SPARE = 8.0  # times the variables that the LP uses
_GROWTH = 3.0  # of a core that presolve finds infeasible


class CoreSearch(Construction):
    """It begins at the rounded LP point and at the walk's solution in turn. A size that pays is kept.

    Outside the core, the slack of a soft row is 0. So the row is hard, which local search handles better.
    """

    name = "core search"
    needs = Construction.needs | Fact.ROUGH_LP
    slice_count = 0.1
    _spare = 0.0  # variables in the core that the LP has at a bound
    _from_walk = False
    _lp_stage = 0  # when it last began at the LP point

    def steps(self) -> Steps[None]:
        board, run, best = self.board, self.run, self.run.incumbents.cost
        assert run.relaxation is not None
        point = board.shrink(run.relaxation)
        base = board.walk.x if self._from_walk and not (board.is_seeking or self.is_outdated()) else None
        values = self._nearest_bounds(point) if base is None else board.shrink(base)
        order = self._order(point, values)
        n_used = max(_SMALLEST, int(np.count_nonzero(np.abs(point) > _FRACTION)))
        self._spare = self._spare or min(n_used, len(order) / 2)
        if (core := (yield from run.aside(self._core, order, values))) is None:
            return
        if base is None:
            self._lp_stage = board.lp_stage
            start = yield from run.aside(_rounded, core, point, run.seed())
        else:
            start = core.restrict(values)
        if (miss := (yield from self.search_from(start, core, base))) is not None:
            yield from self.polish(core.postsolve(miss))
        has_gained = run.incumbents.cost < best
        self._from_walk = has_gained or base is None
        if not has_gained:
            most = max(1, min(_LARGEST_SPARE * n_used, len(order)))
            self._spare = most * run.rng.random() ** 2 + 1

    def is_outdated(self) -> bool:
        return self.board.lp_stage != self._lp_stage

    def _nearest_bounds(self, point: Floats) -> Floats:
        """For an integer variable, any whole number will do."""
        model = self.board.model
        nearest = np.where(point - model.lower <= model.upper - point, model.lower, model.upper)
        return np.where(model.integer, np.round(point), nearest)

    def _order(self, point: Floats, values: Floats) -> Ints:
        """The variables that have these values in the LP, the dearest to move first."""
        model, prices = self.board.model, self.board.prices
        prices = np.zeros(model.n_vars) if prices is None else np.abs(prices)
        is_held = model.integer | (prices > 1e-6 * prices.max()) & np.isfinite(values)
        settled = np.flatnonzero(
            is_held & (np.abs(point - values) <= np.where(model.integer, _FRACTION / 10, 1e-9))
        )
        return settled[np.argsort(-(prices[settled] + 1e-9) * self.run.rng.uniform(0.5, 1.5, len(settled)))]

    def _core(self, order: Ints, values: Floats) -> Presolved | None:
        while True:
            fixed = order[: max(0, len(order) - int(self._spare))]
            if not (core := reduce_rest(self.board.model, fixed, np.nan_to_num(values))).infeasible:
                return core
            if len(fixed) == 0:
                return None
            self._spare = max(_GROWTH * self._spare, _SMALLEST)


def _rounded(core: Presolved, point: Floats, seed: int) -> Floats:
    return Diver(core.model, seed).round(core.restrict(point))
