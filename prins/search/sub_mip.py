"""Solving one sub-MIP, and keeping its record."""

from dataclasses import dataclass, field, replace
from functools import partial
from math import inf

import numpy as np

from prins.arrays import Floats
from prins.backends.base import Backend, Request
from prins.presolve import Presolved
from prins.result import Outcome, SubMip
from prins.search.build_sizes import Sizing
from prins.search.quick_solver import QUICK_SOLVER, start_sub_mip
from prins.search.run import Run, Steps
from prins.search.sub_problems import SubProblems
from prins.status import Status
from prins.workers.job import Job

_DETERMINISTIC_NODES = 1000
_CURVE_POINTS, _QUICK_CURVE_POINTS = 32, 4  # the records of quick sub-MIPs are many, and all are kept


@dataclass
class Attempt:
    """A sub-MIP on its way from the plan to the record."""

    run: Run
    neighborhood: str
    backend: Backend
    wanted: int
    began: float = field(init=False)
    gain: float = 0.0
    best: Floats | None = None  # the best solution that it gave
    found_equal: bool = False
    is_solved: bool = True  # by presolve, if not by the backend
    waited: float = 0.0  # seconds for a worker process to start
    _last_point: Floats | None = None

    def __post_init__(self) -> None:
        self.began = self.run.deadline.elapsed

    def solve(self, problems: SubProblems, sizing: Sizing, request: Request) -> Steps[SubMip]:
        """`request.start` is in the model's variables. The record is not yet in the journal."""
        if sizing.n_fix is None or (problem := problems.create_problem(sizing.n_fix)).infeasible:
            return self.as_record(problems, sizing, "pruned")
        if problem.size == 0:
            self._take(problem, np.zeros(0))
            return self.as_record(problems, sizing, "exhausted")
        start = None if request.start is None else problem.restrict(request.start)
        request = replace(request, cutoff=problems.cutoff - problem.offset, start=start, proof=False)

        job = start_sub_mip(self.run, self.backend, problem.model, request, partial(self._take, problem))
        try:
            yield job
        except GeneratorExit:  # the run ends first
            self.run.journal.add_sub_mip(self.as_record(problems, sizing, "limit", job))
            raise
        if job.answer.x is not None:
            self._take(problem, job.answer.x)
        self.waited = job.waited
        self.is_solved = job.answer.status in (Status.OPTIMAL, Status.INFEASIBLE)
        return self.as_record(
            problems, sizing, "failed" if job.fault else "exhausted" if self.is_solved else "limit", job
        )

    def _take(self, problem: Presolved, reduced: Floats) -> None:
        if self._last_point is not None and np.array_equal(reduced, self._last_point):
            return  # the answer repeats what the solver has reported on the way
        self._last_point, verdict = reduced, self.run.offer(problem.postsolve(reduced), self.neighborhood)
        if verdict.x is not None:
            self.best = verdict.x
        self.found_equal |= verdict.is_equal
        self.gain += verdict.gain

    def as_record(
        self, problems: SubProblems, sizing: Sizing, outcome: Outcome, job: Job | None = None
    ) -> SubMip:
        now, best = self.run.deadline.elapsed, self.run.journal.best
        n_fix = sizing.probes[-1].fixings if sizing.n_fix is None else sizing.n_fix
        return SubMip(
            neighborhood=self.neighborhood,
            backend=self.backend.name,
            wanted=self.wanted,
            fixings=n_fix,
            size=problems.presolved_size(n_fix),
            probes=sizing.probes,
            curve=problems.curve(_QUICK_CURVE_POINTS if self.backend is QUICK_SOLVER else _CURVE_POINTS),
            outcome="improved" if self.gain > 0 else "equal" if self.found_equal else outcome,
            objective=None if best is None else best.objective,
            gain=self.gain,
            time=now,
            seconds=now - self.began,
            solver_seconds=0.0 if job is None else job.seconds,
        )


def sub_mip_request(run: Run) -> Request:
    """For the paper's methods, which by default let a sub-MIP take as long as it needs."""
    options = run.options
    request = Request(node_limit=options.sub_node_limit, start=run.incumbents.x, seed=options.seed)
    if options.deterministic:
        return replace(request, node_limit=options.sub_node_limit or _DETERMINISTIC_NODES)
    return replace(request, time_limit=options.sub_time_limit or inf, threads=options.cores)
