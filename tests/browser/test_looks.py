"""What can be seen and reached: labels, axes, small screens, and axe-core's rules."""

import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
from playwright.sync_api import expect
from samples import as_csv, paper, prices, random_problem
from servers import ROOT

import frontier

LAPTOP = {"width": 1366, "height": 768}
STEPS = ["Data", "Limits", "Trust", "Compare", "Deliver"]
CONTROLS = "#page :is(a, button, input, select, textarea, summary, [tabindex]):visible"
LEGEND = "all => all.map(item => [item.innerText, item.firstChild.style.background])"
AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
# Every rule runs, and then those on colour again in the dark theme, which changes nothing else.
# Describing the thousands of elements that pass would take most of the time.
FAULTS = """async part => {
    const run = async more => (await axe.run(part ?? document, {iframes: false, preload: false, resultTypes: ['violations'], ...more})).violations;
    const found = await run({});
    const {dataset} = document.documentElement, theme = dataset.theme;
    if (theme) {
        dataset.theme = 'dark';
        found.push(...await run({runOnly: ['color-contrast', 'link-in-text-block']}));
        dataset.theme = theme;
    }
    return found.flatMap(({id, nodes}) => nodes.map(node => `${id}: ${node.html.slice(0, 150)} ${node.any[0]?.message}`));
}"""
# The labels that any line of the plot runs through, leaders aside.
STRUCK = """() => {
    const plot = document.querySelector('#frontier-graph');
    const points = [...plot.querySelectorAll('.scatterlayer .trace:not(.traceleaders) .js-line')].flatMap(line =>
        Array.from({length: 600}, (_, k) =>
            line.getPointAtLength(line.getTotalLength() * k / 600).matrixTransform(line.getScreenCTM())));
    return [...plot.querySelectorAll('.textpoint text')].filter(text => {
        const {left, right, top, bottom} = text.getBoundingClientRect();
        return points.some(({x, y}) => x > left && x < right && y > top + 2 && y < bottom - 2);
    }).map(text => text.textContent);
}"""


def labels(app):
    return set(app.page.locator("#frontier-graph .textpoint").all_text_contents())


def panels(app):
    return app.page.eval_on_selector_all("[data-panel]", "all => all.map(x => x.dataset.panel)")


def faults(app, part=None):
    app.page.wait_for_function("() => !document.querySelector('[data-dash-is-loading]')")
    app.settle()
    return app.page.evaluate(FAULTS, part)


def test_axe_finds_no_fault_in_either_theme(app, write):
    app.page.evaluate(AXE.read_text())
    found = faults(app)
    app.upload(
        {
            "p.csv": prices().to_csv(),
            "w.csv": "Asset,Sector,Current\nAAA,x,0.5\nNA,y,0.5\n0700,y,0\n",
        }
    )
    app.click("#keep-scenario")
    app.propose()
    app.add_limit("group", "Sector: x", upper=1)
    app.enter("#order-value", 100_000)
    for selector in ("#walk", "#band", "#make-link"):
        app.click(selector)
    for words in ("Band of", "Realised"):
        expect(app.page.locator("#frontier-graph")).to_contain_text(words, timeout=60_000)
    for name in panels(app):
        app.open(name)
        if app.page.locator(f"#{name}-panel.is-wide:not(#proof-panel)").count():
            app.page.wait_for_selector(f"#{name}-panel :is(.ag-row, tbody tr)")
        found += faults(app, f"#{name}-panel")
    for opener in ("#study", "#new", "#report", "#show", "#go-to", "#add-a-limit"):
        app.click(opener)
        found += faults(app, "dialog[open], :popover-open")
        app.page.keyboard.press("Escape")
    app.click("#present")
    found += faults(app)
    app.click("#stop-presenting")
    app.enter("#max-weight", 10)
    app.click('[data-subject="terms"]')
    expect(app.limit("upper")).to_contain_text("In conflict")
    found += faults(app)
    app.click("#undo")
    report = app.page.request.get(app.page.url.replace("/f/", "/api/frontiers/") + "/report")
    for content in (app.export("html"), report.body()):
        app.page.goto(write("page.html", content).as_uri())
        app.page.evaluate(AXE.read_text())
        found += app.page.evaluate(FAULTS)
    assert not found, "\n".join(sorted(set(found)))


def test_the_first_stop_skips_to_the_plot_and_the_proof_is_there_for_the_asking(app):
    app.page.keyboard.press("Tab")
    app.page.keyboard.press("Enter")
    expect(app.page.locator("#frontier-graph")).to_be_focused()
    assert "e-1" not in app.page.inner_text("#page")
    app.open("proof")
    expect(app.page.locator("#proof")).to_contain_text("Nothing proves them", use_inner_text=True)


def test_every_held_asset_and_mark_is_named_and_no_line_strikes_a_label(app):
    app.enter("#risk-free", 3)
    for switch in ("marketLine", "lowerHalf", "references"):
        app.click(f"[data-switch={switch}]")
    expect(app.page.locator("#frontier-graph")).to_contain_text("Equal risk")
    expect(app.page.locator("#frontier-graph .legend")).to_contain_text("Inefficient half")
    held = app.page.evaluate(
        "testHook.session.curve.held.map(i => testHook.session.curve.names[i])"
    )
    assert {*held, "Current", "Benchmark", "Equal weights", "Risk-free 3.00%"} <= labels(app)
    assert app.page.evaluate(STRUCK) == []


def test_the_axes_close_in_after_an_exclusion_and_so_does_the_picture(app):
    app.upload({"p.csv": as_csv(paper())})
    assert app.ranges[1][0] < 1
    app.open("assets")
    app.click('[aria-label="Include A"]')
    assert app.ranges[1][0] > 7
    assert "2%" not in ElementTree.fromstring(app.export("svg")).itertext()


def test_the_first_screen_is_calm(open_app):
    app = open_app(viewport=LAPTOP)
    app.enter("#max-weight", 30)
    returning = open_app(viewport=LAPTOP)
    expect(returning.page.locator("#save-state")).to_contain_text("Continue Ten asset classes")
    assert returning.page.locator(CONTROLS).count() <= 25
    assert returning.page.get_by_role("tab").all_inner_texts() == STEPS
    for part in "#upload", "#max-weight-slider", "#sentence", "#readout", "#holdings":
        expect(returning.page.locator(part)).to_be_in_viewport(ratio=1)
    expect(returning.page.get_by_label("Max weight %")).to_have_value("100")
    current = frontier.load(io.BytesIO(returning.export("npz")))
    held = np.array(current.current)
    best = frontier.solve(current).at_risk(np.sqrt(held @ current.cov @ held))
    gain = 100 * (best.expected_return - held @ current.mu)
    sentence = f"At today's risk you could earn {gain:.2f} points more a year."
    assert returning.page.inner_text("#sentence") == sentence


def test_every_panel_leaves_the_plot_the_map_and_the_weights_their_height(open_app):
    app = open_app(viewport=LAPTOP)
    height = app.page.locator("#frontier-graph").bounding_box()["height"]
    app.enter("#max-weight", "much")
    for name in set(panels(app)) - {"history", "cells"}:
        app.open(name)
        assert app.page.locator("#frontier-graph").bounding_box()["height"] == height > 400
        for part in "#transition-map", "#holdings li:last-child", ".map .legend li:last-child":
            expect(app.page.locator(part)).to_be_in_viewport(ratio=1)
        notice, steps = (app.page.locator(part).bounding_box() for part in ("#message", "#steps"))
        assert notice["y"] >= steps["y"] + steps["height"]
        assert notice["x"] + notice["width"] <= app.page.locator("#explorer").bounding_box()["x"]


def test_a_phone_shows_the_curve_with_the_top_weights_and_nothing_overflows(open_app):
    app = open_app(viewport={"width": 390, "height": 844})
    for part in "#frontier-graph", "#holdings li:nth-child(5)":
        expect(app.page.locator(part)).to_be_in_viewport(ratio=1)
    app.hover(*app.spot(0.7, 0.3))
    assert app.page.locator("#sentence").evaluate("one => one.scrollHeight <= one.clientHeight + 1")
    app.upload({f"{'a very long name ' * 5}.csv": prices(names=["x" * 70, "y", "z"]).to_csv()})
    app.click("#keep-scenario")
    app.propose("p" * 100)
    for name in panels(app):
        app.open(name)
        app.page.wait_for_function("() => !document.querySelector('[data-dash-is-loading]')")
        assert app.page.evaluate("document.documentElement.scrollWidth") == 390, name
        expect(app.page.locator("#frontier-graph")).to_be_in_viewport(ratio=0.95)


def test_an_asset_keeps_its_colour_and_every_large_band_is_in_the_legend(open_app):
    def legend():
        return dict(app.page.eval_on_selector_all(".map .legend li", LEGEND))

    app, problem = open_app(viewport=LAPTOP), random_problem(40)
    app.upload({"p.csv": as_csv(problem)})
    before = legend()
    first = next(iter(before))
    app.page.evaluate("name => testHook.session.edit({remove_assets: [name]})", first)
    app.enter("#max-weight", 8)
    kept = [name for name in problem.names if name != first]
    frame = pd.DataFrame(problem.cov, problem.names, problem.names).loc[kept, kept]
    curve = frontier.solve(
        frontier.Problem(pd.Series(problem.mu, problem.names)[kept], frame, upper=0.08)
    )
    large = set(curve.corners.columns[curve.corners.max() > 0.06])
    assert len(large) > 12
    assert large <= legend().keys()
    assert len({legend()[name] for name in large}) == len(large)
    expect(app.page.locator(".map .legend li").last).to_be_in_viewport(ratio=1)
    assert all(before.get(name, colour) == colour for name, colour in legend().items())
    for _ in range(2):
        app.click("#undo")
    assert legend() == before


def test_a_crowd_of_assets_is_one_path_with_a_dot_on_each(app):
    problem = random_problem(150, seed=1)
    app.upload({"many.csv": as_csv(problem)})
    outline = app.page.get_attribute("#frontier-graph .tracecrowd-0 .js-fill", "d")
    dots = [re.findall(r"-?[\d.]+", dot) for dot in outline.split("M")[1:]]
    box = app.page.locator("#frontier-graph .nsewdrag").bounding_box()
    centres = np.array(dots, float).reshape(-1, 6, 2).mean(axis=1) + np.array([box["x"], box["y"]])
    assets = app.to_screen(problem.cov.diagonal() ** 0.5, problem.mu)
    assert len(centres) > 130
    assert np.abs(centres[:, None] - assets).max(axis=2).min(axis=1).max() < 1


def test_characters_that_xml_lacks_and_a_label_cut_in_an_emoji_leave_the_images_whole(app):
    names = ["A\x0bB", *("x" * count + "😀" * 40 for count in (1, 2))]
    content = {"names": names, "mu": list(paper().mu), "cov": paper().cov.tolist()}
    app.upload({"p\x0b.json": json.dumps(content)})
    app.propose()
    app.page.evaluate(
        "testHook.session.setView({pins: [{...testHook.session.view.pins[0], name: 'P\\x0b\\ud83d'}]}, '')"
    )
    app.open("compare")
    expect(app.page.locator('#compare-panel [data-table="Figures"]')).to_be_attached()
    assert "A B" in ElementTree.fromstring(app.export("svg")).itertext()
    assert app.export("png").startswith(b"\x89PNG")
    assert app.export("xlsx").startswith(b"PK")
