"""A factor model in the library, against the matrix that it stands for."""

import pickle
import tracemalloc

import numpy as np
import oracle
import pandas as pd
import pytest
from models import ASSETS, COV, EXPOSURES, FACTOR_COV, MU, SPECIFIC
from sklearn.decomposition import PCA

import frontier
from frontier import Constraint, FactorModel, Problem, solve

MODEL = FactorModel(EXPOSURES, FACTOR_COV, SPECIFIC**2)
EQUAL = np.full(8, 0.125)


def market(count, industries=30):
    rng = np.random.default_rng(0)
    sectors = rng.integers(industries, size=(count, 2, 1)) == np.arange(industries)
    exposures = np.column_stack([rng.normal(1, 0.3, count), [0.7, 0.3] @ sectors])
    variances = np.r_[0.03, rng.uniform(0.002, 0.01, industries)]
    model = FactorModel(exposures, np.diag(variances), rng.uniform(0.01, 0.2, count))
    return rng.normal(0.07, 0.02, count), model


def test_labelled_parts_are_aligned_by_name():
    shuffled = FactorModel(
        EXPOSURES.iloc[::-1, ::-1], FACTOR_COV.iloc[[1, 0, 4, 2, 3]], SPECIFIC[::-1] ** 2
    )
    problem = Problem(MU, shuffled)
    np.testing.assert_allclose(problem.cov, COV, atol=1e-16)
    assert not problem.cov.flags.writeable
    np.testing.assert_allclose(Problem(MU, problem.factor_model).cov, COV, atol=1e-16)
    assert Problem(0, MODEL).names == tuple(ASSETS)
    assert Problem(0, FactorModel([1, 2], 0.25, 0)).cov.tolist() == [[0.25, 0.5], [0.5, 1]]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ((EXPOSURES[1:], FACTOR_COV, 0), 'exposures has no value for "US01"'),
        ((EXPOSURES.iloc[:, 1:], FACTOR_COV, 0), 'Only one of .* has "Market"'),
        ((EXPOSURES.to_numpy(), np.eye(4), 0), "has 5 factors"),
        ((EXPOSURES.mask(EXPOSURES == 1.6), FACTOR_COV, 0), 'of "US03" to "Volatility" is missing'),
        ((EXPOSURES, FACTOR_COV, -SPECIFIC), 'specific variance of "US01"'),
        ((EXPOSURES, FACTOR_COV.replace(0.0012, 0.02), 0), "factor covariance matrix is not"),
    ],
)
def test_a_faulty_part_is_named(parts, message):
    with pytest.raises(frontier.InputError, match=message):
        Problem(MU, FactorModel(*parts))


@pytest.mark.parametrize("benchmark", [None, EQUAL])
def test_the_risk_splits_into_factors_and_specific(benchmark):
    point = solve(Problem(MU, MODEL, benchmark=benchmark)).at_return(0.085)
    active = point.weights - (0 if benchmark is None else benchmark)
    exposed = active @ EXPOSURES
    assert point.factor_risk**2 == pytest.approx(exposed @ FACTOR_COV @ exposed)
    assert point.specific_risk**2 == pytest.approx(active**2 @ SPECIFIC**2)
    assert np.hypot(point.factor_risk, point.specific_risk) == pytest.approx(point.risk)
    pd.testing.assert_series_equal(point.exposures, point.weights @ EXPOSURES, check_names=False)


def test_an_active_limit_follows_the_benchmark_and_the_model():
    problem = Problem(
        MU,
        MODEL,
        benchmark=EQUAL,
        constraints=[Constraint("Tilt", "Market", upper=0.05, active=True)],
    )
    other = FactorModel(EXPOSURES.assign(Market=EXPOSURES["Market"] ** 2), FACTOR_COV, SPECIFIC**2)
    for own in problem, problem.replace(benchmark=np.eye(8)[1]), problem.replace(cov=other):
        betas = own.factor_model.exposures["Market"]
        row = Constraint("Tilt", betas, upper=0.05 + own.benchmark @ betas)
        curve = solve(own)
        assert oracle.assert_whole_frontier(
            Problem(MU, own.cov, benchmark=own.benchmark, constraints=[row]), curve
        )
        assert curve.max_return().binding.set_index("name")["limit"]["Tilt"] == pytest.approx(0.05)


def test_a_limit_that_cannot_hold_is_spoken_of_in_its_own_terms():
    row = Constraint("Tilt", "Market", lower=0.5, active=True)
    with pytest.raises(frontier.InfeasibleError, match=r"\(0.5\).* by 0.0875, to at most 0.4125"):
        solve(Problem(MU, MODEL, benchmark=EQUAL, constraints=[row]))
    with pytest.raises(frontier.InputError, match="needs a benchmark"):
        Problem(MU, MODEL, constraints=[row])
    with pytest.raises(frontier.InputError, match=r'"Markt" \(likely "Market"\)'):
        Problem(MU, MODEL, constraints=[Constraint("Tilt", "Markt", upper=1)])


@pytest.mark.parametrize("confidence", [0.4, 1])
def test_views_and_their_doubt_are_those_of_the_matrix(confidence):
    views = [
        frontier.View({"US01": 1, "US02": -1}, 0.04, confidence),
        frontier.View({"US03": 1}, 0.1),
    ]
    ours, plain = (
        frontier.black_litterman(Problem(MU, cov), EQUAL, views, tau=0.5, update_cov=True)
        for cov in (MODEL, COV)
    )
    np.testing.assert_allclose(ours.mu, plain.mu)
    np.testing.assert_allclose(ours.cov, plain.cov, atol=1e-15)
    assert oracle.assert_whole_frontier(plain, solve(ours))
    assert frontier.resample(ours, draws=5, periods=8).failed == 0


def test_few_holdings_are_those_of_the_matrix():
    ours, plain = (
        solve(Problem(MU, cov, max_holdings=3, min_position=0.1)) for cov in (MODEL, COV)
    )
    assert ours.certificate.gap == 0
    np.testing.assert_allclose(ours.corners, plain.corners, atol=1e-9)


def test_draws_scatter_as_estimates_from_so_many_periods_would(monkeypatch):
    seen = []
    monkeypatch.setattr(
        "frontier.analysis.resampling.solve_one",
        lambda problem, _: seen.append(problem) or solve(problem),
    )
    frontier.resample(Problem(MU, MODEL), draws=400, periods=25, periods_per_year=4)
    means, covs = (np.array([getattr(one, part) for one in seen]) for part in ("mu", "cov"))
    risks = np.sqrt(np.diag(COV))
    np.testing.assert_allclose(means.std(axis=0), risks * (4 / 25) ** 0.5, rtol=0.12)
    assert np.abs((covs.mean(axis=0) - COV) / np.outer(risks, risks)).max().max() < 0.05
    assert covs[:, 7, 7].std() == pytest.approx(risks[7] ** 2 * (2 / 24) ** 0.5, rel=0.15)


def test_no_matrix_of_the_assets_is_made():
    mu, model = market(20_000)
    tracemalloc.start()
    problem = frontier.black_litterman(
        Problem(mu, model, upper=0.2), None, [frontier.View({"Asset 1": 1}, 0.1)]
    )
    point = solve(problem).max_sharpe()
    frontier.resample(problem.replace(lower=None, upper=None), draws=2, periods=60)
    assert len(point.binding) > 0 < point.risk_contributions.sum()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 20_000**2 / 20
    assert pickle.loads(pickle.dumps(problem)).names == problem.names


def test_a_large_model_gives_the_corners_of_its_matrix(monkeypatch):
    """Large enough for the matrix's tableau to be stored."""
    monkeypatch.setattr("frontier.risk.sparse.SPARSE_FROM", 0)
    mu, model = market(330)
    cov = model.exposures @ model.factor_cov @ model.exposures.T + np.diag(model.specific_variance)
    mandate = {"benchmark": 1 / 330, "current": 1 / 330, "max_turnover": 0.3}
    ours, plain = (solve(Problem(mu, risk, **mandate)) for risk in (model, cov))
    np.testing.assert_allclose(ours.corners, plain.corners, atol=1e-11)
    for point in ours.dots(7):
        active = point.weights - 1 / 330
        assert point.risk**2 == pytest.approx(active @ cov @ active, rel=1e-10, abs=1e-18)


def test_a_long_solve_knows_roughly_how_far_it_is():
    told = []
    solve(Problem(*market(1000), benchmark=0.001), progress=told.append)
    shares = {int(steps): steps.share for steps in told}
    assert [steps.share for steps in told] == sorted(steps.share for steps in told)
    assert 0.2 < shares[500] < 0.45
    assert 0.9 < told[-1].share < 1


def test_too_many_weights_are_refused_with_the_cause(monkeypatch):
    monkeypatch.setattr("frontier.engine.knots.MOST_WEIGHTS", 10_000)
    with pytest.raises(frontier.InputError, match=r"Narrow the benchmark .* about 100 assets"):
        solve(Problem(*market(500), benchmark=0.002))


@pytest.mark.parametrize("shape", [(90, 12), (20, 45)])
def test_statistical_factors_are_the_principal_components(shape):
    rng = np.random.default_rng(1)
    returns = pd.DataFrame(
        rng.normal(0.01, 0.03, shape) + rng.normal(0, 0.04, (shape[0], 1))
    ).add_prefix("A")
    problem = frontier.load(returns, history="returns", frequency="monthly", factors=3)
    pca = PCA(3, svd_solver="full").fit(returns)
    wanted = pca.components_.T * pca.explained_variance_ @ pca.components_
    np.fill_diagonal(wanted, returns.var())
    np.testing.assert_allclose(problem.cov, 12 * wanted, atol=1e-14)
    np.testing.assert_allclose(problem.mu, 12 * returns.mean())
    assert (problem.factor_model.exposures["Factor 1"] > 0).all()

    problem = problem.replace(constraints=[Constraint("Low", "Factor 1", upper=0.97)])
    draws = frontier.resample(problem, draws=4)
    assert "history" in draws.method
    assert (draws.weights(1) @ problem.factor_model.exposures["Factor 1"]).max() < 0.97 + 1e-12
    first = frontier.load(returns[:15], history="returns", factors=3).replace(
        constraints=problem.constraints
    )
    np.testing.assert_allclose(
        frontier.backtest(problem, window=15, every=50).weights(0).iloc[0],
        solve(first).min_variance().weights,
        atol=1e-9,
    )
    with pytest.raises(frontier.InputError, match="give at most"):
        frontier.load(returns, history="returns", factors=20)
