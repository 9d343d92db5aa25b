"""A first-solution heuristic for packing models: take the items with the most profit per load that fit."""

import numpy as np

import prins


def greedy(model, rng):
    x, loads = np.zeros(model.n_vars), model.matrix.toarray()
    for j in np.argsort(model.objective / loads.sum(axis=0)):  # the model minimizes: profits are negative
        if (loads @ x + loads[:, j] <= model.row_upper).all():
            x[j] = 1
    return x


if __name__ == "__main__":
    loads = np.random.default_rng(0).integers(1, 100, (5, 60))
    model = prins.Model(loads.sum(axis=0) + 50, loads, row_upper=1000, upper=1, integer=True, maximize=True)
    result = prins.solve(model, construct=greedy, iterations=0)
    print(result.objective, "from", result.trace[0].source)
