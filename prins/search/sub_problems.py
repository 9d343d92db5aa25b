"""createProblem: the sub-MIPs that one plan gives, for any number of fixings."""

from functools import cached_property
from math import inf

import numpy as np

from prins.arrays import Ints
from prins.backends.base import Request
from prins.neighborhoods.plans import CheckedPlan
from prins.presolve import Presolved, Presolver, Sweep
from prins.presolve.tail import TailSweep
from prins.presolve.unreduced import UnreducedSweep, fixed_at
from prins.result import Probe
from prins.search.run import Run
from prins.status import Status

_LP_SHARE = 0.03  # of the time left, for the LP of one probe


class SubProblems:
    """For short sub-MIPs: their size is the number of integer variables that a quick presolve leaves."""

    _probing = False
    fewest_fixings = 0

    def __init__(self, run: Run, plan: CheckedPlan, cutoff: float) -> None:
        self._run, self.plan = run, plan
        self.model, self.cutoff = plan.model, cutoff
        if plan.objective is not None:
            better = plan.model.with_rows(plan.model.objective, row_upper=cutoff)
            self.model, self.cutoff = better.replace(objective=plan.objective), inf
        self.sweep = self._sweep()
        self._problems: dict[int, Presolved] = {}

    def _sweep(self) -> Sweep:
        plan, presolver = self.plan, Presolver(self.model)
        return presolver.sweep(plan.order, plan.values, cutoff=self.cutoff, clamp=not plan.keeps_incumbent)

    def create_problem(self, n_fix: int) -> Presolved:
        """Fix the first `n_fix` variables of the order, and presolve under the cutoff."""
        if n_fix not in self._problems:
            self._run.deadline.check()
            self._problems[n_fix] = self.sweep.reduce(n_fix, probing=self._probing)
        return self._problems[n_fix]

    def size(self, n_fix: int) -> int:
        run, measure = self._run, self._run.options.size_measure
        if measure == "unfixed":
            return len(self.model.integers) - n_fix
        if measure == "backend":
            backends = run.working_backends()
            counter = next((b for b in backends if b.capabilities.presolve_count), backends[0])
            fixed = fixed_at(self.model, self.plan.order[:n_fix], self.plan.values)
            size = run.solvers.presolved_size(
                counter, fixed.with_rows(fixed.objective, row_upper=self.cutoff)
            )
            if size is not None:
                return size
        return self.presolved_size(n_fix)

    def presolved_size(self, n_fix: int) -> int:
        return int(self.model.integer[self.create_problem(n_fix).kept].sum())

    @property
    def counts(self) -> Ints:
        """An upper bound on the presolved size, for every number of fixings."""
        return self.sweep.integer_counts

    @property
    def loose_integers(self) -> Ints:
        """The same, from propagation alone where that is known."""
        return self.counts

    def is_too_tight(self, n_fix: int) -> bool:
        return False

    def can_improve(self, n_fix: int) -> bool:
        return not self.create_problem(n_fix).infeasible

    def curve(self, n_points: int) -> tuple[Probe, ...]:
        """Samples of the sweep, closest where it falls fastest on a logarithmic scale."""
        counts = self.counts
        levels = np.geomspace(1, max(1, counts[0]), n_points)
        fixings = {0, len(counts) - 1, *np.searchsorted(-counts, -levels).clip(max=len(counts) - 1).tolist()}
        return tuple(Probe(n_fix, int(counts[n_fix])) for n_fix in sorted(fixings))


class TailProblems(SubProblems):
    """For a plan whose values are a solution. Only about `n_loose` integers take part in the sweep."""

    def __init__(self, run: Run, plan: CheckedPlan, cutoff: float, n_loose: int) -> None:
        self._n_loose = n_loose
        super().__init__(run, plan, cutoff)

    def _sweep(self) -> Sweep:
        sweep = TailSweep(self.model, self.plan.order, self.plan.values, self.cutoff, self._n_loose)
        self.fewest_fixings, self._loose_integers = sweep.n_skipped, sweep.loose_integers
        return sweep

    @property
    def loose_integers(self) -> Ints:
        return self._loose_integers


class UnreducedProblems(SubProblems):
    """Without the kernels, variables are only fixed, and the backend must presolve."""

    def _sweep(self) -> Sweep:
        return UnreducedSweep(self.model, self.plan.order, self.plan.values)


class PaperProblems(SubProblems):
    """As in the paper: all variables count, presolve is thorough, and each probe has its LP bound."""

    _probing = True

    def __init__(self, run: Run, plan: CheckedPlan, cutoff: float) -> None:
        super().__init__(run, plan, cutoff)
        self._lp_bounds: dict[int, float] = {}

    def presolved_size(self, n_fix: int) -> int:
        return self.create_problem(n_fix).size

    @property
    def counts(self) -> Ints:
        return self.sweep.counts

    def is_too_tight(self, n_fix: int) -> bool:
        cost = self._run.incumbents.cost
        threshold = cost - self._run.options.bound_margin * abs(cost)
        root_bound = self._run.lp_bound
        return (root_bound is not None and root_bound >= threshold) or self._lp_bound(n_fix) >= threshold

    def can_improve(self, n_fix: int) -> bool:
        bound = self._lp_bound(n_fix)
        return bound < inf and bound <= self.cutoff

    def _lp_bound(self, n_fix: int) -> float:
        """On the true cost: `inf` if the sub-MIP is infeasible, `-inf` if it is not known."""
        if n_fix not in self._lp_bounds:
            self._lp_bounds[n_fix] = self._solve_lp(n_fix)
        return self._lp_bounds[n_fix]

    def _solve_lp(self, n_fix: int) -> float:
        run, problem = self._run, self.create_problem(n_fix)
        if problem.infeasible:
            return inf
        if self.plan.objective is not None:
            return -inf
        if run.lp_bound is not None and n_fix <= self._fixings_that_keep_the_lp_optimum:
            return run.lp_bound
        request = Request(time_limit=run.budget(_LP_SHARE))
        answer = run.solvers.solve(run.lp_backend(), problem.model.relaxation(), request).answer
        return answer.bound + problem.offset if answer.status in (Status.OPTIMAL, Status.INFEASIBLE) else -inf

    @cached_property
    def _fixings_that_keep_the_lp_optimum(self) -> int:
        order, relaxation = self.plan.order, self._run.relaxation
        if relaxation is None or self.model is not self._run.model:
            return -1
        differs = np.abs(self.plan.values[order] - relaxation[order]) > 1e-6
        return int(differs.argmax()) if differs.any() else len(order)
