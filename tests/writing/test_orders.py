"""Orders as a list, as JSON and in words."""

import json

import numpy as np
import pytest

from frontier.analysis.trading import study_orders
from frontier.study.edits import apply_changes
from frontier.writing import orders

TARGET, PRICES = np.array([0.7, 0.2, 0.1, 0.0]), np.array([50.0, 20.0, 10.0, 5.0])


def summary(study, table, target=TARGET):
    return [(note.text, note.warning) for note in orders.summary(table, study.problem(), target)]


def test_json_lists_the_assets_that_are_held_or_wanted(study):
    table = study_orders(study, TARGET, 10_000, PRICES)
    found = json.loads(json.dumps(orders.as_json(table), allow_nan=False))
    assert [(row["asset"], row["trade_shares"], row["shares"]) for row in found["orders"]] == [
        ("=SUM(A1)", 40, 140),
        ("<i>Bonds</i> & co", -100, 100),
        ("risk", 0, 100),
    ]
    assert (found["cash"], found["passed"], found["notes"]) == (0, [], [])


def test_an_asset_that_is_sold_out_is_listed(study):
    table = orders.listed(study_orders(study, np.array([0.6, 0.4, 0, 0]), 10_000, PRICES))
    assert table.loc["risk", ["trade_shares", "shares"]].tolist() == [-100, 0]


def test_the_summary_of_orders_that_reach_the_target(study, figures_of):
    mean, risk = (f"{figure:.3%}" for figure in figures_of(TARGET))
    assert summary(study, study_orders(study, TARGET, 10_000, PRICES)) == [
        ("Buy 2,000.00 and sell 2,000.00. Cash left: 0.00.", False),
        (
            f"After rounding: return {mean} and risk {risk}, against {mean} and {risk} before.",
            False,
        ),
        ("No limit is breached.", False),
    ]


def test_large_lots_give_other_figures_and_a_warning(study, figures_of):
    table = study_orders(study, TARGET, 10_000, PRICES, lots=[60, 1, 1, 1])
    values = table["shares"].to_numpy() * PRICES
    mean, risk = figures_of(values / 10_000)
    totals, figures, missed, *_ = summary(study, table)
    assert totals[0].endswith(f"Cash left: {10_000 - values.sum():,.2f}.")
    assert figures[0].startswith(f"After rounding: return {mean:.3%} and risk {risk:.3%},")
    assert missed[1]
    assert missed[0].startswith('"=SUM(A1)"')
    assert "whole lots miss the target" in missed[0]


def test_breaches_are_in_their_units_and_the_largest_comes_first(study):
    duration = {"name": "Duration", "coefficients": {"<i>Bonds</i> & co": 8}, "lower": 2}
    study, target = apply_changes(study, [{"limit": duration}]), np.array([0.75, 0.1, 0.15, 0])
    assert summary(study, study_orders(study, target, 10_000, PRICES), target)[2:] == [
        ('"Duration" comes to 0.8, below its minimum of 2.', True),
        ('"Growth" comes to 90%, above its maximum of 80%.', True),
        ('"=SUM(A1)" comes to 75%, above its maximum of 70%.', True),
    ]


def test_a_slight_breach_gets_the_digits_that_show_it(study):
    target = np.array([0.70001, 0.29999, 0, 0])
    table = study_orders(study, target, 10_000, PRICES, lots=0)
    assert summary(study, table, target)[2:] == [
        ('"=SUM(A1)" comes to 70.001%, above its maximum of 70%.', True)
    ]


def test_a_problem_that_is_given_is_not_built_again(report, monkeypatch):
    monkeypatch.delattr("frontier.study.study.Study.problem")
    table = study_orders(report.study, TARGET, 10_000, PRICES, problem=report.curve.problem)
    assert table["value"].tolist() == pytest.approx(10_000 * TARGET)
