"""A deposit, bonds, stocks, a coin that trades at weekends, and a stock that collapses and delists.

Each figure is held against sums made here from the prices.
"""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.stats import norm
from sklearn.covariance import LedoitWolf

import frontier
from frontier.analysis.outcomes import growth_of
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Frame

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")


def mixed_prices():
    rng, days = np.random.default_rng(4), pd.date_range("2018-01-01", "2023-12-29")
    open_days = days[days.day_of_week < 5]
    means, risks = [0.02, 0.03, 0.08, 0.1, 0.6], [0.001, 0.05, 0.15, 0.2, 0.2]
    moves = rng.normal(np.divide(means, 252), np.divide(risks, 252**0.5), (len(open_days), 5))
    moves[:, 2:] += rng.normal(0, 0.006, (len(open_days), 1))
    returns = pd.DataFrame(moves, open_days, ["Deposit", "Bonds", "Stock A", "Stock B", "Bank"])
    returns.loc["2023-03-09":"2023-03-10", "Bank"] = -0.7
    returns.loc["2023-03-13":, "Bank"] = np.nan
    coin = pd.Series(rng.normal(0.3 / 365, 0.7 / 365**0.5, len(days)), days)
    return 100 * (1 + returns.reindex(days).assign(Coin=coin)).cumprod()


PRICES = mixed_prices()
WEEKDAYS = PRICES[PRICES.index.day_of_week < 5].pct_change(fill_method=None).iloc[1:]
COMMON = WEEKDAYS.dropna()
KINDS = {"prices": PRICES, "returns": PRICES / PRICES.ffill().shift() - 1}
each_kind = pytest.mark.parametrize("kind", KINDS)


def loaded(kind, **options):
    return frontier.load(KINDS[kind], history=kind, **options)


@each_kind
def test_the_sample_and_its_shrunken_covariances(kind):
    plain = loaded(kind)
    np.testing.assert_allclose(plain.mu, 252 * COMMON.mean())
    np.testing.assert_allclose(plain.cov, 252 * COMMON.cov(), atol=1e-13)
    shrunk = loaded(kind, estimator="ledoit-wolf").cov
    np.testing.assert_allclose(shrunk, 252 * LedoitWolf().fit(COMMON).covariance_, atol=1e-13)
    for options in {"estimator": "constant-correlation"}, {"factors": 2}:
        np.testing.assert_allclose(loaded(kind, **options).cov.diagonal(), 252 * COMMON.var())
    recent = COMMON.ewm(halflife=300)
    np.testing.assert_allclose(loaded(kind, halflife=300).mu, 252 * recent.mean().iloc[-1])


@each_kind
def test_maximum_likelihood_uses_the_dates_after_the_delisting(kind):
    problem, others = loaded(kind, estimator="maximum-likelihood"), WEEKDAYS.drop(columns="Bank")
    slopes = np.linalg.lstsq(COMMON[others.columns].assign(one=1), COMMON["Bank"])[0]
    means = pd.concat([others.mean(), pd.Series({"Bank": slopes @ [*others.mean(), 1]})])
    np.testing.assert_allclose(problem.mu, 252 * means[PRICES.columns])
    np.testing.assert_allclose(np.delete(problem.cov.diagonal(), 4), 252 * others.var(ddof=0))


@each_kind
def test_shrunken_means(kind):
    means, cov = COMMON.mean(), COMMON.cov().to_numpy()
    errors = COMMON.sem() ** 2 * (6 - cov.sum() / cov.trace()) / 5

    def misfit(true_variance):
        centre = np.average(means, weights=1 / (errors + true_variance))
        return ((means - centre) ** 2 / (errors + true_variance)).sum() - 3

    true_variance = brentq(misfit, 1e-16, 1, xtol=1e-22)
    centre = np.average(means, weights=1 / (errors + true_variance))
    want = 252 * (centre + (means - centre) * true_variance / (errors + true_variance))
    np.testing.assert_allclose(loaded(kind, means="shrunk").mu, want, rtol=1e-6)
    assert want["Deposit"] == pytest.approx(252 * means["Deposit"], abs=1e-4)


@pytest.mark.parametrize("weights", [np.eye(6)[0], np.eye(6)[5], [0.2, 0.3, 0.2, 0.2, 0, 0.1]])
def test_outcomes(weights):
    study, logs = read([Frame.of(PRICES, 1)], Context()), np.log1p(COMMON @ weights)
    risk = np.sqrt(252 * (COMMON @ weights).var())
    error = study.historical_means.standard_error(np.array(weights, float), study.covariance)
    growth = growth_of(study, np.array(weights, float), risk, error, 0.0, 10)
    assert growth.compound_return == pytest.approx(np.expm1(252 * logs.mean()), abs=5e-4)
    spread = logs.std() * np.sqrt(2520 * (1 + 2520 / len(logs)))
    worst = 2520 * logs.mean() + norm.ppf(0.05) * spread
    assert np.log(growth.wealth(10, 0.05)) == pytest.approx(worst, rel=0.01)


@each_kind
@pytest.mark.parametrize("interval", ["given", "monthly"])
@pytest.mark.parametrize("turnover", [None, 0.1])
def test_the_walk_forward_earns_what_its_shares_and_cash_do(kind, interval, turnover):
    problem = loaded(kind, interval=interval, upper=0.9 if turnover else 0.4, budget=0.9)
    problem = problem.replace(current=np.full(6, 0.15), max_turnover=turnover)
    window, every, a_year = (24, 3, 12) if interval == "monthly" else (730, 91, 365)
    test = frontier.backtest(problem, window, every, risk_free=0.03)
    returns, weights, marks = test.returns(1), test.weights(1), PRICES.ffill()
    assert test.failures(1).empty
    assert (weights["Bank"][:"2023-03-09"].iloc[-1] > 0.1, weights["Bank"].iloc[-1]) == (True, 0)

    first = returns.index[0]
    before = marks[: first.replace(day=1) if interval == "monthly" else first].index
    last_date, value, want = before[-2], 1.0, []
    for date in returns.index:
        if date in weights.index:
            shares, cash = value * weights.loc[date] / marks.loc[last_date], 0.1 * value
        cash *= 1 + 0.03 / a_year
        want.append((shares @ marks.loc[date] + cash) / value - 1)
        last_date, value = date, value * (1 + want[-1])
    np.testing.assert_allclose(returns, want, atol=1e-12)
