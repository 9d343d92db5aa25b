"""Fix-and-propagate dives."""

from prins.search.adaptive.construction import Construction
from prins.search.run import Steps


class Dives(Construction):
    name = "dive"

    def steps(self) -> Steps[None]:
        board, relaxation = self.board, self.run.relaxation
        self.tries += 1
        is_guided = not board.is_seeking or self.tries % 2 == 0
        guide = board.shrink(relaxation) if is_guided and relaxation is not None else None
        try:
            work = max(board.tuning.work_slice, 30 * board.model.n_nonzeros)
            dive = yield from self.run.aside(self.diver.dive, work, guide)
            yield from self.polish(dive.x)
        finally:
            if not board.is_seeking and self.name not in board.tuning.improving:
                del self.diver  # the sub-MIPs need the memory
