"""Heuristics that need no solver. Internal.

All take a minimization model without a constant, and are deterministic given their seed. They are driven by
`work`, roughly the number of nonzeros visited, and never by a clock.
"""

from prins.heuristics.approximate_lp import ApproximateLp as ApproximateLp
from prins.heuristics.diver import Dive as Dive
from prins.heuristics.diver import Diver as Diver
from prins.heuristics.local_search import LocalSearch as LocalSearch
from prins.heuristics.lp_dive import LpDive as LpDive
from prins.heuristics.small_mip import SmallMip as SmallMip
