"""Every result and every refusal, judged by other solvers."""

from dataclasses import replace

import numpy as np
import oracle
import pytest
from backends import numpy_alone
from hypothesis import assume, event, given, settings
from hypothesis import strategies as st
from strategies import INF, problems, seeded, tried

import frontier

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
quick = tried(400)


@pytest.fixture(scope="module")
def backend():
    """Each example is solved both ways at once here, since making and judging it takes longest."""


def keeping(problem, conflict):
    """The problem with the named limits alone."""

    def bounds(word, values, otherwise):
        named = [f'the {word} weight of "{name}"' in conflict for name in problem.names]
        return np.where(named, values, otherwise)

    rows = [
        replace(
            row,
            lower=row.lower if f'the minimum of "{row.name}"' in conflict else -INF,
            upper=row.upper if f'the maximum of "{row.name}"' in conflict else INF,
        )
        for row in problem.constraints
    ]
    return problem.replace(
        lower=bounds("minimum", problem.lower, -INF),
        upper=bounds("maximum", problem.upper, INF),
        constraints=rows,
        max_turnover=problem.max_turnover if "the turnover limit" in conflict else None,
        max_gross=problem.max_gross if "the gross exposure limit" in conflict else None,
    )


def outcome(problem):
    try:
        return frontier.solve(problem)
    except (frontier.InfeasibleError, frontier.InputError) as error:
        return error


@seeded
@quick
@given(problems())
def test_every_problem_is_solved_or_rightly_refused(problem):
    judge(problem)


@seeded
@quick
@given(problems(factors=True))
def test_so_is_every_factor_model(problem):
    judge(problem)


@seeded
@settings(quick, max_examples=quick.max_examples // 2)
@given(problems(sizes=(4, 12)))
def test_so_is_every_problem_whose_tableau_is_stored(problem):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in ("BATCH", 2), ("STORING_PAYS", -1):
            patch.setattr(f"frontier.engine.tableau.{name}", value)
        patch.setattr("frontier.engine.explicit_tableau.BLOCK", 3)
        patch.setattr("frontier.engine.kernels.corners.FEW_ASSETS", 0)
        patch.setattr("frontier.engine.certified.SMALL_SIZE", 0)
        judge(problem)


def judge(problem):
    """Judge the kernels' result, and NumPy's too unless that is the same."""
    result = outcome(problem)
    with numpy_alone():
        other = outcome(problem)
    judge_one(problem, result)
    if not is_the_same(result, other):
        judge_one(problem, other)


def is_the_same(one, other):
    if not (isinstance(one, frontier.Frontier) and isinstance(other, frontier.Frontier)):
        return repr(one) == repr(other)
    figures = (
        np.r_[c.path.track.ravel(), c.shape.returns, c.shape.variances] for c in (one, other)
    )
    return one.path.track.shape == other.path.track.shape and np.allclose(*figures, 1e-11, 1e-14)


def judge_one(problem, result):
    event(type(result).__name__)
    if isinstance(result, frontier.InfeasibleError):
        conflict = set(result.conflict)
        assert not oracle.is_feasible(keeping(problem, conflict))
        assert all(oracle.is_feasible(keeping(problem, conflict - {one})) for one in conflict)
    elif isinstance(result, frontier.InputError):
        assert "arbitrage" in str(result)
        assert oracle.has_arbitrage(problem)
    else:
        is_judged = oracle.assert_whole_frontier(problem, result)
        event("judged" if is_judged else "beyond Clarabel")
        assume(is_judged)


@seeded
@settings(quick, max_examples=quick.max_examples // 3)
@given(problems(), st.sampled_from([0.0, 0.03, 0.5, 4.0, 100.0]))
def test_look_ups_agree_with_the_data(problem, unit_lambda):
    curve = outcome(problem)
    if not isinstance(curve, frontier.Frontier):
        return
    scale = problem.cov.diagonal().max() or 1.0
    point = curve.at_lambda(unit_lambda * scale / oracle.return_unit(problem))
    x = point.weights.to_numpy()
    variance = oracle.unit_variance(problem, x)
    size = max(1, np.abs(x).max())
    oracle.assert_feasible(problem, x)
    assert abs(point.risk**2 / scale - variance) < 1e-9 * size**2
    assert abs(point.expected_return - x @ problem.mu) <= 1e-9 * size * np.abs(problem.mu).max()
    if (least := oracle.least_objective(problem, unit_lambda)) is not None:
        ours = variance - unit_lambda * oracle.unit_returns(problem) @ x
        assert ours <= least + 1e-6 * (1 + abs(least))
    for same in (curve.at_return(point.expected_return), curve.at_risk(point.risk)):
        assert np.abs(same.weights - x).max() < 1e-4 * size
