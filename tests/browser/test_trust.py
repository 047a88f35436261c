"""Views, the band of uncertainty and the walk-forward test, in the page."""

import numpy as np
import pytest
from playwright.sync_api import expect
from samples import as_csv, paper, prices

import frontier
from frontier import View

PRICES = prices(200, list("ABCD"))
LONG = {"timeout": 60_000}


def legend(app):
    return app.page.locator("#frontier-graph")


def add_view(app, *texts):
    app.open("views")
    fields = app.page.locator("#views tbody tr").last.locator("input")
    for column, text in enumerate(texts):
        fields.nth(column).fill(str(text))
    app.page.keyboard.press("Enter")
    app.settle()


def few_draws(app):
    app.click("#uncertainty-settings summary")
    app.enter("#resample-draws", 40)
    app.click("#band")
    expect(legend(app)).to_contain_text("Band of 9 in 10", **LONG)


def test_each_view_moves_the_curve(app):
    def expected(*views):
        problem = frontier.black_litterman(paper(), [2, 5, 3], views, risk_free=0.01001)
        app.assert_on(frontier.solve(problem))
        return problem

    app.upload({"p.csv": as_csv(paper(), Sector=list("xyy"), **{"Market cap": [2, 5, 3]})})
    app.open("views")
    app.page.select_option("#forecast-market", label="Implied by Market cap")
    app.settle()
    with app.page.expect_request("**/edits"):
        app.enter("#risk-free", 1.001)
    app.settle()
    implied = expected().mu
    group = {"B": 5 / 8, "C": 3 / 8, "A": -1}
    add_view(app, "y", "A", 4)
    expected(View(group, 0.04))
    app.enter('[aria-label="View 1: Confidence %"]', 100)
    add_view(app, "A", "", 3, 100)
    mu = expected(View(group, 0.04, 1), View({"A": 1}, 0.03, 1)).mu
    for column, value in ("implied", implied[0]), ("view", 0.03), ("resulting", mu[0]):
        expect(app.cell("returns-grid", "A", column)).to_have_text(f"{100 * value:.2f}")
    add_view(app, "y", "", 9, 100)
    assert '"y beats A by 4%", "A earns 3%" and "y earns 9%"' in app.message
    expect(app.page.locator('[aria-label="View 3: Asset or group"]')).to_have_value("y")
    app.click("#views >> text=Remove")
    expected(View({"A": 1}, 0.03, 1))
    app.click("#undo")
    expect(app.page.locator('[aria-label="View 1: Beats (optional)"]')).to_have_value("A")


def test_the_band_is_never_stale_and_its_average_is_a_frontier(app, follow):
    app.upload({"p.csv": PRICES.to_csv()})
    few_draws(app)
    app.click("#go-least")
    draws = frontier.resample(frontier.load(PRICES), 40)
    low, high = draws.weights(0)["A"].quantile([0.05, 0.95])
    expect(app.page.locator('#holdings [data-name="A"]')).to_contain_text(
        f"{low:.0%} to {high:.0%} · held in 100%"
    )

    # While the next band is withheld, the edit has its curve, and no band at all.

    app.page.route("**/resample", lambda _: None)
    app.enter("#max-weight", 40)
    capped = frontier.load(PRICES, upper=0.4)
    app.assert_on(frontier.solve(capped))
    expect(app.page.locator('[data-overlay="resample"]')).to_contain_text("Drawing the inputs")
    assert "Band" not in legend(app).text_content() + app.page.inner_text("#readout")
    assert app.page.locator(".holding-range:visible").count() == 0
    app.click('[data-overlay="resample"] >> text=Stop')
    expect(app.page.locator("[data-switch=resample]")).to_have_attribute("aria-checked", "false")
    app.page.unroute_all(behavior="ignoreErrors")
    app.click("[data-switch=resample]")

    colleague = follow(app.share())
    expect(legend(colleague)).to_contain_text("Band of 9 in 10", **LONG)
    colleague.click("#edit-copy")
    colleague.click("#open-averaged")
    colleague.hold(0.3, 0.4)
    colleague.assert_on(frontier.resample(capped, 40).averaged)
    expect(colleague.page.locator("#cautions")).to_contain_text("not optimal")
    colleague.propose()
    assert colleague.proposals == ["Averaged A"]


def test_the_walk_forward_test_follows_the_crosshair_and_asks_nothing(app, visit, write):
    app.upload({"p.csv": PRICES.to_csv()})
    few_draws(app)
    for key, text in ("window", 60), ("every", 20), ("cost", 15):
        app.enter(f"#backtest-{key}", text)
    app.click("#walk")
    expect(legend(app)).to_contain_text("Realised", **LONG)
    test, seen = frontier.backtest(frontier.load(PRICES), 60, 20, 0.0015), set()
    app.requests.clear()
    for across in (0.1, 0.4, 0.9):
        app.hover(*app.spot(across, 0.3))
        seen.add(position := float(app.page.get_attribute("#walk-view", "data-position")))
        returns = test.returns(position)
        row = next(iter(app.table("Walk-forward").values()))
        assert float(row["Risk"][:-1]) == pytest.approx(
            100 * np.sqrt(252) * returns.std(), abs=0.051
        )
        assert f"Realised: {252 * returns.mean():.2%}" in app.page.inner_text("#trust").replace(
            "−", "-"
        )
    assert (len(seen), app.requests) == (3, [])

    offline = visit(write("sent.html", app.export("html")).as_uri(), offline=True)
    expect(legend(offline)).to_contain_text("Band of 9 in 10")
    expect(offline.page.locator("#trust")).to_contain_text("Realised")
    app.enter("#backtest-window", 500)
    expect(app.page.locator('[data-overlay="backtest"]')).to_contain_text("Choose a shorter one")
    expect(app.page.locator("#walk-view")).to_be_empty()
