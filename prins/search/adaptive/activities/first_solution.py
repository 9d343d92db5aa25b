"""The ways to a first solution that need a backend, as activities."""

from dataclasses import replace
from itertools import cycle, product
from math import inf

from prins.heuristics import Diver
from prins.search.adaptive.activity import Activity, Heuristic
from prins.search.adaptive.board import Board, Fact
from prins.search.quick_solver import QUICK_SOLVER
from prins.search.run import Steps
from prins.search.start.pump import pump
from prins.search.start.repair import repair
from prins.status import Status

_FIRST_SIZE = 300.0
_TRIES_IN_A_TURN = 4


class Pump(Activity):
    name = "pump"
    needs = Fact.LP_OPTIMUM | Fact.HEURISTIC_KERNELS
    is_long, slice_count = True, 1.0

    def work(self) -> Steps[None]:
        run = self.run
        yield from pump(
            run, inf if run.can_pause else run.budget(0.1, 5.0), Diver(run.model, run.seed()).round
        )


class Rounding(Heuristic):
    """RENS: sub-MIPs around the LP point, until there is a solution."""

    name = "rounding"
    needs = Fact.LP_POINT | Fact.PRESOLVE_KERNELS

    def __init__(self, board: Board) -> None:
        super().__init__(board)
        self._ways = cycle(product((True, False), (True, False)))  # whether quickly, and with the zeros last
        self._sizes: dict[tuple[bool, bool], float] = {}

    def steps(self) -> Steps[None]:
        """Too small a sub-MIP is soon found infeasible, so the next size is tried in the same turn."""
        board, run, (is_quick, zeros_last) = self.board, self.run, next(self._ways)
        way = (is_quick := is_quick and board.can_solve_quickly), zeros_last
        for _ in range(_TRIES_IN_A_TURN):
            assert run.relaxation is not None
            size = self._sizes.get(way, _FIRST_SIZE)
            backend = QUICK_SOLVER if is_quick else board.backends.choose()
            request = replace(board.request(0.25 if is_quick else 1.0), first_solution=True)
            status = yield from repair(
                run, run.relaxation, backend, request, self.name, int(size), zeros_last
            )
            is_too_small = status == Status.INFEASIBLE
            self._sizes[way] = min(run.model.n_vars, size * (1.7 if is_too_small else 0.7))
            if not is_too_small or size >= run.model.n_vars:
                return
