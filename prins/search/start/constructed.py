"""Asking the user's first-solution heuristic. Its point is then treated like a start."""

from typing import Any

import numpy as np

from prins.arrays import Floats
from prins.errors import InputError
from prins.io.solutions import as_point
from prins.model import Model
from prins.rules import Rule


def constructed(rule: Rule, model: Model, seed: int) -> Floats | None:
    def read(answer: Any) -> Floats:
        if answer is None:
            raise InputError("it returned no point")
        if isinstance(answer, str) or np.isscalar(answer):  # these would pass for a file, or for every value
            raise InputError(f"it must return an array or a dict by name, not {answer!r:.60}")
        return as_point(answer, model)

    return rule.ask(model.minimization(), np.random.default_rng(seed), read=read)
