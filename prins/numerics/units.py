"""The size of one unit of each variable and row, as the model's own numbers imply it.

Tolerances and scaling are both stated in these units, so neither depends on whether a user counts in bytes or
in gigabytes. Every unit is a power of two, and is 1 in a well-scaled model.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from prins.arrays import Bools, Floats
from prins.model import Model
from prins.per_model import per_model

SMALL, LARGE = 2.0**-7, 2.0**13  # a unit between these is taken as 1
_LARGE_COLUMN = 2.0**17
_ORDINARY = 2.0**20  # solvers scale entries between this and its inverse well by themselves
_FEW = 0.2
_NOISE = 1e-14  # relative
_ROUNDS = 6  # of passing units on from variable to variable


class Units(NamedTuple):
    columns: Floats  # 1 for an integer variable
    rows: Floats  # that of the largest continuous term, or else of the smallest integer one
    heaviest_row: float  # the largest sum of a row's magnitudes


def by_row(combine: np.ufunc, model: Model, entries: Floats, empty: float) -> Floats:
    """Reduce one number for each matrix entry to one for each row."""
    starts = model.matrix.indptr
    is_filled = starts[:-1] < starts[1:]
    result = np.full(model.n_rows, empty)
    result[is_filled] = combine.reduceat(entries, starts[:-1][is_filled])
    return result


def by_entry(model: Model, rows: Floats) -> Floats:
    """Repeat one number for each row for each of its entries."""
    return np.repeat(rows, np.diff(model.matrix.indptr))


def reach(model: Model) -> Floats:
    """The largest magnitude that each variable's bounds allow."""
    return np.maximum(np.abs(model.lower), np.abs(model.upper))


def power_of_two(sizes: Floats) -> Floats:
    return np.exp2(np.round(np.log2(sizes)))


@per_model
def units(model: Model) -> Units:
    sizes, indices = np.abs(model.matrix.data), model.matrix.indices
    heaviest = by_row(np.add, model, sizes, 0.0).max(initial=0.0)
    if model.integer.all():
        return Units(np.ones(model.n_vars), _snapped(by_row(np.minimum, model, sizes, 1.0)), heaviest)
    is_integer = model.integer[indices]
    steps = by_row(np.minimum, model, np.where(is_integer, sizes, inf), inf)
    columns = _snapped(_column_sizes(model, sizes, steps), _LARGE_COLUMN)
    if (columns != 1).any() and _is_better_as_it_is(model, sizes, columns):
        columns = np.ones(model.n_vars)
    largest = by_row(np.maximum, model, np.where(is_integer, 0.0, sizes * columns[indices]), 1.0)
    return Units(columns, _snapped(np.where(largest > 0, largest, steps)), heaviest)


def _is_better_as_it_is(model: Model, sizes: Floats, columns: Floats) -> bool:
    """A few small quantities in an ordinary model are no reason to pull its rows or its costs apart."""
    are_few = (columns != 1).sum() <= _FEW * (~model.integer).sum()
    if not are_few or np.abs(np.log2(np.concatenate([sizes, columns]))).max() > np.log2(_ORDINARY):
        return False
    before, after = (
        (by_row(np.maximum, model, terms, 1.0) / by_row(np.minimum, model, terms, 1.0)).max(initial=1.0)
        for terms in (sizes, sizes * columns[model.matrix.indices])
    )
    costs = np.abs(model.objective[model.objective != 0])
    cost_before, cost_after = (
        terms.max(initial=0.0) / terms.min(initial=inf)
        for terms in (costs, costs * columns[model.objective != 0])
    )
    return bool(after > max(before, _ORDINARY) or cost_after > max(cost_before, 2**10 * _ORDINARY))


def _column_sizes(model: Model, sizes: Floats, steps: Floats) -> Floats:
    """A continuous term is as large as what it is set against: a limit, or a term of known size.

    Integer coefficients and bounds are asked last, since they may be big-Ms or stand for infinity.
    """
    limits = np.minimum(_net_size(model, model.row_lower), _net_size(model, model.row_upper))
    found, widest = np.where(model.integer, 1.0, np.nan), reach(model)
    _pass_on(model, sizes, np.where(limits < inf, np.minimum(limits, steps), inf), found)
    _pass_on(model, sizes, steps, found)
    is_bounded = (model.lower < model.upper) & (widest < inf) & ~model.integer
    found = np.where(is_bounded, np.fmin(found, widest), found)
    if not model.integer.any() and (limits == inf).all():  # only the bounds can tell
        _pass_on(model, sizes, limits, found, from_known=True)
    if dearest := np.abs(model.objective[model.integer]).max(initial=0.0):  # the objective must agree too
        found = np.minimum(
            found, np.maximum(1.0, LARGE * dearest / np.maximum(np.abs(model.objective), 1e-200))
        )
    return np.nan_to_num(found, nan=1.0)


def _pass_on(
    model: Model, sizes: Floats, row_sizes: Floats, found: Floats, *, from_known: bool = False
) -> None:
    """Fill in `found` for the variables that rows of known size lead to."""
    indices = model.matrix.indices
    for round_ in range(_ROUNDS):
        is_open = np.isnan(found)
        if not is_open.any():
            return
        if round_ or from_known:
            terms = sizes * np.where(is_open | model.integer, inf, found)[indices]
            row_sizes = by_row(np.minimum, model, terms, inf)
        ratios = by_entry(model, row_sizes) / sizes
        tells: Bools = is_open[indices] & (ratios < inf) & (ratios > 0)
        if not tells.any():
            return
        columns, ratios = indices[tells], ratios[tells]
        counts, least = np.bincount(columns, minlength=model.n_vars), np.full(model.n_vars, inf)
        np.minimum.at(least, columns, ratios)
        told = counts > 0
        mean = np.exp2(np.bincount(columns, np.log2(ratios), model.n_vars)[told] / counts[told])
        # Too large a unit hides violations, so all rows must agree to it. Too small a one only costs time.
        found[told] = np.maximum(least[told], np.minimum(1.0, mean))


def _net_size(model: Model, limits: Floats) -> Floats:
    """The size of each limit, or of what is left of it when big-Ms are switched on. It is inf for 0."""
    size = np.where(limits == 0, inf, np.abs(limits))
    if model.integer.any() and (size < inf).any():
        signs = np.sign(model.matrix.data) == by_entry(model, np.sign(limits))
        switched = np.where(signs & model.integer[model.matrix.indices], np.abs(model.matrix.data), 0.0)
        left = np.abs(size - by_row(np.add, model, switched, 0.0))
        size = np.where(left > _NOISE * size, np.minimum(size, left), size)
    return size


def _snapped(sizes: Floats, large: float = LARGE) -> Floats:
    is_odd = (sizes < SMALL) | (sizes > large)
    return (
        np.where(is_odd, power_of_two(sizes.clip(1e-100, 1e100)), 1.0)
        if is_odd.any()
        else np.ones(len(sizes))
    )
