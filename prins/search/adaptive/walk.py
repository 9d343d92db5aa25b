"""The solution that the neighborhoods are built around.

It is the incumbent, another solution of the same cost, or for a while a worse one that a kick or the user's
acceptance rule has led to.
"""

from math import inf

import numpy as np

from prins.arrays import Floats
from prins.search.adaptive.clock import Clock
from prins.search.run import Run

_TRIFLE = 1e-4  # of the gap
_FAR_OPTIMA = 3  # the best, which are kept beside the latest
_FORCED_SHARE = 0.5  # of the sub-MIPs after one without a gain, under an acceptance rule


class Walk:
    def __init__(self, run: Run, clock: Clock) -> None:
        self._run, self._clock = run, clock
        self._x: Floats | None = None
        self._previous: Floats | None = None  # where it was before the last new incumbent
        self._cost = self._best_cost = inf
        self._improved_at = self._best_at = 0.0
        self.far_optima: list[Floats] = []
        self.failures = 0.0  # sub-MIPs since it last improved or jumped

    @property
    def x(self) -> Floats:
        self._follow_incumbent()
        assert self._x is not None
        return self._x

    @property
    def cost(self) -> float:
        self._follow_incumbent()
        return self._cost

    @property
    def is_away(self) -> bool:
        return self.cost > self._best_cost + self._run.incumbents.tie(self._best_cost)

    @property
    def stalled_for(self) -> float:
        self._follow_incumbent()
        return self._clock.now - self._improved_at

    @property
    def unbeaten_for(self) -> float:
        self._follow_incumbent()
        return self._clock.now - self._best_at

    @property
    def is_ruled(self) -> bool:
        """Whether the user's acceptance rule decides on its moves."""
        return "accept" in self._run.rules and self._run.rules["accept"].works

    def wants_forced_change(self) -> bool:
        """Whether the next sub-MIP should exclude the walk's solution, and so may end at a worse one."""
        return self.is_ruled and self.failures > 0 and self._run.rng.random() < _FORCED_SHARE

    def progress(self, before: float, after: float) -> float:
        """The gain, or 0 for a trifle. A stream of those would hide that the search is stuck."""
        least = max(self._run.incumbents.tie(before), _TRIFLE * self._run.incumbents.gap)
        return before - after if before - after > least else 0.0

    def consider(self, found: Floats, base: Floats, source: str) -> None:
        """Move to a checked solution that was found from `base`, if it is acceptable."""
        if base is not self.x and self._run.model.evaluate(found) < self._run.model.evaluate(base):
            self._merge(found, base, source)
        self._move_if_acceptable(found)

    def remember(self) -> None:
        """Keep the end of an excursion. Unlike the pool's solutions, it really differs from the incumbent."""
        if self.is_away and all(self.cost != self._run.model.evaluate(x) for x in self.far_optima):
            self.far_optima = [*sorted(self.far_optima, key=self._run.model.evaluate)[:_FAR_OPTIMA], self.x]

    def jump_to(self, x: Floats) -> None:
        self._x, self._cost, self._improved_at = x, self._run.model.evaluate(x), self._clock.now
        self.failures = 0

    def _merge(self, found: Floats, base: Floats, source: str) -> None:
        """The walk has moved on since `base`. Both changes may still fit together."""
        for other in (self.x if self._previous is None else self._previous, self.x):
            merged = np.where(found != base, found, other)
            if self._run.model.evaluate(merged) < self.cost:
                self._move_if_acceptable(self._run.offer(merged, source).x)

    def _move_if_acceptable(self, x: Floats | None) -> None:
        if x is None or not self.is_ruled or np.array_equal(x, self.x):  # it is at a new incumbent already
            self._move_unless_worse(x)
            return
        from prins.search.adaptive.acceptance import accepts

        verdict = accepts(self._run.rules["accept"], self._run, x, self.cost)
        if verdict and self._run.model.evaluate(x) > self.cost + self._run.incumbents.tie(self.cost):
            self.jump_to(x)
        elif verdict is not False:
            self._move_unless_worse(x)

    def _move_unless_worse(self, x: Floats | None) -> None:
        tie = self._run.incumbents.tie(self.cost)
        if x is not None and (cost := self._run.model.evaluate(x)) <= self._cost + tie:
            if self.progress(self._cost, cost):
                self._improved_at, self.failures = self._clock.now, 0
            self._x, self._cost = x, min(cost, self._cost)

    def _follow_incumbent(self) -> None:
        incumbents = self._run.incumbents
        if incumbents.cost < self._best_cost and incumbents.x is not None:
            if self.progress(self._cost, incumbents.cost):
                self._improved_at, self.failures = self._clock.now, 0
            if self.progress(self._best_cost, incumbents.cost):
                self._best_at = self._clock.now
            self._previous, self._x = self._x, incumbents.x
            self._cost = self._best_cost = incumbents.cost
