import numpy as np
import pytest
from hypothesis import given

from prins import Model
from prins.heuristics import ApproximateLp
from prins.kernels import plain_kernels
from tests.heuristics.models import EDGES, assignment, facility_location, partitioning
from tests.oracle import models, optimum


def iterate(lp, count):
    lp.run(np.inf, count)
    return lp


@given(models(feasible=True))
def test_the_bound_is_always_valid_and_converges(model):
    best, lp = optimum(model.relaxation()), ApproximateLp(model)
    for count in (1, 10, 100, 2000):
        assert iterate(lp, count).bound <= best + 1e-7
    assert lp.bound == pytest.approx(best, abs=1e-3)
    assert model.evaluate(lp.x) == pytest.approx(best, abs=1e-3)
    assert lp.error < 1e-3


@pytest.mark.parametrize("model", [partitioning(40, 200), facility_location(8, 15)])
def test_the_error_follows_the_distance_to_the_optimum(model):
    lp = iterate(ApproximateLp(model), 3)
    assert lp.error > 0.05
    assert iterate(lp, 3000).error < 1e-4
    assert model.evaluate(lp.x) == pytest.approx(optimum(model.relaxation()), rel=1e-3)


def test_reduced_costs():
    lp = iterate(ApproximateLp(Model([2, 5, 1], [[100, 100, 0]], 50, upper=1)), 500)
    assert lp.x == pytest.approx([0.5, 0, 0], abs=1e-6)
    assert lp.reduced_costs == pytest.approx([0, 3, 1], abs=1e-6)


@pytest.mark.parametrize("name", EDGES)
def test_edge_cases(name):
    model = EDGES[name]
    best = optimum(model.relaxation()) if model.n_vars else 0
    assert model.evaluate(iterate(ApproximateLp(model), 2000).x) == pytest.approx(best, rel=1e-5)


def test_an_unbounded_lp_has_no_bound():
    lp = iterate(ApproximateLp(Model([-1, 0], [[1, -1]], 0, 0)), 5000)
    assert lp.bound == -np.inf
    assert np.isfinite(lp.x).all()
    assert lp.error > 0.1


def test_new_bounds_are_taken_up_by_a_copy_alone():
    model = assignment(6)
    lp = iterate(ApproximateLp(model), 1000)
    x, twin = lp.x, lp.copy()
    lower = 1.0 * (np.arange(36) == np.argmax(model.objective))
    twin.set_bounds(lower, model.upper)
    assert iterate(twin, 2000).bound == pytest.approx(
        optimum(model.replace(lower=lower, integer=False)), rel=1e-4
    )
    assert np.array_equal(lp.x, x)


def test_a_solver_goes_on_from_where_that_of_a_similar_model_stood():
    model = partitioning(40, 200)
    solved = iterate(ApproximateLp(model), 3000)
    similar = ApproximateLp(model.replace(objective=model.objective * 1.001))
    assert iterate(similar.copy(), 5).error > 0.02
    similar.start_from(solved.x, solved.duals, solved.primal_weight)
    assert iterate(similar, 5).error < 0.005


def test_infeasibility_is_noticed():
    model = assignment(6)
    assert not iterate(ApproximateLp(model), 50).seems_infeasible
    lp = iterate(ApproximateLp(model.with_rows(np.ones((1, 36)), row_upper=5)), 200)
    assert lp.seems_infeasible
    assert lp.violation > 0.01


def test_plain_kernels_give_the_same_point():
    model = facility_location(3, 3)
    with plain_kernels():
        plain = iterate(ApproximateLp(model), 70)
    assert np.array_equal(plain.x, iterate(ApproximateLp(model), 70).x)


def test_columns_at_rest_cost_no_work():
    lp = ApproximateLp(assignment(100))
    assert iterate(lp, 2000).run(np.inf, 200) < 0.3 * 200 * lp.work_per_iteration


def test_the_primal_weight_rests_once_the_lp_is_solved():
    lp = iterate(ApproximateLp(facility_location(4, 6)), 5000)
    weight = lp.primal_weight
    assert iterate(lp, 50_000).primal_weight == weight
