import numpy as np
import pytest
from samples import paper, random_problem

import frontier
from frontier import View, black_litterman


@pytest.mark.parametrize("seed", range(10))
def test_the_posterior_is_that_of_bayes_rule_in_its_other_form(seed):
    rng, problem = np.random.default_rng(seed), random_problem(7, seed)
    values, picks = rng.uniform(1, 50, 7), rng.normal(size=(3, 7))
    q, trust, tau = rng.normal(0.03, 0.05, 3), rng.uniform(0.05, 0.95, 3), 0.07
    start = 0.02 + 3 * problem.cov @ values / values.sum() if seed % 2 else problem.mu
    views = list(map(View, picks, q, trust))
    got = black_litterman(problem, values if seed % 2 else None, views, 3, tau, 0.02, True)
    doubts = np.diag(tau * np.diag(picks @ problem.cov @ picks.T) * (1 - trust) / trust)
    prior, sample_sizes = np.linalg.inv(tau * problem.cov), picks.T @ np.linalg.inv(doubts)
    spread = np.linalg.inv(prior + sample_sizes @ picks)
    np.testing.assert_allclose(got.mu, spread @ (prior @ start + sample_sizes @ q))
    np.testing.assert_allclose(got.cov, problem.cov + spread)


def test_with_no_views_the_market_is_the_best_portfolio():
    problem = black_litterman(paper(), {"A": 20, "B": 50, "C": 30}, risk_free=0.01)
    assert list(frontier.solve(problem).max_sharpe(0.01).weights) == pytest.approx([0.2, 0.5, 0.3])


@pytest.mark.filterwarnings("ignore:The return of view")
def test_certain_views_hold_even_if_they_repeat_and_one_of_no_confidence_does_nothing():
    views = [View({"A": 1}, 0.05, 1), View({"B": 1, "A": -1}, 0.02, 1), View({"B": 1}, 0.07, 1)]
    mu = black_litterman(paper(), None, [*views, View({"B": 1}, 0.5, 0.9)]).mu
    assert mu[:2] == pytest.approx([0.05, 0.07])
    assert list(black_litterman(paper(), None, [View({"C": 1}, 9, 0)]).mu) == list(paper().mu)


def test_only_the_certain_views_that_contradict_each_other_are_named():
    views = [
        View({"A": 1}, 0.05, 1, "first"),
        View({"C": 1}, 0.05, 1, "innocent"),
        View({"B": 1, "A": -1}, 0.02, 1),
        View({"B": 1}, 0.071, 1, "last"),
    ]
    with pytest.raises(frontier.InputError, match=r'other: "first", view 3 and "last"\.'):
        black_litterman(paper(), None, views)


@pytest.mark.parametrize(
    ("market", "view", "words"),
    [
        ([0, 0, 0], View({"A": 1}, 0.1), "total above zero"),
        (None, View({"Z": 1}, 0.1), "not among the assets"),
        (None, View({"A": 1}, 0.1, 50), "0% to 100%"),
        (None, View({"A": 0}, 0.1), "has no risk"),
        (None, View({"A": 1}, np.inf), "infinite"),
    ],
)
def test_refusals(market, view, words):
    with pytest.raises(frontier.InputError, match=words):
        black_litterman(paper(), market, [view])


@pytest.mark.filterwarnings("error::frontier.FrontierWarning")
def test_a_percentage_for_a_fraction_and_an_asset_that_the_market_lacks_draw_warnings():
    market = {"A": 20, "B": 50, "C": 30}
    for arguments, words in (
        ((market, [View({"B": 1}, 10)]), "view 1 is 10, which is 1000%.* give 0.1"),
        ((market, [View({"C": 1, "B": -1}, 0.5)]), "If 0.5% is meant"),
        ((market, [], 2.5, 0.05, 3), "risk-free rate is 3"),
        (({"A": 20, "B": 50},), 'Not in the market\'s weights: "C"'),
    ):
        with pytest.warns(frontier.FrontierWarning, match=words):
            black_litterman(paper(), *arguments)
    in_percent = frontier.Problem(100 * paper().mu, 1e4 * paper().cov)
    assert black_litterman(in_percent, None, [View([0, 1, 0], 10, 1)]).mu[1] == pytest.approx(10)
    assert black_litterman(paper(), [1, 1, 0], [View([0, 1, 0], 0.25, 1)]).mu[1] > 0.24
