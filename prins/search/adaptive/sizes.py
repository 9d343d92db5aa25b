"""The wanted size of a neighborhood, which follows the outcomes of its sub-MIPs."""

from __future__ import annotations

from dataclasses import replace
from math import inf, sqrt
from typing import TYPE_CHECKING

import numpy as np

from prins.backends.base import Request
from prins.options import Options
from prins.search.build_sizes import Sizing, build_sizes

if TYPE_CHECKING:
    from prins.search.sub_problems import SubProblems

_ATTEMPTS = 4
_TOLERANCE = 0.45
_BRACKET = 3.0
_SMALLEST = 5
_AIM = 0.4
_MOST_TRUST = 0.92  # in a neighborhood's own size, against the common one


class SizeControl:
    """`common` is another control, through which the neighborhoods learn from each other's outcomes."""

    def __init__(self, options: Options, common: SizeControl | None = None) -> None:
        self._options = replace(options, bisection="plain", attempts=_ATTEMPTS, size_tolerance=_TOLERANCE)
        self._common = common
        self._wanted = 1.5 * options.size
        self._overcount = 1.0  # of the sweep, against the full presolve
        self.calls = 0

    @property
    def wanted(self) -> float:
        if self._common is None:
            return self._wanted
        trust = min(_MOST_TRUST, self.calls / (self.calls + 0.5))
        return float(self._wanted**trust * self._common.wanted ** (1 - trust))

    def size(self, problems: SubProblems, wanted: int) -> Sizing:
        """buildSizes, begun where the sweep and the earlier calls expect the answer."""
        counts = problems.counts
        if self._options.size_measure == "unfixed":
            n_fix = int(np.clip(problems.size(0) - wanted, problems.fewest_fixings, len(counts) - 1))
            return build_sizes(problems, wanted, n_fix, self._options, n_fix)
        if self._common is not None and self.calls == 0:
            self._overcount = self._common._overcount
        expected = wanted * self._overcount
        levels = [_BRACKET * expected, expected, max(wanted, expected / _BRACKET)]
        least = problems.fewest_fixings
        last = max(least, problems.sweep.feasible_up_to)
        low, first, high = np.searchsorted(-counts, np.negative(levels)).clip(least, last).tolist()
        if first > least and counts[first] < expected / _BRACKET:  # one fixing takes the count far below
            first, low = first - 1, min(low, first - 1)
        sizing = build_sizes(problems, wanted, high, self._options, low, first)
        nearest = min(sizing.probes, key=lambda probe: (abs(probe.size - wanted), probe.fixings))
        seen = counts[nearest.fixings] / nearest.size if nearest.size else 4 * self._overcount
        self._overcount = float(np.clip(sqrt(self._overcount * seen), 1.0, max(1.0, counts[0] / wanted)))
        if self._common is not None:
            self._common._overcount = sqrt(self._common._overcount * self._overcount)
        return sizing

    def adapt(self, factor: float, tried: float, most: int) -> None:
        """A sub-MIP of the size `tried` should have been `factor` times as large."""
        base = min(self.wanted, 1.3 * tried) if factor < 1 else self.wanted
        self.calls += 1
        factor = min(factor, 1.4 + 2 / self.calls)
        self._wanted = float(
            np.clip(base * factor ** (0.8 + 0.7 / self.calls), _SMALLEST, max(_SMALLEST, 2 * most))
        )
        if self._common is not None:
            self._common.follow(self._wanted)

    def begin_at(self, size: float) -> None:
        """Until a sub-MIP has taught it better."""
        if self.calls == 0:
            self._wanted = size

    def follow(self, size: float) -> None:
        self.calls += 1
        self._wanted *= (size / self._wanted) ** max(0.15, 1 / sqrt(self.calls))


def resizing(request: Request, seconds: float, is_solved: bool, has_gained: bool) -> float:
    """By how much a sub-MIP should have been larger, to be solved well within its time."""
    if request.time_limit == inf:  # then clocks must play no part
        return 1.25 if is_solved else 0.75
    used = seconds / request.time_limit
    if used > 0.9 and not is_solved:
        return 0.9 if has_gained else 0.7
    return float(np.clip((_AIM / max(used, 1e-3)) ** 0.33, 0.9, 3.0))
