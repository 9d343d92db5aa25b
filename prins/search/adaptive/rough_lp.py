"""How far the approximate LP has come."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prins.heuristics import ApproximateLp

_USABLE, _RIPE, _ACCURATE = 1e-2, 3e-4, 1e-4  # errors
_USABLE_SLICES = 3


@dataclass
class RoughLp:
    early: ApproximateLp | None = None  # as it was when it became usable
    latest: ApproximateLp | None = None
    error: float = inf
    stage: int = 0  # rises when the work on it has doubled, until its point hardly changes any more
    _slices: int = 0

    @property
    def is_ripe(self) -> bool:
        return self.error <= _RIPE

    @property
    def is_accurate(self) -> bool:
        return self.error < _ACCURATE

    def note_slice(self, lp: ApproximateLp) -> None:
        self._slices += 1
        if not self.is_ripe:
            self.stage = self._slices.bit_length()
        self.error = lp.error
        if self.early or self.error < _USABLE or self._slices >= _USABLE_SLICES:
            self.early, self.latest = self.early or lp, lp
