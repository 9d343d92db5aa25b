"""Diversification: when the search is stuck, move the walk elsewhere and let it descend from there."""

from math import inf

import numpy as np

from prins.arrays import Floats
from prins.neighborhoods.base import Plan, Rows, State
from prins.neighborhoods.constraint_graph import constraint_graph
from prins.neighborhoods.measures import hamming_distance, is_used
from prins.neighborhoods.plans import checked
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Fact
from prins.search.adaptive.sizes import SizeControl
from prins.search.quick_solver import QUICK_SOLVER
from prins.search.run import Steps
from prins.search.sub_mip import Attempt
from prins.search.sub_problems import SubProblems

_ROUND = ("kick", "restart", "home", "kick", "kick", "kick")


class Kick(Activity):
    """A kick forces a change near the incumbent. A restart begins at a solution that owes it nothing."""

    name = "kick"
    needs = Fact.NEIGHBORHOOD_KERNELS
    _rests_until, _moves, _failures = 0.0, 0, 0

    def has_work(self) -> bool:
        walk = self.board.walk
        patience = self.board.tuning.kick_failures / (2 if walk.is_away else 1)
        return self.board.clock.now >= self._rests_until and walk.failures >= patience

    def work(self) -> Steps[None]:
        board, walk, state = self.board, self.board.walk, self.run.state()
        move, self._moves = _ROUND[self._moves % len(_ROUND)], self._moves + 1
        walk.remember()
        if move == "home":  # to cross the incumbent with what the restart has found
            walk.jump_to(state.incumbent)
        elif move == "restart" and board.can_solve_quickly and board.fresh_solution is not None:
            walk.jump_to(board.fresh_solution)
        elif (x := (yield from self._changed_solution(state))) is None:
            self._failures += 1
            self._rests_until = board.clock.now + 0.02 * 2.0 ** min(self._failures, 20)
        else:
            self._failures = 0
            walk.jump_to(x)

    def _changed_solution(self, state: State) -> Steps[Floats | None]:
        """The best solution near a weak spot that undoes some of the decisions there."""
        board, run = self.board, self.run
        order, slope = constraint_graph(state), hamming_distance(state)[0]
        decisions = order[is_used(state)[order] & (slope[order] != 0)]
        if len(decisions) == 0:
            return None
        undone = decisions[-1 - int(run.rng.uniform(0.02, 0.2) * len(decisions)) :]
        row = np.zeros(run.model.n_vars)
        row[undone] = slope[undone]
        plan = Plan(order, rows=Rows(row, lower=row @ state.incumbent + (len(undone) + 1) // 2))
        is_quick = board.can_solve_quickly and self._failures % 2 == 0
        wanted = int((board.quick_sizes if is_quick else board.sizes).wanted * 1.5 ** min(self._failures, 5))
        attempt = Attempt(run, self.name, QUICK_SOLVER if is_quick else board.backends.choose(), wanted)
        problems = SubProblems(run, checked(plan, state), inf)
        sizing = SizeControl(run.options).size(problems, wanted)
        run.record((yield from attempt.solve(problems, sizing, board.request(0.2 if is_quick else 0.5))))
        return attempt.best
