"""The search against every set of assets, each solved as a problem of bounds alone."""

from contextlib import suppress
from itertools import product

import numpy as np
import oracle
import pytest
from hypothesis import assume, event, given
from hypothesis import strategies as st
from samples import random_problem
from strategies import problems, seeded, tried

import frontier

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")


def every_set(problem):
    least, plain = problem.min_position or 0.0, problem.replace(max_holdings=None, min_position=0)
    choices = [
        [
            *[(0.0, 0.0)] * int(low <= 0 <= high),
            *[(max(low, least), high)] * int(high >= least and high > 0),
            *[(low, min(high, -least))] * int(low <= -least and low < 0),
        ]
        for low, high in zip(problem.lower, problem.upper, strict=True)
    ]
    for bounds in product(*choices):
        if sum(map(any, bounds)) <= (problem.max_holdings or len(bounds)):
            lower, upper = np.array(bounds).T
            with suppress(frontier.InfeasibleError):
                yield frontier.solve(plain.replace(lower=lower, upper=upper))


def ends(curve):
    top = np.inf if curve.unbounded else curve.max_return().expected_return
    return curve.min_variance().expected_return, top


def assert_meets_limits(problem, x):
    oracle.assert_feasible(problem, x)
    assert np.count_nonzero(x) <= (problem.max_holdings or len(x))
    assert np.abs(x[x != 0]).min(initial=np.inf) >= (problem.min_position or 0) - 1e-10


def assert_is_envelope(problem, curve, sets):
    unit, scale = np.abs(problem.mu).max() or 1.0, problem.cov.diagonal().max() or 1.0
    lows, highs = np.array([ends(one) for one in sets]).T
    assert curve.certificate.passed
    assert curve.certificate.gap == 0
    assert ends(curve)[1] == pytest.approx(highs.max(), abs=1e-9 * unit)

    corners = curve.corners.to_numpy() @ problem.mu
    marks = np.unique(np.r_[lows, highs, corners, corners.max() + np.array([1, 50]) * unit])
    marks = marks[np.isfinite(marks) & (marks <= highs.max())]
    near = np.r_[marks - 1e-7 * unit, marks[:-1] + 1e-7 * unit, (marks[1:] + marks[:-1]) / 2]
    for target in near[np.abs(near[:, None] - highs).min(axis=1) > 1e-9 * unit]:
        if target > highs.max():
            continue
        least = min(
            one.at_return(max(target, low)).risk ** 2
            for one, low, high in zip(sets, lows, highs, strict=True)
            if target <= high
        )
        point = curve.at_return(target)
        x = point.weights.to_numpy()
        dust = 1e-11 * max(1, x @ x)
        assert_meets_limits(problem, x)
        assert x @ problem.mu >= target - 1e-10 * unit * max(1, np.abs(x).max())
        assert oracle.unit_variance(problem, x) == pytest.approx(least / scale, rel=1e-7, abs=dust)
        assert point.risk**2 / scale == pytest.approx(least / scale, rel=1e-7, abs=dust)

    bottoms = np.array([one.min_variance().risk ** 2 / scale for one in sets])
    assert ends(curve)[0] >= lows[bottoms <= bottoms.min() + 1e-15].max() - 1e-6 * unit


@seeded
@tried(60)
@given(problems((2, 5)), st.sampled_from([1, 2, 2, 3, None]), st.sampled_from([0, 0.125, 0.3]))
def test_hard_cases_match_enumeration(problem, most, least):
    try:
        frontier.solve(problem)
    except frontier.FrontierError:
        assume(False)
    problem = problem.replace(max_holdings=most or len(problem.mu), min_position=least)
    if not (sets := list(every_set(problem))):
        event("infeasible")
        with pytest.raises(frontier.InfeasibleError):
            frontier.solve(problem)
        return
    curve = frontier.solve(problem)
    event(f"{min(len(curve.pieces), 3)} pieces")
    assert_is_envelope(problem, curve, sets)


MANDATES = {
    "bounds": lambda rng: {"upper": 0.55},
    "short sales": lambda rng: {"lower": -0.4, "upper": 0.9},
    "no top": lambda rng: {"lower": None, "upper": None},
    "gross": lambda rng: {"lower": -0.5, "max_gross": 1.5},
    "neutral": lambda rng: {"lower": -1, "budget": 0, "max_gross": 2},
    "range": lambda rng: {"budget": (0.8, 1.1), "upper": 0.5},
    "rows": lambda rng: {"constraints": [frontier.Constraint("Odd", np.arange(6) % 2, 0.3, 0.6)]},
    "benchmark": lambda rng: {"benchmark": rng.dirichlet(np.ones(6))},
    "turnover": lambda rng: {"current": rng.dirichlet(np.ones(6)), "max_turnover": 0.55},
    "all": lambda rng: {
        **{"lower": -0.3, "max_gross": 1.4, "benchmark": rng.dirichlet(np.ones(6))},
        **{"current": rng.dirichlet(np.ones(6)), "max_turnover": 0.7},
    },
}


@pytest.mark.parametrize("mandate", MANDATES)
@pytest.mark.parametrize(("seed", "most", "least"), [(0, 3, 0.1), (1, 2, 0.0)])
def test_each_mandate_matches_enumeration(mandate, seed, most, least):
    limits = MANDATES[mandate](np.random.default_rng(seed))
    problem = random_problem(6, seed, max_holdings=most, min_position=least, **limits)
    assert_is_envelope(problem, frontier.solve(problem), list(every_set(problem)))


def test_a_minimum_position_alone_matches_enumeration():
    problem = random_problem(7, 3, min_position=0.15)
    assert_is_envelope(problem, frontier.solve(problem), list(every_set(problem)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_swap_may_find_a_set_whose_return_has_no_ceiling():
    problem = random_problem(5, lower=None, upper=None, max_holdings=2)
    curve = frontier.solve(problem)
    assert curve.unbounded
    assert_is_envelope(problem, curve, list(every_set(problem)))
