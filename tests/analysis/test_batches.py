"""Draws and rebalancings on several threads, and under a limit on holdings."""

import threading
from itertools import combinations

import numpy as np
import pytest
from backends import needs_kernels, numpy_alone
from samples import prices, random_problem

import frontier
from frontier.analysis import batches, repeated_solves
from frontier.analysis.band import band_of
from frontier.analysis.repeated_solves import gap_cautions, search_notes

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
RETURNS = prices(70, list("ABCDEF")).pct_change().dropna()
POSITIONS = np.linspace(0, 1, 13)


def history(**limits):
    return frontier.load(RETURNS, history="returns", **limits)


@pytest.fixture
def threads(monkeypatch):
    """Use three threads, and collect those that solve."""
    seen, solve = set(), repeated_solves.plain_frontier
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(3), raising=False)
    monkeypatch.setattr(batches, "WORTH_A_THREAD_SECONDS", 0)
    monkeypatch.setattr(batches, "LARGEST_BATCH", 2)
    monkeypatch.setattr(
        repeated_solves,
        "plain_frontier",
        lambda *given: seen.add(threading.current_thread()) or solve(*given),
    )
    return seen


ANALYSES = {
    "bootstrap": lambda **given: frontier.resample(history(), 20, 3, **given).weights(0.4),
    "normal": lambda **given: frontier.resample(history(factors=2), 20, 3, 40, **given).weights(
        0.4
    ),
    "walk": lambda **given: frontier.backtest(history(upper=0.4), 30, 2, **given).weights(0.4),
    "turnover": lambda **given: np.array(
        [
            run.weights
            for run in frontier.backtest(
                history().replace(current=1 / 6, max_turnover=0.1), 30, 9, **given
            )
            .runs_at([0, 0.3, 0.6, 1])
            .runs
        ]
    ),
}


@needs_kernels
@pytest.mark.parametrize("name", ANALYSES)
def test_threads_change_no_result_and_only_the_caller_hears_of_progress(name, threads, monkeypatch):
    told = []
    found = ANALYSES[name](progress=lambda done, _: told.append((threading.get_ident(), done)))
    assert len(threads) > 1
    assert {thread for thread, _ in told} == {threading.get_ident()}
    assert told == sorted(told)
    monkeypatch.setattr(batches, "MOST_BYTES", 0)
    threads.clear()
    np.testing.assert_array_equal(found, ANALYSES[name]())
    assert threads == {threading.current_thread()}


@needs_kernels
def test_a_stop_ends_every_thread(threads):
    def stop(done, _):
        if done and len(threads) > 1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        frontier.resample(history(), 5000, progress=stop)
    assert [thread for thread in threads if thread.is_alive()] == [threading.current_thread()]


def best_pair(rows, position):
    """The weights at a position with two holdings at most, by trying every pair."""
    pairs = [np.isin(range(6), pair) * 1.0 for pair in combinations(range(6), 2)]
    curves = [frontier.solve(frontier.Problem(rows.mean(), rows.cov(), upper=one)) for one in pairs]
    low = min((one.min_variance() for one in curves), key=lambda one: one.risk).expected_return
    target = low + position * (rows.mean().max() - low)
    points = [
        one.at_return(np.clip(target, one.min_variance().expected_return, top))
        for one in curves
        if (top := one.max_return().expected_return) >= target - 1e-15
    ]
    return min(points, key=lambda one: one.risk).weights


def test_each_draw_keeps_to_the_limit_on_holdings_and_is_the_best_that_does():
    draws, rng = frontier.resample(history(max_holdings=2), 4, seed=1), np.random.default_rng(1)
    assert draws.gap == 0
    for draw in range(4):
        rows = RETURNS.iloc[rng.integers(len(RETURNS), size=len(RETURNS))]
        for position in POSITIONS:
            found = draws.weights(position).iloc[draw]
            np.testing.assert_allclose(found, best_pair(rows, position), atol=1e-8)
    with pytest.raises(frontier.InputError, match="average of the draws would not have at most 2"):
        _ = draws.averaged


def test_each_rebalancing_does_too():
    test = frontier.backtest(history(max_holdings=2), window=30, every=13)
    assert test.gap == 0
    for position in POSITIONS:
        for trade, found in enumerate(test.weights(position).to_numpy()):
            rows = RETURNS.iloc[13 * trade :][:30]
            np.testing.assert_allclose(found, best_pair(rows, position), atol=1e-8)


def test_under_turnover_too_no_position_mixes_two_sets():
    limits = {"max_holdings": 3, "min_position": 0.2, "current": [0.5, 0.5, 0, 0, 0, 0]}
    test = frontier.backtest(history().replace(max_turnover=0.25, **limits), window=30, every=13)
    assert np.isnan(test.gap)
    for run in test.runs_at(POSITIONS[::2]).runs:
        assert np.count_nonzero(run.weights, axis=1).max() <= 3
        assert run.weights[run.weights != 0].min() >= 0.2 - 1e-12
        assert run.turnover.max() <= 0.25 + 1e-9


def test_searches_that_are_cut_short_state_a_gap_that_holds(monkeypatch):
    problem = random_problem(20, max_holdings=6)
    proven = frontier.resample(problem, 4, periods=200)
    assert search_notes(problem, proven.gaps)[0].endswith("and proven the best.")
    monkeypatch.setattr(repeated_solves, "SEARCH_STEPS", 1)
    curves, pack = [], frontier.analysis.resampling.packed
    monkeypatch.setattr(
        "frontier.analysis.resampling.packed", lambda one: curves.append(one) or pack(one)
    )
    draws = frontier.resample(problem, 4, periods=200)
    excess = max(
        one.min_variance().risk / frontier.solve(one.problem).min_variance().risk for one in curves
    )
    assert 1 < excess <= 1 + draws.gap
    assert "proven" not in search_notes(problem, draws.gaps)[0]
    assert "4 frontiers solved, 4 could not be proven" in gap_cautions(draws.gaps)[0]
    assert "within 1.24% of" in gap_cautions([0, 0.01231])[0]


@needs_kernels
def test_a_search_that_is_cut_short_takes_the_same_course_without_kernels(monkeypatch):
    monkeypatch.setattr(repeated_solves, "SEARCH_STEPS", 20)
    problem = random_problem(20, upper=0.3, max_holdings=6, min_position=0.05)
    found = frontier.resample(problem, 12, periods=200)
    with numpy_alone():
        assert found.gaps == pytest.approx(frontier.resample(problem, 12, periods=200).gaps)


def test_no_range_of_weights_ends_below_the_minimum_position():
    ranges = band_of(frontier.resample(history(min_position=0.2), 10)).holdings
    ends = np.append(ranges["low"], ranges["high"])
    assert ends[ends > 0].min() == pytest.approx(0.2)


@pytest.mark.parametrize("analysis", [frontier.resample, frontier.backtest])
def test_many_assets_under_a_limit_on_holdings_are_refused_with_the_remedy(analysis):
    problem = frontier.load(prices(90, [f"S{k}" for k in range(41)]), max_holdings=2)
    with pytest.raises(
        frontier.InputError, match=r"up to 40 assets, and there are 41\. Leave some"
    ):
        analysis(problem)
