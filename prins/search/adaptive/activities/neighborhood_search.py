"""One neighborhood as an activity: plan, size, solve, and learn from the outcome."""

from dataclasses import replace
from math import inf

import numpy as np

from prins.arrays import Floats
from prins.backends.base import Backend, Request
from prins.kernels import plain_kernels
from prins.neighborhoods.base import State
from prins.neighborhoods.continuous import fixing_far_continuous
from prins.neighborhoods.penalties import fixing_penalties_last
from prins.neighborhoods.plans import CheckedPlan
from prins.neighborhoods.registry import DEFAULTS, WITH_KERNELS
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.clock import TURN_SECONDS
from prins.search.adaptive.sizes import SizeControl, resizing
from prins.search.adaptive.tuning import NEIGHBORHOODS, QUICK
from prins.search.proposals import propose
from prins.search.quick_solver import QUICK_SOLVER
from prins.search.run import Steps
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems, TailProblems, UnreducedProblems


class NeighborhoodSearch(Activity):
    """Its sub-MIPs go to a backend."""

    group = NEIGHBORHOODS
    is_concurrent = True
    _weight_of_a_failure = 1.0  # towards a kick

    def __init__(self, board: Board, name: str) -> None:
        super().__init__(board)
        self.name, self.needs = name, Fact.NEIGHBORHOOD_KERNELS if name in WITH_KERNELS else Fact(0)
        self._sizes = SizeControl(self.run.options, board.sizes)
        self._rests_until, self._refusals = 0.0, 0
        self._unfixed_per_size = 20.0  # of the recent sub-MIPs

    def has_work(self) -> bool:
        is_due = self.name in self.run.neighborhoods and self.board.clock.now >= self._rests_until
        return is_due and self._is_wanted()

    def work(self) -> Steps[None]:
        board, run = self.board, self.run
        began, best, is_walking = (
            board.clock.now,
            run.incumbents.cost,
            self.group == QUICK or not board.stays_home,
        )
        base = board.walk.x if is_walking else run.state().incumbent
        backend, reach = self._solver()
        attempt = Attempt(run, self.name, backend, wanted := max(1, int(self._wanted() * reach)))
        with plain_kernels(Fact.NEIGHBORHOOD_KERNELS not in board.facts):  # a user's may call ours
            plan = propose(run, self.name, self._state(base))
        if plan is None:
            self._refusals += 1
            self._rests_until = board.clock.now + 0.1 * self._refusals
            return
        start, cutoff = self._terms(plan, base)
        likely_free = plan.order[-wanted:]
        if self.name in DEFAULTS:  # a user's order is taken as it is
            plan = fixing_penalties_last(plan, run.model)
        if board.walk.wants_forced_change():
            from prins.search.adaptive.acceptance import with_forced_change

            plan, start, cutoff = with_forced_change(plan, base, likely_free, run.rng), None, inf
        planned = board.clock.now
        problems = self._problems(plan, cutoff, wanted)
        sizing = self._sizes.size(problems, wanted)
        request = replace(self._request(board.clock.now - planned), start=start)

        record = yield from attempt.solve(problems, sizing, request)

        board.walk.failures += self._weight_of_a_failure * is_walking
        gain = (
            0.0
            if attempt.best is None
            else board.take(attempt.best, self.name, base if is_walking else None, best, self.group)
        )
        factor = resizing(request, record.solver_seconds, attempt.is_solved, gain > 0)
        tried = problems.size(record.fixings) if run.options.size_measure == "unfixed" else record.size
        if record.outcome == "failed":
            factor = 0.5  # its size may be the cause
        elif factor > 1 and 0 < tried < 0.5 * wanted and record.fixings > 0:
            factor **= 0.5  # the sizing fell short, which says less about the wanted size
        self._sizes.adapt(factor, tried / reach, len(run.model.integers))
        unfixed_per_size = (len(problems.plan.order) - record.fixings) / max(tried, wanted / 4)
        self._unfixed_per_size = max(1.0, unfixed_per_size, 0.7 * self._unfixed_per_size)
        if record.solver_seconds > 0 and backend is not QUICK_SOLVER:
            seconds = board.clock.now - began - attempt.waited if board.clock.is_real else TURN_SECONDS
            board.backends.learn(backend, factor, gain, seconds)
        if (
            attempt.is_solved
            and problems.model is run.model
            and problems.plan.order.size <= run.model.integers.size
        ):
            share = 1.0 if record.fixings == 0 else record.size / max(1, len(board.model.integers))
            board.solved_share = max(board.solved_share, min(1.0, share))
        run.record(record)

    def _is_wanted(self) -> bool:
        board = self.board
        has_waited = board.clock.now + 0.05 * board.quick_sizes.calls > board.tuning.quick_head_start
        return has_waited or not board.can_solve_quickly

    def _wanted(self) -> float:
        if self.board.quick_sizes.calls:
            self._sizes.begin_at(2 * self.board.quick_sizes.wanted)
        return self._sizes.wanted

    def _solver(self) -> tuple[Backend, float]:
        backend = self.board.backends.choose()
        return backend, self.board.backends.reach(backend)

    def _request(self, preparing: float) -> Request:
        self.board.preparations.append(preparing)
        return replace(self.board.request(), lean=Fact.PRESOLVE_KERNELS in self.board.facts)

    def _state(self, base: Floats) -> State:
        state, point = self.run.state(base), self.board.dived_point
        if self.name not in DEFAULTS:
            return state
        if point is not None and self.run.rng.random() < 0.3:
            state = replace(state, relaxation=point)
        if self.board.walk.is_away and base is self.board.walk.x:
            return replace(state, pool=())  # these would only lead it back
        return replace(state, pool=(*state.pool[:4], *self.board.walk.far_optima))

    def _terms(self, plan: CheckedPlan, base: Floats) -> tuple[Floats | None, float]:
        """The start and the cutoff of a sub-MIP around the walk's solution."""
        run, tuning, cost = self.run, self.board.tuning, self.run.model.evaluate(base)
        strict, loose = run.incumbents.cutoff_below(cost), cost + run.incumbents.tie(cost)
        if not plan.keeps_incumbent or plan.objective is not None:
            return None, strict
        draw = run.rng.random()
        if tuning.warm_share < draw < tuning.warm_share + tuning.equal_share:
            return None, loose
        return base, loose if draw <= tuning.warm_share else strict

    def _problems(self, plan: CheckedPlan, cutoff: float, wanted: int) -> SubProblems:
        can_presolve = Fact.PRESOLVE_KERNELS in self.board.facts
        return (SubProblems if can_presolve else UnreducedProblems)(self.run, plan, cutoff)


class QuickSearch(NeighborhoodSearch):
    """Its sub-MIPs are solved on the spot, ten times as many in a second."""

    group = QUICK
    is_concurrent = False
    _continuous_per_integer = 8.0
    _weight_of_a_failure = 0.1

    def __init__(self, board: Board, name: str) -> None:
        super().__init__(board, name)
        self.needs = Fact.HEURISTIC_KERNELS
        self._sizes = SizeControl(self.run.options, board.quick_sizes)

    def _is_wanted(self) -> bool:
        return self.run.has_choice_of_backend

    def _wanted(self) -> float:
        return self._sizes.wanted

    def _solver(self) -> tuple[Backend, float]:
        return QUICK_SOLVER, 1.0

    def _request(self, preparing: float) -> Request:
        return self.board.quick_request(preparing)

    def _problems(self, plan: CheckedPlan, cutoff: float, wanted: int) -> SubProblems:
        run, model = self.run, self.run.model
        if not plan.keeps_incumbent:
            return SubProblems(run, plan, cutoff)
        n_unfixed = min(len(plan.order), int(1.5 * self._unfixed_per_size * wanted))
        has_large_lp = model.n_vars - len(model.integers) > 3 * self.board.tuning.quick_lp_size
        if has_large_lp and self.name in DEFAULTS and np.array_equal(plan.values, self.board.walk.x):
            n_left = int(self._continuous_per_integer * 3 ** run.rng.uniform(-1, 1) * max(wanted, 150))
            plan = fixing_far_continuous(plan, model, plan.order[-n_unfixed // 2 :], n_left)
        n_skipped = len(plan.order) - n_unfixed
        if n_skipped < 0.7 * model.n_vars:
            return SubProblems(run, plan, cutoff)
        return TailProblems(run, plan, cutoff, n_skipped)
