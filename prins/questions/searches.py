"""Several searches in one run. They share its clock, its workers and its statistics."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from math import inf
from typing import Any

import numpy as np

from prins.arrays import Floats
from prins.backends.base import Backend
from prins.deadline import Deadline, RunOver
from prins.model import Model
from prins.neighborhoods.base import Neighborhood
from prins.numerics.doubt import Risk
from prins.options import Options
from prins.result import Incumbent, SubMip
from prins.rules import Rule
from prins.search.journal import Journal, is_aside
from prins.search.methods import search
from prins.search.run import Run
from prins.search.stopping import TIME_IS_UP, Stop, at_the_end, stalled
from prins.status import Status
from prins.workers.compiler import Compiler
from prins.workers.solvers import Solvers

_TOO_WIDE = "the coefficients and bounds span too wide a range for a proof; give tighter bounds"


@dataclass(frozen=True)
class Outcome:
    """How a search ended. Costs are the minimized ones, without the constant."""

    status: Status
    stop: Stop
    x: Floats | None = None
    bound: float = -inf

    @property
    def was_cut_short(self) -> bool:
        return self.stop.reason not in ("proof", "gap", "finished")


@dataclass(frozen=True)
class Listener:
    """Hears of each solution with its source, and of each bound."""

    on_solution: Callable[[Floats, str], object]
    on_bound: Callable[[float], None] | None = None  # None if the bounds say nothing of the user's model


@dataclass
class Searches:
    options: Options
    backends: Sequence[Backend]
    neighborhoods: Mapping[str, Neighborhood]
    deadline: Deadline
    solvers: Solvers
    journal: Journal
    rules: Mapping[str, Rule] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._compiler = Compiler(self.solvers.pool)
        self._lap: _Lap | None = None
        self._halted: Stop | None = None
        self._count = 0

    def halt(self, stop: Stop) -> None:
        """End this search and all later ones, but not the run. Any thread may call it."""
        self._halted = stop
        if self._lap is not None:
            self._lap.cancel()

    def after(self, share: float, end: float) -> float:
        """When this share of the time until `end` is over. No clock divides a deterministic run."""
        now = self.deadline.elapsed
        return end if self.options.deterministic else now + share * (end - now)

    @contextmanager
    def by_backend(self, **changes: Any) -> Iterator[None]:
        """For searches that are a means to an end. The user's goals are not theirs."""
        options, token = self.options, is_aside.set(True)
        goals: dict[str, Any] = {"target": None, "iterations": None, "stall": None}
        self.options = replace(options, method="backend", **goals | changes)
        try:
            yield
        finally:
            self.options = options
            is_aside.reset(token)

    def run(self, model: Model, start: Floats | None, end: float, listener: Listener) -> Outcome:
        """Search a plain model until `end` on the run's clock. The start may lack the last variables."""
        options = replace(self.options, seed=self.options.seed + self._count)
        self._count += 1
        self._lap = lap = _Lap(self.deadline, end, options.stall)
        if self._halted or not lap.left:
            return Outcome(Status.NO_SOLUTION, self._halted or TIME_IS_UP)
        if start is not None:
            start = np.append(start, np.full(model.n_vars - len(start), np.nan))
        journal = _Branch(self.journal, lap, model, listener)
        self.solvers.restart(lap)
        run = Run(model, options, self.backends, self.neighborhoods, lap, self.solvers, journal, self.rules)
        run.compiler = self._compiler
        assert self.journal.model is not None
        has_helpers = model.n_vars > self.journal.model.n_vars
        if has_helpers:  # counts as given, so the search gives none of its own, which could name a helper
            run.trust.warning = _TOO_WIDE
        token = is_aside.set(is_aside.get() or listener.on_bound is None or has_helpers)
        lap.govern_this_thread()
        try:
            search(run, start)
            stop = at_the_end(lap)
        except RunOver as ending:
            stop = ending if isinstance(ending, Stop) else TIME_IS_UP
        finally:
            is_aside.reset(token)
            self.deadline.govern_this_thread()
        stop = self._halted or lap.stop or stop
        if has_helpers and stop.reason == "finished" and run.trust.doubt.risk >= Risk.SUSPECT:
            stop = Stop("finished", f"{stop.message}; {_TOO_WIDE}")
        self.solvers.restart(self.deadline)
        if self.options.solutions > 1:
            for x in run.incumbents.pool:
                listener.on_solution(x, "pool")
        result = journal.result(stop.reason, stop.message)
        return Outcome(result.status, stop, result.x, journal.least_cost)


class _Lap(Deadline):
    """The clock of one search. It also ends with the run, and when the search stalls."""

    def __init__(self, whole: Deadline, end: float, stall: float | None) -> None:
        super().__init__(end - whole.elapsed)
        self._whole, self._stall = whole, stall
        self.last_improvement = inf
        self.stop: Stop | None = None

    @property
    def left(self) -> float:
        return 0.0 if self.cancelled else super().left

    @property
    def cancelled(self) -> bool:
        if self._stall and self.elapsed > self.last_improvement + self._stall:
            self.stop = stalled(self._stall)
        return super().cancelled or self._whole.cancelled or self.stop is not None


class _Branch(Journal):
    """The journal of one search. It passes on what belongs in the run's."""

    def __init__(self, trunk: Journal, lap: _Lap, model: Model, listener: Listener) -> None:
        super().__init__(lap, self._pass_on)
        self._trunk, self._lap, self._listener = trunk, lap, listener
        self.model, self.mishaps, self.on_bound = model, trunk.mishaps, listener.on_bound

    def add_work(self, name: str, seconds: float, gain: float, backend: str | None) -> None:
        self._trunk.add_work(name, seconds, gain, backend)

    def _pass_on(self, news: Incumbent | SubMip) -> None:
        if isinstance(news, SubMip):
            objective = None if self._trunk.best is None else self._trunk.best.objective
            self._trunk.add_sub_mip(replace(news, time=self._trunk.elapsed, objective=objective))
        else:
            assert news.x is not None
            self._lap.last_improvement = news.time
            self._listener.on_solution(news.x, news.source)
