"""Compiles the kernels of the heuristics, or loads them from the cache."""

from prins.heuristics import ApproximateLp, Diver, LocalSearch, LpDive, SmallMip
from prins.model import Model


def warm_up() -> None:
    """Call every entry kernel on a tiny model, the most needed first."""
    odd_cycle = Model([1, 1, 1], [[1, 1, 0], [0, 1, 1], [1, 0, 1]], row_lower=1, upper=1, integer=True)
    LocalSearch(odd_cycle).run(100)
    Diver(odd_cycle).dive(100)
    SmallMip(odd_cycle).run(100)
    lp = ApproximateLp(odd_cycle)
    lp.run(10_000)
    list(LpDive(odd_cycle, lp).steps())
    _ = lp.violation, lp.seems_infeasible
