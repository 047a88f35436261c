"""Rounding in combination with ties, twins, cash, short sales, rows and mandates.

EXAMPLES=40000 runs many more than the suite does.
"""

import os

import numpy as np
import oracle
import pytest
from savings import SAVINGS, history

from frontier import Constraint, Problem, solve

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
# 5567 has a trade so nearly riskless that a step aims a million times too far.
SEEDS = [*range(int(os.environ.get("EXAMPLES", "400")) // 3), 5567]


def drawn(seed):
    """A problem with an exactly singular Σ, and that Σ as it was saved."""
    rng = np.random.default_rng(seed)

    def one_of(*choices):
        return choices[rng.integers(len(choices))]

    assets = int(rng.integers(4, 16))
    periods, funds = one_of((3 + assets // 3, 0), (assets, 0), (assets - 1, 1), (100, 2))
    mu, cov = history(seed, assets, periods, funds)
    mu[assets:] -= one_of(0, 0.003)
    order = np.r_[np.arange(len(mu)), np.arange(one_of(0, 0, 2))]  # twins
    cash = one_of(0, 0, 1)
    saved = one_of(*SAVINGS.values())(cov)
    cov, saved = (np.pad(matrix[np.ix_(order, order)], (0, cash)) for matrix in (cov, saved))
    mu = np.r_[mu[order], [0.02] * cash].round(one_of(1, 4, 16))
    even, sector = np.full(len(mu), 1 / len(mu)), np.arange(len(mu)) % 2
    level = sector @ even
    rows = [
        Constraint("Odd", sector, level, level),
        Constraint("Even", 1 - sector, upper=1 - level),
    ]
    exact = Problem(
        mu,
        cov,
        one_of(0, 0, -0.3),
        one_of(1, 0.25, np.inf),
        constraints=rows[: one_of(0, 0, 1, 2)],
        current=even,
        benchmark=one_of(None, even, rng.dirichlet(np.ones(len(mu)))),
        max_turnover=one_of(None, None, 0.3),
        max_gross=one_of(None, None, 1.4),
        budget=one_of(1, 1, (0.8, 1.1)),
    )
    return exact, saved


@pytest.mark.parametrize("seed", SEEDS)
def test_the_frontier_is_that_of_the_exact_matrix_in_order_and_as_reported(seed):
    exact, saved = drawn(seed)
    # An asset with next to no variance can lose so many digits that only a repair helps.
    risky = exact.cov.diagonal() > 0
    is_coarse = (np.abs(saved - exact.cov).max() > 1e-3 * exact.cov.diagonal()[risky]).any()
    problem = exact.replace(cov=saved, repair=is_coarse)
    curve = solve(problem)
    origin = 0 if exact.benchmark is None else exact.benchmark
    span, error = np.ptp(exact.mu) or 1, np.linalg.norm(saved - exact.cov, 2)
    corners = curve.corners.to_numpy()
    assert (np.diff(corners @ exact.mu) <= 1e-11 * span).all()
    assert oracle.unit_returns(exact) @ corners[0] == pytest.approx(
        oracle.best_return(exact), abs=1e-7
    )

    for point in [*curve.dots(5), curve.at_lambda(1e-4), curve.min_variance()]:
        x = point.weights.to_numpy()
        active = x - origin
        noise = 10 * error * (1 + active @ active)
        oracle.assert_feasible(exact, x)
        assert point.expected_return == pytest.approx(x @ exact.mu, abs=1e-11)
        assert point.risk**2 == pytest.approx(active @ problem.cov @ active, abs=noise / 10 + 1e-13)
        assert point.total_risk**2 == pytest.approx(x @ saved @ x, abs=10 * error * (1 + x @ x))
        floor = None if point.lam == 0 else oracle.unit_returns(exact) @ x - 1e-11
        if (least := oracle.least_objective(exact, floor=floor)) is not None:
            excess = oracle.unit_variance(exact, x) - least
            assert excess <= noise / exact.cov.diagonal().max() + 1e-7
