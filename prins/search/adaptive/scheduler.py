"""Gives the activities turns, in proportion to the policy's weights."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import TypeVar

from prins.search.adaptive.activity import Activity
from prins.search.adaptive.board import Board
from prins.search.adaptive.clock import TURN_SECONDS
from prins.search.adaptive.policy import Policy
from prins.search.run import Steps
from prins.workers.job import Job

_SHORTEST_SLICE = 0.05  # for a solver that can be paused
_SLICE_SHARE = 0.03  # of the time so far
_MOST_CREDIT = 2.0  # seconds

_Debtor = Activity | str  # or the name of a group
_D = TypeVar("_D", bound=_Debtor)


@dataclass(eq=False)
class _Turn:
    activity: Activity
    steps: Steps[None]
    job: Job | None = None
    began: float = 0.0
    slice_end: float = inf


class Scheduler:
    """An activity owes the seconds that it has had, and goes next when it has paid them off.

    One with a share pays that much of each second. The others pay in proportion to their weights. A group
    competes as one, and its members then do so for its turn.
    Free workers are served first, since they would stand idle while this thread runs a heuristic.
    """

    def __init__(self, board: Board, policy: Policy) -> None:
        self._board, self._run, self._clock, self._policy = board, board.run, board.clock, policy
        self._paid_until = 0.0
        self._served = 0  # turns in a row that were kept for workers
        self._activities: list[Activity] = []
        self._debts: dict[_Debtor, float] = {}
        self._turns: dict[_Debtor, float] = {}  # how long its recent ones took
        self._usual_turn = _SHORTEST_SLICE
        self._running: list[_Turn] = []
        self._parked: dict[Activity, _Turn] = {}

    def add(self, *activities: Activity, debt: float = 0.0) -> None:
        for activity in activities:
            self._activities.append(activity)
            self._debts[activity] = self._debts[activity.group or activity] = debt

    def run(self, until: float = inf) -> None:
        while self._clock.now < until:
            self._run.stop_if_due()
            turn = self._next_turn() if len(self._running) < self._policy.slots else None
            if turn is not None:
                self._advance(turn)
            self._abandon_outdated_work()
            self._collect(wait=turn is None)

    def close(self) -> None:
        for turn in (*self._running, *self._parked.values()):
            turn.steps.close()

    def _next_turn(self) -> _Turn | None:
        self._abandon_outdated_work()
        chosen, began = self._choose(), self._clock.now
        self._clock.count(TURN_SECONDS)
        if chosen is None:
            return None
        self._owe(chosen, TURN_SECONDS)
        turn = self._parked.pop(chosen, None) or _Turn(chosen, chosen.work())
        turn.began = began
        can_pause = chosen.is_long and self._run.can_pause
        turn.slice_end = turn.began + max(_SHORTEST_SLICE, _SLICE_SHARE * turn.began) if can_pause else inf
        return turn

    def _choose(self) -> Activity | None:
        policy, debts, facts = self._policy, self._debts, self._board.facts
        busy = {turn.activity for turn in self._running if not turn.activity.is_concurrent}
        ready = [a for a in self._activities if a in self._parked or policy.is_ready(a, facts)]
        seconds, self._paid_until = self._clock.now - self._paid_until, self._clock.now
        shares = {activity: share for activity in ready if (share := policy.share(activity)) is not None}
        for activity, share in shares.items():
            debts[activity] = max(-_MOST_CREDIT, debts[activity] - share * seconds)
        first = min((a for a in shares if a not in busy), key=debts.__getitem__, default=None)
        weights = policy.weights([activity for activity in ready if activity not in busy])
        if first is not None and (debts[first] < 0 or not weights):
            return first
        if not weights:
            return None
        if self._workers_come_first():
            weights = {a: weight for a, weight in weights.items() if a.is_concurrent or a.is_long} or weights
        totals: defaultdict[_Debtor, float] = defaultdict(float)
        for activity, weight in weights.items():
            totals[activity.group or activity] += weight
        chosen = self._first_to_pay(totals)
        if isinstance(chosen, Activity):
            return chosen
        return self._first_to_pay({a: weight for a, weight in weights.items() if a.group == chosen})

    def _first_to_pay(self, weights: Mapping[_D, float]) -> _D:
        """A turn is paid in advance, or all would have their first at once, whatever their weights."""
        debts, prices = self._debts, {debtor: self._turns.get(debtor, self._usual_turn) for debtor in weights}
        chosen = min(weights, key=lambda debtor: (debts[debtor] + prices[debtor]) / weights[debtor])
        wait = max(0.0, debts[chosen] + prices[chosen]) / weights[chosen]
        for debtor, weight in weights.items():  # time spent with nothing to do earns no credit
            debts[debtor] = max(-prices[debtor], debts[debtor] - wait * weight)
        return chosen

    def _owe(self, activity: Activity, seconds: float) -> None:
        for debtor in {activity, activity.group or activity}:
            self._debts[debtor] += seconds

    def _workers_come_first(self) -> bool:
        """The last free slot is open to all. So is one turn in each round, for slots may never fill up."""
        slots = self._policy.slots
        self._served = (self._served + 1) % slots if slots - len(self._running) > 1 else 0
        return self._served > 0

    def _advance(self, turn: _Turn) -> None:
        """Let the activity go on until it waits for a solver or ends its turn."""
        if turn.job is None or turn.job.done:
            try:
                turn.job = next(turn.steps)
            except StopIteration:
                self._charge(turn)
                return
        if turn.job is None:
            self._park(turn)
        else:
            turn.job.resume()
            self._running.append(turn)

    def _collect(self, wait: bool) -> None:
        now = self._clock.now
        patience = min([0.25, *(turn.slice_end - now for turn in self._running)]) if wait else 0.0
        jobs = [turn.job for turn in self._running if turn.job is not None]
        self._run.solvers.wait(jobs, patience if self._clock.is_real or not jobs else inf)
        for turn in list(self._running):
            assert turn.job is not None
            if turn.job.done:
                self._running.remove(turn)
                self._advance(turn)
            elif self._clock.now >= turn.slice_end:
                self._running.remove(turn)
                turn.job.pause()
                self._park(turn)

    def _park(self, turn: _Turn) -> None:
        self._charge(turn, is_over=False)
        self._parked[turn.activity] = turn

    def _charge(self, turn: _Turn, is_over: bool = True) -> None:
        seconds = self._clock.now - turn.began
        self._owe(turn.activity, seconds - TURN_SECONDS)
        for debtor in {turn.activity, turn.activity.group or turn.activity}:
            self._turns[debtor] = (self._turns.get(debtor, seconds) + seconds) / 2
        self._usual_turn += (seconds - self._usual_turn) / 3
        self._policy.charge(turn.activity, seconds, is_over)

    def _abandon_outdated_work(self) -> None:
        for turn in (*self._running, *self._parked.values()):
            if not (self._policy.admits(turn.activity) and turn.activity.keep_up()):
                if turn.job is not None:
                    self._run.solvers.cancel(turn.job)
                turn.steps.close()
                if turn in self._running:
                    self._running.remove(turn)
                else:
                    del self._parked[turn.activity]
