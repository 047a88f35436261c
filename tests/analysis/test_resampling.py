import numpy as np
import pandas as pd
import pytest
from samples import paper, prices, random_problem
from sklearn.covariance import LedoitWolf

import frontier
from frontier.analysis.band import band_of
from frontier.analysis.resampling import POSITIONS

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
RETURNS = prices(80, list("ABCD")).pct_change().dropna()
POLICIES = [
    {"upper": 0.3},
    {"lower": None, "upper": None},
    {"lower": -0.3, "budget": 0, "max_gross": 1},
    {"benchmark": np.full(6, 1 / 6), "current": np.full(6, 1 / 6), "max_turnover": 0.2},
    {"constraints": [frontier.Constraint("Two", [1, 1, 0, 0, 0, 0], 0.4, 0.5)]},
]


@pytest.mark.parametrize("options", [{}, {"estimator": "ledoit-wolf"}])
def test_each_draw_is_the_frontier_of_rows_drawn_from_the_history(options):
    problem = frontier.load(RETURNS, history="returns", upper=0.6, **options)
    draws, rng = frontier.resample(problem, draws=5, seed=3), np.random.default_rng(3)
    for draw in range(5):
        rows = RETURNS.iloc[rng.integers(len(RETURNS), size=len(RETURNS))]
        cov = LedoitWolf().fit(rows).covariance_ if options else rows.cov()
        curve = frontier.solve(frontier.Problem(rows.mean(), cov, upper=0.6))
        low, high = curve.min_variance().expected_return, curve.max_return().expected_return
        for position in (0, 0.37, 1):
            want = curve.at_return(low + position * (high - low)).weights
            np.testing.assert_allclose(draws.weights(position).iloc[draw], want, atol=1e-9)


def test_the_draws_centre_on_returns_and_risks_that_replace_the_historys():
    problem = frontier.load(RETURNS, history="returns")
    assert (frontier.resample(problem.replace(mu=[0, 0, 50, 0]), 20).weights(1)["C"] == 1).all()
    draws = frontier.resample(problem.replace(cov=np.diag([1, 1e-6, 1, 1])), 20)
    assert (draws.weights(0)["B"] > 0.99).all()
    assert "not the history's" in draws.method


def test_the_chance_that_an_asset_comes_out_on_top_is_the_normal_one():
    """Means 4 points apart, from ten years: their difference has a deviation of 0.1 √(2 / 10)."""
    problem = frontier.Problem([0.04, 0.08], 0.01 * np.eye(2))
    draws = frontier.resample(problem, 1000, periods=120, periods_per_year=12)
    assert draws.weights(1).mean().iloc[1] == pytest.approx(0.8145, abs=0.035)


def test_a_seed_repeats_and_another_differs():
    one, again, other = (frontier.resample(paper(), 4, seed, 30).weights(0.5) for seed in (1, 1, 2))
    pd.testing.assert_frame_equal(one, again)
    assert not one.equals(other)


@pytest.mark.parametrize("policy", POLICIES)
def test_the_averaged_frontier_meets_the_limits_and_has_its_own_figures(policy):
    problem = random_problem(6, **policy)
    draws, exact = (
        frontier.resample(problem, 40, periods=24, periods_per_year=12),
        frontier.solve(problem),
    )
    averaged, origin = draws.averaged, policy.get("benchmark", 0)
    assert (averaged.certificate.feasibility < 1e-9, averaged.certificate.passed) == (True, False)
    dots = averaged.dots(60, "risk")
    assert (np.diff([dot.expected_return for dot in dots]) < 0).all()
    for dot in dots:
        x = dot.weights.to_numpy()
        assert dot.expected_return == pytest.approx(x @ problem.mu)
        assert dot.risk == pytest.approx(
            np.sqrt((x - origin) @ problem.cov @ (x - origin)), abs=1e-9
        )
        if dot.expected_return > exact.min_variance().expected_return:
            assert dot.risk >= exact.at_return(dot.expected_return).risk - 1e-9
    means = np.array([draws.weights(position).mean() for position in POSITIONS])
    np.testing.assert_allclose(averaged.max_return().weights, means[(means @ problem.mu).argmax()])
    assert dots[0].binding["multiplier"].isna().all()


def test_nine_in_ten_portfolios_lie_in_the_band_and_none_above_the_curve():
    problem = random_problem(8, upper=0.25)
    draws = frontier.resample(problem, 200, periods=60, periods_per_year=12)
    band, exact = band_of(draws), draws.exact
    x = np.vstack([draws.weights(position) for position in POSITIONS])
    risks, returns = np.sqrt(((x @ problem.cov) * x).sum(axis=1)), x @ problem.mu
    low, high = (np.interp(risks, band.risks, edge) for edge in (band.low, band.high))
    assert ((low <= returns) & (returns <= high)).mean() == pytest.approx(0.9, abs=0.03)
    for risk, edge in zip(band.risks, band.high, strict=True):
        assert edge <= exact.at_risk(min(risk, exact.max_return().risk)).expected_return + 1e-12
    assert band.holdings["held"][-1].sum() == pytest.approx(4)


@pytest.mark.parametrize(
    ("problem", "arguments", "words"),
    [
        (paper(), {}, "no history"),
        (paper(), {"periods": 1}, "whole number from 2"),
        (paper(), {"periods": 9, "draws": 0}, "whole number, 1 or more"),
        (
            random_problem(lower=None, upper=None),
            {"periods": 4, "draws": 5},
            "5 of 5 draws have no",
        ),
    ],
)
def test_refusals(problem, arguments, words):
    with pytest.raises(frontier.InputError, match=words):
        frontier.resample(problem, **arguments)


def test_the_draws_are_the_same_in_blocks_of_any_size(monkeypatch):
    whole = frontier.resample(paper(), 20, periods=30).weights(0.4)
    monkeypatch.setattr("frontier.analysis.frontier_stack.FRONTIERS_A_BLOCK", 3)
    assert frontier.resample(paper(), 20, periods=30).weights(0.4).equals(whole)
