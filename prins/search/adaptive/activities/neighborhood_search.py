"""One neighborhood as an activity: plan, size, solve, and learn from the outcome."""

from dataclasses import replace
from math import inf

from prins.arrays import Floats
from prins.backends.base import Request
from prins.kernels import plain_kernels
from prins.neighborhoods.penalties import fixing_penalties_last
from prins.neighborhoods.plans import CheckedPlan
from prins.neighborhoods.registry import DEFAULTS, WITH_KERNELS
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.clock import TURN_SECONDS
from prins.search.adaptive.sizes import SizeControl, resizing
from prins.search.adaptive.tuning import NEIGHBORHOODS
from prins.search.proposals import propose
from prins.search.run import Steps
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems, UnreducedProblems


class NeighborhoodSearch(Activity):
    group = NEIGHBORHOODS
    is_concurrent = True

    def __init__(self, board: Board, name: str) -> None:
        super().__init__(board)
        self.name, self.needs = name, Fact.NEIGHBORHOOD_KERNELS if name in WITH_KERNELS else Fact(0)
        self._sizes = SizeControl(self.run.options, board.sizes)
        self._rests_until, self._refusals = 0.0, 0

    def has_work(self) -> bool:
        return self.name in self.run.neighborhoods and self.board.clock.now >= self._rests_until

    def work(self) -> Steps[None]:
        board, run = self.board, self.run
        backend, began, base, best = (
            board.backends.choose(),
            board.clock.now,
            board.walk.x,
            run.incumbents.cost,
        )
        reach = board.backends.reach(backend)
        attempt = Attempt(run, self.name, backend, wanted := max(1, int(self._sizes.wanted * reach)))
        with plain_kernels(Fact.NEIGHBORHOOD_KERNELS not in board.facts):  # a user's may call ours
            plan = propose(run, self.name, run.state(base))
        if plan is None:
            self._refusals += 1
            self._rests_until = board.clock.now + 0.1 * self._refusals
            return
        request, cutoff = self._terms(plan, base)
        likely_free = plan.order[-wanted:]
        if self.name in DEFAULTS:  # a user's order is taken as it is
            plan = fixing_penalties_last(plan, run.model)
        if board.walk.wants_forced_change():
            from prins.search.adaptive.acceptance import with_forced_change

            plan = with_forced_change(plan, base, likely_free, run.rng)
            request, cutoff = replace(request, start=None), inf
        can_presolve = Fact.PRESOLVE_KERNELS in board.facts
        problems = (SubProblems if can_presolve else UnreducedProblems)(run, plan, cutoff)
        sizing = self._sizes.size(problems, wanted)
        board.preparations.append(board.clock.now - began)

        record = yield from attempt.solve(problems, sizing, replace(request, lean=can_presolve))

        board.walk.failures += 1
        gain = 0.0 if attempt.best is None else board.take(attempt.best, self.name, base, best)
        factor = resizing(request, record.solver_seconds, attempt.is_solved, gain > 0)
        tried = problems.size(record.fixings) if run.options.size_measure == "unfixed" else record.size
        if record.outcome == "failed":
            factor = 0.5  # its size may be the cause
        elif factor > 1 and 0 < tried < 0.5 * wanted and record.fixings > 0:
            factor = 1.1  # the sizing fell short, which says little about the wanted size
        self._sizes.adapt(factor, tried / reach, len(run.model.integers))
        if record.solver_seconds > 0:
            seconds = board.clock.now - began - attempt.waited if board.clock.is_real else TURN_SECONDS
            board.backends.learn(backend, factor, gain, seconds)
        if attempt.is_solved and problems.model is run.model:
            share = 1.0 if record.fixings == 0 else record.size / max(1, len(board.model.integers))
            board.solved_share = max(board.solved_share, min(1.0, share))
        run.record(record)

    def _terms(self, plan: CheckedPlan, base: Floats) -> tuple[Request, float]:
        """The request and the cutoff of a sub-MIP around the walk's solution."""
        run, tuning, request, cost = self.run, self.board.tuning, self.board.request(), self.board.walk.cost
        strict, loose = run.incumbents.cutoff_below(cost), cost + run.incumbents.tie(cost)
        if not plan.keeps_incumbent or plan.objective is not None:
            return request, strict
        draw = run.rng.random()
        if tuning.warm_share < draw < tuning.warm_share + tuning.equal_share:
            return request, loose
        return replace(request, start=base), loose if draw <= tuning.warm_share else strict
