"""The user's selection rule. The scheduler says when a neighborhood has a turn, and the rule says which."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from prins.errors import InputError
from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board
from prins.search.run import Steps

_RECENT_SUB_MIPS = 200


def under_selection(board: Board, neighborhoods: Sequence[Activity]) -> Sequence[Activity]:
    if "select" not in board.run.rules:
        return neighborhoods
    by_name = {activity.name: activity for activity in neighborhoods}
    return [_Proxy(own, by_name) for own in neighborhoods]


class _Proxy(Activity):
    """Earns the turns of one neighborhood and hands them on, so the rule leaves their total as it was."""

    def __init__(self, own: Activity, by_name: Mapping[str, Activity]) -> None:
        super().__init__(own.board)
        self.name, self.group, self.needs = own.name, own.group, own.needs
        self.is_concurrent = own.is_concurrent
        self._own, self._by_name, self._rule = own, by_name, self.run.rules["select"]

    def has_work(self) -> bool:
        return self._own.has_work()

    def work(self) -> Steps[None]:
        chosen = self._ask() if self._rule.works else None
        yield from (chosen or self._own).work()

    def _ask(self) -> Activity | None:
        run, facts = self.run, self.board.facts
        names = tuple(name for name, a in self._by_name.items() if a.needs in facts and a.has_work())
        outcomes = [r for r in run.journal.sub_mips[-_RECENT_SUB_MIPS:] if r.neighborhood in self._by_name]
        state = replace(run.state(self.board.walk.x), outcomes=tuple(outcomes), memory=self._rule.memory)

        def read(answer: object) -> Activity:
            if not (isinstance(answer, str) and answer in names):
                raise InputError(f"it must return one of {', '.join(names)}, not {answer!r:.60}")
            return self._by_name[answer]

        return self._rule.ask(state, names, read=read)
