import numpy as np
import pandas as pd
import pytest

import frontier

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
WINDOW = 18


def history(seed=0, freq="ME"):
    """E is listed late, and A is delisted."""
    rng = np.random.default_rng(seed)
    values = rng.normal(0.008, 0.04, (72, 5)) + rng.normal(0, 0.02, (72, 1))
    values[:20, 4] = values[58:, 0] = np.nan
    return pd.DataFrame(values, pd.date_range("2015-01-31", periods=72, freq=freq), list("ABCDE"))


def plain_loop(table, position, every, cost, upper, max_turnover=None):
    returns, held = [], None
    for t in range(WINDOW, len(table)):
        kept = 1.0
        if (t - WINDOW) % every == 0:
            past = table.iloc[t - WINDOW : t]
            known = past.notna().all()
            past = past.mul(known).fillna(0)
            limits = {}
            if held is not None and max_turnover:
                forced = held[~known].sum()
                limits = {"current": held * known, "max_turnover": max_turnover + forced / 2}
            try:
                curve = frontier.solve(
                    frontier.Problem(past.mean(), past.cov(), upper=upper * known, **limits)
                )
            except frontier.InfeasibleError:
                pass
            else:
                low, high = curve.min_variance().expected_return, curve.max_return().expected_return
                target = curve.at_return(low + position * (high - low)).weights
                kept, held = 1 if held is None else 1 - cost * (target - held).abs().sum(), target
        if held is None:
            returns.append(0.0)
            continue
        grown = held * (1 + table.iloc[t].fillna(0))
        returns.append(kept * grown.sum() - 1)
        held = grown / grown.sum()
    return returns


@pytest.mark.parametrize(("upper", "turnover"), [(0.6, None), (0.6, 0.05), (0.22, None)])
@pytest.mark.parametrize("position", [0, 0.6, 1])
def test_against_a_plain_loop_with_listings_turnover_and_infeasible_dates(
    position, upper, turnover
):
    table = history()
    problem = frontier.load(table, history="returns", upper=upper)
    problem = problem.replace(current=np.eye(5)[0], max_turnover=turnover)
    test = frontier.backtest(problem, WINDOW, every=4, cost=0.003)
    want = plain_loop(table, position, 4, 0.003, upper, turnover)
    np.testing.assert_allclose(test.returns(position), want, atol=1e-10)
    assert list(test.returns(position).index) == list(table.index[WINDOW:])
    if turnover:
        assert test.failures(position).empty
        assert test.weights(position)["A"].iloc[-1] == 0
        assert test.turnover(position)[: table.index[58]].max() == pytest.approx(turnover)
    if upper < 0.25:
        failed = test.failures(position)
        assert list(failed.index) == [
            date for date in test.dates if not table.index[38] <= date <= table.index[58]
        ]
        assert "add up to 88%" in failed.iloc[-1]


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"estimator": "ledoit-wolf", "means": "shrunk", "halflife": 9},
        {"estimator": "constant-correlation"},
        {"estimator": "maximum-likelihood"},
    ],
)
@pytest.mark.parametrize("kind", ["returns", "prices"])
def test_changing_later_returns_alters_no_earlier_result(options, kind):
    first, cut = history(freq="B" if kind == "prices" else "ME"), 50
    second = first.copy()
    second.iloc[cut:] = 3 * history(seed=1).iloc[cut:].fillna(0.01).to_numpy()
    second.iloc[cut + 2 :, 1] = np.nan  # and another asset is the one that goes
    tests = []
    for table in first, second:
        table = table if kind == "returns" else 100 * (1 + table).cumprod()
        problem = frontier.load(table, history=kind, upper=0.5, **options)
        tests.append(frontier.backtest(problem, WINDOW, every=1, cost=0.001))
    last, next_one = first.index[cut - 1], first.index[cut]
    for position in (0, 0.5, 1):
        one, other = (test.returns(position) for test in tests)
        assert one[:last].equals(other[:last])
        assert one[next_one] != other[next_one]
        assert tests[0].weights(position)[:next_one].equals(tests[1].weights(position)[:next_one])


def test_a_holiday_costs_no_asset_its_place_and_loses_no_move():
    table = 100 * (1 + history(freq="B")[list("BCD")]).cumprod()
    table.iloc[30:33, 0] = np.nan
    test = frontier.backtest(frontier.load(table).replace(upper=[1, 0, 0]), WINDOW, every=5)
    assert test.failures().empty
    assert (1 + test.returns(0)).prod() == pytest.approx(
        table["B"].iloc[-1] / table["B"].iloc[WINDOW]
    )


@pytest.mark.parametrize("kind", ["prices", "returns"])
@pytest.mark.parametrize("interval", ["weekly", "monthly"])
def test_a_collapse_before_a_delisting_counts_at_any_interval(kind, interval):
    days = pd.bdate_range("2005-01-03", "2008-12-31")
    moves = np.random.default_rng(1).normal([0.004, 0, 0], 0.004, (len(days), 3))
    returns = pd.DataFrame(moves, days, ["Bank", "B", "C"])
    returns.loc["2008-09-08":"2008-09-09", "Bank"] = -0.7
    returns.loc["2008-09-10":, "Bank"] = np.nan
    table = returns if kind == "returns" else 100 * (1 + returns).cumprod()
    problem = frontier.load(table, history=kind, interval=interval)
    earned = frontier.backtest(problem, 24, every=1).returns(1)
    start, end = ("09-08", "09-12") if interval == "weekly" else ("09-01", "09-30")
    assert earned[f"2008-{end}"] == pytest.approx(
        (1 + returns["Bank"][f"2008-{start}" :]).prod() - 1
    )


@pytest.mark.parametrize("kind", ["prices", "returns"])
def test_one_missing_figure_bars_an_asset_only_on_its_own_date(kind):
    returns = history()[list("BC")]
    table = returns.copy() if kind == "returns" else 100 * (1 + returns).cumprod()
    table.iloc[30, 0] = np.nan
    test = frontier.backtest(frontier.load(table, history=kind), WINDOW, every=1)
    weights = test.weights(0)["B"]
    assert list(weights.index[weights == 0]) == [table.index[31]]
    whole = frontier.backtest(frontier.load(returns, history="returns"), WINDOW, every=1)
    assert (weights - whole.weights(0)["B"])[table.index[32] :].abs().max() < 0.25


@pytest.mark.parametrize("invested", [0.6, 1.5])
def test_what_is_not_invested_is_lent_or_borrowed_at_the_rate(invested):
    table = history()[["B"]]
    problem = frontier.load(table, history="returns").replace(upper=2, budget=invested)
    for rate in (0, 0.06):
        value, want = 1.0, []
        for month, earned in enumerate(table["B"][WINDOW:]):
            if month % 4 == 0:
                stock, cash = invested * value, (1 - invested) * value
            stock, cash = stock * (1 + earned), cash * (1 + rate / 12)
            want.append((stock + cash) / value - 1)
            value = stock + cash
        test = frontier.backtest(problem, WINDOW, every=4, **({"risk_free": rate} if rate else {}))
        np.testing.assert_allclose(test.returns(0), want, atol=1e-12)


def test_a_portfolio_that_loses_everything_stays_lost():
    table = history()[list("BC")].copy()
    table.iloc[30] = [-0.5, 0.5]
    problem = frontier.load(table, history="returns").replace(lower=[3, -2], upper=[3, -2])
    returns = frontier.backtest(problem, WINDOW, every=5).returns(0)
    assert (returns.iloc[12], returns.iloc[13:].any(), returns.iloc[:12].all()) == (-1, False, True)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"window": 72}, "shorter"),
        ({"every": 0}, "whole number"),
        ({"cost": 20}, "fraction"),
        ({"risk_free": 3}, "fraction"),
    ],
)
def test_refusals(arguments, words):
    with pytest.raises(frontier.InputError, match=words):
        frontier.backtest(frontier.load(history(), history="returns"), **arguments)
    with pytest.raises(frontier.InputError, match="needs a history"):
        frontier.backtest(frontier.Problem([0.1], [[0.1]]))


def test_a_market_that_is_closed_on_the_first_day_is_there_from_the_start():
    table = 100 * (1 + history(freq="B")[list("BCD")]).cumprod()
    table.iloc[0, :2] = np.nan
    assert frontier.backtest(frontier.load(table), WINDOW).weights(0).iloc[0].all()
