"""A limit on holdings, from the two fields to a link."""

import numpy as np
import pytest
from playwright.sync_api import expect
from samples import as_csv, random_problem

import frontier

LINES = "uid => document.querySelector('.js-plotly-plot').data.find(one => one.uid === uid).x.map(x => x || null)"


def test_limit_the_holdings_sweep_across_a_gap_and_open_the_link(open_app, follow):
    problem = random_problem(9, seed=4)
    plain = frontier.solve(problem)
    curve = frontier.solve(problem.replace(max_holdings=2, min_position=0.2))
    user = open_app()
    user.upload({"nine.csv": as_csv(problem)})
    user.set_limit("max-holdings", 2)
    user.set_limit("min-position", 20)
    page = user.page
    proven = "Best with at most 2 holdings of 20% or more: proven"
    expect(page.locator("#standing")).to_have_text(proven, timeout=60_000)
    user.settle()
    assert page.evaluate(LINES, "frontier").count(None) == len(curve.pieces) - 1 > 1
    assert min(page.evaluate(LINES, "unlimited")) == pytest.approx(100 * plain.min_variance().risk)

    pieces = curve.pieces
    widest = int((pieces["mu_lower"].to_numpy()[:-1] - pieces["mu_upper"].to_numpy()[1:]).argmax())
    low, high = pieces["mu_upper"][widest + 1], pieces["mu_lower"][widest]
    ends = [curve.at_return(low), curve.at_return(high)]
    start, end = user.to_screen([one.risk for one in ends], [low, high])
    seen = []
    for share in np.linspace(-0.3, 1.3, 25):
        user.hover(*(start + share * (end - start)))
        seen.append(user.point[0])
        assert len(user.holdings) <= 2
        assert min(user.holdings.values()) >= 0.2 - 1e-12
    assert seen == sorted(seen)
    assert seen[0] <= low < high <= seen[-1]
    assert not [one for one in seen if low + 1e-12 < one < high - 1e-12]

    user.enter("#target-return", round(50 * (low + high), 3))
    assert "in a gap" in page.inner_text("#target-error")
    point = user.assert_on(curve)
    assert point.expected_return == pytest.approx(high)
    cost = point.risk - plain.at_return(high).risk
    assert f"{1e4 * cost:.1f} bp of risk" in page.inner_text("#cost")
    expect(user.limit("max_holdings")).to_contain_text(f"{1e4 * point.lost_return:.1f} bp in all")

    user.open("corners")
    expect(user.cell("corners-grid", pieces["last_corner"][0], "piece")).to_have_text("1 ends")
    user.open("uncertainty")
    user.click("#uncertainty-settings summary")
    user.enter("#resample-draws", 10)
    user.click("#band")
    expect(page.locator("#frontier-graph")).to_contain_text("Band of 9 in 10", timeout=60_000)
    expect(page.locator("#resample-notes")).to_contain_text("and proven the best")
    expect(page.locator("#open-averaged")).to_be_hidden()

    reader = follow(user.share())
    assert reader.point == user.point
    assert reader.holdings == user.holdings
    reader.click("#edit-copy")
    assert reader.page.input_value("#max-holdings") == "2"
    assert reader.page.inner_text("#standing").endswith("proven")


def test_the_curve_sharpens_until_it_is_stopped(app):
    user, page = app, app.page
    user.upload({"many.csv": as_csv(random_problem(300, seed=1))})  # far from a proof
    user.set_limit("max-holdings", 20)
    first = page.get_attribute("#page", "data-frontier")
    page.wait_for_selector(f'#page:not([data-frontier="{first}"])')
    page.click("#searching >> text=Stop")
    page.wait_for_selector("#searching >> text=Search longer")
    standing = page.inner_text("#standing")
    assert "within" in standing
    assert 0 < len(user.holdings) <= 20

    page.reload()
    page.wait_for_selector("#searching >> text=Search longer")
    assert page.inner_text("#standing") == standing
    user.click("#undo")
    expect(page.locator("#max-holdings")).to_have_count(0)
    assert page.inner_text("#standing") == page.inner_text("#searching") == ""
