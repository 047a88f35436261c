import warnings

import numpy as np
import pandas as pd
import pytest
from samples import COV, MU, paper, prices

import frontier

PRICES = prices(800)[:"2026-06-30"]
RETURNS = PRICES.pct_change().dropna()
pytestmark = pytest.mark.filterwarnings("error::frontier.FrontierWarning")


def assert_uses(problem, returns, periods):
    np.testing.assert_allclose(problem.history, returns, atol=1e-14)
    np.testing.assert_allclose(problem.mu, periods * returns.mean())
    np.testing.assert_allclose(problem.cov, periods * returns.cov())


@pytest.mark.parametrize(
    "frame",
    [PRICES, RETURNS, PRICES.pct_change(), RETURNS.tz_localize("Asia/Tokyo"), PRICES.reset_index()],
)
def test_a_frame_is_a_history_and_the_problem_gives_its_returns(frame):
    problem = frontier.load(frame)
    assert_uses(problem, RETURNS, 252)
    assert (list(problem.history.index), list(problem.history)) == (
        list(RETURNS.index),
        list(RETURNS),
    )


def test_other_pandas_objects():
    problem = frontier.load(COV, MU, pd.Series(0.25, MU.index, name="current"))
    assert (problem.names, list(problem.mu), problem.history) == (tuple(MU.index), list(MU), None)
    assert list(problem.current) == [0.25] * 4
    assert frontier.load(*(PRICES[name] for name in PRICES)).names == tuple(sorted(PRICES))
    months = RETURNS[:36].set_axis(pd.period_range("2020-01", periods=36, freq="M"))
    assert_uses(frontier.load(months), months, 12)
    numbered = pd.DataFrame(RETURNS.to_numpy()[:9], columns=[10, 20, 30])
    assert_uses(frontier.load(numbered, history="returns"), numbered, 1)


def test_the_history_goes_with_replace_and_cannot_be_altered():
    problem = frontier.load(PRICES).replace(upper=0.5, names=list("xyz"))
    taken = problem.history
    taken.iloc[0] = 9.0
    assert list(problem.history) == list("xyz")
    assert_uses(problem, RETURNS, 252)
    assert paper().history is None


@pytest.mark.parametrize("frame", [PRICES, RETURNS], ids=["prices", "returns"])
@pytest.mark.parametrize(
    ("interval", "rule", "periods"),
    [("weekly", "W", 52), ("monthly", "ME", 12), ("quarterly", "QE", 4)],
)
def test_an_interval_gives_the_returns_of_whole_periods(frame, interval, rule, periods):
    expected = PRICES.resample(rule).last().pct_change().dropna()
    # The history starts on a Tuesday, 2 January, and ends on one.
    expected = expected[:-1] if interval == "weekly" else expected
    assert_uses(frontier.load(frame, interval=interval), expected, periods)


def test_a_holiday_of_one_market_loses_no_return():
    gappy = RETURNS.copy()
    gappy.loc["2024-05-01", "AAA"] = np.nan
    expected = (1 + gappy).resample("ME").prod()[1:] - 1
    with pytest.warns(frontier.FrontierWarning, match='"AAA": 1 return missing'):
        assert_uses(frontier.load(gappy, interval="monthly"), expected, 12)


def test_a_long_gap_is_no_months_end_and_no_run_of_zero_returns():
    months = PRICES.resample("ME").last()
    whole = {
        "prices": months.drop("2024-05-31").pct_change().dropna(),
        "returns": months.pct_change().dropna().drop("2024-05-31"),
    }
    for kind, frame in ("prices", PRICES.copy()), ("returns", RETURNS.copy()):
        frame.loc["2024-05-06":"2024-05-31", "NA"] = np.nan
        with warnings.catch_warnings(action="ignore"):
            assert_uses(frontier.load(frame, interval="monthly"), whole[kind], 12)


def test_the_row_numbers_of_a_filtered_frame_are_no_names():
    dated = PRICES.reset_index().iloc[100:]
    long = dated.melt("Date", var_name="ticker", value_name="close").query("ticker != 'NA'")
    assert_uses(frontier.load(dated), RETURNS[100:], 252)
    assert_uses(frontier.load(long), RETURNS[100:][["0700", "AAA"]], 252)
    assert_uses(frontier.load(PRICES.reset_index(drop=True).pct_change().dropna()), RETURNS, 1)
    assert frontier.load(
        MU[2:].set_axis([700, 7203]),
        COV.to_numpy()[2:, 2:] * pd.DataFrame(1, [700, 7203], [700, 7203]),
    ).names == ("700", "7203")


def test_an_interval_that_the_history_lacks_is_refused():
    monthly = PRICES.resample("ME").last()
    assert_uses(frontier.load(monthly, interval="monthly"), monthly.pct_change().dropna(), 12)
    with pytest.raises(frontier.InputError, match="is monthly, so it has no weekly returns"):
        frontier.load(monthly, interval="weekly")
    with pytest.raises(frontier.InputError, match="has no dates"):
        frontier.load(RETURNS.reset_index(drop=True), interval="weekly")


def test_a_frequency_that_contradicts_the_dates_draws_a_warning():
    with pytest.warns(frontier.FrontierWarning, match="are daily.*counts 12.*that interval"):
        assert_uses(frontier.load(PRICES, frequency="monthly"), RETURNS, 12)
    with pytest.warns(frontier.FrontierWarning, match="are monthly.*counts 252"):
        frontier.load(PRICES, interval="monthly", frequency=252)
    assert_uses(frontier.load(PRICES, frequency=260), RETURNS, 260)


def test_a_name_with_a_comma_is_left_out_beside_another():
    frame = PRICES.rename(columns={"AAA": "Acme, Inc."})
    assert frontier.load(frame, drop=["Acme, Inc.", "NA"]).names == ("0700",)


@pytest.mark.parametrize("estimator", ["sample", "maximum-likelihood"])
@pytest.mark.parametrize("kind", ["prices", "returns"])
@pytest.mark.parametrize("listed_on", [0, 500])
def test_stocks_beside_a_coin_keep_their_year_and_the_coin_its_weekends(estimator, kind, listed_on):
    days = pd.date_range("2020-01-06", "2024-01-05")
    moves = np.random.default_rng(0).normal(0.0006, [0.01, 0.01, 0.04], (len(days), 3))
    returns = pd.DataFrame(moves, days, ["A", "B", "Coin"])
    is_holiday = (days.month == 12) & (days.day == 25)
    returns.loc[(days.day_of_week > 4) | is_holiday, ["A", "B"]] = np.nan
    returns.iloc[:listed_on, :2] = np.nan
    table = returns if kind == "returns" else 100 * (1 + returns).cumprod()
    with warnings.catch_warnings(action="ignore" if listed_on else "error"):
        problem = frontier.load(table, history=kind, estimator=estimator)

    first, last = problem.history.index[[0, -1]]
    grown = (1 + problem.history["Coin"]).prod()
    assert grown == pytest.approx((1 + returns["Coin"][first:last]).prod())
    by_own_days = returns[first:].std() * np.sqrt([252, 252, 365 * 252 / 260])
    np.testing.assert_allclose(np.sqrt(problem.cov.diagonal()), by_own_days, rtol=0.02)


def test_a_collapse_that_a_longer_interval_leaves_out_is_named():
    table = PRICES.copy()
    table.loc["2025-09-08":, table.columns[0]] *= 0.1
    table.loc["2025-09-12":, table.columns[0]] = np.nan
    with warnings.catch_warnings(record=True, action="always") as caught:
        frontier.load(table, interval="monthly")
    fall = 1 - table.iloc[:, 0]["2025-09-11"] / table.iloc[:, 0]["2025-08-29"]
    said = f'incomplete month "{table.columns[0]}" falls {fall:.0%}'
    assert said in str([str(one.message) for one in caught])
    assert "as if delisted" in str(caught[-1].message)
