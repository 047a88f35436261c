"""What can be seen and reached: labels, axes, small screens, and axe-core's rules."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect
from samples import as_csv, paper, prices, random_problem
from servers import ROOT

AXE = ROOT / "node_modules" / "axe-core" / "axe.min.js"
# Every rule runs. Describing the thousands of elements that pass would take most of the time.
FAULTS = """async part => (await axe.run(part ?? document, {iframes: false, preload: false, resultTypes: ['violations']})).violations.flatMap(
    ({id, nodes}) => nodes.map(node => `${id}: ${node.html.slice(0, 150)} ${node.any[0]?.message}`))"""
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


def faults(app, part=None):
    app.page.wait_for_function("() => !document.querySelector('[data-dash-is-loading]')")
    app.settle()
    return app.page.evaluate(FAULTS, part)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_axe_finds_no_fault(open_app, write, theme):
    app = open_app(color_scheme=theme)
    app.page.evaluate(AXE.read_text())
    found = faults(app)
    app.upload(
        {
            "p.csv": prices().to_csv(),
            "w.csv": "Asset,Sector,Current\nAAA,x,0.5\nNA,y,0.5\n0700,y,0\n",
        }
    )
    for selector in ("#keep-scenario", "#pin", "#orders", "#mandate summary"):
        app.click(selector)
    app.enter("#order-value", 100_000)
    for selector in ("#history-tab", "#walk", "[data-switch=resample]"):
        app.click(selector)
    for words in ("Band of", "Realised"):
        expect(app.page.locator("#frontier-graph")).to_contain_text(words, timeout=60_000)
    for tab in app.page.locator("[role=tab]:visible").all():
        tab.click()
        if tab.get_attribute("data-tab") != "constraints":
            app.page.wait_for_selector("[role=tabpanel]:visible :is(.ag-row, tbody tr)")
        found += faults(app, "[role=tabpanel]:not([hidden])")
    found += faults(app)
    for opener in (
        "#work",
        "#certificate",
        "#uncertainty-settings",
        "#new",
        "#export",
        "#share",
        "#report",
    ):
        app.click(opener)
        found += faults(app, "dialog[open], :popover-open")
        app.page.keyboard.press("Escape")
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
    assert "e-1" not in app.page.inner_text("#summary")
    app.click("#certificate")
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
    app.click("#assets-tab")
    app.click('[aria-label="Include A"]')
    assert app.ranges[1][0] > 7
    assert "2%" not in ElementTree.fromstring(app.export("svg")).itertext()


def test_a_small_laptop_shows_the_plot_and_five_rows(open_app):
    app = open_app(viewport={"width": 1366, "height": 768})
    app.click("#assets-tab")
    expect(app.cell("assets-grid", "Corporate bonds", "name")).to_be_in_viewport(ratio=1)
    expect(app.page.locator("#frontier-graph")).to_be_in_viewport(ratio=1)


def test_nothing_overflows_a_phone(open_app):
    app = open_app(viewport={"width": 390, "height": 844})
    app.upload({f"{'a very long name ' * 5}.csv": prices(names=["x" * 70, "y", "z"]).to_csv()})
    for selector in ("#keep-scenario", "#pin", "#orders", "#mandate summary"):
        app.click(selector)
    for tab in app.page.locator("[role=tab]:visible").all():
        tab.click()
        app.page.wait_for_function("() => !document.querySelector('[data-dash-is-loading]')")
        assert app.page.evaluate("document.documentElement.scrollWidth") == 390, tab.inner_text()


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
    app.click("#pin")
    app.page.evaluate(
        "testHook.session.setItems('pins', [{ ...testHook.session.view.pins[0], name: 'P\\x0b\\ud83d' }])"
    )
    expect(app.page.locator('#compare-panel [data-table="Figures"]')).to_be_attached()
    assert "A B" in ElementTree.fromstring(app.export("svg")).itertext()
    assert app.export("png").startswith(b"\x89PNG")
    assert app.export("xlsx").startswith(b"PK")
