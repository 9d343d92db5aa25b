"""The user's acceptance rule, and the worse solutions that it needs to have something to decide."""

from dataclasses import replace
from math import inf

import numpy as np

from prins.arrays import Floats, Ints
from prins.errors import InputError
from prins.neighborhoods.plans import CheckedPlan
from prins.rules import Move, Rule
from prins.search.run import Run


def accepts(rule: Rule, run: Run, x: Floats, current: float) -> bool | None:
    """None if the rule fails."""
    cost, best = run.model.evaluate(x), run.incumbents.cost
    move = Move(x=x, cost=cost, current=current, best=best, progress=_progress(run), rng=run.rng)
    return rule.ask(move, read=_verdict)


def with_forced_change(plan: CheckedPlan, x: Floats, free: Ints, rng: np.random.Generator) -> CheckedPlan:
    """A sub-MIP that contains `x` never ends at a worse solution. This one first moves one of `free` by 1."""
    model = plan.model
    can_fall, can_rise = x[free] - 1 >= model.lower[free], x[free] + 1 <= model.upper[free]
    can_move = model.integer[free] & (can_fall | can_rise)
    is_decision = can_move & (x[free] != 0)  # undoing one of the few nonzeros changes more than adding one
    if not can_move.any():
        return plan
    k = rng.choice(np.flatnonzero(is_decision if is_decision.any() else can_move))
    j, values = free[k], plan.values.copy()
    values[j] = x[j] + (-1 if can_fall[k] and (not can_rise[k] or rng.random() < 0.5) else 1)
    return replace(
        plan, order=np.append(j, plan.order[plan.order != j]), values=values, keeps_incumbent=False
    )


def _verdict(answer: object) -> bool:
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"it must return True or False, not {answer!r:.60}")
    return bool(answer)


def _progress(run: Run) -> float:
    options, deadline = run.options, run.deadline
    of_iterations = len(run.journal.sub_mips) / (options.iterations or inf)
    of_time = 0.0 if options.deterministic else deadline.elapsed / deadline.seconds
    return min(1.0, max(of_iterations, of_time))
