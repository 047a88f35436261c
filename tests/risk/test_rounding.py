import numpy as np
import pytest
from samples import random_problem
from savings import SAVINGS, correlations, history

from frontier import FrontierWarning, InputError, Problem, solve

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
each_saving = pytest.mark.parametrize("save", SAVINGS.values(), ids=SAVINGS)


def is_definite(matrix):
    """A singular matrix may round to a definite one, which is then solved as it is."""
    return np.linalg.eigvalsh(matrix)[0] > 0


@each_saving
@pytest.mark.parametrize("sizes", [(30, 12, 0), (9, 9, 0), (3, 200, 1), (6, 200, 3)], ids=str)
def test_a_rounded_singular_matrix_gets_its_rank_back_with_a_note(save, sizes):
    for seed in range(8):
        mu, cov = history(seed, *sizes)
        saved, rank = save(cov), np.linalg.matrix_rank(cov)
        if is_definite(saved):
            with pytest.warns(FrontierWarning, match="used as given.*could be singular"):
                np.testing.assert_array_equal(Problem(mu, saved).cov, saved)
            continue
        with pytest.warns(FrontierWarning, match=rf"rounding.*rank {rank} of .* mended"):
            mended = Problem(mu, saved).cov
        assert np.linalg.matrix_rank(mended, 1e-13) == rank
        assert np.abs(correlations(mended) - correlations(saved)).max() <= 1e-3
        np.testing.assert_array_equal(mended.diagonal(), saved.diagonal())


@pytest.mark.filterwarnings("error::frontier.FrontierWarning")
@pytest.mark.parametrize(
    "cov",
    [
        *(save(history(1, 40, 60)[1]) for save in SAVINGS.values()),
        *(random_problem(80).cov.round(count) for count in (3, 4)),
        0.04 * (0.99 + 0.01 * np.eye(30)),
        np.array([[1, 0.9995], [0.9995, 1]]),
        np.array([[0.01, -0.03], [-0.03, 0.09]]),
        np.ones((5, 5)) + 1e-6 * np.eye(5),
        history(0, 30, 12)[1],
        history(0, 30, 12)[1] + 1e-9 * np.eye(30),
        np.pad(history(0, 5, 99)[1].round(4), (0, 1)) + np.diag([0] * 5 + [1e-4]),
        history(0, 5, 99)[1].round(4)[np.ix_([0, 1, 2, 3, 0], [0, 1, 2, 3, 0])],
    ],
)
def test_a_definite_or_exactly_singular_matrix_is_never_changed(cov):
    np.testing.assert_array_equal(Problem(np.zeros(len(cov)), cov).cov, cov)


def test_exact_matrices_with_two_decimals_are_solved_as_they_were_typed():
    """The least variance with free short sales is 1 / 1'Σ⁻¹1."""
    rng, doubted = np.random.default_rng(0), 0
    for _ in range(600):
        root = rng.integers(-2, 3, (6, 6))
        if np.linalg.matrix_rank(root) == 6:
            cov = root @ root.T / 100
            problem = Problem(np.arange(6) / 100, cov, None, None)
            np.testing.assert_array_equal(problem.cov, cov)
            if problem.risk_model.caution:
                doubted += 1
                least = 1 / np.linalg.inv(cov).sum()
                assert solve(problem).min_variance().risk ** 2 == pytest.approx(least, rel=1e-7)
    assert doubted > 20


@pytest.mark.parametrize("decimals", [4, 5])
@pytest.mark.parametrize("seed", range(10))
def test_above_a_riskless_bottom_no_ratio_is_best_and_risks_are_those_of_the_weights(
    seed, decimals
):
    mu, cov = history(seed, 28, 12)
    problem = Problem(mu, (cov / 4).round(decimals), -0.1, repair=True)
    curve = solve(problem)
    with pytest.raises(InputError, match="infinite"):
        curve.max_sharpe(-1)
    for point in curve.dots(200)[-20:]:
        assert point.risk**2 == pytest.approx(point.weights @ problem.cov @ point.weights, abs=3e-7)


def test_coarse_rounding_is_named_and_no_asset_is_blamed():
    mu, cov = history(0, 30, 12)
    with pytest.raises(InputError, match=r"Rounding is the likely.* 5 decimals.*repair") as caught:
        Problem(mu / 52, (cov / 52).round(5))
    assert "Asset" not in str(caught.value)
    assert solve(Problem(mu / 52, (cov / 52).round(5), repair=True)).min_variance().risk >= 0


def test_a_slip_is_not_put_down_to_rounding():
    mu, cov = history(0, 30, 200)
    cov = cov.round(6)
    cov[3, 7] = cov[7, 3] = round(1.2 * np.sqrt(cov[3, 3] * cov[7, 7]), 6)
    with pytest.raises(InputError, match=r'"Asset 4" and "Asset 8" is 1\.2, .* above 1') as caught:
        Problem(mu, cov)
    assert "Rounding" not in str(caught.value)


def test_a_variance_rounded_to_nothing_is_named():
    cov = [[0.0, 0.0001, 0.0], [0.0001, 0.0031, 0.0008], [0.0, 0.0008, 0.0256]]
    with pytest.raises(InputError, match=r'"Cash" is zero.*Rounding is the likely cause'):
        Problem({"Cash": 0.02, "Bonds": 0.04, "Stocks": 0.07}, cov)


def test_the_last_digits_of_a_riskless_asset_are_mended():
    mu, cov = history(0, 5, 200)
    cov = np.pad(cov.round(8), (0, 1))
    cov[2, 5] = cov[5, 2] = 3e-8
    with pytest.warns(FrontierWarning, match="mended"):
        assert not Problem(np.r_[mu, 0.01], cov).cov[5].any()


def test_an_asset_like_cash_hides_no_arbitrage():
    mu, cov = history(0, 12, 200, funds=2)
    cov, mu = np.pad(cov, (0, 1)), np.r_[mu[:-1], mu[-1] - 0.002, 0.001]
    cov[-1, -1] = 1e-10
    with pytest.raises(InputError, match="arbitrage"):
        solve(Problem(mu, SAVINGS["correlations"](cov), None, None))


@each_saving
@pytest.mark.parametrize("benchmark", [None, 1 / 24])
def test_a_riskless_mix_has_no_risk_and_no_best_ratio(save, benchmark):
    mu, cov = history(2, 24, 10)
    exact, curve = (solve(Problem(mu, c, -0.5, 1, benchmark=benchmark)) for c in (cov, save(cov)))
    bottom = curve.min_variance()
    assert bottom.risk == 0
    assert bottom.expected_return == pytest.approx(exact.min_variance().expected_return, abs=0.01)
    with pytest.raises(InputError, match=r"singular.*infinite"):
        curve.max_information_ratio() if benchmark else curve.max_sharpe()


def test_many_small_active_weights_that_cancel_out_are_put_down_to_the_matrix():
    mu, cov = history(0, 600, 150)
    curve = solve(Problem(mu, cov.round(5), upper=2 / 600, benchmark=1 / 600))
    with pytest.raises(InputError, match="singular"):
        curve.max_information_ratio()


@each_saving
@pytest.mark.parametrize("benchmark", [None, 1 / 8])
def test_the_bottom_pays_no_fee_to_save_noise(save, benchmark):
    for seed in range(10):
        mu, cov = history(seed, 6, 200, funds=2)
        mu[-2:] -= 0.01
        if is_definite(save(cov)):
            continue
        exact, curve = (solve(Problem(mu, c, benchmark=benchmark)) for c in (cov, save(cov)))
        want, got = exact.min_variance(), curve.min_variance()
        assert got.weights.iloc[-2:].sum() < 1e-3
        assert got.expected_return == pytest.approx(want.expected_return, abs=1e-3)
        assert got.risk == pytest.approx(want.risk, rel=1e-3, abs=1e-9)


@each_saving
def test_funds_without_a_fee_leave_the_information_ratio_finite(save):
    for seed in range(10):
        mu, cov = history(seed, 6, 200, funds=2)
        points = [solve(Problem(mu, c, benchmark=1 / 8)) for c in (cov, save(cov))]
        want, got = (curve.max_information_ratio() for curve in points)
        ratios = [(point.expected_return - mu.mean()) / point.risk for point in (want, got)]
        assert ratios[1] == pytest.approx(ratios[0], rel=0.01)


@each_saving
@pytest.mark.parametrize("funds", [1, 3])
def test_rounding_neither_hides_an_arbitrage_nor_makes_one(save, funds):
    for seed in range(6):
        mu, cov = history(seed, 6, 200, funds)
        exact, curve = (solve(Problem(mu, c, None, None)) for c in (cov, save(cov)))
        assert curve.at_return(1.0).risk == pytest.approx(exact.at_return(1.0).risk, rel=1e-3)
        mu[-1] -= 0.005
        if is_definite(save(cov)):
            continue
        with pytest.raises(InputError, match=f"arbitrage.* selling .*Asset {6 + funds}"):
            solve(Problem(mu, save(cov), None, None))
