"""The local search as an activity: it looks for a first solution, and then improves the walk's."""

from math import inf

from prins.heuristics import LocalSearch
from prins.model import Model
from prins.search.adaptive.activity import Heuristic
from prins.search.adaptive.board import Fact
from prins.search.run import Steps

_PARTS_WHILE_SEEKING = 8  # of a turn, so that a first solution is told at once


class LocalImprovement(Heuristic):
    name = "local search"
    needs = Fact.HEURISTIC_KERNELS
    _search: LocalSearch
    _model: Model | None = None  # that the search is on
    _known_cost = inf  # of the best solution that the search has seen

    def steps(self) -> Steps[None]:
        board, walk = self.board, self.board.walk
        if self._model is not board.model:
            self._model, self._known_cost = board.model, inf
            self._search = LocalSearch(board.model, self.run.seed())
        if (prices := board.prices) is not None:
            self._search.guide(prices)
        base = None if board.is_seeking else walk.x
        if base is not None and abs(walk.cost - self._known_cost) > self.run.incumbents.tie(walk.cost):
            self._search.restart(board.shrink(base))
        # Presolve may end while this waits, and change the board's model.
        expand, offset, cost = board.expand, board.offset, walk.cost
        cutoff = self.run.incumbents.cutoff_below(cost) - offset
        n_parts = _PARTS_WHILE_SEEKING if base is None else 1
        for _ in range(n_parts):
            found = yield from self.run.aside(self._search.run, board.tuning.work_slice // n_parts, cutoff)
            if found is not None:
                board.post(expand(found), self.name, base)
                cost = self._model.evaluate(found) + offset
                if board.run.options.heuristics is not None:
                    break
        if board.is_seeking:
            board.post_near_miss(expand(self._search.nearest), self.name)
        self._known_cost = cost
