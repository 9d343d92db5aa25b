"""A selection rule: a roulette wheel on which a neighborhood's slot grows with its recent successes."""

import numpy as np

import prins


def roulette(state, names):
    weights = dict.fromkeys(names, 1.0)
    for sub_mip in state.outcomes[-50:]:
        if sub_mip.neighborhood in weights and sub_mip.outcome == "improved":
            weights[sub_mip.neighborhood] += 5
    slots = np.array(list(weights.values()))
    return state.rng.choice(names, p=slots / slots.sum())


if __name__ == "__main__":
    loads = np.random.default_rng(0).integers(1, 100, (5, 60))
    model = prins.Model(loads.sum(axis=0) + 50, loads, row_upper=1000, upper=1, integer=True, maximize=True)
    result = prins.solve(model, select=roulette, backend="highs", heuristics=[], size=3, iterations=6)
    print(result.objective, [sub_mip.neighborhood for sub_mip in result.sub_mips])
