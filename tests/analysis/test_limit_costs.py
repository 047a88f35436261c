"""The costs in the list of limits, against frontiers that are solved again with a limit eased."""

import numpy as np
import pytest

import frontier
from frontier.analysis.limit_costs import ListedLimitCosts
from frontier.study.edits import apply_changes
from frontier.study.examples import EXAMPLES
from frontier.study.listed_limits import listed_limits
from frontier.study.size_limits import SizeLimits

STEP = 1e-8
CLASSES = EXAMPLES["classes"][1]()
HELD = dict(zip(CLASSES.names, [0.25, 0, 0, 0.25, 0.2, 0, 0.2, 0.1, 0, 0], strict=True))
PAIR = {"Emerging equity": 1, "International equity": 1}


def changed(study, *changes):
    return apply_changes(study, list(changes), SizeLimits())


def row(name, coefficients, **sides):
    return {"limit": {"name": name, "coefficients": coefficients, **sides}}


def own_cap(cap):
    return {"cells": {"upper": {"Emerging equity": cap}}}


# Other limits say the same as these, so that easing them alone earns nothing.
REDUNDANT = ("linear:Abroad", "linear:Home")
# Each case gives, by row, the changes that set it when it is eased by e.
CASES = {
    "bounds": {
        "setting:upper": lambda e: {"upper": 0.25 + e},
        "setting:lower": lambda e: {"lower": 0.01 - e},
        "asset:Emerging equity": lambda e: own_cap(0.1 + e),
    },
    "a group whose cap is the sum of its members'": {
        "setting:upper": lambda e: {"upper": 0.2 + e},
        "linear:Abroad": lambda e: row("Abroad", PAIR, upper=0.4 + e),
    },
    "two limits that say the same": {
        "linear:Abroad": lambda e: row("Abroad", PAIR, upper=0.2 + e),
        "linear:Home": lambda e: row(
            "Home", dict.fromkeys(CLASSES.names, 1) | dict.fromkeys(PAIR, 0), lower=0.8 - e
        ),
    },
    "a fixed score": {
        "linear:Score": lambda e: row(
            "Score", {"Gold": 30, "US equity": 5}, lower=4 - e, upper=4 + e
        ),
    },
    "mandates": {
        "setting:lower": lambda e: {"lower": -0.05 - e},
        "setting:max_turnover": lambda e: {"max_turnover": 0.3 + e},
        "setting:max_gross": lambda e: {"max_gross": 1.1 + e},
        "setting:max_active": lambda e: {"max_active": 0.17 + e},
        "setting:budget": lambda e: {"budget": [0.95 - e, 1 + e]},
    },
    "turnover from a portfolio that lacks some assets": {
        "setting:max_turnover": lambda e: {"cells": {"current": HELD}, "max_turnover": 0.3 + e},
        "setting:upper": lambda e: {"upper": 0.25 + e},
        "setting:lower": lambda e: {"lower": -e},
        "linear:Abroad, at least": lambda e: row("Abroad, at least", PAIR, lower=0.2 - e),
    },
    "a cap that the limit on active weights repeats for some assets": {
        "setting:upper": lambda e: {"upper": 0.25 + e},
        "setting:max_active": lambda e: {"max_active": 0.25 + e},
    },
    "few holdings": {
        "setting:upper": lambda e: {"upper": 0.4 + e, "max_holdings": 3},
    },
}


def solved(case, eased=None, step=0.0):
    study = changed(CLASSES, *(change(step * (key == eased)) for key, change in case.items()))
    return study, frontier.solve(study.problem())


@pytest.mark.parametrize("name", CASES)
def test_each_cost_is_what_easing_that_row_earns(name):
    study, curve = solved(case := CASES[name])
    rows = listed_limits(study, curve.problem)
    stretches = list(ListedLimitCosts(curve, rows).along())
    covered = sum(end - start for start, end in (one.places for one in stretches))
    assert covered == pytest.approx(curve.shape.bottom - len(getattr(curve, "breaks", ())))
    for key in case:
        column = [one.key for one in rows].index(key)
        eased, checked = solved(case, key, STEP)[1], []
        for stretch in stretches:
            start, end = stretch.places
            point = curve.at_place(0.7 * start + 0.3 * end if end > start else start)
            is_end = point.lam == 0 or (name == "few holdings" and start == end)
            if is_end:
                continue
            cost = ([0.7, 0.3] @ stretch.saved)[column] / ([0.7, 0.3] @ stretch.lambdas)
            if np.isnan(cost) and 0 < end - start < 0.01:  # the sliver around a bend
                continue
            best = eased.at_risk(min(point.risk, eased.max_return().risk))
            earned = (best.expected_return - point.expected_return) / STEP
            if point.place < curve.shape.bottom - 1:
                assert cost == pytest.approx(earned, rel=1e-3, abs=1e-6), (key, stretch.places)
            else:  # near the least risk the gain is a square root, which any step understates
                assert earned - 1e-6 <= cost <= 1.1 * earned + 1e-6, (key, stretch.places)
            assert stretch.counts[column] or not cost
            checked.append(cost)
        assert len(checked) > 5
        assert (max(checked) > 0) == (key not in REDUNDANT)


def test_the_count_is_of_the_assets_at_the_cap():
    study, curve = solved({"": lambda _: {"upper": 0.2}})
    for stretch in ListedLimitCosts(curve, listed_limits(study, curve.problem)).along():
        weights = curve.at_place(np.mean(stretch.places)).vector
        assert list(stretch.counts) == [np.isclose(weights, at, 0, 1e-9).sum() for at in (0.2, 0)]


@pytest.mark.parametrize(
    ("changes", "marked"),
    [
        ([{"upper": 0.05}, {"max_gross": 2}], {"setting:upper"}),
        ([{"upper": 0.2}, row("Abroad", PAIR, lower=0.5)], {"setting:upper", "linear:Abroad"}),
        ([{"upper": 0.2, "max_holdings": 3}], {"setting:upper", "setting:max_holdings"}),
        (
            [own_cap(0.1), row("E", {"Emerging equity": 1}, lower=0.2)],
            {"asset:Emerging equity", "linear:E"},
        ),
        (
            [{"max_turnover": 0.01}, row("G", {"Gold": 1}, lower=0.5)],
            {"setting:max_turnover", "linear:G"},
        ),
    ],
)
def test_a_conflict_marks_its_rows(changes, marked):
    study = changed(CLASSES, *changes)
    problem = study.problem()
    with pytest.raises(frontier.InfeasibleError) as caught:
        frontier.solve(problem)
    rows = listed_limits(study, problem)
    assert {one.key for one in rows if one.is_in(caught.value.conflict, problem)} == marked


def test_a_frontier_with_no_top_and_an_average_have_tables_too():
    study, curve = solved(
        {"": lambda _: {"lower": None, "upper": None} | row("A", PAIR, upper=0.5)}
    )
    rows = listed_limits(study, curve.problem)
    top = min(
        ListedLimitCosts(curve, rows).along(), key=lambda one: (one.places[0], -one.places[1])
    )
    assert (curve.unbounded, top.places[0], top.counts[2]) == (True, min(curve.far_place, 0), 1)
    averaged = frontier.resample(CLASSES.problem(), 20, periods=60).averaged
    stretches = list(ListedLimitCosts(averaged, listed_limits(CLASSES, averaged.problem)).along())
    assert any(one.counts.any() for one in stretches)
    assert all(np.isnan(one.saved / one.lambdas[:, None]).all() for one in stretches)
