"""Local search within the LP's core, and the progress of the LP that it rests on."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given

import prins
from prins.feasibility import is_feasible
from prins.heuristics import ApproximateLp
from prins.search.adaptive.activities.core_search import CoreSearch
from prins.search.adaptive.activities.relaxations import RoughRelaxation
from prins.search.adaptive.policy import Policy
from prins.search.stopping import Stop
from tests.oracle import models, optimum
from tests.samples import covering, facility_location
from tests.search.boards import assignment, board_for


def board_with_lp(model):
    board = board_for(model.minimization())
    relaxation = RoughRelaxation(board)
    while relaxation.has_work():
        board.run.complete(relaxation.work())
    return board


@pytest.mark.parametrize("model", [assignment(40), facility_location()])
def test_it_comes_near_the_optimum_with_no_solution_to_begin_at(model):
    board = board_with_lp(model)
    assert board.is_seeking
    board.run.complete(CoreSearch(board).work())
    assert board.run.incumbents.cost <= 1.03 * prins.solve(model, method="backend").objective


@given(models(feasible=True))
def test_from_the_lp_and_from_the_walk_it_copes_with_any_core(model):
    with suppress(Stop):  # the bound may prove a solution optimal
        board = board_for(model)
        for _ in range(3):
            board.run.complete(RoughRelaxation(board).work())
        search = CoreSearch(board)
        for _ in range(3):
            board.run.complete(search.work())
    assert board.run.incumbents.cost >= optimum(model) - 1e-5
    assert board.is_seeking or is_feasible(model, board.run.incumbents.x)


def test_the_core_leaves_out_most_of_a_wide_model(monkeypatch):
    board, sizes = board_with_lp(assignment(40)), []
    search = CoreSearch(board)
    search_from = search.search_from
    monkeypatch.setattr(search, "search_from", lambda x, *rest: sizes.append(len(x)) or search_from(x, *rest))
    board.run.complete(search.work())
    assert sizes[0] < 1600 / 4


def test_a_core_without_a_solution_grows():
    """The LP takes a half of each of three pairs. Only the dear single items complete a partition."""
    pairs = [[1, 0, 1], [1, 1, 0], [0, 1, 1]]
    costs = np.append(np.ones(3), np.full(3, 100))
    board = board_with_lp(prins.Model(costs, np.hstack([pairs, np.eye(3)]), 1, 1, upper=1, integer=True))
    search = CoreSearch(board)
    search._spare = 0.1
    board.run.complete(search.work())
    assert board.run.incumbents.cost == 101


def test_a_far_better_lp_point_gives_it_another_chance():
    board = board_for(covering())
    board.run.offer(np.ones(400), "start")
    policy, search, lp = Policy(board, 1), CoreSearch(board), ApproximateLp(board.model)
    for _ in range(5):
        policy.charge(search, 0.1)
    hopeless = policy.weights([search])[search]
    board.rough_lp.note_slice(lp)
    policy.charge(RoughRelaxation(board), 0.1)
    assert policy.weights([search])[search] > 20 * hopeless


def test_the_error_of_the_lp_counts_what_presolve_took_out_of_the_objective():
    model = covering().relaxation()
    alone = ApproximateLp(model)
    alone.run(np.inf, 200)
    shifted = ApproximateLp(model, offset=-model.evaluate(alone.x))
    shifted.run(np.inf, 200)
    assert shifted.error > 3 * alone.error
