"""Sheets that are loaded by pointing at them, and figures that are checked."""

import numpy as np
import pytest
from playwright.sync_api import expect
from samples import COV, MU, paper, prices, rows_of, solver_sheet, workbook

import frontier

PRICES = prices(300, list("ABCD"))


def cell(app, name):
    return app.page.locator(f'[data-cell="{name}"]')


def point(app, first, last, role, units=""):
    app.page.wait_for_selector('#cells-sheet-view[aria-busy="false"]')
    cell(app, first).hover()
    app.page.mouse.down()
    cell(app, last).hover()
    app.page.mouse.up()
    expect(app.page.locator("#cells-range")).to_have_value(f"{first}:{last}")
    app.page.select_option("#cells-role", role)
    app.page.select_option("#cells-units", units)
    app.click("#cells-apply")


def estimated(history):
    returns = history.pct_change()
    return frontier.solve(frontier.Problem(252 * returns.mean(), 252 * returns.cov()))


def test_a_refusal_points_at_its_cell(app):
    expect(app.page.locator('[data-opens="cells"]')).to_have_attribute("hidden", "")
    app.upload({"cov.csv": COV.to_csv().replace("0.0015", "<b>x", 1), "mu.csv": MU.to_csv()})
    expect(app.page.locator(".is-fault")).to_have_attribute("data-cell", "D3")
    expect(app.page.locator(".is-fault")).to_have_text("<b>x")
    expect(cell(app, "B2")).to_have_attribute("data-role", "matrix")


def test_a_solver_sheet_is_loaded_by_pointing_with_a_change_of_mind(app):
    app.upload({"model.xlsx": solver_sheet()})
    app.page.select_option("#cells-sheet", label="Model")
    point(app, "K12", "K14", "mu")
    point(app, "K12", "M14", "matrix")
    point(app, "K5", "K7", "mu", "percent")
    app.assert_on(frontier.solve(paper()))
    for name, role in ("J6", "names"), ("K6", "mu"), ("L13", "matrix"):
        expect(cell(app, name)).to_have_attribute("data-role", role)
    expect(app.page.locator("#cells-key .mark")).to_have_count(2)


def test_a_worked_sheet_is_pointed_at_once_and_next_months_needs_no_click(app, follow):
    def sheet(days):
        history = PRICES[:days]
        mix = history.mean(axis=1).to_frame("My mix")
        return workbook(Work={"A1": [["Prices to date"]], "B3": rows_of(history.join(mix))})

    app.upload({"May.xlsx": sheet(280)})
    app.open("cells")
    expect(cell(app, "G5")).to_have_attribute("data-role", "prices")
    point(app, "C4", "F283", "prices")
    app.assert_on(estimated(PRICES[:280]))
    colleague = follow(app.share())
    colleague.click("#edit-copy")
    colleague.upload({"June.xlsx": sheet(300)})
    colleague.assert_on(estimated(PRICES))
    colleague.upload({"other.csv": PRICES.assign(E=PRICES["A"] + PRICES["B"]).to_csv()})
    expect(colleague.page.locator("#summary")).to_contain_text("5 assets")


def test_each_warning_has_its_remedy_and_the_history_tab_shows_the_gaps(app):
    frame = PRICES.copy()
    frame.iloc[250:, 1] /= 2
    frame.iloc[:200, 3] = np.nan
    frame["RF"] = 100 * 1.0001 ** np.arange(300)
    app.upload({"p.csv": frame.to_csv()})
    app.open("history")
    expect(app.page.locator("#history-view tbody tr").first).to_contain_text("D2024-10-08")
    app.click("#notes >> text=Adjust for 2:1")
    app.click('#notes >> text=Leave out "D": 300 dates')
    app.click("text=as the rate")
    expect(app.page.locator("#risk-free")).to_have_value("2.52")
    app.assert_on(estimated(PRICES[list("ABC")]))
    expect(app.page.locator("#notes .is-warning")).to_have_count(0)
    app.open("history")
    app.click('[aria-label="Use D"]')
    assert app.assert_on(estimated(PRICES[200:])).risk == pytest.approx(app.point[1])


def test_a_crowded_sheet_takes_one_answer_and_next_months_takes_none(app):
    def sheet(days):
        workings = [["Statistic", *PRICES], ["mean", 1, 2, 3, 4], ["mean", 5, 6, 7, 8]]
        return workbook(Work={"B2": [list(PRICES), *PRICES[:days].values], "G2": workings})

    app.upload({"May.xlsx": sheet(280)})
    app.page.locator("[data-choice^=block]:visible").select_option("1")
    expect(app.page.locator("#summary")).to_contain_text("4 assets")
    expect(cell(app, "C5")).to_have_attribute("data-role", "prices")
    app.upload({"June.xlsx": sheet(300)})
    returns = PRICES.pct_change()
    app.assert_on(frontier.solve(frontier.Problem(returns.mean(), returns.cov())))


def test_of_many_notes_the_one_with_a_remedy_comes_first(app):
    workings = {
        f"Step {k}": {f"A{k}": [["Trial", "Risk"], ["a", 1], ["b", 2]]} for k in (1, 2, 3, 4)
    }
    shares, market = rows_of(PRICES[list("ABC")]), rows_of(PRICES[["D"]])
    app.upload({"work.xlsx": workbook(Shares={"A1": shares}, Beta={"A1": market}, **workings)})
    app.open("files")
    expect(app.page.locator("#notes li:visible")).to_have_count(1)
    app.click("text=How the files were read")
    expect(app.page.locator("#notes li:visible", has_text="prices of 3 assets")).to_have_count(1)
    app.click('#notes >> text=Leave out "D"')
    app.assert_on(estimated(PRICES[list("ABC")]))
