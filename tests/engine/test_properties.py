"""Hard cases in combination. Small whole numbers make exact ties and exact singularity.

EXAMPLES=40000 runs many more than the suite does.
"""

import os
from dataclasses import replace

import numpy as np
import oracle
import pytest
from hypothesis import HealthCheck, assume, event, given, seed, settings
from hypothesis import strategies as st

import frontier

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
INF = np.inf
seeded = seed(int(os.environ.get("SEED", "0")))
quick = settings(
    max_examples=int(os.environ.get("EXAMPLES", "400")),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)


@st.composite
def problems(draw):
    n = draw(st.integers(1, 8))

    def whole(low, high):
        return np.array(draw(st.lists(st.integers(low, high), min_size=n, max_size=n)), float)

    def each(*values):
        if draw(st.booleans()):
            return np.full(n, draw(st.sampled_from(values)), float)
        return np.array(values, float)[whole(0, len(values) - 1).astype(int)]

    def portfolio():
        counts = whole(0, 3)
        return counts / counts.sum() if counts.any() else np.full(n, 1 / n)

    loadings = np.array([whole(-2, 2) for _ in range(draw(st.integers(1, 4)))])
    cov = loadings.T @ loadings + np.diag(each(0, 0, 1, 2, 1e-6))
    lower, upper = each(0, 0, 0, -0.5, 0.125, -INF), each(1, 0.5, 0.25, 1 / n, 0.125, INF)
    budget = draw(st.sampled_from([1, 1, 1, 0, 0.5, -1, (0, 1), (0.75, 1.25), (-INF, 1)]))
    anchor = portfolio() + (np.max(budget) - 1) / n
    if draw(st.integers(0, 4)):  # mostly feasible, often only just
        lower, upper = np.minimum(lower, anchor), np.maximum(upper, anchor)

    rows = []
    for k in range(draw(st.integers(0, 4))):
        repeat = rows and draw(st.integers(0, 3)) == 0
        values = rows[-1].coefficients * 2 if repeat else whole(draw(st.sampled_from([0, -2])), 2)
        below, above = draw(st.sampled_from([(0, 0), (0, INF), (INF, 0), (0.25, 0.5), (-0.25, 1)]))
        level = values @ anchor
        rows.append(frontier.Constraint(f"row {k}", values, level - below, level + above))

    turnover = draw(st.sampled_from([None, None, 0, 0.125, 0.5]))
    return frontier.Problem(
        whole(-2, 3) * 10.0 ** draw(st.sampled_from([-2, -2, -7, 4])),
        cov * 10.0 ** draw(st.sampled_from([-2, -2, -12, 8])),
        lower,
        upper,
        constraints=rows,
        current=anchor if draw(st.booleans()) else portfolio(),
        benchmark=portfolio() if draw(st.integers(0, 2)) == 0 else None,
        max_turnover=turnover,
        max_gross=draw(st.sampled_from([None, None, 1, 1.5, 2])),
        budget=budget,
    )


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
    result = outcome(problem)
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
