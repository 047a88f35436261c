"""Whole jobs, from assumptions to a report and to orders."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from samples import as_csv, market_assumptions, paper, prices

import frontier

FIGURES, CORRELATIONS = market_assumptions()
KEPT = list(FIGURES["Asset Class"][::4])


def pages_of(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))


def open_grid(app, name):
    app.open(name)
    app.page.wait_for_selector(f"#{name}-panel .ag-row")


def test_the_committee_reviews_a_pension_fund(app, write):
    app.upload(
        {"figures.csv": FIGURES.to_csv(index=False), "correlation.csv": CORRELATIONS.to_csv()}
    )
    app.choose('[data-choice="figures"]', "annual")
    open_grid(app, "assets")
    app.page.focus("#asset-search")
    app.paste([[name] for name in KEPT])
    app.click("#bulk-keep")
    expect(app.page.locator("#summary")).to_contain_text("15 assets")

    open_grid(app, "correlations")
    app.edit_cell("correlations-grid", KEPT[1], f"with:{KEPT[0]}", 0.6)
    expect(app.cell("correlations-grid", KEPT[0], f"with:{KEPT[1]}")).to_have_class(
        re.compile("is-typed")
    )
    caps = {"Equity": 0.45, "Alternative": 0.2}
    for group, cap in caps.items():
        app.add_limit("group", f"Asset Class Type: {group}", upper=f"{100 * cap:g}")
    open_grid(app, "assets")
    current = np.arange(1, 16) / 120
    app.cell("assets-grid", KEPT[0], "current").click()
    app.paste([[name, f"{weight:.10%}"] for name, weight in zip(KEPT, current, strict=True)][::-1])

    table, matrix = FIGURES.set_index("Asset Class").loc[KEPT], CORRELATIONS.loc[KEPT, KEPT].copy()
    matrix.iloc[0, 1] = matrix.iloc[1, 0] = 0.6
    mu, risks = table["Arithmetic Return 2024"] / 100, table["Volatility"] / 100
    rows = [
        frontier.Constraint(g, table["Asset Class Type"] == g, upper=cap) for g, cap in caps.items()
    ]
    cov = matrix * np.outer(risks, risks)
    curve = frontier.solve(frontier.Problem(mu, cov, constraints=rows))
    proposals = {"Cautious": 0.07, "Growth <b>": 0.11}
    for name, risk in proposals.items():
        app.enter("#target-risk", 100 * risk)
        gain = app.assert_on(curve).expected_return - current @ mu
        words = f"{100 * abs(gain):.2f} points {'more' if gain > 0 else 'less'} a year"
        expect(app.page.locator("#sentence")).to_contain_text(words)
        app.propose(name)
    app.open("compare")
    expect(app.page.locator(".fans")).to_contain_text("Growth <b>")
    app.enter("#horizon", 20)
    expect(app.page.locator("#comparison")).to_contain_text("After 20 years")
    app.click("#study")
    app.enter("#study-name", "Pension 2027")

    app.click("#report")
    frame = app.page.frame_locator("#report-view iframe")
    expect(frame.locator("h1")).to_have_text("Pension 2027")
    figures = app.table("Figures", frame)
    assert figures["Risk, a year"]["Current"] == f"{np.sqrt(current @ cov @ current):.2%}"
    for name, risk in proposals.items():
        assert (
            figures["Expected return, a year"][name] == f"{curve.at_risk(risk).expected_return:.2%}"
        )
    assert app.table("Limits", frame)["Alternative at most 20%"]["Growth <b>"] == "binds 20.0%"
    expect(frame.locator("body")).to_contain_text("lognormal")
    app.page.evaluate("frames[0].addEventListener('beforeprint', () => window.printed = true)")
    app.click("#print-report")
    app.page.wait_for_function("() => window.printed")
    printed = app.page.context.new_page()
    printed.goto(write("report.html", app.download("#save-report")).as_uri())
    assert [pages_of(printed.pdf(format=paper)) for paper in ("A4", "Letter")] == [3, 3]

    # A new tab offers the work, and it opens whole.
    point = app.point
    app.page.goto(app.page.url.partition("/f/")[0])
    app.click("text=Continue Pension 2027")
    app.page.wait_for_selector("#summary >> text=15 assets", state="attached")
    assert app.point == point
    expect(app.page.locator("#compare-tab")).to_have_attribute("data-count", "2")


def test_the_student_goes_from_three_typed_assets_to_orders(app):
    app.click("#new")
    rows = [["A", 1, 8], ["B", 8, 7, -1 / 5.6], ["C", 10, 10, 0.5, 0.95]]
    for row, cells in enumerate(rows):
        for column, text in enumerate(cells):
            app.page.locator("#new-table tbody tr").nth(row).locator("input").nth(column).fill(
                str(text)
            )
    app.click("#new-draw")
    expect(app.page.locator("#new-error")).to_contain_text("They allow")
    app.enter('[aria-label="Row 3: Correlation with B"]', 3 / 7)
    app.enter("#target-return", 7)
    point = app.assert_on(frontier.solve(paper()))

    app.open("orders")
    app.enter("#order-value", "25,000")
    expect(app.page.locator("#order-summary")).to_contain_text('no price for "A", "B" and "C"')
    expect(app.cell("orders-grid", "B", "trade_value")).to_have_text(
        f"+{25_000 * point.weights['B']:,.2f}"
    )
    app.cell("orders-grid", "A", "price").click()
    app.paste([["$41.70", 1], [9.85, 100], ["1,230.50", 1]])
    want = point.orders([41.7, 9.85, 1230.5], 25_000, lots=[1, 100, 1])
    expect(app.page.locator("#order-summary")).to_contain_text(
        f"Cash left: {want.attrs['cash']:,.2f}"
    )
    saved = pd.read_csv(io.BytesIO(app.download("#order-csv")), index_col="asset")
    assert list(saved["shares"]) == list(want["shares"])
    assert saved["value"].sum() <= 25_000


def test_an_invalid_correlation_stays_until_it_is_mended(app):
    app.upload({"p.csv": as_csv(paper())})
    open_grid(app, "correlations")
    app.edit_cell("correlations-grid", "A", "with:B", -0.9)
    assert "They allow -0.568 to 0.996" in app.message
    expect(app.cell("correlations-grid", "B", "with:A")).to_have_text("−0.90")
    app.click("#undo")
    expect(app.cell("correlations-grid", "B", "with:A")).to_have_text("−0.18")
    app.click("#redo")
    app.click("#repair")
    expect(app.page.locator("#notes")).to_contain_text("repaired")
    app.edit_cell("correlations-grid", "B", "with:A", "")
    app.assert_on(frontier.solve(paper()))


def test_assets_are_added_renamed_and_removed_and_a_paste_is_one_edit(app):
    app.upload({"p.csv": as_csv(paper())})
    open_grid(app, "assets")
    app.edit_cell("assets-grid", "A", "name", "B")
    assert "already" in app.message
    expect(app.cell("assets-grid", "A", "name")).to_have_text("A")
    app.edit_cell("assets-grid", "A", "name", "Acme")
    app.cell("assets-grid", "Acme", "name").click()
    app.paste([["B", 6, 14], ["Gold", 4, 15]])
    expect(app.cell("assets-grid", "B", "volatility")).to_have_class(re.compile("is-typed"))
    cov = np.diag([0, 0, 0, 0.0225])
    cov[:3, :3] = paper().cov * np.outer([1, 2, 1], [1, 2, 1])
    names = ["Acme", "B", "C", "Gold"]
    app.assert_on(frontier.solve(frontier.Problem([0.01, 0.06, 0.1, 0.04], cov, names=names)))
    app.click("#undo")
    app.assert_on(frontier.solve(paper().replace(names=names[:3])))

    for selector, text in ("#add-name", "Cash"), ("#add-return", 2):
        app.page.fill(selector, str(text))
    app.enter("#add-risk", 0)
    app.cell("assets-grid", "Acme", "ag-Grid-SelectionColumn").locator("input").check()
    app.click("#bulk-remove")
    app.click("#short-sales")
    cov = np.zeros((3, 3))
    cov[:2, :2] = paper().cov[1:, 1:]
    app.assert_on(
        frontier.solve(frontier.Problem([0.08, 0.1, 0.02], cov, -1, names=["B", "C", "Cash"]))
    )
    app.choose("#bring-back", "Acme")
    expect(app.page.locator("#summary")).to_contain_text("4 assets")


def test_pasted_weights_may_be_percent_fractions_or_money(app):
    app.upload({"p.csv": as_csv(paper())})
    open_grid(app, "assets")
    pastes = {"7.60%": (20, 30, 50), "4.90%": (0.5, 0.3, 0.2), "6.90%": ("3,000", "2,000", "5,000")}
    for mean, cells in pastes.items():
        app.cell("assets-grid", "A", "current").click()
        app.paste([["Holding"], *([cell] for cell in cells)])
        expect(app.page.locator("#current")).to_contain_text(f"Current: {mean}")
        assert ("read as" in app.message) == (cells[0] != 20)
        expect(app.cell("assets-grid", "B", "current")).to_have_text(re.compile("[23]0.00"))


def test_a_brokers_statement_gives_weights_prices_and_the_value(app):
    app.upload({"p.csv": as_csv(paper())})
    open_grid(app, "assets")
    app.edit_cell("assets-grid", "A", "name", "Acme")
    app.cell("assets-grid", "B", "name").click()
    head = ["Symbol", "Quantity", "Last price ($)", "Gain"]
    app.paste(
        [
            head,
            ["A", 350, 72.11, 5],
            ["B", "-", 10, 0],
            ["C", "1,200", 19.5, 7],
            ["Total", "", "", 12],
        ]
    )
    assert 'Left out: "Gain"' in app.message
    app.assert_on(frontier.solve(paper().replace(names=["Acme", "B", "C"])))
    app.open("orders")
    expect(app.page.locator("#order-value")).to_have_value("48,638.5")
    expect(app.cell("orders-grid", "Acme", "current_shares")).to_have_text("350")
    expect(app.page.locator("#order-summary .is-warning")).to_have_count(0)
    app.enter("#order-value", 48_750)
    expect(app.page.locator("#order-summary")).to_contain_text("spend the other 111.50")
    expect(app.cell("orders-grid", "Acme", "current_shares")).to_have_text("350")


def test_the_adviser_goes_from_counts_of_shares_to_the_right_orders(app):
    history = prices(200, ["GE", "Coin", "Bonds"]) * [0.1, 60, 0.03]
    app.upload({"prices.csv": history.to_csv()})
    app.upload({"held.csv": "Symbol,Quantity\nGE,100\nBonds,1000\n"})
    last, counts = history.iloc[-1], np.array([100, 0, 1000])
    value, problem = last @ counts, frontier.load(history)
    current = last * counts / value
    point = app.assert_on(frontier.solve(problem))
    assert point.risk == pytest.approx(np.sqrt(current @ problem.cov @ current))
    error = float(app.page.get_attribute("#hindsight", "data-error"))
    assert error == pytest.approx(252 * (history.pct_change() @ point.weights).sem())
    expect(app.page.locator("#hindsight")).to_contain_text("the mean of 0.79 years of history")

    app.open("orders")
    expect(app.page.locator("#order-value")).to_have_value(f"{value:,.2f}".rstrip("0"))
    expect(app.cell("orders-grid", "Bonds", "current_shares")).to_have_text("1,000")
    expect(app.page.locator("#order-summary")).to_contain_text('"Coin": whole lots miss')
    app.click("#order-fractions")
    wanted = point.weights * value / last
    expect(app.cell("orders-grid", "Coin", "shares")).to_contain_text(str(wanted["Coin"])[:7])
    saved = pd.read_csv(io.BytesIO(app.download("#order-csv")), index_col="asset")
    assert list(saved["current_shares"]) == list(counts)
    np.testing.assert_allclose(saved["trade_shares"], wanted - counts, atol=2e-8)

    app.edit_cell("orders-grid", "GE", "price", 200)
    expect(app.cell("orders-grid", "GE", "current_shares")).to_have_text("100")
    worth = 200 * 100 + last["Bonds"] * 1000
    expect(app.page.locator("#order-value")).to_have_value(f"{worth:,.2f}".rstrip("0"))


def test_the_page_asks_for_a_price_that_counts_of_shares_lack(app):
    app.upload({"p.csv": as_csv(paper(), Price=[10, 20, None])})
    app.upload({"held.csv": "Symbol,Quantity\nA,100\nC,50\n"})
    assert 'no price for "C"' in app.message
    app.enter('#message [data-choice="price@C"]', 60)
    expect(app.page.locator("#current")).to_contain_text("Current: 7.75%")


def test_monthly_figures_are_made_yearly_with_the_rate_and_the_held_point(app):
    app.upload({"p.csv": as_csv(paper())})
    app.enter("#risk-free", 0.25)
    app.enter("#target-return", 7)
    app.propose()
    app.choose('[data-choice="figures"]', "monthly")
    expect(app.page.locator("#frontier-graph .ytitle")).to_have_text("Expected return, a month")
    app.click("#yearly")
    yearly = frontier.solve(paper().replace(mu=12 * paper().mu, cov=12 * paper().cov))
    assert app.assert_on(yearly).expected_return == pytest.approx(0.84)
    expect(app.page.locator("#frontier-graph .ytitle")).to_have_text("Expected return, a year")
    expect(app.page.locator("#risk-free")).to_have_value("3")
    expect(app.page.locator("#frontier-graph")).to_contain_text("Proposal A")
    app.open("compare")
    expect(app.page.locator("#comparison")).to_contain_text("84.00%")
    expect(app.page.locator("#comparison .is-warning")).to_have_count(0)
    app.click("#undo")
    expect(app.page.locator("#risk-free")).to_have_value("0.25")


def test_pasted_returns_draw_a_notice_only_if_they_are_headed_as_compound(app):
    open_grid(app, "assets")
    notice = app.page.get_by_text("These are headed as compound returns")
    for heading, value, count in ("Expected return", 5, 0), ("Geom. return", 6, 1):
        app.cell("assets-grid", "US equity", "mu").click()
        app.paste([["Asset", heading], ["US equity", value], ["Emerging equity", 8]])
        expect(app.cell("assets-grid", "US equity", "mu")).to_have_text(f"{value}.00")
        expect(notice).to_have_count(count)
