import numpy as np
import oracle
import pytest
from samples import paper, random_problem

import frontier
from frontier import Constraint, Problem, solve


def test_the_papers_corners_segments_and_worked_point():
    curve = solve(paper())
    corners = [[0, 0, 1], [0, 0.67017, 0.32983], [0.33511, 0.66489, 0], [0.44361, 0.55639, 0]]
    np.testing.assert_allclose(curve.corners, corners, atol=1e-5)
    np.testing.assert_allclose(
        curve.segments.iloc[0], [0.0866, 0.1, 0.1625, -3.75, 22.25], atol=1e-4
    )
    assert curve.at_return(0.07).risk == pytest.approx(0.05639, abs=5e-5)


def test_the_top_corner_is_the_least_variance_among_tied_returns():
    curve = solve(Problem([0.1, 0.1, 0.02], np.diag([0.01, 0.04, 0.001])))
    np.testing.assert_allclose(curve.corners.iloc[0], [0.8, 0.2, 0])


def test_returns_that_differ_by_rounding_are_tied():
    assert len(solve(Problem([0.1 + 0.2, 0.3], np.diag([0.01, 0.04]))).corners) == 1


def test_the_bottom_corner_is_the_best_of_the_riskless():
    curve = solve(Problem([0.01, 0.03, 0.08], np.diag([0, 0, 0.04])))
    np.testing.assert_array_equal(curve.corners, [[0, 0, 1], [0, 1, 0]])


def test_perfect_negative_correlation_reaches_zero_risk():
    bottom = solve(Problem([0.05, 0.08], [[0.01, -0.03], [-0.03, 0.09]])).min_variance()
    np.testing.assert_allclose(bottom.weights, [0.75, 0.25])
    assert bottom.risk < 1e-8


def test_one_asset_is_a_single_point():
    curve = solve(Problem([0.05], [[0.04]]))
    assert curve.segments.empty
    assert curve.at_return(0.05).risk == curve.at_risk(0.2).risk == pytest.approx(0.2)
    assert len(curve.dots(3, "arc")) == 3


@pytest.mark.parametrize("seed", range(24))
def test_nearly_singular_data_with_every_kind_of_limit(seed):
    rng = np.random.default_rng(seed)
    count = int(rng.integers(5, 14))
    returns = rng.normal(0.01, 0.05, (int(rng.integers(3, 2 * count)), count))
    returns[:, 0] = returns[:, 1:4] @ [0.2, 0.3, 0.5]  # a fund beside its holdings
    returns[:, -1] *= 10.0 ** -rng.integers(0, 4)
    even = np.full(count, 1 / count)
    score = rng.normal(5, 2, count)
    problem = Problem(
        returns.mean(0).round(2),
        np.cov(returns.T),
        -0.1,
        0.5,
        constraints=[
            Constraint("Score", score, score @ even),
            Constraint("Twice", 2 * score, 2 * score @ even),
        ],
        current=even,
        max_turnover=0.4,
        max_gross=1.3,
        benchmark=rng.dirichlet(np.ones(count)) if seed % 2 else None,
    )
    assert oracle.assert_whole_frontier(problem, solve(problem))


def test_a_long_trace_agrees_with_an_independent_solver():
    """Long enough for the tableau to be made afresh on the way."""
    problem = random_problem(150, upper=0.02, benchmark=1 / 150)
    curve = solve(problem)
    assert len(curve.corners) > 150
    for point in curve.dots(5):
        x = point.weights.to_numpy()
        least = oracle.least_objective(problem, floor=oracle.unit_returns(problem) @ x - 1e-11)
        assert oracle.unit_variance(problem, x) == pytest.approx(least, abs=1e-7)


def test_unlimited_short_sales_give_the_textbook_hyperbola():
    problem = random_problem(lower=-np.inf, upper=np.inf)
    curve = solve(problem)
    ones, inverse = np.ones(12), np.linalg.inv(problem.cov)
    a, b, c = ones @ inverse @ ones, ones @ inverse @ problem.mu, problem.mu @ inverse @ problem.mu
    expected = [b / a, np.inf, *np.array([c, -2 * b, a]) / (a * c - b * b)]
    np.testing.assert_allclose(curve.segments, [expected])
    tangency = inverse @ (problem.mu - 0.01)
    np.testing.assert_allclose(curve.max_sharpe(0.01).weights, tangency / tangency.sum())
    assert curve.at_return(5.0).risk ** 2 == pytest.approx(np.polyval(expected[:1:-1], 5.0))
    with pytest.raises(frontier.InputError, match="no top"):
        curve.max_return()
    with pytest.raises(frontier.InputError, match="keeps rising"):
        curve.max_sharpe(b / a + 0.01)


def test_the_endless_segment_comes_last():
    curve = solve(random_problem(6, lower=[-np.inf] * 2 + [0] * 4, upper=[np.inf] * 2 + [0.2] * 4))
    returns = curve.corners @ curve.problem.mu
    assert len(returns) > 1
    np.testing.assert_allclose(curve.segments["mu_upper"], [*returns[:-1], np.inf])


@pytest.mark.parametrize("count", [2, 120])
def test_arbitrage_is_refused_as_such(count):
    returns = np.random.default_rng(0).normal(0.01, 0.05, (count // 2 + 1, count))
    cov = np.cov(returns.T) if count > 2 else np.full((2, 2), 0.04)
    with pytest.raises(frontier.InputError, match="riskless arbitrage"):
        solve(Problem(returns.mean(0), cov, None, None))


def test_crossing_a_kink_of_a_slack_limit_is_no_corner():
    problem = random_problem(lower=-0.2, upper=0.4)
    loose = problem.replace(current=1 / 12, max_turnover=50, max_gross=50)
    np.testing.assert_allclose(solve(loose).corners, solve(problem).corners, atol=1e-10)


def test_noise_in_an_endless_segment_is_not_chased_to_a_corner():
    """Nearly repeated assets leave a weight that should stand still with a slope of 1e-11."""
    shared = np.array([1, -2, 0, 1, 1, -1, 1])
    problem = Problem(
        np.array([-2, -2, 0, -2, -2, 0, 1]) * 1e-7,
        (np.outer(shared, shared) + np.diag([0, 0, 0, 0, 1e-6, 0, 1e-6])) / 100,
        None,
        [1, 0.5, 0.125, 2 / 7, 1, 1, None],
        constraints=[
            Constraint("One", [0, 1, -1, 2, -2, -1, 2], lower=-1 / 21),
            Constraint("Two", [0, 2, 1, 0, 0, 1, 1], 16 / 21, 16 / 21 + 0.75),
        ],
    )
    assert solve(problem).corners.iloc[0, 4] == pytest.approx(0, abs=1e-6)
