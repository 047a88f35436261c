"""The parts of the proof, each against plain arithmetic."""

import numpy as np
import pytest
from samples import random_problem

import frontier
from frontier.risk.interface import ALL
from frontier.risk.separable import separable_variances
from frontier.search import branch_and_bound, search
from frontier.search import legs as legs_module
from frontier.search.kernels.curves import UNBOUNDED
from frontier.search.legs import HoldingLimits, Legs
from frontier.search.relaxation import LegDecisions, Relaxation
from frontier.search.variance_curve import VarianceCurve, VarianceTolerance, region_below


def parabola(level, slope, bend, low=0.0, high=1.0):
    return np.array([[low], [high], [0.0], [level], [slope], [bend]])


def test_a_region_below_too_narrow_for_any_grid_ends_at_its_exact_crossings():
    whole = np.hstack([parabola(1, 0, 0, -UNBOUNDED, 0), parabola(1, 1, 1, 0, UNBOUNDED)])
    dip = parabola(1 + 0.3 * 0.3002, 1 - 0.6002, 2)  # the same, plus (r − 0.3)(r − 0.3002)
    found = region_below(VarianceCurve(dip), VarianceCurve(whole), VarianceTolerance(1e-9, 0))
    assert (*found.curve.lows, *found.curve.highs) == pytest.approx((0.3, 0.3002), abs=1e-11)
    assert found.returns == pytest.approx([0.3001], abs=1e-7)


@pytest.mark.parametrize("count", [12, 450])
def test_separable_variances_leave_a_valid_matrix_and_are_not_trifling(count):
    cov = random_problem(count).cov
    separable = separable_variances(cov, np.ones(count), lambda: None)
    assert (
        np.linalg.eigvalsh(cov - np.diag(separable))[0]
        > 0
        > np.linalg.eigvalsh(cov - np.diag(1.1 * separable))[0]
    )


def test_a_singular_matrix_has_no_separable_variances():
    returns = np.random.default_rng(0).normal(size=(5, 9))
    assert not separable_variances(np.cov(returns.T), np.ones(9), lambda: None).any()


@pytest.mark.parametrize("most_dense", [0, 100])
def test_the_relaxation_is_convex_and_below_every_portfolio_that_it_allows(most_dense, monkeypatch):
    monkeypatch.setattr(legs_module, "MOST_DENSE", most_dense)
    rng = np.random.default_rng(1)
    problem = random_problem(7, lower=-1, benchmark=rng.dirichlet(np.ones(7)))
    legs = Legs(problem.model, HoldingLimits(3, 0.0))
    separable = separable_variances(problem.cov, np.ones(7), lambda: None)[legs.asset_of]
    decisions = LegDecisions(np.zeros(14, bool), np.ones(14, bool)).holding(0, 7)
    model, offset = Relaxation(legs, separable).model(decisions, penalised=True)
    matrix = model.cov.rows(ALL)
    assert np.linalg.eigvalsh(matrix[:-1, :-1])[0] > -1e-14
    np.testing.assert_allclose(model.cov.times(np.eye(15)), matrix, atol=1e-15)
    np.testing.assert_allclose([model.cov.rows(k) for k in range(15)], matrix, atol=1e-15)
    for _ in range(200):
        x = np.zeros(7)
        x[0], x[1 + rng.choice(6, 2, replace=False)] = rng.random(), rng.normal(size=2)
        z, active = np.append(legs.sizes(x) * legs.signs, 1), x - problem.benchmark
        assert 0 <= z @ matrix @ z <= active @ problem.cov @ active + offset + 1e-15


def test_the_tree_alone_finds_what_swaps_would(monkeypatch):
    problem = random_problem(14, seed=5, max_holdings=4, min_position=0.08)
    both = frontier.solve(problem)
    monkeypatch.setattr(search.CandidateSets, "may_improve", False)
    monkeypatch.setattr(search, "FIRST_ROUNDINGS", 1)
    np.testing.assert_allclose(frontier.solve(problem).corners, both.corners, atol=1e-9)


def test_a_set_that_cannot_be_certified_leaves_the_frontier_unproven(monkeypatch):
    problem = random_problem(6, max_holdings=2)
    best = frontier.solve(problem).min_variance()
    of_set = Legs.of_set

    def faulty(self, held):
        if held.tolist() == np.flatnonzero(best.weights).tolist():
            raise branch_and_bound.NumericalError("No certificate.")
        return of_set(self, held)

    monkeypatch.setattr(Legs, "of_set", faulty)
    curve = frontier.solve(problem)
    assert best.risk < curve.min_variance().risk <= best.risk * (1 + curve.certificate.gap)
