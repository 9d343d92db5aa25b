"""One neighborhood as an activity: plan, size, solve, and learn from the outcome."""

from abc import abstractmethod
from dataclasses import replace
from math import inf

from prins.arrays import Floats
from prins.backends.base import Backend, Request
from prins.kernels import plain_kernels
from prins.neighborhoods.base import State
from prins.neighborhoods.penalties import fixing_penalties_last
from prins.neighborhoods.plans import CheckedPlan
from prins.neighborhoods.registry import ADAPTIVE
from prins.result import SubMip
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.sizes import SizeControl, resizing
from prins.search.proposals import propose
from prins.search.run import Steps
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems


class NeighborhoodActivity(Activity):
    """A subclass says who solves the sub-MIPs, and within which limits."""

    weight_of_a_failure = 1.0  # towards a kick

    def __init__(self, board: Board, name: str, common_sizes: SizeControl) -> None:
        super().__init__(board)
        self.name, self.sizes = name, SizeControl(self.run.options, common_sizes)
        self._rests_until, self._refusals = 0.0, 0

    @abstractmethod
    def solver(self) -> tuple[Backend, float]:
        """And the share of the wanted size that it manages."""

    @abstractmethod
    def problems(self, plan: CheckedPlan, cutoff: float, wanted: int) -> SubProblems: ...

    @abstractmethod
    def request(self, preparing: float) -> Request:
        """The limits, given the seconds that the sizing took."""

    @abstractmethod
    def learn(
        self, attempt: Attempt, problems: SubProblems, record: SubMip, factor: float, gain: float
    ) -> None:
        """`factor` is by how much the sub-MIP should have been larger."""

    def follows_the_walk(self) -> bool:
        return True

    def has_work(self) -> bool:
        return self.name in self.run.neighborhoods and self.board.clock.now >= self._rests_until

    def work(self) -> Steps[None]:
        board, run = self.board, self.run
        best, is_walking, (backend, reach) = run.incumbents.cost, self.follows_the_walk(), self.solver()
        base = board.walk.x if is_walking else run.state().incumbent
        attempt = Attempt(run, self.name, backend, wanted := max(1, int(self.sizes.wanted * reach)))
        with plain_kernels(Fact.NEIGHBORHOOD_KERNELS not in board.facts):  # a user's may call ours
            plan = propose(run, self.name, self._state(base))
        if plan is None:
            self._refusals += 1
            self._rests_until = board.clock.now + 0.1 * self._refusals
            return
        start, cutoff = self._terms(plan, base)
        likely_free = plan.order[-wanted:]
        if self.name in ADAPTIVE:  # a user's order is taken as it is
            plan = fixing_penalties_last(plan, run.model)
        if board.walk.wants_forced_change():
            from prins.search.adaptive.acceptance import with_forced_change

            plan, start, cutoff = with_forced_change(plan, base, likely_free, run.rng), None, inf
        planned = board.clock.now
        problems = self.problems(plan, cutoff, wanted)
        sizing = self.sizes.size(problems, wanted)
        request = replace(self.request(board.clock.now - planned), start=start)

        record = yield from attempt.solve(problems, sizing, request)

        board.walk.failures += self.weight_of_a_failure * is_walking
        found, origin = attempt.best, base if is_walking else None
        gain = 0.0 if found is None else board.take(found, self.name, origin, best, self.group)
        factor = resizing(request, record.solver_seconds, attempt.is_solved, gain > 0)
        tried = problems.size(record.fixings) if run.options.size_measure == "unfixed" else record.size
        if record.outcome == "failed":
            factor = 0.5  # its size may be the cause
        elif factor > 1 and 0 < tried < 0.5 * wanted and record.fixings > 0:
            factor **= 0.5  # the sizing fell short, which says less about the wanted size
        self.sizes.adapt(factor, tried / reach, len(run.model.integers))
        self.learn(attempt, problems, record, factor, gain)
        has_fixed_continuous = not run.model.integer[problems.plan.order[:1]].all()
        if attempt.is_solved and problems.model is run.model and not has_fixed_continuous:
            share = 1.0 if record.fixings == 0 else record.size / max(1, len(board.model.integers))
            board.solved_share = max(board.solved_share, min(1.0, share))
        run.record(record)

    def _state(self, base: Floats) -> State:
        """Our own neighborhoods also get LP points and solutions from further afield."""
        state, point = self.run.state(base), self.board.dived_point
        if self.name not in ADAPTIVE:
            return state
        if point is not None and self.run.rng.random() < self.board.tuning.dived_share:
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
