"""The two ways in which the local search goes on: a weighted tabu walk, and ejection chains."""

import numpy as np

from prins.heuristics.moves import forget_choice, offer_kick, offer_lifts, offer_repairs, offer_savings
from prins.heuristics.penalties import add_weight, gain, move
from prins.heuristics.records import int64, random_below
from prins.heuristics.weighted_point import LONGEST_CHAIN, WeightedPoint
from prins.kernels import kernel
from prins.presolve.numerics import Record

MOST_RAISED = 50  # weights at a time
CHAIN_RAISE = 3.0  # a chain that fails costs more than a step of the walk, so it counts for more


@kernel
def advance(point: WeightedPoint, style: Record, until: int) -> None:
    """Search until `totals.work` reaches `until`, or nothing is left to gain."""
    totals = point.totals[0]
    totals.sample = style.sample
    _keep_if_best(point)
    while totals.work < until and totals.n_violated + totals.n_costly > 0:
        totals.step += 1
        totals.work += 20
        forget_choice(totals)
        if style.depth:
            _try_chain(point, style)
        else:
            _walk(point, style)
        _keep_if_best(point)


@kernel
def _walk(point: WeightedPoint, style: Record) -> None:
    """Make one move, even a bad one: towards the cutoff if that is missed, else to mend a row."""
    totals = point.totals[0]
    misses_cutoff = (
        totals.objective > totals.cutoff and random_below(totals, 1 + totals.n_violated) < style.greed
    )
    if misses_cutoff or totals.n_violated == 0:
        offer_savings(point, totals.sample)
        if totals.chosen >= 0:
            totals.price += 0.05 * (max(-totals.chosen_score, 0.0) - totals.price)
    if totals.chosen < 0 and totals.n_violated > 0:
        for _ in range(min(style.rows_sampled, totals.n_violated)):
            offer_repairs(point, _random_violated(point))
        if totals.chosen_score <= 0 or style.eager:
            _raise_weights(point)
    if totals.chosen >= 0:
        _take_choice(point, 1 + style.tenure + random_below(totals, style.tenure + 2))


@kernel
def _try_chain(point: WeightedPoint, style: Record) -> None:
    """Make a move, then mend the rows that it breaks, and so on. Take it all back unless it pays.

    A chain that gets to a solution goes on with the savings that have become free. No variable moves back
    within a chain.
    """
    totals = point.totals[0]
    objective, target = totals.objective, _offer_first_link(point)
    limit = style.depth >> random_below(totals, int64(4))
    length, n_lifted, gained, totals.n_broken = 0, 0, 0.0, 0
    while totals.chosen >= 0 and length < (limit if totals.n_violated else LONGEST_CHAIN):
        link = point.chain[length]
        link.variable, link.step = totals.chosen, totals.chosen_step
        length += 1
        gained += gain(point, point.variables[link.variable], link.step)
        _take_choice(point, int64(1))
        if target >= 0 and gained > 1e-6:
            return
        _offer_next_link(point, style)
        while totals.n_violated == 0 and totals.chosen < 0 and n_lifted < length:
            offer_lifts(point, point.chain[n_lifted].variable)
            n_lifted += totals.chosen < 0
    if totals.n_violated == 0 and _accepts(totals, style, totals.objective - objective):
        return
    for k in range(length - 1, -1, -1):
        move(point, point.chain[k].variable, -point.chain[k].step)
    if target >= 0:
        add_weight(point, point.rows[target], CHAIN_RAISE)


@kernel
def _accepts(totals: Record, style: Record, loss: float) -> bool:
    """Annealing: a loss that is small beside the usual one may pass, less often towards the end of a turn."""
    if loss <= 1e-9:
        return True
    totals.usual_loss += 0.02 * (min(loss, 3 * totals.usual_loss) - totals.usual_loss)
    left = (totals.turn_end - totals.work) / totals.turn_length
    luck = -np.log((1 + random_below(totals, int64(4096))) / 4096)
    return bool(loss < style.heat * left * luck * totals.usual_loss)


@kernel
def _offer_first_link(point: WeightedPoint) -> int:
    """Return the violated row that the chain sets out to mend, or -1 if it starts at a solution."""
    totals = point.totals[0]
    totals.price = totals.base_price / (1 << random_below(totals, int64(8)))
    if totals.n_violated > 0:
        target: int = point.violated[random_below(totals, totals.n_violated)]
        totals.price *= 0.01
        offer_repairs(point, point.rows[target])
        return target
    if random_below(totals, int64(2)):
        offer_kick(point)
    else:
        offer_savings(point, 1 + random_below(totals, int64(3)))
    return -1


@kernel
def _offer_next_link(point: WeightedPoint, style: Record) -> None:
    totals = point.totals[0]
    forget_choice(totals)
    while totals.n_broken > 0 and totals.chosen < 0:
        pick = totals.n_broken - 1 if style.depth_first else random_below(totals, totals.n_broken)
        row = point.rows[point.broken[pick]]
        if row.position >= 0:
            offer_repairs(point, row)
        if totals.chosen < 0:
            totals.n_broken -= 1
            point.broken[pick] = point.broken[totals.n_broken]


@kernel
def _take_choice(point: WeightedPoint, tenure: int) -> None:
    totals = point.totals[0]
    variable = point.variables[totals.chosen]
    variable.moved_at, variable.tabu_until = totals.step, totals.step + tenure
    variable.last_step = totals.chosen_step
    move(point, totals.chosen, totals.chosen_step)


@kernel
def _random_violated(point: WeightedPoint) -> Record:
    totals = point.totals[0]
    return point.rows[point.violated[random_below(totals, totals.n_violated)]]


@kernel
def _raise_weights(point: WeightedPoint) -> None:
    n_violated = point.totals[0].n_violated
    first = random_below(point.totals[0], n_violated)
    for k in range(min(n_violated, MOST_RAISED)):
        add_weight(point, point.rows[point.violated[(first + k) % n_violated]], 1.0)


@kernel
def _keep_if_best(point: WeightedPoint) -> None:
    """The best point has the least violation, and then the lowest objective."""
    totals = point.totals[0]
    totals.violation = max(totals.violation, 0.5) if totals.n_violated else 0.0  # whatever has added up
    if totals.violation > totals.best_violation + 1e-6:
        return
    if totals.violation > totals.best_violation - 1e-6 and totals.objective > totals.best_objective:
        return
    totals.best_violation, totals.best_objective = totals.violation, totals.objective
    for k in range(totals.n_changed):
        variable = point.variables[point.changed[k]]
        variable.best, variable.is_changed = variable.value, False
    totals.n_changed = 0
    if totals.n_violated == 0:
        least_gain = max(totals.least_gain, 1e-6 * max(1.0, abs(totals.objective)))
        totals.cutoff = min(totals.cutoff, totals.objective - least_gain)
