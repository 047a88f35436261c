"""The portfolios side by side, and the rows of text that are made of them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import lognorm

import frontier
from frontier.study.edits import apply_changes
from frontier.study.examples import simulated_history
from frontier.writing import comparison, limit_panels, panels


@pytest.fixture(scope="module")
def compared(report):
    return comparison.columns(report)


def texts(rows):
    return {row.label: [cell.text for cell in row.cells] for row in rows}


def test_the_current_portfolio_leads_and_the_references_follow_the_pins(report, compared):
    names = ["Current", "@Low", '"><u>Top', "Equal weights", "Equal risk"]
    assert [one.name for one in compared] == names
    assert [one.name for one in comparison.columns(report, with_equal=False)] == names[:3]


def test_the_key_figures(compared, figures_of):
    weights = np.array([one.vector for one in compared])
    returns, risks = figures_of(weights)
    turnovers = np.abs(weights - [0.5, 0.4, 0.1, 0]).sum(axis=1) / 2
    found = texts(panels.figures(compared))
    assert found["Expected return, a year"] == [f"{x:.2%}" for x in returns]
    assert found["Risk, a year"] == [f"{x:.2%}" for x in risks]
    assert found["Sharpe ratio"] == [f"{x:.2f}" for x in (returns - 0.01) / risks]
    assert found["Turnover, one-way"] == [f"{x:.1%}" for x in turnovers]
    assert found["Holdings"] == ["3", "3", "3", "4", "4"]


def test_a_contribution_to_risk_is_the_weight_times_the_risks_slope(compared, figures_of):
    current, step = compared[0], 1e-7
    slopes = (figures_of(current.vector + step * np.eye(4))[1] - current.risk) / step
    first, second, third, _ = contributions = current.vector * slopes
    np.testing.assert_allclose(current.by_asset["risk"], contributions, atol=1e-7)
    assert list(current.by_group.index) == ["Type: Growth", "Type: Safe"]
    np.testing.assert_allclose(current.by_group, [[0.6, first + third], [0.4, second]], atol=1e-7)


def test_outcomes_are_those_of_a_lognormal_with_the_portfolios_figures(compared, figures_of):
    mean, risk = figures_of(compared[0].vector)
    shape = np.sqrt(np.log(1 + (risk / (1 + mean)) ** 2))
    year = lognorm(shape, scale=(1 + mean) * np.exp(-(shape**2) / 2))
    assert (year.mean(), year.std()) == pytest.approx((1 + mean, risk))
    decade = lognorm(shape * 10**0.5, scale=year.median() ** 10)
    assert [row.cells[0].text for row in panels.outcomes(compared)] == [
        f"{year.median() - 1:.2%}",
        f"{decade.cdf(1):.1%}",
        *(f"{100 * decade.ppf(quantile):.0f}" for quantile in (0.5, 0.05, 0.95)),
    ]


def test_a_historical_mean_has_the_standard_error_of_its_returns(report_on):
    report = report_on(simulated_history())
    current = comparison.columns(report, with_equal=False)[0]
    earned = report.curve.problem.history @ current.vector
    assert current.standard_error == pytest.approx(12 * earned.sem())
    assert current.growth.history_years == pytest.approx(25)


def test_the_allocation_adds_up_the_assets_that_have_no_row(compared):
    rows = panels.allocation(compared[:3], most=1)
    found = texts(rows)
    assert list(found) == [
        *("By Type", "Growth", "Safe", "By asset"),
        *(rows[4].label, "2 other assets"),
    ]
    assert found["Growth"] == ["60.0%", "30.0%", "80.0%"]
    assert [cell.aside for cell in rows[1].cells] == ["", "−30.0", "+20.0"]
    totals = np.char.rstrip([found[row.label] for row in rows[4:]], "%").astype(float).sum(axis=0)
    np.testing.assert_allclose(totals, 100, atol=0.1)


def test_a_limit_is_marked_where_it_binds_and_where_it_is_breached(study, report, report_on):
    def cells(report):
        row = limit_panels.limit_rows(comparison.columns(report, with_equal=False))[0]
        return row.aside, [(cell.text, cell.aside) for cell in row.cells]

    assert cells(report) == ("at most 80%", [("60.0%", ""), ("30.0%", ""), ("80.0%", "binds")])
    tighter = report_on(apply_changes(study, [{"limit": {"name": "Growth", "upper": 0.6}}]))
    assert cells(replace(tighter, pins=report.pins)) == (
        "at most 60%",
        [("60.0%", ""), ("30.0%", ""), ("80.0%", "breached")],
    )


def test_a_limits_cost_is_what_easing_it_gains(study, report):
    pin = replace(report.pins[0], portfolio=report.curve.at_return(0.07))
    eased = apply_changes(study, [{"limit": {"name": "Growth", "upper": 0.8001}}])
    curve, point = frontier.solve(eased.problem()), pin.portfolio
    gains = [
        curve.at_risk(point.risk).expected_return - point.expected_return,
        point.risk - curve.at_return(point.expected_return).risk,
    ]
    stated = texts(limit_panels.costs(pin, 3))["Growth ≤ 80%"]
    in_basis_points = [float(text.removesuffix(" bp")) for text in stated]
    assert in_basis_points == pytest.approx(1e6 * np.array(gains), abs=0.06)
    assert min(in_basis_points) > 0
