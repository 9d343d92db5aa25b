"""A sweep over the end of a fixing order. Its start is fixed at once, which is quicker than one by one."""

import numpy as np
from numpy.typing import ArrayLike

from prins.arrays import Floats, Ints
from prins.model import Model
from prins.presolve.presolved import Presolved
from prins.presolve.sweep import Presolver, Sweep
from prins.presolve.unreduced import Fixed


class TailSweep(Sweep):
    """It has only the prefixes of `n_skipped` fixings or more. These must agree with a solution."""

    def __init__(self, model: Model, order: Ints, values: Floats, cutoff: float, n_skipped: int) -> None:
        self._part, self._n_skipped = Fixed(model, order[:n_skipped], values), n_skipped
        part, kept = self._part, self._part.kept
        rest = np.searchsorted(kept, order[n_skipped:])
        self._inner = inner = Presolver(part.model).sweep(rest, values[kept], cutoff=cutoff - part.offset)
        self.feasible_up_to = n_skipped + inner.feasible_up_to
        self.counts = np.append(np.full(n_skipped, model.n_vars), inner.counts)
        self.integer_counts = np.append(np.full(n_skipped, len(model.integers)), inner.integer_counts)

    def reduce(self, n_fixings: int, *, probing: bool = True) -> Presolved:
        return _Chained(self._part, self._inner.reduce(n_fixings - self._n_skipped, probing=probing))


class _Chained(Presolved):
    def __init__(self, outer: Presolved, inner: Presolved) -> None:
        self._outer, self._inner = outer, inner
        self.infeasible, self.size = inner.infeasible, inner.size
        self.offset, self.kept = outer.offset + inner.offset, outer.kept[inner.kept]

    @property
    def model(self) -> Model:
        return self._inner.model

    def postsolve(self, x: ArrayLike) -> Floats:
        return self._outer.postsolve(self._inner.postsolve(x))

    def restrict(self, x: ArrayLike) -> Floats:
        return self._inner.restrict(self._outer.restrict(x))
