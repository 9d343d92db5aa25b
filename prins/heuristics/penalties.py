"""Moving the point of the local search, and keeping its penalties and gains up to date.

The gain of flipping a binary variable is kept up to date over short rows. Long rows would make every move
slow that way, so their part is computed when it is asked for, as is all of it for other variables.
"""

import numpy as np

from prins.heuristics.records import int64, set_listed
from prins.heuristics.weighted_point import WeightedPoint
from prins.kernels import kernel
from prins.presolve.numerics import Record

TOLERANCE = 1e-8  # far below the check's, or the search would gain by missing rows
BASE_PENALTY = 0.5  # for any violation, so that a tiny one is not ignored


@kernel
def penalty(row: Record, activity: float) -> float:
    excess: float = max(row.lower - activity, activity - row.upper)
    return BASE_PENALTY + excess * row.unit if excess > TOLERANCE else 0.0


@kernel
def severity(row: Record, activity: float) -> float:
    """Of a violation. It lets the search see a large one shrink, though a small one counts for more."""
    return float(np.sqrt(penalty(row, activity)))


@kernel
def gain(point: WeightedPoint, variable: Record, step: float) -> float:
    """By how much the weighted penalties fall if the variable moves by `step`."""
    total: float = variable.flip_gain
    for k in range(variable.start, variable.cached_from):
        entry = point.by_column[k]
        row = point.rows[entry.at]
        after = row.activity + entry.coefficient * step
        total += row.weight * (penalty(row, row.activity) - penalty(row, after))
    point.totals[0].work += 5 + variable.cached_from - variable.start
    return total


@kernel
def move(point: WeightedPoint, j: int, step: float) -> None:
    variable, totals = point.variables[j], point.totals[0]
    gain_of_return = -variable.flip_gain
    for k in range(variable.start, variable.end):
        entry = point.by_column[k]
        row = point.rows[entry.at]
        before, after = row.activity, row.activity + entry.coefficient * step
        row.activity = after
        is_slack = row.lower + row.reach <= min(before, after) and max(before, after) <= row.upper - row.reach
        if is_slack:
            continue
        if row.short:
            _update_flip_gains(point, row, before)
        rise = severity(row, after) - severity(row, before)
        totals.violation += rise
        if rise > 0 and totals.n_broken < len(point.broken):
            point.broken[totals.n_broken] = entry.at
            totals.n_broken += 1
        _list_row(point, int64(entry.at))
    variable.value += step
    variable.flip, variable.flip_gain = -variable.flip, gain_of_return
    totals.objective += variable.cost * step
    totals.work += 20 + 3 * (variable.end - variable.start)
    _list_variable(point, j)


@kernel
def add_weight(point: WeightedPoint, row: Record, amount: float) -> None:
    row.weight += amount
    point.totals[0].work += 1
    if row.short:
        now = penalty(row, row.activity)
        for k in range(row.start, row.end):
            entry = point.by_row[k]
            variable = point.variables[entry.at]
            flipped = row.activity + entry.coefficient * variable.flip
            variable.flip_gain += amount * (now - penalty(row, flipped))
        point.totals[0].work += row.end - row.start


@kernel
def refresh(point: WeightedPoint) -> None:
    """Derive all from the values of the variables, with every weight at 1."""
    totals = point.totals[0]
    totals.objective = totals.violation = 0.0
    for j in range(len(point.variables)):
        variable = point.variables[j]
        variable.flip = variable.lower + variable.upper - 2 * variable.value if variable.binary else 0.0
        variable.flip_gain = 0.0
        totals.objective += variable.cost * variable.value
        _list_variable(point, j)
    for i in range(len(point.rows)):
        row = point.rows[i]
        row.activity = row.weight = 0.0
        for k in range(row.start, row.end):
            entry = point.by_row[k]
            variable = point.variables[entry.at]
            row.activity += entry.coefficient * variable.value
            row.reach = max(row.reach, abs(entry.coefficient * variable.flip))
        totals.violation += severity(row, row.activity)
        add_weight(point, row, 1.0)
        _list_row(point, i)
    totals.work += len(point.by_row) + 4 * len(point.variables)


@kernel
def _update_flip_gains(point: WeightedPoint, row: Record, before: float) -> None:
    after = row.activity
    change = penalty(row, after) - penalty(row, before)
    for k in range(row.start, row.end):
        entry = point.by_row[k]
        variable = point.variables[entry.at]
        shift = entry.coefficient * variable.flip
        change_if_flipped = penalty(row, after + shift) - penalty(row, before + shift)
        variable.flip_gain += row.weight * (change - change_if_flipped)
    point.totals[0].work += row.end - row.start


@kernel
def _list_row(point: WeightedPoint, i: int) -> None:
    row, totals = point.rows[i], point.totals[0]
    is_violated = penalty(row, row.activity) > 0
    totals.n_violated = set_listed(point.violated, totals.n_violated, point.rows, i, is_violated)


@kernel
def _list_variable(point: WeightedPoint, j: int) -> None:
    variable, totals = point.variables[j], point.totals[0]
    cheapest = variable.lower if variable.cost > 0 else variable.upper
    is_costly = variable.cost * (variable.value - cheapest) > 1e-9
    totals.n_costly = set_listed(point.costly, totals.n_costly, point.variables, j, is_costly)
    if not variable.is_changed:
        variable.is_changed = True
        point.changed[totals.n_changed] = j
        totals.n_changed += 1
