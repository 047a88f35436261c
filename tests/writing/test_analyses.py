"""A study's analyses, started from a frontier that is solved already."""

import frontier
from frontier.study.examples import simulated_history
from frontier.writing.backtest import backtest_json, backtest_study
from frontier.writing.resampling import resample_study, uncertainty_json

STUDY = simulated_history()
CURVE = frontier.solve(STUDY.problem())


def test_resampling_takes_the_solved_frontier_and_gives_the_same():
    anew, given = (resample_study(STUDY, {"draws": 4}, None, curve) for curve in (None, CURVE))
    assert given.exact is CURVE
    assert uncertainty_json(STUDY, given) == uncertainty_json(STUDY, anew)


def test_a_backtest_takes_the_solved_problem_and_gives_the_same():
    anew, given = (backtest_study(STUDY, {"every": 120}, None, curve) for curve in (None, CURVE))
    assert given.problem is CURVE.problem
    assert backtest_json(STUDY, given) == backtest_json(STUDY, anew)
