"""A neighborhood whose sub-MIPs go to the backends."""

from dataclasses import replace

from prins.backends.base import Backend, Request
from prins.neighborhoods.plans import CheckedPlan
from prins.neighborhoods.registry import WITH_KERNELS
from prins.result import SubMip
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.clock import TURN_SECONDS
from prins.search.adaptive.neighborhood_activity import NeighborhoodActivity
from prins.search.adaptive.tuning import NEIGHBORHOODS
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems, UnreducedProblems


class NeighborhoodSearch(NeighborhoodActivity):
    group = NEIGHBORHOODS
    is_concurrent = True

    def __init__(self, board: Board, name: str) -> None:
        super().__init__(board, name, board.sizes)
        self.needs = Fact.NEIGHBORHOOD_KERNELS if name in WITH_KERNELS else Fact(0)

    def has_work(self) -> bool:
        board = self.board
        has_waited = board.clock.now + 0.05 * board.quick_sizes.calls > board.tuning.quick_head_start
        return super().has_work() and (has_waited or not board.can_solve_quickly)

    def follows_the_walk(self) -> bool:
        return not self.board.stays_home

    def solver(self) -> tuple[Backend, float]:
        board, backend = self.board, self.board.backends.choose()
        if board.quick_sizes.calls:
            board.sizes.begin_at(2 * board.quick_sizes.wanted)
        return backend, board.backends.reach(backend)

    def problems(self, plan: CheckedPlan, cutoff: float, wanted: int) -> SubProblems:
        if Fact.PRESOLVE_KERNELS not in self.board.facts:
            return UnreducedProblems(self.run, plan, cutoff)
        return self.sizes.problems(self.run, plan, cutoff, wanted)

    def request(self, preparing: float) -> Request:
        self.board.preparations.append(preparing)
        return replace(self.board.request(), lean=Fact.PRESOLVE_KERNELS in self.board.facts)

    def learn(
        self, attempt: Attempt, problems: SubProblems, record: SubMip, factor: float, gain: float
    ) -> None:
        if record.solver_seconds > 0:
            seconds = record.seconds - attempt.waited if self.board.clock.is_real else TURN_SECONDS
            self.board.backends.learn(attempt.backend, factor, gain, seconds)
