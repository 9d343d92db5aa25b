"""Fix-and-propagate dives."""

from prins.arrays import Floats
from prins.heuristics import Diver
from prins.search.adaptive.construction import Construction
from prins.search.run import Steps


class Dives(Construction):
    name = "dive"

    def build(self, diver: Diver) -> Steps[Floats]:
        board, relaxation = self.board, self.run.relaxation
        is_guided = not board.is_seeking or self.tries % 2 == 0
        guide = board.shrink(relaxation) if is_guided and relaxation is not None else None
        yield from ()
        return diver.dive(max(board.tuning.work_slice, 30 * board.model.n_nonzeros), guide).x
