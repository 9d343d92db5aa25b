"""How many workers one search thread keeps busy.

    python -m benchmarks.coordinator MODEL... [--workers 2 32] [--seconds 30]

The backend only waits, so one core can stand for a large machine. All else is the real default search.
"""

import argparse
import tempfile
import time
from dataclasses import dataclass
from math import inf
from pathlib import Path

import numpy as np

import prins
from prins.arrays import Floats
from prins.backends import Answer, Backend, Capabilities, Request

_USUAL_SECONDS = 0.12
_TICK = 0.1  # seconds; a pause can pass for no more work than this


@dataclass
class Waiter(Backend):
    """Waits longer for a larger sub-MIP, so that the search steers the sizes as it does with a solver."""

    log: Path
    usual_size: float  # the integer variables of a sub-MIP that takes the usual time
    capabilities = Capabilities(
        warm_start=True, cutoff=True, incumbent_callback=True, live_solutions=True, remote=True
    )

    def solve(self, model: prins.Model, request: Request) -> Answer:
        luck = np.random.default_rng(request.seed).lognormal()
        needed = (
            inf if request.proof else luck * _USUAL_SECONDS * (len(model.integers) / self.usual_size) ** 3
        )
        self._wait(min(needed, request.time_limit))
        is_solved = needed < request.time_limit
        if request.start is None:
            return Answer(prins.Status.INFEASIBLE if is_solved else prins.Status.NO_SOLUTION)
        return Answer(prins.Status.OPTIMAL if is_solved else prins.Status.FEASIBLE, request.start)

    def _wait(self, seconds: float) -> None:
        with self.log.open("a", buffering=1) as log:
            while (tick := min(_TICK, seconds)) > 0:
                time.sleep(tick)
                log.write(f"{time.monotonic()} {tick}\n")
                seconds -= tick


def measure(model: prins.Model, start: Floats, workers: int, seconds: float) -> str:
    """A line of the table, for the second half of a run. In the first, workers start and sizes settle."""
    with tempfile.NamedTemporaryFile() as log:
        began, backend = time.monotonic(), Waiter(Path(log.name), min(300, len(model.integers) / 10))
        result = prins.solve(model, backend=backend, start=start, workers=workers, time_limit=seconds)
        ends, ticks = np.loadtxt(log.name, ndmin=2).T
    # Limits are cut short towards the deadline, so the last tenth is left out.
    first, last = 0.5 * seconds, min(0.9 * seconds, result.time)
    if last <= first:
        return f"ended early: {result.message}"
    solving = (np.clip(ends - began, first, last) - np.clip(ends - ticks - began, first, last)).sum()
    solved = [record.solver_seconds for record in result.sub_mips if first <= record.time < last]
    busy, rate = solving / (last - first) / workers, len(solved) / (last - first)
    return f"{busy:5.0%} {rate:10.1f} {sum(solved) / max(1, len(solved)):12.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--workers", nargs="+", type=int, default=[2, 4, 8, 16, 32, 64])
    parser.add_argument("--seconds", type=float, help="of each run (default: 8, and 0.5 for each worker)")
    arguments = parser.parse_args()
    print(f"{'model':28} nonzeros workers  busy sub-MIPs/s seconds each")
    for path in arguments.models:
        model = prins.read(path)
        if (start := prins.solve(model, workers=1, iterations=10).x) is None:
            print(f"{path.name:28} no solution to start from")
            continue
        for workers in arguments.workers:
            figures = measure(model, start, workers, arguments.seconds or 8 + workers / 2)
            print(f"{path.name:28} {model.n_nonzeros:8} {workers:7} {figures}", flush=True)


if __name__ == "__main__":
    main()
