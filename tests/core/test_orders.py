from itertools import product

import numpy as np
import pandas as pd
import pytest
from samples import paper, random_problem

import frontier


def holding(weights, **limits):
    """A portfolio with just these weights."""
    problem = random_problem(len(weights), lower=weights, upper=weights, budget=(None, None))
    return frontier.solve(problem.replace(**limits)).min_variance()


def miss(shares, prices, targets):
    return np.abs(shares * prices - targets).sum(axis=-1) + targets.sum() - shares @ prices


@pytest.mark.parametrize("seed", range(60))
def test_no_other_whole_shares_come_nearer(seed):
    rng = np.random.default_rng(seed)
    weights = rng.dirichlet(np.ones(4)) * 1.4 - 0.1 if seed % 3 else rng.dirichlet(np.ones(4))
    prices, lots = np.exp(rng.uniform(2, 6, 4)).round(2), rng.choice([1, 1, 5], 4)
    targets = 1000 * weights
    table = holding(weights).orders(prices, 1000, lots=lots)
    counts = np.floor(targets / prices / lots)
    ranges = [range(int(max(c - 14, 0) if c >= 0 else c - 14), int(c) + 3) for c in counts]
    others = np.array(list(product(*ranges))) * lots
    best = miss(others[others @ prices <= 1000], prices, targets).min()
    shares = table["shares"].to_numpy()
    assert miss(shares, prices, targets) <= best + 1e-7
    assert not (shares % lots).any()
    assert (shares * weights >= 0).all()
    assert table.attrs["cash"] == pytest.approx(1000 - shares @ prices)
    assert (table.attrs["cash"] >= 0, table.attrs["gap"]) == (True, 0)


def test_a_cheap_share_is_given_up_to_afford_a_dear_one():
    assert list(holding([0.98, 0.02]).orders([99, 0.5], 100)["shares"]) == [1, 2]


def test_targets_that_are_whole_are_met_with_no_cash_left():
    table = holding([0.3, 0.7]).orders([0.1, 0.7], 1000)
    assert list(table["shares"]) == [3000, 1000]


def test_trades_are_whole_lots_from_an_odd_holding_which_an_exit_sells():
    point = holding([0.5, 0.5, 0], current=[0.13, 0.5, 0.37])
    table = point.orders([10, 10, 10], 10_000, lots=100)
    assert list(table["current_shares"]) == [130, 500, 370]
    assert list(table["trade_shares"]) == [300, 0, -370]
    assert table.attrs["cash"] == -table["trade_value"].sum() == 700


@pytest.mark.parametrize(("wanted", "trade"), [(49, 0), (30, 0), (20, -50), (0, -50)])
@pytest.mark.parametrize("other_lot", [0, 1])
def test_an_odd_lot_stays_if_that_is_nearer_than_selling_it(wanted, trade, other_lot):
    point = holding([wanted / 1000, 1 - wanted / 1000], current=[0.05, 0.95])
    table = point.orders([10, 10], 10_000, lots=[100, other_lot])
    assert list(table["trade_shares"]) == pytest.approx(
        [trade, (50 - wanted) * bool(trade)], abs=0.01
    )
    assert table.attrs["cash"] >= 0


@pytest.mark.parametrize("seed", range(60))
def test_no_other_trades_from_odd_holdings_come_nearer(seed):
    rng = np.random.default_rng(seed)
    weights, prices = rng.dirichlet(np.ones(3)), np.exp(rng.uniform(2, 4, 3)).round(2)
    lots, held = rng.choice([1, 10, 25], 3), rng.integers(0, 30, 3)
    point = holding(weights, budget=(None, None), current=held * prices / 1000)
    table = point.orders(prices, 1000, lots=lots)
    reachable = [
        [*range(odd, 140, lot), *[0] * int(wanted < odd)]
        for odd, lot, wanted in zip(held % lots, lots, 1000 * weights / prices, strict=True)
    ]
    others = np.stack(np.meshgrid(*reachable), axis=-1).reshape(-1, 3)
    best = miss(others[others @ prices <= 1000], prices, 1000 * weights).min()
    shares = table["shares"].to_numpy()
    assert all(count in own for count, own in zip(shares, reachable, strict=True))
    assert miss(shares, prices, 1000 * weights) == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize(("lot", "coins"), [(1, 0), (0.001, 0.021), (0, 0.02105263)])
def test_a_small_account_buys_a_fraction_of_a_coin(lot, coins):
    table = holding([0.4, 0.6]).orders([95_000, 100], 5000, lots=[lot, 1])
    assert list(table["shares"]) == [coins, 30]


def test_the_figures_and_the_limits_after_rounding():
    row = frontier.Constraint("Both", {"B": 1, "C": 1}, lower=1)
    point = frontier.solve(paper().replace(upper=0.58, constraints=[row])).max_return()
    table = point.orders(pd.Series({"C": 30, "B": 13, "Another": 1, "A": np.nan}), 100)
    x = np.array([0, 0.39, 0.6])
    assert table["weight"].to_numpy() == pytest.approx(x)
    assert table.attrs["expected_return"] == pytest.approx(x @ paper().mu)
    assert table.attrs["risk"] == pytest.approx(np.sqrt(x @ paper().cov @ x))
    passed = [
        (one["name"], one["side"], one["limit"], one["value"]) for one in table.attrs["passed"]
    ]
    assert passed == [("Both", "lower", 1, pytest.approx(0.99)), ("C", "upper", 0.58, 0.6)]


def test_a_budget_below_one_keeps_its_cash():
    assert holding([0.25, 0.25]).orders([7, 11], 1000).attrs["cash"] >= 500


def test_out_of_time_the_answer_is_affordable_and_its_gap_is_honest():
    rng = np.random.default_rng(0)
    point, prices = holding(rng.dirichlet(np.ones(300))), rng.uniform(10, 500, 300)
    hasty, best = (point.orders(prices, 1e6, time_limit=limit) for limit in (1e-9, 60))
    misses = [miss(t["shares"].to_numpy(), prices, 1e6 * point.vector) for t in (hasty, best)]
    assert hasty.attrs["cash"] >= 0
    assert 0 <= misses[0] - misses[1] <= hasty.attrs["gap"]


@pytest.mark.parametrize(
    ("prices", "value", "lots", "words"),
    [
        ({"Asset 1": 5}, 100, 1, 'no price for "Asset 2"'),
        ([5, -1], 100, 1, 'no price for "Asset 2"'),
        ([5, 1], 0, 1, "above zero"),
        ([5, 1], 100, -1, "no number of shares"),
        ([5, 1e-20], 100, 1, "too small"),
    ],
)
def test_refusals(prices, value, lots, words):
    with pytest.raises(frontier.InputError, match=words):
        holding([0.5, 0.5]).orders(prices, value, lots=lots)
