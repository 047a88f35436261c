"""Work stays when the data or the method change."""

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from samples import as_csv, paper, prices, random_problem

import frontier

PROBLEM = random_problem(30)
NAMES = list(PROBLEM.names)
MU, COV = pd.Series(PROBLEM.mu, NAMES, name="Mean"), pd.DataFrame(PROBLEM.cov, NAMES, NAMES)
TECH = np.arange(30) % 3 == 0
PRICES = prices(400, list("ABCDE"))


def estimated(history, periods=252, **limits):
    returns = history.pct_change()
    return frontier.solve(
        frontier.Problem(periods * returns.mean(), periods * returns.cov(), **limits)
    )


def choose(app, key, value):
    if not app.page.is_visible('[data-choice="start"]'):
        app.click("#reading >> text=Estimation")
    field = f'[data-choice="{key}"]'
    if key in ("start", "end", "drop"):
        app.enter(field, value)
    else:
        app.page.select_option(field, value)
        app.settle()


def test_a_cap_stays_when_current_weights_are_added(app):
    bare = {"index": False, "header": False}
    app.upload(
        {"list.txt": "\n".join(NAMES), "MRet.txt": MU.to_csv(**bare), "Cov.txt": COV.to_csv(**bare)}
    )
    app.enter("#max-weight", 5)
    app.upload({"current.csv": pd.Series(1 / 30, NAMES, name="Current").to_csv()})
    expect(app.page.locator("#max-weight")).to_have_value("5")
    expect(app.page.locator("#current")).to_be_visible()
    app.assert_on(frontier.solve(PROBLEM.replace(upper=0.05)))


def test_limits_stay_when_a_file_is_replaced_or_pasted_again_and_new_is_undone(app):
    sectors = np.where(TECH, "Tech", "Other")
    app.upload({"mu.csv": MU.to_frame().assign(Sector=sectors).to_csv(), "cov.csv": COV.to_csv()})
    app.enter("#min-weight", -5)
    app.open("assets")
    app.page.fill("#asset-search", "Asset 29")
    expect(app.page.locator("#bulk-count")).to_have_text("1 asset:")
    app.click("#bulk-exclude")
    app.add_limit("group", "Sector: Tech", upper=10)
    app.enter("#target-risk", 12)
    app.propose()

    def limited(mu, count=30):
        kept = np.arange(count) != 28
        row = frontier.Constraint("", TECH[:count], upper=0.1)
        cov = PROBLEM.cov[:count, :count]
        return frontier.solve(
            frontier.Problem(mu[:count], cov, -0.05 * kept, 1.0 * kept, constraints=[row])
        )

    app.upload({"mu.csv": (1.5 * MU).to_csv()})
    assert app.assert_on(limited(1.5 * MU)).risk == pytest.approx(0.12)
    app.click("#paste")
    app.page.fill("#paste-cells", COV.iloc[:20, :20].join(MU).to_csv(sep="\t"))
    app.click("#paste-read")
    expect(app.page.locator("#notes")).to_contain_text(
        'not applying to these data: the exclusion of "Asset 29"'
    )
    held = app.assert_on(limited(MU, 20)).risk

    for afresh in app.start_afresh, (lambda: app.upload({"p.csv": as_csv(paper())})):
        afresh()
        expect(app.page.locator("#min-weight")).to_have_value("0")
        app.click("#undo")
        assert app.assert_on(limited(MU, 20)).risk == pytest.approx(held)
        expect(app.page.locator("#compare-tab")).to_have_attribute("data-count", "1")


def test_a_bad_date_and_a_new_estimate_keep_the_cap_and_the_held_point(app):
    app.upload({"prices.csv": PRICES.to_csv()})
    app.enter("#max-weight", 40)
    app.enter("#target-risk", 8)
    choose(app, "start", "last spring")
    assert "is not a date" in app.message
    choose(app, "start", "2024-04-01")
    assert app.assert_on(estimated(PRICES["2024-04-01":], upper=0.4)).risk == pytest.approx(0.08)
    expect(app.page.locator("#max-weight")).to_have_value("40")


def test_a_link_and_a_problem_file_can_be_estimated_again(app, follow):
    app.upload({"prices.csv": PRICES.to_csv()})
    app.enter("#max-weight", 40)
    colleague = follow(app.share())
    colleague.click("#edit-copy")
    choose(colleague, "end", "2025-03-31")
    colleague.assert_on(estimated(PRICES[:"2025-03-31"], upper=0.4))
    saved = colleague.export("npz")
    app.start_afresh()
    app.upload({"saved.npz": saved})
    choose(app, "frequency", "monthly")
    expect(app.page.locator("#notes .is-warning")).to_contain_text("The returns are daily")
    app.click("#notes >> text=Use monthly returns")
    app.assert_on(estimated(PRICES[:"2025-03-31"].resample("ME").last(), 12, upper=0.4))


def test_a_file_is_added_to_an_example(app):
    app.example("three")
    app.enter("#min-weight", 10)
    app.upload({"max.csv": "Asset\tMax\nSecurity 2\t50%\n"})
    names = [f"Security {number}" for number in (1, 2, 3)]
    app.assert_on(frontier.solve(paper().replace(names=names, lower=0.1, upper=[1, 0.5, 1])))
    app.click('[aria-label="Remove max.csv"]')
    app.assert_on(frontier.solve(paper().replace(names=names, lower=0.1)))


def test_files_that_a_cap_rules_out_wait_for_a_higher_one(app):
    app.upload({"prices.csv": PRICES.to_csv()})
    app.enter("#max-weight", 25)
    app.upload({"fewer.csv": PRICES[list("ABC")].to_csv()})
    assert "add up to 75%" in app.message
    app.enter("#max-weight", 50)
    app.assert_on(estimated(PRICES[list("ABC")], upper=0.5))
