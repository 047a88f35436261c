import numpy as np
import pytest
from samples import paper, random_problem

import frontier
from frontier.analysis.lower_half import lower_half
from frontier.analysis.outcomes import Growth
from frontier.analysis.references import equal_risk


@pytest.mark.parametrize("seed", range(10))
def test_each_included_asset_adds_the_same_risk(seed):
    rng = np.random.default_rng(seed)
    returns = (
        rng.normal(size=(25 if seed % 2 else 200, 30)) + rng.normal(size=(1, 30))
    ) * rng.uniform(0.001, 0.3, 30)
    problem, included = frontier.Problem(0, returns.T @ returns), rng.random(30) < 0.9
    weights = equal_risk(problem.risk_model, included)
    adds = (weights * (problem.cov @ weights))[included]
    np.testing.assert_allclose(adds, adds.mean(), rtol=1e-8)
    assert (weights.sum(), list(weights > 0)) == (pytest.approx(1), list(included))


@pytest.mark.parametrize("cov", [np.diag([0.0, 1, 1]), [[1, -1, 0], [-1, 1, 0], [0, 0, 1]]])
def test_there_is_no_parity_beside_a_riskless_mix(cov):
    assert equal_risk(frontier.Problem(0, cov).risk_model, np.ones(3, bool)) is None


def test_outcomes_match_a_simulation():
    growth = Growth.of(0.006, 0.04, 12, 5)
    months = np.exp(
        np.random.default_rng(0).normal(
            growth.drift / 12, growth.volatility / 12**0.5, (100_000, 60)
        )
    )
    assert (months.mean() - 1, months.std()) == pytest.approx((0.006, 0.04), abs=5e-5)
    wealth = months.prod(axis=1)
    assert growth.chance_of_loss(5) == pytest.approx((wealth < 1).mean(), abs=0.004)
    for share in (0.05, 0.5, 0.95):
        assert growth.wealth(5, share) == pytest.approx(np.quantile(wealth, share), rel=0.006)


def test_the_compound_return_is_that_of_published_assumptions():
    """J.P. Morgan's 2024 figures for long Treasuries: 5.92% and 12.39% compound to 5.20%."""
    assert Growth.of(0.0592, 0.1239, 1, 10).compound_return == pytest.approx(0.052, abs=5e-5)


def test_outcomes_at_the_edges():
    assert [Growth.of(mean, 0, 1, 10).chance_of_loss(10) for mean in (0.01, 0, -0.01)] == [0, 0, 1]
    assert Growth.of(-1, 0.1, 1, 10) is Growth.of(5, 0.1, 252, 10) is None


def test_the_lower_half_is_the_other_branch_of_the_hyperbola():
    problem = random_problem(5, lower=None, upper=None)
    risks, returns = lower_half(frontier.solve(problem))
    basis = np.column_stack([np.ones(5), problem.mu])
    form = np.linalg.inv(basis.T @ np.linalg.solve(problem.cov, basis))
    np.testing.assert_allclose(
        risks**2, form[0, 0] + 2 * form[0, 1] * returns + form[1, 1] * returns**2
    )
    assert returns.max() == pytest.approx(-form[0, 1] / form[1, 1])
    assert [one[0] for one in lower_half(frontier.solve(paper()))] == pytest.approx([0.08, 0.01])
