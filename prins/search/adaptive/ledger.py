"""Learning what pays: each contender's time, and its recent gain per second."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

_MEMORY = 0.85  # what is kept of a contender's past, for each fifth of a second that it works
_SCALE_MEMORY = 0.8
_FAIR_RATE = 0.4  # of reward per second; a best rate below it is no great promise
_LEAST_REWARD = 0.05  # for any gain, however small


@dataclass
class Account:
    reward: float = 0.0  # this fades, and so does the next
    seconds: float = 0.1
    dry_turns: float = 0  # since its last gain


class Ledger:
    def __init__(self) -> None:
        self.accounts: defaultdict[str, Account] = defaultdict(Account)
        self.groups: defaultdict[str, Ledger] = defaultdict(Ledger)  # each has an account here too
        self._seconds = 1.0
        self._scale = 0.0  # the size of the recent large gains; early ones would otherwise count for ever

    def credit(self, name: str, gain: float) -> None:
        if gain > 0:
            self._scale = max(gain, _SCALE_MEMORY * self._scale)
            account, share = self.accounts[name], gain / self._scale
            account.reward += max(_LEAST_REWARD, share)
            # A small gain restores less of the benefit of the doubt. The turn has yet to be charged.
            account.dry_turns = (account.dry_turns + 1) * max(0.0, 0.7 - 2 * share) - 1

    def charge(self, name: str, seconds: float, group: str | None = None, turns: float = 1.0) -> None:
        if group is not None:
            self.groups[group].charge(name, seconds, None, turns)
            name = group
        account, memory = self.accounts[name], _MEMORY ** min(4.0, 0.1 + seconds / 0.2)
        self._seconds += seconds
        for other in self.accounts.values():  # what paid early on says ever less
            other.reward *= (1 - seconds / self._seconds) ** 2
        account.reward *= memory
        account.seconds = memory * account.seconds + seconds
        account.dry_turns += turns

    def forgive(self, names: Iterable[str]) -> None:
        for name in names:
            self.accounts[name].dry_turns = 0

    def standing(self, name: str) -> float:
        """From 0 to 1, where 1 is the best rate."""
        own = self.accounts[name]
        best = max(account.reward / account.seconds for account in self.accounts.values())
        return own.reward / own.seconds / (best + _FAIR_RATE)

    def doubt(self, name: str, patience: float = 0.1) -> float:
        """From 1 to 0: the benefit of the doubt, of which `patience` turns without a gain take half."""
        return 1 / (1 + (max(0.0, self.accounts[name].dry_turns) / patience) ** 3)

    def promise(self, name: str) -> float:
        return max(self.standing(name), self.doubt(name))
