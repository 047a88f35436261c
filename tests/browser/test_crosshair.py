import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from samples import as_csv, paper, random_problem

import frontier

PROBLEM = random_problem(40, lower=-0.02, upper=0.15)
CURVE = frontier.solve(PROBLEM)
FILES = {"p.csv": as_csv(PROBLEM, Min=PROBLEM.lower, Max=PROBLEM.upper)}
SAMPLES = np.array([(dot.risk, dot.expected_return) for dot in CURVE.dots(4000, "arc")])
SPOTS = [(0.05, 0.05), (0.2, 0.5), (0.5, 0.1), (0.5, 0.55), (0.95, 0.9), (0.3, 0.97)]


def assert_follows(app):
    """At each spot the crosshair is on the curve, in view, and drawn there. On the curve it is
    under the pointer."""
    samples = app.to_screen(*SAMPLES.T)
    in_view = samples[((samples > app.spot(0, 0)) & (samples < app.spot(1, 1))).all(axis=1)]
    on_curve = in_view[:: len(in_view) // 3].round()
    for pointer in [*(app.spot(*spot) for spot in SPOTS), *on_curve]:
        app.hover(*pointer)
        point = app.assert_on(CURVE)
        pixel = app.to_screen([point.risk], [point.expected_return])[0]
        if np.hypot(*(in_view - pointer).T).min() < 0.75:
            assert np.hypot(*(pixel - pointer)) < 1.5
        dot = app.page.locator(".crosshair-dot").bounding_box()
        np.testing.assert_allclose(
            [dot["x"] + dot["width"] / 2, dot["y"] + dot["height"] / 2], pixel, atol=0.6
        )


def drag(app, start, end):
    before = app.ranges
    app.page.mouse.move(*app.spot(*start))
    app.page.mouse.down()
    app.page.mouse.move(*app.spot(*end), steps=5)
    app.page.mouse.up()
    app.page.wait_for_function("testHook.explorer.scene.view.zoom")
    app.settle()
    assert app.ranges != before


def test_it_follows_the_pointer_through_zoom_pan_and_resize_with_no_request(app):
    app.upload(FILES)
    app.wait_for_costs()
    app.requests.clear()
    assert_follows(app)
    drag(app, (0.05, 0.1), (0.5, 0.7))
    assert_follows(app)
    app.page.keyboard.down("Shift")
    drag(app, (0.5, 0.5), (0.4, 0.6))
    app.page.keyboard.up("Shift")
    assert_follows(app)
    app.page.set_viewport_size({"width": 1250, "height": 760})
    app.settle()
    assert_follows(app)
    assert app.requests == []


# Every fourth pixel of rows and of columns across the plot; where the crosshair is drawn for each.
SWEEP = """() => {
    const graph = document.querySelector('#frontier-graph');
    const box = graph.querySelector('.nsewdrag').getBoundingClientRect();
    const visit = (clientX, clientY) => {
        graph.dispatchEvent(new PointerEvent('pointermove', {clientX, clientY}));
        graph.dispatchEvent(new PointerEvent('pointerleave', {pointerType: 'touch'}));  // draws at once
        return ['risk', 'return'].map(key => Number(document.querySelector('#readout').dataset[key]));
    };
    const line = (length, at) => Array.from({length: length / 4}, (_, k) => at(4 * k));
    return [0.1, 0.6, 0.95].flatMap(share => [
        line(box.width, x => visit(box.left + x, box.top + share * box.height)),
        line(box.height, y => visit(box.left + share * box.width, box.top + y))]);
}"""


def test_a_small_move_of_the_pointer_is_a_small_move_of_the_crosshair(app):
    def assert_small_steps():
        lines = [app.to_screen(*np.array(line).T) for line in app.page.evaluate(SWEEP)]
        steps = np.concatenate([np.hypot(*np.diff(line, axis=0).T) for line in lines])
        assert steps.max() < 4.01
        assert steps.sum() > 500

    app.upload(FILES)
    assert_small_steps()
    app.page.press("#frontier-graph", "Home")
    for zooms in (3, 12):
        for _ in range(zooms):
            app.page.keyboard.press("+")
        assert_small_steps()
    app.upload({"p.csv": as_csv(paper())})
    app.enter("#min-weight", "")
    app.enter("#max-weight", "")
    assert_small_steps()


def test_it_glides_and_the_line_is_smooth_at_any_zoom(app):
    app.upload(FILES)
    app.page.focus("#frontier-graph")
    for zooms in (0, 6, 18):
        for _ in range(zooms):
            app.page.keyboard.press("+")
        x, y = app.to_screen(*np.array([app.point[::-1]]).T)[0].round()
        returns = []
        for step in range(6):
            app.hover(x + step, y - step)
            returns.append(app.assert_on(CURVE).expected_return)
        assert (np.diff(returns) > 0).all()
        line = app.page.evaluate(
            "document.querySelector('.js-plotly-plot').data.find(t => t.uid == 'frontier')"
        )
        drawn = np.interp(100 * app.point[0], line["y"][::-1], line["x"][::-1]) / 100
        pixels = app.to_screen([drawn, app.point[1]], [0, 0])
        assert abs(pixels[0, 0] - pixels[1, 0]) < 0.5


def test_a_click_holds_and_shows_the_whole_allocation(app):
    app.upload(FILES)
    app.hover(*app.spot(0.2, 0.4))
    assert len(app.holdings) == 12
    app.hold(0.2, 0.4)
    point = app.assert_on(CURVE)
    assert len(app.holdings) == (point.weights != 0).sum() > 12
    assert list(map(abs, app.holdings.values())) == sorted(
        map(abs, app.holdings.values()), reverse=True
    )
    assert app.page.locator("#holdings .is-negative").count() == (point.weights < 0).sum() > 0
    app.hover(*app.spot(0.8, 0.1))
    assert app.point[0] == point.expected_return
    saved = pd.read_csv(io.BytesIO(app.download("#download-portfolio")), index_col=0)
    np.testing.assert_allclose(saved["weight"], point.weights, atol=1e-9)


def test_keys_and_targets(app):
    app.example("three")
    curve = frontier.solve(paper().replace(names=[f"Security {k}" for k in (1, 2, 3)]))
    app.page.press("#frontier-graph", "Home")
    for corner in curve.corners.to_numpy()[::-1]:
        assert app.point[0] == pytest.approx(corner @ curve.problem.mu, abs=1e-12)
        app.page.keyboard.press("Shift+ArrowRight")
    app.page.keyboard.press("ArrowLeft")
    assert 0.099 < app.assert_on(curve).expected_return < 0.1

    app.enter("#target-return", 7)
    assert app.point == pytest.approx((0.07, 0.05639), abs=5e-5)
    expect(app.page.locator("#segment")).to_contain_text("Segment 2 of 3")
    app.enter("#target-risk", "8%")
    assert app.assert_on(curve).risk == pytest.approx(0.08, abs=1e-12)
    app.enter("#target-return", 50)
    expect(app.page.locator("#target-error")).to_contain_text("from 4.895% to 10.000%")

    with app.page.expect_response("**/marks"):
        app.enter("#risk-free", 2)
    app.settle()
    app.click("#go-best")
    assert app.point[0] == pytest.approx(curve.max_sharpe(0.02).expected_return, abs=1e-12)


def test_dots_step_and_the_map_moves_the_crosshair(app):
    app.upload(FILES)
    area = app.page.locator("#transition-map").bounding_box()
    x = app.spot(0.3, 0)[0]
    app.hover(x, area["y"] + area["height"] / 2)
    assert app.to_screen([app.assert_on(CURVE).risk], [0])[0, 0] == pytest.approx(x, abs=0.01)
    expect(app.page.locator(".map-pointed")).to_contain_text("Asset")

    with app.page.expect_response("**/marks"):
        app.enter("#dot-count", 7)
    app.page.keyboard.press("Escape")
    app.settle()
    dots = np.array([dot.expected_return for dot in CURVE.dots(7)])
    for spot in SPOTS:
        app.hover(*app.spot(*spot))
        assert np.abs(dots - app.point[0]).min() < 1e-12
    app.page.press("#frontier-graph", "Home")
    app.page.keyboard.press("ArrowUp")
    assert app.point[0] == pytest.approx(dots[-2], abs=1e-12)


def test_a_frontier_with_no_top_and_one_that_is_a_point(app):
    app.upload({"p.csv": as_csv(paper())})
    app.enter("#min-weight", "")
    app.enter("#max-weight", "")
    app.enter("#target-return", 90)
    assert app.assert_on(
        frontier.solve(paper().replace(lower=None, upper=None))
    ).expected_return == pytest.approx(0.9)
    expect(app.page.locator("#segment")).to_contain_text("no top")
    app.start_afresh()
    app.upload({"p.csv": as_csv(paper().replace(mu=0.05))})
    app.hover(*app.spot(0.5, 0.5))
    app.page.press("#frontier-graph", "ArrowUp")
    app.assert_on(frontier.solve(paper().replace(mu=0.05)))


def test_touch_on_a_phone(visit, server):
    app = visit(server.url, {"width": 390, "height": 844}, has_touch=True, is_mobile=True)
    app.upload(FILES)
    assert app.page.evaluate("document.documentElement.scrollWidth") == 390
    touch, ranges, seen = app.page.context.new_cdp_session(app.page), app.ranges, []
    for kind, across in ("touchStart", 0.1), ("touchMove", 0.3), ("touchMove", 0.5):
        x, y = app.spot(across, 0.3)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        app.settle()
        seen.append(app.assert_on(CURVE).risk)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert seen[0] < seen[1] < seen[2]
    assert app.ranges == ranges
    app.page.touchscreen.tap(*app.spot(0.2, 0.4))
    expect(app.page.locator("#readout")).to_have_attribute("data-held", "true")
