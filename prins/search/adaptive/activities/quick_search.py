"""A neighborhood whose sub-MIPs are solved on the spot, by our own branch and cut."""

import numpy as np

from prins.backends.base import Backend, Request
from prins.neighborhoods.continuous import fixing_far_continuous
from prins.neighborhoods.plans import CheckedPlan
from prins.neighborhoods.registry import ADAPTIVE
from prins.result import SubMip
from prins.search.adaptive.board import Board
from prins.search.adaptive.neighborhood_activity import NeighborhoodActivity
from prins.search.adaptive.tuning import QUICK
from prins.search.quick_solver import QUICK_SOLVER
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems

_CONTINUOUS_PER_INTEGER = 8.0  # that stay free, give or take a factor of three


class QuickSearch(NeighborhoodActivity):
    group = QUICK
    weight_of_a_failure = 0.1

    def __init__(self, board: Board, name: str) -> None:
        super().__init__(board, name, board.quick_sizes)
        self._unfixed_per_size = 20.0  # of the recent sub-MIPs

    def has_work(self) -> bool:
        return self.board.can_solve_quickly and super().has_work()

    def solver(self) -> tuple[Backend, float]:
        return QUICK_SOLVER, 1.0

    def request(self, preparing: float) -> Request:
        return self.board.quick_request(preparing)

    def problems(self, plan: CheckedPlan, cutoff: float, wanted: int) -> SubProblems:
        run, model = self.run, self.run.model
        has_large_lp = model.n_vars - len(model.integers) > 3 * self.board.tuning.quick_lp_size
        if has_large_lp and self.name in ADAPTIVE and np.array_equal(plan.values, self.board.walk.x):
            n_left = int(_CONTINUOUS_PER_INTEGER * 3 ** run.rng.uniform(-1, 1) * max(wanted, 150))
            n_unfixed = min(len(plan.order), int(1.5 * self._unfixed_per_size * wanted))
            plan = fixing_far_continuous(plan, model, plan.order[-n_unfixed // 2 :], n_left)
        return self.sizes.problems(run, plan, cutoff, wanted)

    def learn(
        self, attempt: Attempt, problems: SubProblems, record: SubMip, factor: float, gain: float
    ) -> None:
        unfixed_per_size = (len(problems.plan.order) - record.fixings) / max(record.size, attempt.wanted / 4)
        self._unfixed_per_size = max(1.0, unfixed_per_size, 0.7 * self._unfixed_per_size)
