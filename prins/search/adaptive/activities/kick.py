"""Diversification: when the search is stuck, force a change and let the walk descend from there."""

from math import inf

import numpy as np

from prins.arrays import Floats
from prins.neighborhoods.base import Plan, Rows, State
from prins.neighborhoods.constraint_graph import constraint_graph
from prins.neighborhoods.measures import hamming_distance, is_used
from prins.neighborhoods.plans import checked
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board, Fact
from prins.search.adaptive.sizes import SizeControl
from prins.search.quick_solver import QUICK_SOLVER
from prins.search.run import Steps
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems


class Kick(Activity):
    name = "kick"
    needs = Fact.NEIGHBORHOOD_KERNELS

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._rests_until, self._excursions, self._failures = 0.0, 0, 0
        self._origin: Floats | None = None  # of the last kick
        self._losses: list[float] = []  # against the incumbent, where the excursions ended

    def has_work(self) -> bool:
        walk, now, tuning = self.board.walk, self.board.clock.now, self.board.tuning
        patience = tuning.kick_failures / (3 if walk.is_away else 1)
        return now >= self._rests_until and walk.failures >= patience

    def work(self) -> Steps[None]:
        board, walk, incumbents = self.board, self.board.walk, self.run.incumbents
        self._excursions += 1
        if walk.is_away:
            self._losses.append(walk.cost - incumbents.cost)
        if walk.is_away and self._excursions % board.tuning.kicks_in_a_row == 0:
            assert incumbents.x is not None
            walk.jump_to(incumbents.x)  # back home, for a spell of longer sub-MIPs
            return
        if self._origin is None or self._is_promising():
            self._origin = walk.x
        if (x := (yield from self._changed_solution(self.run.state(self._origin)))) is None:
            self._failures += 1
            self._rests_until = board.clock.now + 0.01 * 2.0 ** min(self._failures, 20)
        else:
            self._failures = 0
            board.walk.jump_to(x)

    def _is_promising(self) -> bool:
        """Whether the next kick should start where the last one has led."""
        walk = self.board.walk
        return not walk.is_away or self._losses[-1] <= np.quantile(self._losses[-20:], 0.3)

    def _changed_solution(self, state: State) -> Steps[Floats | None]:
        """The best solution near a weak spot that undoes some of the decisions there."""
        board, run = self.board, self.run
        order, slope = constraint_graph(state), hamming_distance(state)[0]
        decisions = order[is_used(state)[order] & (slope[order] != 0)]
        if len(decisions) == 0:
            return None
        undone = decisions[-1 - int(run.rng.uniform(0.03, 0.4) ** 1.5 * len(decisions)) :]
        row = np.zeros(run.model.n_vars)
        row[undone] = slope[undone]
        plan = Plan(order, rows=Rows(row, lower=row @ state.incumbent + (len(undone) + 1) // 2))
        is_quick = board.can_solve_quickly and self._failures % 4 < 3
        wanted = int((board.quick_sizes if is_quick else board.sizes).wanted * 1.3 ** min(self._failures, 8))
        attempt = Attempt(run, self.name, QUICK_SOLVER if is_quick else board.backends.choose(), wanted)
        problems = SubProblems(run, checked(plan, state), inf)
        sizing = SizeControl(run.options).size(problems, wanted)
        request = board.quick_request(0.0) if is_quick else board.request(0.5)
        run.record((yield from attempt.solve(problems, sizing, request)))
        return attempt.best
