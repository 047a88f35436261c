import numpy as np
import pandas as pd
import pytest
import servers
from playwright.sync_api import expect
from samples import COV, MU, NAMES, VOLATILITY, as_csv, paper, prices

import frontier

CURVE = frontier.solve(frontier.Problem(MU, COV))


def test_a_bad_file_is_explained_and_the_frontier_stays(app):
    before = app.point
    app.upload({"mu.csv": MU.to_csv(), "cov.csv": COV.to_csv().replace("0.0015", "n/a", 1)})
    assert 'cov.csv, row 3, column "0700": "n/a" is not a number' in app.message
    assert app.point == before
    app.upload({"cov.csv": COV.to_csv()})
    assert app.message == ""
    app.assert_on(CURVE)


def test_a_drop_then_a_paste(app):
    drop = """text => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], 'cov.csv'));
        document.body.dispatchEvent(new DragEvent('drop', {dataTransfer, bubbles: true, cancelable: true}));
    }"""
    app.page.evaluate(drop, COV.to_csv())
    app.settle()
    assert "expected returns are still missing" in app.message
    app.click("#paste")
    app.page.fill("#paste-cells", MU.to_csv(sep="\t", header=False))
    app.click("#paste-read")
    app.assert_on(CURVE)


def test_a_question_is_answered_and_a_reading_corrected_in_the_page(app):
    app.upload({"mu.csv": (100 * MU).round(4).to_csv(), "cov.csv": COV.to_csv()})
    assert "different units" in app.message
    app.page.select_option("#message select", "percent")
    app.settle()
    app.assert_on(CURVE)

    app.upload({"prices.csv": prices().to_csv()})
    expect(app.page.locator("#notes")).to_contain_text("daily prices of 3 assets")
    app.click("#reading >> text=Estimation")
    app.choose('[data-choice="frequency"]', "weekly")
    app.settle()
    returns = prices().pct_change()
    app.assert_on(frontier.solve(frontier.Problem(52 * returns.mean(), 52 * returns.cov())))


def test_repair_takes_a_click_and_is_reported(app):
    correlations = pd.DataFrame(np.eye(4) * 1.5 - 0.5, NAMES, NAMES)
    app.upload(
        {
            "a.csv": pd.DataFrame({"Mean": MU, "Vol": VOLATILITY}).to_csv(),
            "b.csv": correlations.to_csv(),
        }
    )
    assert app.message.startswith("b.csv: The risks and correlations contradict each other")
    assert "eigenvalue" not in app.message
    app.click("#message summary")
    assert "-0.5 as an eigenvalue" in app.message
    app.click("#repair")
    expect(app.page.locator("#notes")).to_contain_text("largest change is 0.17")


def test_names_stay_text(app):
    names = ["=1+1", "<b>x", "<img src=x onerror=alert(1)>"]
    app.upload(
        {"<i>.csv": as_csv(paper().replace(names=names), **{"Group <u>": ["<s>a", "<s>a", "b"]})}
    )
    app.enter("#scenario-name", "<em>s")
    app.enter("#target-return", 7)
    app.propose('"><u>Top')
    app.open("compare")
    app.page.locator("#compare-panel .grid").scroll_into_view_if_needed()
    expect(app.page.locator("#compare-grid")).to_contain_text("Group <u>: <s>a")
    for tab in ("corners", "assets"):
        app.open(tab)
        expect(app.page.locator(f"#{tab}-grid")).to_contain_text("<b>x")
    assert set(app.holdings) == set(names)
    assert {"<b>x", "<em>s"} <= set(app.page.locator("#frontier-graph text").all_text_contents())
    assert app.page.locator("#page :is(b, img, u, s, em)").count() == 0
    assert b"'=1+1" in app.download("#download-portfolio")


def test_an_unknown_address_says_so_over_the_example(open_app):
    app = open_app("/f/0123")
    expect(app.page.locator("#message")).to_contain_text("expired")


def test_the_command_opens_on_its_files(visit, tmp_path, write):
    with servers.laptop(tmp_path / "data", write("p.csv", as_csv(paper()))) as server:
        app = visit(server.url)
        app.enter("#target-return", 7)
        assert app.holdings["B"] == pytest.approx(0.66725, abs=1e-4)
