"""Choosing the next move of the local search. The choice is left in `totals.chosen` and `chosen_step`."""

import numpy as np

from prins.heuristics.penalties import gain
from prins.heuristics.records import int64, random_below, scattered
from prins.heuristics.weighted_point import WeightedPoint
from prins.kernels import kernel
from prins.presolve.numerics import Record

SMALLEST_STEP = 1e-9


@kernel
def forget_choice(totals: Record) -> None:
    totals.chosen, totals.chosen_score = -1, -np.inf


@kernel
def offer_repairs(point: WeightedPoint, row: Record) -> None:
    """Consider, for a sample of the variables in a violated row, the step that makes the row tight."""
    totals = point.totals[0]
    missing = row.lower - row.activity if row.activity < row.lower else row.upper - row.activity
    length, n_offered = row.end - row.start, 0
    k = random_below(totals, max(length, 1))
    stride = scattered(int64(0), max(length, 1))
    for _ in range(length):
        k += stride - length if k + stride >= length else stride
        entry = point.by_row[row.start + k]
        variable = point.variables[entry.at]
        totals.work += 1 if row.short else 3
        if variable.binary and variable.flip * entry.coefficient * missing < 0:
            continue
        step = variable.flip if variable.binary else _allowed_step(variable, missing / entry.coefficient)
        if abs(step) < SMALLEST_STEP or _is_tabu(totals, variable, step):
            continue
        score = gain(point, variable, step) - totals.price * variable.hint * step
        _offer(point, int64(entry.at), step, score)
        n_offered += 1
        if n_offered == totals.sample:
            break


@kernel
def offer_savings(point: WeightedPoint, sample: int) -> None:
    """Consider a sample of the moves that lower the objective, by their penalty for each unit saved."""
    totals = point.totals[0]
    for _ in range(min(sample, totals.n_costly)):
        totals.cursor = scattered(totals.cursor, totals.n_costly)
        j = point.costly[totals.cursor]
        variable = point.variables[j]
        step = variable.flip if variable.binary else _saving_step(point, variable)
        if abs(step) >= SMALLEST_STEP and not _is_tabu(totals, variable, step):
            # The small bonus puts the largest saving first among those that are free.
            _offer(point, j, step, (gain(point, variable, step) - 1e-4) / abs(variable.cost * step))


@kernel
def offer_kick(point: WeightedPoint) -> None:
    """Choose a random step of a random integer variable."""
    totals = point.totals[0]
    j = random_below(totals, len(point.variables))
    variable = point.variables[j]
    step = (
        variable.flip
        if variable.binary
        else _allowed_step(variable, 2.0 * random_below(totals, int64(2)) - 1)
    )
    if variable.integer and step != 0:
        _offer(point, j, step, 0.0)


@kernel
def offer_lifts(point: WeightedPoint, moved: int) -> None:
    """At a solution, consider the moves in the short rows of a variable that save cost and break nothing."""
    totals = point.totals[0]
    for k in range(point.variables[moved].start, point.variables[moved].end):
        row = point.rows[point.by_column[k].at]
        if not row.short or row.lower == row.upper:
            continue
        totals.work += row.end - row.start
        for place in range(row.start, row.end):
            j = int64(point.by_row[place].at)
            variable = point.variables[j]
            if variable.position >= 0 and variable.flip_gain > -1e-6:
                step = _allowed_step(variable, -np.sign(variable.cost) * _room(point, variable))
                if abs(step) > 1e-6 and not _is_tabu(totals, variable, step):
                    _offer(point, j, step, -variable.cost * step)


@kernel
def _is_tabu(totals: Record, variable: Record, step: float) -> bool:
    return bool(variable.tabu_until > totals.step and step * variable.last_step < 0)


@kernel
def _offer(point: WeightedPoint, j: int, step: float, score: float) -> None:
    """Keep the move with the best score. A tie goes to the variable that has rested longest."""
    totals = point.totals[0]
    margin = 1e-9 * abs(score)
    if score + margin < totals.chosen_score:
        return
    is_better = totals.chosen < 0 or score - margin > totals.chosen_score
    if is_better or point.variables[j].moved_at < point.variables[totals.chosen].moved_at:
        totals.chosen, totals.chosen_step, totals.chosen_score = j, step, score


@kernel
def _allowed_step(variable: Record, wanted: float) -> float:
    """The wanted step, rounded away from zero for an integer variable, and cut at the bounds."""
    if variable.integer:
        wanted = np.ceil(wanted - 1e-9) if wanted > 0 else np.floor(wanted + 1e-9)
    step: float = min(max(wanted, variable.lower - variable.value), variable.upper - variable.value)
    return step


@kernel
def _room(point: WeightedPoint, variable: Record) -> float:
    """How far a variable can move in its cheaper direction before a row stops it."""
    room = np.inf
    for k in range(variable.start, variable.end):
        entry = point.by_column[k]
        row, rate = point.rows[entry.at], -entry.coefficient if variable.cost > 0 else entry.coefficient
        room = min(room, ((row.upper if rate > 0 else row.lower) - row.activity) / rate)
    point.totals[0].work += variable.end - variable.start
    return max(0.0, np.floor(room + 1e-9) if variable.integer else room)


@kernel
def _saving_step(point: WeightedPoint, variable: Record) -> float:
    """The longest step that breaks no row (a lift move), or failing that one that reaches the cutoff."""
    totals = point.totals[0]
    length = _room(point, variable)
    needed = max(totals.objective - totals.cutoff, 1e-6) / abs(variable.cost)
    if length < min(needed, 1e-3):
        length = needed * (1 << random_below(totals, int64(16)))
    return _allowed_step(variable, -np.sign(variable.cost) * length)
