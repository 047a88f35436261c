import io
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest
import servers
from playwright.sync_api import expect
from samples import as_csv, paper, random_problem
from savings import history

import frontier

PROBLEM = random_problem()
TECH = np.arange(12) % 3 == 0
FILES = {"fund.csv": as_csv(PROBLEM, Sector=np.where(TECH, "Tech", "Other"), Current=1 / 12)}
OPEN = frontier.solve(PROBLEM)


def difference(app):
    return float(
        app.page.get_attribute("#scenario-readout [data-basis-points]", "data-basis-points")
    )


def test_the_whole_way(visit, tmp_path, write):
    capped = frontier.solve(
        PROBLEM.replace(constraints=[frontier.Constraint("Tech", TECH, upper=0.1)])
    )
    with servers.laptop(tmp_path / "data") as server:
        app = visit(server.url)
        app.upload(FILES)
        app.enter("#scenario-name", "Unconstrained")
        app.enter("#target-risk", 12)
        app.propose()
        app.click("#zoom-in")
        app.page.keyboard.press("Escape")
        ranges = app.ranges

        app.add_limit("group", "Sector: Tech", upper=10)
        point = app.assert_on(capped)
        assert (point.risk, app.ranges) == (pytest.approx(0.12), ranges)
        cost = 1e4 * (OPEN.at_risk(0.12).expected_return - point.expected_return)
        assert difference(app) == pytest.approx(cost, abs=1e-6)
        assert cost > 1

        app.propose()
        app.open("compare")
        expect(app.page.locator(".pin").nth(1)).to_contain_text("Tech ≤ 10%")
        assert app.table("Limits")["Tech at most 10%"]["Proposal B"] == "binds 10.0%"
        expect(app.page.locator("#compare-grid")).to_contain_text("Sector: Tech")
        book = openpyxl.load_workbook(io.BytesIO(app.export("xlsx")))
        assert book["Pinned"]["B3"].value == pytest.approx(point.expected_return)
        assert app.export("png").startswith(b"\x89PNG")
        assert "Unconstrained" in "".join(ElementTree.fromstring(app.export("svg")).itertext())
        offline, saved = write("sent.html", app.export("html")), app.export("npz")

        app.example("three")
        app.upload({"saved.npz": saved})
        app.hover(*app.spot(0.4, 0.3))
        app.assert_on(capped)
        app.page.close()  # its tables may still be loading when the server stops

    colleague = visit(offline.as_uri(), offline=True)
    assert colleague.assert_on(capped).risk == pytest.approx(0.12)
    assert difference(colleague) == pytest.approx(cost, abs=1e-6)
    assert colleague.table("Limits")["Tech at most 10%"]["Proposal A"].startswith("breached")
    assert colleague.table("Figures")["Risk, per period"]["Proposal B"] == "12.00%"
    colleague.click("#release")
    colleague.hover(*colleague.spot(0.8, 0.2))
    assert colleague.assert_on(capped).risk > 0.121


def test_editing_in_place_and_in_bulk_then_undo(app):
    app.upload(FILES)
    app.open("assets")
    app.edit_cell("assets-grid", "Asset 2", "mu", "15")
    edited = PROBLEM.replace(mu=np.where(np.arange(12) == 1, 0.15, PROBLEM.mu))
    app.assert_on(frontier.solve(edited))
    app.page.fill("#asset-search", "tech")
    expect(app.page.locator("#bulk-count")).to_have_text("4 assets:")
    app.enter("#bulk-value", 2)
    app.assert_on(frontier.solve(edited.replace(upper=np.where(TECH, 0.02, 1))))
    app.click("#bulk-exclude")
    app.assert_on(frontier.solve(edited.replace(upper=np.where(TECH, 0, 1))))
    with app.page.expect_request("**/edits"):
        app.cell("assets-grid", "Asset 1", "included").locator("button").click()
    app.settle()
    expect(app.page.locator("#summary")).to_contain_text("9 of 12 assets")
    for _ in range(4):
        app.click("#undo")
    app.assert_on(OPEN)
    app.click("#redo")
    app.assert_on(frontier.solve(edited))


def test_a_tick_is_named_and_lasts_for_one_exclusion_and_one_study(app):
    def tick(name):
        app.cell("assets-grid", name, "ag-Grid-SelectionColumn").locator("input").check()
        expect(count).to_have_text(f'Ticked "{name}":')

    count = app.page.locator("#bulk-count")
    app.open("assets")
    tick("Gold")
    app.click("#bulk-exclude")
    expect(count).to_have_text("10 assets:")
    tick("US equity")
    app.example("classes")
    expect(count).to_have_text("10 assets:")


def test_a_linear_row_is_added_changed_and_removed(app):
    app.upload(FILES)
    app.add_limit("terms", "Asset 1: 2; Asset 2: -1", lower=0.3)
    app.enter('[aria-label="Sum 1: min"]', 0.5)
    row = frontier.Constraint("", {"Asset 1": 2, "Asset 2": -1}, lower=0.5)
    app.assert_on(frontier.solve(PROBLEM.replace(constraints=[row])))
    app.click('[aria-label="Remove Sum 1"]')
    app.assert_on(OPEN)


def test_an_infeasible_edit_keeps_the_frontier_and_the_entries(app):
    app.upload(FILES)
    app.open("assets")
    app.enter("#max-weight", 5)
    assert "add up to 60%" in app.message
    app.assert_on(OPEN)
    app.page.reload()
    expect(app.page.locator("#message")).to_contain_text("add up to 60%")
    expect(app.page.locator("#max-weight")).to_have_value("5")
    app.open("assets")
    expect(app.cell("assets-grid", "Asset 3", "upper")).to_have_text("5.00")
    app.edit_cell("assets-grid", "Asset 1", "upper", "70")
    app.assert_on(frontier.solve(PROBLEM.replace(upper=[0.7] + [0.05] * 11)))


def test_a_slow_old_answer_never_overwrites_a_newer_one(app):
    app.upload(FILES)
    held_back = []
    app.page.route("**/edits", lambda route: held_back.append(route), times=1)
    app.page.fill("#max-weight", "10")
    app.page.keyboard.press("Enter")
    app.enter("#max-weight", 30)
    with app.page.expect_response("**/edits"):
        held_back[0].continue_()
    app.page.wait_for_timeout(500)
    app.page.press("#frontier-graph", "End")
    app.assert_on(frontier.solve(PROBLEM.replace(upper=0.3)))
    assert max(app.holdings.values()) == 0.3


def test_a_frontier_with_and_without_a_turnover_limit(app):
    app.upload(FILES)
    app.click("#keep-scenario")
    app.set_limit("max-turnover", 20)
    limited = frontier.solve(PROBLEM.replace(current=1 / 12, max_turnover=0.2))
    app.click("#go-same-risk")
    point = app.assert_on(limited)
    assert point.risk == pytest.approx(np.sqrt(PROBLEM.cov.mean()))
    assert difference(app) == pytest.approx(
        1e4 * (OPEN.at_risk(point.risk).expected_return - point.expected_return)
    )
    app.choose("#weights-mode", "trades")
    expect(app.page.locator(".holdings-head")).to_contain_text("20.0% one-way")


def test_tracking_error(app):
    app.upload({"p.csv": as_csv(PROBLEM, Benchmark=1 / 12)})
    app.set_limit("max-active", 5)
    app.enter("#target-return", 0.5)
    point = app.assert_on(
        frontier.solve(PROBLEM.replace(benchmark=1 / 12, lower=1 / 12 - 0.05, upper=1 / 12 + 0.05))
    )
    assert point.expected_return == pytest.approx(PROBLEM.mu.mean() + 0.005)
    for text in (
        "Tracking error",
        f"Information ratio{0.005 / point.risk:.2f}",
        f"total risk {point.total_risk:.2%}",
    ):
        expect(app.page.locator("#readout")).to_contain_text(text)
    expect(app.page.locator("#weights-mode")).to_have_value("active")


def test_a_reload_and_a_link_lose_nothing(app, visit):
    app.upload(FILES)
    app.enter("#scenario-name", "Before")
    app.enter("#max-weight", 20)
    app.hold(0.3, 0.4)
    app.propose()
    state, url = (app.point, difference(app)), app.share()
    app.page.reload()
    other = visit(url)
    for opened in (app, other):
        expect(opened.page.locator("#compare-tab")).to_have_attribute("data-count", "1")
        assert (opened.point, difference(opened)) == state
    other.click("#edit-copy")
    other.enter("#max-weight", 50)
    assert other.page.url != url
    assert visit(url).point == state[0]

    app.reveal("#links button").dblclick()
    expect(app.page.locator("#share-result")).to_have_text("The link is deleted.")
    expect(visit(url).page.locator("#message")).to_contain_text("deleted")


def test_every_control_is_labelled_and_reachable_by_keyboard(app):
    app.propose()
    controls = "#page :is(button, input, select, textarea, summary, a):not(.grid *, :disabled, [role=tab]):visible"
    devtools = app.page.context.new_cdp_session(app.page)
    for tab in ("compare", "assets", "limits", "send"):
        app.open(tab)
        if tab in ("compare", "assets"):
            app.page.wait_for_selector(f"#{tab}-panel .ag-header-cell")
        nodes = devtools.send("Accessibility.getFullAXTree")["nodes"]
        roles = {"button", "textbox", "combobox", "checkbox", "link", "slider", "tab"}
        named = [
            node["name"]["value"] for node in nodes if node.get("role", {}).get("value") in roles
        ]
        assert len(named) > 20
        assert all(named)
        app.page.eval_on_selector_all(controls, "all => all.forEach(one => one.unreached = true)")
        app.page.evaluate("addEventListener('focusin', event => event.target.unreached = false)")
        for _ in range(len(named) + 20):
            app.page.keyboard.press("Tab")
        assert (
            app.page.eval_on_selector_all(
                controls, "all => all.filter(x => x.unreached).map(x => x.outerHTML)"
            )
            == []
        )


def test_entries_without_a_frontier_are_flagged_and_undone_from_the_field(app):
    app.upload(FILES)
    app.enter("#max-weight", 30)
    app.enter("#max-weight", 5)
    app.page.click("#message >> text=Dismiss")
    expect(app.page.locator("#cautions")).to_contain_text("have no frontier")
    app.click("#keep-scenario")
    assert app.page.locator("#scenarios li").count() == 0
    app.reveal("#max-weight").press("Control+z")
    expect(app.page.locator("#max-weight")).to_have_value("30")
    expect(app.page.locator("#cautions")).to_be_empty()


def test_weights_that_are_being_typed_in_are_flagged(app):
    app.upload(FILES)
    app.open("assets")
    app.edit_cell("assets-grid", "Asset 1", "benchmark", "30")
    expect(app.page.locator("#cautions")).to_have_text(
        "The benchmark weights add up to 30%, not 100%."
    )
    app.assert_on(OPEN)


def test_a_row_of_unit_coefficients_is_in_percent(app):
    app.upload(FILES)
    app.add_limit("terms", "Asset 1: 1; Asset 2: 1", lower=45)
    expect(app.limit("Sum 1")).to_contain_text("Sum 1 %")
    row = frontier.Constraint("", {"Asset 1": 1, "Asset 2": 1}, lower=0.45)
    app.assert_on(frontier.solve(PROBLEM.replace(constraints=[row])))


def test_the_budget_is_typed_as_a_number_or_a_range(app):
    app.upload({"p.csv": as_csv(paper())})
    app.enter("#min-weight", -50)
    app.enter("#risk-free", 2)
    entries = {"0": 0, "90-110%": (0.9, 1.1), "-20 to -10": (-0.2, -0.1), "up to 50": (None, 0.5)}
    for typed, budget in entries.items():
        app.set_limit("budget", typed)
        app.hover(*app.spot(0.5, 0.3))
        point = app.assert_on(frontier.solve(paper().replace(lower=-0.5, budget=budget)))
        ratio = float(app.page.get_attribute("#readout", "data-ratio"))
        assert ratio == pytest.approx(point.weights @ (paper().mu - 0.02) / point.risk)
    expect(app.page.locator("#budget")).to_have_value("up to 50")
    expect(app.page.locator("#totals")).to_contain_text("Net exposure")
    app.set_limit("budget", "")
    expect(app.page.locator("#budget")).to_have_count(0)


@pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
def test_a_rounded_singular_matrix_is_mended_and_its_riskless_end_is_flagged(app):
    mu, cov = history(2, 24, 10)
    names = [f"S{k}" for k in range(24)]
    table = pd.DataFrame(cov.round(7), names, names)
    table.insert(0, "Expected return", mu)
    app.upload({"p.csv": table.to_csv(index_label="Asset")})
    expect(app.page.locator("#notes")).to_contain_text("rounded to 7 decimals")
    expect(app.page.locator("#cautions")).to_be_empty()
    app.enter("#min-weight", -50)
    expect(app.page.locator("#cautions")).to_contain_text("looks riskless only because")
    app.click("#go-least")
    assert app.point[1] == 0
    expect(app.page.locator("#readout")).to_have_attribute("data-ratio", "")
    expect(app.page.locator("#no-best")).to_contain_text("singular")
    assert "looks riskless" in "".join(ElementTree.fromstring(app.export("svg")).itertext())
