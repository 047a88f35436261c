"""The list of limits: what binds and what it costs, conflicts, and the proposals that it overtakes."""

import numpy as np
import pytest
from playwright.sync_api import expect
from samples import as_csv, random_problem

import frontier
from frontier.schema.limits import OVERRIDES

PROBLEM = random_problem()
TECH = np.arange(12) % 3 == 0
FILES = {"fund.csv": as_csv(PROBLEM, Sector=np.where(TECH, "Tech", "Other"), Current=1 / 12)}


def limited(cap=0.2, tech=0.1):
    row = frontier.Constraint("Tech", TECH, upper=tech)
    return frontier.solve(PROBLEM.replace(upper=cap, constraints=[row]))


def test_each_row_gives_its_cost_at_the_crosshair_and_asks_nothing(app):
    app.upload(FILES)
    app.enter("#max-weight", 20)
    app.add_limit("group", "Sector: Tech", upper=10)
    app.wait_for_costs()
    app.requests.clear()
    step, curve, texts = 1e-7, limited(), set()
    eased = {"upper": limited(cap=0.2 + step), "Tech": limited(tech=0.1 + step)}
    for across in np.linspace(0.1, 0.5, 5):
        app.hover(*app.spot(across, 0.75 - across))
        point = app.assert_on(curve)
        for name, other in eased.items():
            earned = (other.at_risk(point.risk).expected_return - point.expected_return) / step
            standing = app.limit(name).locator(".limit-standing")
            assert float(standing.get_attribute("data-cost") or 0) == pytest.approx(
                earned / 100, rel=1e-3, abs=1e-9
            )
            texts.add(standing.inner_text().partition(" ·")[0])
        count = np.isclose(point.weights, 0.2).sum()
        assert (f"Binds on {count} asset" if count else "Does not bind") in app.limit(
            "upper"
        ).inner_text()
    assert len(texts) > 2
    assert app.requests == []


def test_a_conflict_marks_its_rows_until_one_is_eased(app):
    app.upload(FILES)
    app.enter("#max-weight", 10)
    app.set_limit("max-turnover", 90)
    app.add_limit("group", "Sector: Tech", upper=10)
    expect(app.limit("Tech")).to_contain_text("In conflict")
    marked = app.page.eval_on_selector_all(".is-in-conflict", "all => all.map(x => x.dataset.row)")
    assert marked == ["setting:upper", "linear:Tech"]
    expect(app.page.locator("#save-proposal")).to_be_disabled()
    app.page.locator("#max-weight-slider").fill("20")
    app.settle()
    expect(app.page.locator(".is-in-conflict")).to_have_count(0)
    app.assert_on(limited())


def test_the_menu_offers_every_declared_limit_and_an_asset_keeps_a_tighter_cap(app):
    app.upload(FILES)
    app.click("#add-a-limit")
    offered = app.page.locator("#limit-menu [data-limit]:visible")
    assert set(offered.evaluate_all("all => all.map(x => x.dataset.limit)")) == OVERRIDES.keys() - {
        "lower",
        "upper",
    }
    expect(app.page.locator('[data-limit="max_active"]')).to_contain_text("Needs benchmark weights")
    app.add_limit("asset", "Asset 2", lower=2, upper=5)
    app.enter("#max-weight", 30)
    is_second = np.arange(12) == 1
    app.assert_on(
        frontier.solve(
            PROBLEM.replace(lower=0.02 * is_second, upper=np.where(is_second, 0.05, 0.3))
        )
    )
    app.click('[aria-label="Remove Asset 2"]')
    app.assert_on(frontier.solve(PROBLEM.replace(upper=0.3)))
    expect(app.limit("Asset 2")).to_have_count(0)


def test_an_overtaken_proposal_is_marked_and_solved_again_at_its_risk(app):
    app.upload(FILES)
    app.enter("#target-risk", 12)
    app.propose()
    app.enter("#max-weight", 20)
    app.add_limit("group", "Sector: Tech", upper=10)
    app.enter("#target-risk", 11)
    expect(app.page.locator("#frontier-graph")).to_contain_text("Proposal A (overtaken)")
    expect(app.page.locator("#overtaken")).to_contain_text("breaches the present limits")
    app.click("#overtaken >> text=Solve again")
    assert app.assert_on(limited()).risk == pytest.approx(0.12)
    expect(app.page.locator("#overtaken")).to_be_empty()
    assert f"{app.point[0]:.2%} at 12.00% risk" in app.page.text_content("#proposals")
    app.click('[aria-label="Remove Tech"]')
    expect(app.page.locator("#overtaken")).to_contain_text("more at its risk")
