"""An acceptance rule: simulated annealing, which takes a worse solution ever more seldom."""

import numpy as np

import prins


class Annealing:
    def __init__(self, heat=0.1):
        self.heat, self.uphill = heat, 0

    def __call__(self, move):
        temperature = self.heat * abs(move.best) * 0.01**move.progress
        is_accepted = move.cost - move.current <= temperature * move.rng.exponential()
        self.uphill += is_accepted and move.cost > move.current
        return is_accepted


if __name__ == "__main__":
    loads = np.random.default_rng(0).integers(1, 100, (5, 60))
    model = prins.Model(loads.sum(axis=0) + 50, loads, row_upper=1000, upper=1, integer=True, maximize=True)
    rule = Annealing()
    result = prins.solve(model, accept=rule, backend="highs", heuristics=[], size=3, iterations=12)
    print(result.objective, "after", rule.uphill, "moves to a worse solution")
