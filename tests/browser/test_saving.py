"""One study at one address: each way in which work could be lost, walked through."""

import json

import pytest
import requests
import servers
from playwright.sync_api import expect
from samples import as_csv, paper

import frontier

FILES = {"p.csv": as_csv(paper())}


def undo_label(app):
    return app.page.inner_text("#undo")


def cap(app):
    return app.page.input_value("#max-weight")


def on_server(app):
    """The maximum weight and the proposals that the server has at a tab's address."""
    address = app.page.url.replace("/f/", "/page/frontiers/")
    stored = requests.post(f"{address}/curve").json()
    return stored["curve"]["limits"]["upper"], [pin["name"] for pin in stored["view"]["pins"]]


def test_a_bookmark_a_second_tab_and_a_restart_give_all_of_it_back(visit, tmp_path):
    def work(tab):
        return cap(tab), tab.proposals, tab.point, tab.page.inner_text("#scenario-readout")

    with servers.laptop(tmp_path / "data") as server:
        app = visit(server.url)
        app.upload(FILES)
        address = app.page.url
        app.enter("#scenario-name", "Free")
        app.enter("#max-weight", 60)
        app.enter("#target-risk", 6)
        app.propose("Steady")
        saved = work(app)
        assert saved[:2] == ("60", ["Steady"])
        app.page.goto(address)
        app.page.wait_for_selector("#readout[data-return]")
        assert (app.page.url, work(app)) == (address, saved)
        app.page.close()
    with servers.laptop(tmp_path / "data") as server:
        other = visit(f"{server.url}/f/{address.rpartition('/')[2]}")
        assert work(other) == saved
        other.click("#study")
        expect(other.page.locator("#known-studies")).to_contain_text("kept until it is deleted")
        other.page.dblclick("#known-studies button:last-child")
        expect(other.page.locator("#known-studies")).to_have_text("No study yet.")
        other.page.keyboard.press("Escape")
        other.click("#undo")
        assert (work(other), on_server(other)) == (saved, (0.6, ["Steady"]))


def test_one_undo_covers_everything_and_names_it(app):
    app.upload(FILES)
    app.enter("#max-weight", 60)
    app.propose()
    app.enter("#risk-free", 2)
    app.enter("#order-value", 1000)
    app.click("[data-switch=corners]")
    app.page.keyboard.press("Escape")
    app.click('[aria-label="Remove Proposal A"]')
    app.upload({"notes.csv": "a,b\nc,d\n"})
    app.page.reload()
    labels = [
        *("Add notes.csv", "Remove Proposal A", "Show corners", "Enter the portfolio's value"),
        *("Risk-free rate 2%", "Save Proposal A", "Max weight 60%"),
    ]
    after = {}
    for label in labels:
        expect(app.page.locator("#undo")).to_have_text(f"Undo: {label}")
        app.click("#undo")
        after[label] = app.proposals, cap(app), app.page.input_value("#risk-free")
    assert after["Remove Proposal A"] == (["Proposal A"], "60", "2")
    assert after["Risk-free rate 2%"] == (["Proposal A"], "60", "0")
    assert after["Max weight 60%"] == ([], "100", "0")
    assert app.page.input_value("#order-value") == ""
    app.assert_on(frontier.solve(paper()))
    for _ in range(2):
        app.page.keyboard.press("Control+Shift+z")
    expect(app.page.locator("#undo")).to_have_text("Undo: Save Proposal A")


def test_back_goes_through_the_steps_and_the_studies(app):
    app.upload(FILES)
    address = app.page.url
    app.propose()
    app.open("uncertainty")
    app.click("#present")
    app.page.go_back()
    expect(app.page.locator("#trust-tab")).to_have_attribute("aria-selected", "true")
    app.page.go_back()
    expect(app.page.locator("#max-weight")).to_be_visible()
    assert (app.page.url, app.proposals) == (address, ["Proposal A"])
    app.page.go_back()
    expect(app.page.locator("#summary")).to_contain_text("10 assets")
    app.page.go_forward()
    expect(app.page.locator("#summary")).to_contain_text("3 assets")
    assert (app.page.url, undo_label(app)) == (address, "Undo: Save Proposal A")


def test_a_second_tab_follows_and_a_clash_overwrites_nothing(app, open_app, visit):
    app.upload(FILES)
    address = app.page.url
    beside = open_app("/f/" + address.rpartition("/")[2])
    app.propose("First")
    expect(beside.page.locator("#message")).to_contain_text("changed in another tab")
    expect(beside.page.locator("#proposals input")).to_have_value("First")

    # Another browser hears nothing. Merely looking there does no harm.
    elsewhere = visit(address)
    app.enter("#max-weight", 60)
    elsewhere.hold(0.3, 0.3)
    expect(elsewhere.page.locator("#max-weight")).to_have_value("60")
    app.enter("#max-weight", 70)
    elsewhere.propose("Second")
    expect(elsewhere.page.locator("#message")).to_contain_text("saved as a copy")
    assert on_server(app) == (0.7, ["First"])
    assert on_server(elsewhere) == (0.6, ["First", "Second"])
    elsewhere.click("text=Make mine the study")
    assert elsewhere.page.url == address
    assert on_server(app) == (0.6, ["First", "Second"])


def test_a_save_that_fails_says_so_and_is_made_up_for(app):
    app.upload(FILES)
    refusal = {"error": "The store is away.", "kind": "unavailable"}
    app.page.route("**/studies/*", lambda route: route.fulfill(json=refusal))
    app.propose()
    expect(app.page.locator("#save-state")).to_have_text("Not saved")
    assert "The store is away." in app.message
    app.page.route("**/edits", lambda route: route.fulfill(json=refusal))
    app.enter("#max-weight", 60)
    app.page.unroute_all()
    expect(app.page.locator("#max-weight-slider")).to_have_value("60")
    expect(app.page.locator("#cautions")).to_be_empty()
    app.assert_on(frontier.solve(paper().replace(upper=0.6)))
    app.page.route("**/studies/*", lambda route: route.fulfill(json=refusal), times=1)
    app.propose()
    app.page.once("dialog", lambda dialog: dialog.accept())
    app.page.reload()
    expect(app.page.locator("#save-state")).to_have_text("Saved")
    assert on_server(app) == (0.6, ["Proposal A", "Proposal B"])


def test_the_point_does_not_drift_on_the_way_to_save_proposal(app):
    app.rest(*app.spot(0.25, 0.5))
    meant = app.point
    box = app.page.locator("#save-proposal").bounding_box()
    # The times are given, so that a busy machine cannot make a pause of a step.
    devtools, (x, y), now = (
        app.page.context.new_cdp_session(app.page),
        app.spot(0.25, 0.5),
        app.page.evaluate("Date.now()") / 1000,
    )
    seen = set()
    for step in range(1, 21):
        at = {"x": x + (box["x"] + 9 - x) * step / 20, "y": y + (box["y"] + 9 - y) * step / 20}
        devtools.send(
            "Input.dispatchMouseEvent", {"type": "mouseMoved", **at, "timestamp": now + step / 100}
        )
        seen.add(app.point)
    assert len(seen) > 3
    app.page.click("#save-proposal")
    expect(app.page.locator("#proposal-name")).to_have_value("Proposal A")
    assert app.point == meant
    assert f"{meant[1]:.2%} risk" in app.page.text_content("#proposals")


def test_a_link_is_presented_and_a_copy_is_edited(app, follow):
    app.upload(FILES)
    app.enter("#target-risk", 6)
    app.propose("Steady")
    app.enter("#target-risk", 9)
    link = app.share()
    reader = follow(link)
    expect(reader.page.get_by_role("tab")).to_have_count(0)
    reader.click(".proposal-cards >> text=Steady")
    assert reader.assert_on(frontier.solve(paper())).risk == pytest.approx(0.06)
    assert reader.page.url == link
    reader.click("#edit-copy")
    app.reveal("#links button").dblclick()
    expect(app.page.locator("#share-result")).to_have_text("The link is deleted.")
    reader.enter("#max-weight", 60)
    reader.assert_on(frontier.solve(paper().replace(upper=0.6)))
    assert reader.proposals == ["Steady"]


def test_what_earlier_releases_left_in_the_browser_opens(app, open_app, server):
    first, second = (
        requests.post(
            f"{server.url}/api/frontiers", files={"files": ("p.csv", as_csv(paper()))}
        ).json()["id"]
        for _ in range(2)
    )
    works = [
        {"id": name, "title": title, "assets": 3, "expires": 4e9, "view": {
            "risk_free": 0.01, "scenarios": [], "pins": [{"name": "Pin A", "id": name, "place": 1}],
            "held": {"place": 1}, "zoom": None, "display": {"colours": "2,1,0,,,,,,,"}}}
        for name, title in ((first, "Old one"), (second, "Old two"))
    ]  # fmt: skip
    stored = json.dumps({"version": 1, "works": works})
    app.page.evaluate("text => localStorage.setItem('frontier-recent', text)", stored)
    app.click("#study")
    app.click("#known-studies >> text=Old one")
    assert (app.proposals, app.page.input_value("#risk-free")) == (["Pin A"], "1")
    assert on_server(app) == (1, ["Pin A"])

    # A bookmark of the frontier alone finds its pins, and later the study that they became.
    bookmarked = open_app(f"/f/{second}")
    bookmarked.settle()
    assert bookmarked.proposals == ["Pin A"]
    assert open_app(f"/f/{second}").page.url == bookmarked.page.url

    entry = {"version": 2, "id": first, "view": works[0]["view"], "reading": None}
    entry |= {"pending": [{"upper": 0.1}], "past": [{"id": second}], "future": []}
    app.page.evaluate(
        "([frontier, path]) => history.pushState({frontier}, '', path)", [entry, f"/f/{first}"]
    )
    app.page.go_back()
    app.page.go_forward()
    expect(app.limit("upper")).to_contain_text("In conflict")
    assert app.proposals == ["Pin A"]
