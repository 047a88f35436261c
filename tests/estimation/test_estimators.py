import numpy as np
import pandas as pd
import pytest
from sklearn.covariance import LedoitWolf

import frontier
from frontier.estimation.estimators import estimate
from frontier.estimation.shrunk_means import shrunk_means
from frontier.study.examples import dense_covariance

RNG = np.random.default_rng(0)
RETURNS = RNG.normal(0.01, 0.04, (40, 8)) * np.linspace(1, 2, 8) + RNG.normal(0, 0.05, (40, 1))


def test_the_default_is_the_sample_mean_and_covariance():
    result = estimate(RETURNS)
    np.testing.assert_allclose(result.mu, RETURNS.mean(0))
    np.testing.assert_allclose(result.cov, np.cov(RETURNS.T))


def test_ledoit_wolf_matches_scikit_learn():
    result, reference = estimate(RETURNS, estimator="ledoit-wolf"), LedoitWolf().fit(RETURNS)
    assert 0 < result.cov_shrinkage == pytest.approx(reference.shrinkage_)
    np.testing.assert_allclose(result.cov, reference.covariance_)


def test_exponential_weights_match_pandas():
    result, reference = estimate(RETURNS, halflife=9), pd.DataFrame(RETURNS).ewm(halflife=9)
    np.testing.assert_allclose(result.mu, reference.mean().iloc[-1])
    np.testing.assert_allclose(result.cov, reference.cov().iloc[-8:])


def test_shrunken_means_match_efron_and_morris():
    """Eighteen batters' hits in 45 at-bats, for which the published factor is 0.212."""
    averages = np.array([18, 17, 16, 15, 14, 14, 13, 12, 11, 11, 10, 10, 10, 10, 10, 9, 8, 7]) / 45
    variance = averages.mean() * (1 - averages.mean()) / 45
    assert 1 - shrunk_means(averages, np.full(18, variance))[1] == pytest.approx(0.212, abs=1e-3)

    # A history with these means, and uncorrelated errors of that size.
    noise = np.linalg.qr(np.column_stack([np.ones(45), RNG.normal(size=(45, 18))]))[0][:, 1:]
    shrunk = estimate(averages + noise * np.sqrt(variance * 45 * 44), shrink_means=True).mu
    assert shrunk[0] == pytest.approx(0.294, abs=1e-3)


def test_means_with_unequal_errors_come_nearer_the_truth_than_by_one_share_for_all():
    rng, errors = np.random.default_rng(0), np.geomspace(0.001, 0.2, 12)
    losses = np.zeros(3)
    for _ in range(300):
        truth = rng.normal(0.07, 0.03, 12)
        means = truth + rng.normal(0, errors)
        shrunk_apart, shares = shrunk_means(means, errors**2)
        alike = shrunk_means(means, np.full(12, np.mean(errors**2)))[0]
        losses += [np.square(guess - truth).sum() for guess in (shrunk_apart, alike, means)]
        assert (np.diff(shares) >= 0).all()
    assert losses[0] < losses[1] / 2 < losses[2] / 2


def with_a_deposit(count, noise=0.0002):
    rng = np.random.default_rng(1)
    stocks = rng.normal(0.01, 0.05, (count, 10)) + rng.normal(0, 0.03, (count, 1))
    dates = pd.date_range("2010-01-31", periods=count, freq="ME")
    table = pd.DataFrame(stocks, dates, list("ABCDEFGHIJ"))
    return table.assign(Deposit=rng.normal(0.02 / 12, noise, count))


@pytest.mark.parametrize("noise", [0, 0.0002])
@pytest.mark.parametrize("options", [{}, {"factors": 2}, {"estimator": "maximum-likelihood"}])
def test_shrinking_leaves_a_deposit_its_rate_and_narrows_the_stocks(options, noise):
    table = with_a_deposit(60, noise)
    problem = frontier.load(table, history="returns", means="shrunk", **options)
    assert problem.mu[-1] == pytest.approx(12 * table["Deposit"].mean(), abs=2e-5)
    assert np.ptp(problem.mu[:-1]) < 0.9 * 12 * np.ptp(table.mean()[:-1])


def test_ledoit_wolf_names_the_deposit_that_it_makes_risky_and_is_not_suggested_for_it():
    table = with_a_deposit(24)
    with pytest.warns(frontier.FrontierWarning, match=r'takes "Deposit" from 0\.0\d+% to \d\d%\. '):
        frontier.load(table, history="returns", estimator="ledoit-wolf")
    with pytest.warns(frontier.FrontierWarning, match="constant correlation is suggested"):
        frontier.load(table, history="returns")
    with pytest.warns(frontier.FrontierWarning, match="Ledoit–Wolf shrinkage is suggested"):
        frontier.load(table.drop(columns="Deposit"), history="returns")


def test_generated_matrices_have_the_chosen_moments():
    moments = {
        "variance_mean": 0.04,
        "variance_spread": 0.02,
        "covariance_mean": 0.006,
        "covariance_spread": 0.004,
    }
    matrix = dense_covariance(1500, np.random.default_rng(0), **moments)
    variances, covariances = matrix.diagonal(), matrix[np.triu_indices(1500, 1)]
    found = [variances.mean(), variances.std(), covariances.mean(), covariances.std()]
    np.testing.assert_allclose(found, list(moments.values()), rtol=0.1)
    assert matrix.all()
    assert np.linalg.eigvalsh(matrix)[0] > 0


def test_constant_correlation_matches_pyportfolioopt():
    """The figures are those of its `ledoit_wolf("constant_correlation")`, in version 1.6.0."""
    t, k = np.arange(1, 41)[:, None], np.arange(1, 6)
    returns = 0.02 * np.sin(t * t * k * 0.7 + k) + 0.03 * np.sin(t * 1.3) * [1, 1, 0.5, 0, -0.3]
    result = estimate(returns, estimator="constant-correlation")
    assert result.cov_shrinkage == pytest.approx(0.14256726520196067, rel=1e-12)
    first_row = [
        0.0005419608332417308,
        0.0003278933294942925,
        0.00015839709989778604,
        -2.147041752288457e-06,
        -6.326171630062862e-05,
    ]
    np.testing.assert_allclose(result.cov[0], first_row, rtol=1e-12)

    with_cash = estimate(np.c_[returns, np.full(40, 0.01)], estimator="constant-correlation")
    np.testing.assert_allclose(with_cash.cov, np.pad(result.cov, (0, 1)), rtol=1e-12)
