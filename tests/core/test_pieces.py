"""Look-ups on a frontier in pieces, and its refusals."""

import numpy as np
import pytest
from samples import random_problem

import frontier

FEW = random_problem(9, seed=4, max_holdings=2, min_position=0.2)
CURVE = frontier.solve(FEW)
# Return and risk of three assets. The second is beaten by a mix of the others, and the third
# is the safest.
SINGLES = frontier.Problem([0.1, 0.05, 0.04], np.diag([0.09, 0.04, 0.01]), max_holdings=1)


def along(curve, count=60):
    """Mixes of neighbouring corners, from the tables alone."""
    corners, shares = curve.corners.to_numpy(), np.linspace(0, 1, count)[:, None]
    mixes = [corners[h] + shares * (corners[h + 1] - corners[h]) for h in curve.segments.index]
    x = np.vstack([corners, *mixes])
    return x, x @ curve.problem.mu, np.einsum("ij,jk,ik->i", x, curve.problem.cov, x)


def test_one_holding_gives_the_assets_themselves():
    curve = frontier.solve(SINGLES)
    np.testing.assert_array_equal(curve.corners, np.eye(3))
    assert curve.segments.empty
    assert (
        curve.pieces["first_corner"].tolist() == curve.pieces["last_corner"].tolist() == [0, 1, 2]
    )
    earned = [curve.at_return(r).expected_return for r in (-1, 0.04, 0.041, 0.05, 0.0501, 0.1)]
    assert earned == [0.04, 0.04, 0.05, 0.05, 0.1, 0.1]
    assert [curve.at_risk(s).risk for s in (0.1, 0.19, 0.2, 0.29, 0.3)] == pytest.approx(
        [0.1, 0.1, 0.2, 0.2, 0.3]
    )
    assert [curve.at_lambda(lam).expected_return for lam in (0, 1.33, 1.34)] == [0.04, 0.04, 0.1]
    with pytest.raises(frontier.InputError, match="off the frontier"):
        curve.at_return(0.11)


def test_segments_give_the_variance_and_never_join_two_sets():
    x, _, _ = along(CURVE)
    assert np.count_nonzero(x, axis=1).max() == 2
    assert x[x != 0].min() >= 0.2 - 1e-12
    assert len(CURVE.segments) == len(CURVE.corners) - len(CURVE.pieces)
    for h, row in CURVE.segments.iterrows():
        middle = CURVE.corners.iloc[[h, h + 1]].mean().to_numpy()
        r, piece = middle @ FEW.mu, CURVE.pieces.iloc[int(row["piece"])]
        assert row["a0"] + row["a1"] * r + row["a2"] * r**2 == pytest.approx(
            middle @ FEW.cov @ middle
        )
        assert piece["first_corner"] <= h < piece["last_corner"]


def test_look_ups_beat_every_mix_in_the_tables():
    _, returns, variances = along(CURVE)
    for risk in np.sqrt(np.linspace(variances.min(), variances.max(), 40)):
        point = CURVE.at_risk(risk)
        assert point.risk <= risk + 1e-12
        assert point.expected_return >= returns[variances <= risk**2 + 1e-15].max() - 1e-12
    for lam in np.linspace(0, 3, 20):
        point = CURVE.at_lambda(lam)
        assert (
            point.risk**2 - lam * point.expected_return <= (variances - lam * returns).min() + 1e-14
        )
    best, ratios = CURVE.max_sharpe(0.02), (returns - 0.02) / np.sqrt(variances)
    assert (best.expected_return - 0.02) / best.risk == pytest.approx(ratios.max(), rel=1e-4)
    assert np.count_nonzero(best.weights) <= 2


@pytest.mark.parametrize("spacing", ["return", "risk", "lambda", "arc"])
def test_dots_meet_the_limits(spacing):
    dots = CURVE.dots(50, spacing)
    assert dots[0].expected_return == pytest.approx(CURVE.max_return().expected_return)
    assert dots[-1].risk == pytest.approx(CURVE.min_variance().risk)
    for dot in dots:
        x = dot.weights.to_numpy()
        assert np.count_nonzero(x) <= 2
        assert x[x != 0].min() >= 0.2 - 1e-12
        assert dot.risk**2 == pytest.approx(x @ FEW.cov @ x)


def test_a_minimum_position_that_binds_has_its_cost():
    problem = frontier.Problem([0.1, 0.05], np.diag([0.04, 0.01]), min_position=0.3)
    bottom = frontier.solve(problem).min_variance()
    [limit] = bottom.binding[bottom.binding["side"] == "lower"].to_dict("records")
    assert (limit["name"], limit["limit"]) == (problem.names[0], 0.3)
    orders = bottom.orders([70, 1], 1000)
    assert [(one["limit"], one["value"]) for one in orders.attrs["passed"]] == [(0.3, 0.28)]


def test_limits_that_never_bind_leave_the_frontier_as_it_is():
    plain = random_problem()
    curve = frontier.solve(plain.replace(max_holdings=12))
    np.testing.assert_array_equal(curve.corners, frontier.solve(plain).corners)
    assert (len(curve.pieces), curve.certificate.gap) == (1, 0)


def test_a_search_that_is_cut_short_has_a_true_gap():
    problem = random_problem(14, seed=2, max_holdings=4, min_position=0.05)
    first, best = frontier.solve(problem, time_limit=0), frontier.solve(problem)
    assert first.certificate.passed
    assert first.certificate.gap > 0 == best.certificate.gap
    for dot in first.dots(30):
        least = best.at_return(dot.expected_return).risk
        assert least - 1e-12 <= dot.risk <= least * (1 + first.certificate.gap)


def test_finding_none_in_time_is_not_infeasible():
    """No rounding of the frontier without these limits fits the row."""
    row = frontier.Constraint("Odd", [1, 2, 4, 8, 16, 32, 64, 128], 1.4, 1.6)
    problem = random_problem(8, constraints=[row], lower=-1, max_holdings=2, min_position=0.45)
    problem = problem.replace(max_gross=1.2)
    with pytest.raises(frontier.TimeLimitError, match="one may exist"):
        frontier.solve(problem.replace(max_gross=None, upper=0.6), time_limit=0)
    assert np.flatnonzero(frontier.solve(problem).min_variance().weights).tolist() == [0, 1]


@pytest.mark.parametrize(
    ("limits", "said"),
    [
        (
            {"max_holdings": 3, "upper": 0.2},
            "Allow 5 holdings, or raise the maximum weight to 33.334%",
        ),
        ({"max_holdings": 3, "lower": 0.01}, "make 12 assets be held"),
        ({"min_position": 0.3, "upper": 0.2}, "Too few assets may have the minimum position"),
        ({"min_position": 0.3, "upper": 0.32}, "Lower the minimum position to 25%"),
        ({"min_position": 0.3, "lower": 0.01, "upper": 0.2}, "neither zero nor the minimum"),
        (
            {"max_holdings": 6, "current": 1 / 12, "max_turnover": 0.3},
            "at least 50%, and the limit is 30%. Raise it, or allow 9 holdings",
        ),
        (
            {
                "max_holdings": 1,
                "constraints": [frontier.Constraint("A", [1] + [0] * 11, 0.4, 0.6)],
            },
            "No portfolio with at most 1 holding meets the other limits",
        ),
    ],
)
def test_a_conflict_is_named_with_its_remedy(limits, said):
    with pytest.raises(frontier.InfeasibleError, match=said) as caught:
        frontier.solve(random_problem(**limits))
    assert caught.value.conflict


@pytest.mark.parametrize(
    "limits",
    [{"max_holdings": 0}, {"max_holdings": 2.5}, {"max_holdings": "x"}, {"min_position": -1}],
)
def test_bad_limits_are_refused(limits):
    with pytest.raises(frontier.InputError):
        random_problem(**limits)
