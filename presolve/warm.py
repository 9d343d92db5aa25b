"""Fills the cache of compiled kernels."""

import numpy as np

from prins.model import Model
from prins.presolve.pinning import pinning
from prins.presolve.standalone import presolve


def warm_up() -> None:
    """Call every kernel that Python calls."""
    # An odd cycle cover withstands all the reductions, so each of them gets its turn.
    cycle = np.eye(5) + np.roll(np.eye(5), 1, axis=1)
    model = Model(np.ones(5), cycle, row_lower=1, upper=1, integer=True)
    pinning(model, model.integers, np.ones(5))
    presolved = presolve(model, cutoff=5)
    presolved.postsolve(np.ones(presolved.size))
