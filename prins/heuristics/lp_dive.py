"""A dive that solves the LP again, roughly, after each batch of fixings."""

from collections import deque
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from prins.arrays import Floats, Ints
from prins.heuristics.approximate_lp import ApproximateLp, Snapshot
from prins.heuristics.dive_rules import locks
from prins.model import Model
from prins.presolve.domains import MAX_STEPS, new_domains
from prins.presolve.propagation import initialize, mark, narrow, undo

WHOLE = 0.02  # a value this near to a whole number counts as one
SETTLED = 0.05  # the violation at which an LP counts as solved
BOLDEST = 0.15  # the share of the fractional mass by which one batch may push the point
MOST_DEAD_ENDS = 10

Steps = Generator[int, None, bool]  # yields the work of each step, and returns whether all went well


class Batch(NamedTuple):
    """Lower bounds to raise, the surest first, and the state before that."""

    variables: Ints
    values: Floats
    mark: int
    snapshot: Snapshot


class LpDive:
    """Turns the point of an approximate LP into a nearly integral one, to be rounded or repaired.

    It works on a copy of the LP, which should have run for some hundred iterations.
    """

    def __init__(self, model: Model, lp: ApproximateLp, seed: int = 0, boldest: float = BOLDEST) -> None:
        self._model, self._lp = model, lp.copy()
        self._rng = np.random.default_rng(seed)
        self._domains = new_domains(model)
        self._can_break = locks(model)[0] > 0
        self._influence = np.diff(model.columns.indptr) ** 0.3  # a variable in many rows settles much
        self._usual_cost = np.abs(model.objective).sum() / max(1, np.count_nonzero(model.objective))
        self._boldness, self._tolerated_rise, self._n_dead_ends = boldest, 0.05, 0
        self._boldest = boldest
        self._batches: deque[Batch] = deque(maxlen=2 * MOST_DEAD_ENDS)
        self.cutoff = np.inf  # it ends early when the LP costs more
        self._deepest = lp.x
        self._steps = self._dive()

    def run(self, work: int) -> Floats | None:
        """Go on diving. Once the dive has ended, return its deepest point."""
        for spent in self._steps:
            work -= spent
            if work <= 0:
                return None
        return self._deepest

    def _dive(self) -> Iterator[int]:
        if not initialize(self._domains) or not (yield from self._settle()):
            return
        depth = 0
        while len((batch := self._next_batch()).variables) and self._objective() < self.cutoff:
            if batch.mark >= depth:
                depth, self._deepest = batch.mark, self._lp.x
            if not (yield from self._commit(batch)) and not (yield from self._escape()):
                return
        self._deepest = self._lp.x

    def _next_batch(self) -> Batch:
        """The variables that are nearest to being rounded up, and a few of those that are whole already."""
        x, domains = self._lp.x, self._domains.variables
        raised = np.flatnonzero(
            self._model.integer & (x > domains["lower"] + WHOLE) & (domains["steps"] < MAX_STEPS)
        )
        nearness = 1 - np.abs(np.ceil(x[raised] - WHOLE) - x[raised])
        noise = 1 + 0.03 * self._rng.random(len(raised))
        order = np.argsort(-nearness * self._influence[raised] * noise, kind="stable")
        raised, nearness = raised[order], nearness[order]
        is_fractional = nearness < 1 - WHOLE
        whole = raised[~is_fractional]
        if (is_fractional & self._can_break[raised]).any():  # the others can still be rounded up at the end
            is_fractional &= self._can_break[raised]
        chosen, nearness = raised[is_fractional], nearness[is_fractional]
        if len(chosen):
            count = max(1, int(np.searchsorted(np.cumsum(1 - nearness), self._boldness * nearness.sum())))
            chosen = np.concatenate([chosen[:count], whole[: int(len(whole) * self._boldest / 3)]])
        return Batch(chosen, np.ceil(x[chosen] - WHOLE), mark(self._domains), self._lp.save())

    def _commit(self, batch: Batch) -> Steps:
        """Apply as much of a batch as does little harm, or else the opposite of its first fixing."""
        objective, violation = self._objective(), self._lp.violation
        self._boldness = min(self._boldest, 1.5 * self._boldness)
        while True:
            if self._apply(batch) and (yield from self._settle()):
                limit = objective + self._tolerated_rise * (abs(objective) + self._usual_cost)
                if self._objective() <= limit and self._lp.violation < max(4 * SETTLED, 2 * violation):
                    self._batches.append(batch)
                    return True
                self._tolerated_rise *= 1 + self._boldest
            self._go_back(batch)
            if len(batch.variables) == 1:
                return (yield from self._oppose(batch))
            self._boldness /= 2
            count = -(-len(batch.variables) // 4)
            batch = batch._replace(variables=batch.variables[:count], values=batch.values[:count])

    def _escape(self) -> Steps:
        """Leave a dead end, further back each time."""
        while self._batches and self._n_dead_ends < MOST_DEAD_ENDS:
            self._n_dead_ends += 1
            abandoned = [self._batches.pop() for _ in range(min(self._n_dead_ends, len(self._batches)))]
            self._go_back(abandoned[-1])
            if (yield from self._oppose(abandoned[-1])):
                return True
        return False

    def _settle(self) -> Steps:
        """Iterate until the rows nearly hold, within limits. False if they cannot."""
        lp, domains, tally = self._lp, self._domains.variables, self._domains.tally[0]
        lp.set_bounds(domains["lower"], domains["upper"])
        yield int(tally.work) + 100_000 + 20 * len(domains) + 8 * lp.work_per_iteration
        tally.work = 0
        for _ in range(4):
            for _ in range(2):
                lp.run(20 * lp.work_per_iteration)
                yield 10_000 + 21 * lp.work_per_iteration
            if lp.violation < SETTLED:
                break
            if lp.seems_infeasible:
                return False
        return True

    def _apply(self, batch: Batch) -> bool:
        """Where a bound cannot rise, the other one falls. False if neither works for some variable."""
        return all(
            self._narrow(j, value, np.inf) or self._narrow(j, -np.inf, value - 1)
            for j, value in zip(batch.variables.tolist(), batch.values.tolist(), strict=True)
        )

    def _oppose(self, batch: Batch) -> Steps:
        holds = self._narrow(int(batch.variables[0]), -np.inf, float(batch.values[0]) - 1)
        return holds and (yield from self._settle())

    def _go_back(self, batch: Batch) -> None:
        undo(self._domains, batch.mark)
        self._lp.restore(batch.snapshot)

    def _narrow(self, j: int, lower: float, upper: float) -> bool:
        before = mark(self._domains)
        holds = narrow(self._domains, j, lower, upper)
        if not holds:
            undo(self._domains, before)
        self._domains.tally[0].work += 3000  # a call from Python
        return holds

    def _objective(self) -> float:
        return float((self._model.objective * self._lp.x).sum())
