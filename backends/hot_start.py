"""Remembers the bases of the last LPs, since the pump and the dives solve one matrix again and again."""

from typing import Generic, TypeVar

import numpy as np

from prins.model import Model

_Basis = TypeVar("_Basis")


class LastBasis(Generic[_Basis]):
    def __init__(self) -> None:
        self._last: list[tuple[Model, _Basis]] = []

    def remember(self, model: Model, basis: _Basis) -> None:
        others = [entry for entry in self._last if not _same_matrix(entry[0], model)]
        largest = sorted(others, key=lambda entry: entry[0].n_nonzeros)[-1:]  # it would cost most to lose
        self._last = [(model, basis), *largest]

    def recall(self, model: Model) -> _Basis | None:
        """The basis, if it belongs to this model's matrix."""
        return next((basis for solved, basis in self._last if _same_matrix(solved, model)), None)

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return LastBasis, ()  # a solver's basis cannot be copied to another process


def _same_matrix(one: Model, other: Model) -> bool:
    parts = ("shape", "indptr", "indices", "data")
    return all(np.array_equal(getattr(one.matrix, part), getattr(other.matrix, part)) for part in parts)
