"""The page on a team's servers: behind the proxy, and while a worker or Redis gets killed."""

import redis
import requests
import servers
from playwright.sync_api import expect
from samples import as_csv, paper
from servers import wait_healthy, wait_until
from teams import make_link, opens

from frontier.service.storage.store import digest

# Every one of 3,000 assets enters in turn, so there is time to interrupt it.
LONG_EDIT = [
    {
        "assets": {
            "names": [f"S{k:04d}" for k in range(1, 3001)],
            "field": "benchmark",
            "value": 1 / 3000,
        }
    }
]


def start_long_solve(app):
    app.example("3000")
    expect(app.page.locator("#summary")).to_contain_text("3,000 assets")
    app.page.evaluate("changes => { testHook.session.edit(changes) }", LONG_EDIT)
    expect(app.page.locator("#progress")).to_contain_text("%", timeout=30_000)


def test_cancelling_and_killing_the_worker_leave_no_page_spinning(team, visit):
    link, app = make_link(team.replicas[0]), visit(team.replicas[0].url)
    start_long_solve(app)
    app.click("#cancel")
    assert "Cancelled" in app.message
    start_long_solve(app)
    before = app.point
    team.worker.kill()
    app.settle()
    assert "worker stopped" in app.message
    assert app.point == before
    assert opens(team.replicas[1], link)
    team.worker.start()


def test_stopping_redis_loses_nothing_and_leaves_no_page_spinning(team, visit):
    link, app = make_link(team.replicas[0]), visit(team.replicas[1].url)
    start_long_solve(app)
    team.store.kill()
    app.settle()
    assert "cannot be reached" in app.message
    app.reveal("#make-link").click()
    expect(app.page.locator("#share-result")).to_contain_text("nothing was saved")
    assert requests.get(f"{team.replicas[0].url}/healthz").status_code == 503

    team.store.start()
    wait_healthy(*team.replicas)
    assert opens(team.replicas[1], link)
    app.click("#undo")
    app.enter("#max-weight", 3)
    assert (app.message, max(app.holdings.values())) == ("", 0.03)


def test_behind_the_proxy_under_a_prefix_with_a_password(visit, tmp_path):
    with (
        servers.replica(
            data_dir=tmp_path / "data", url_prefix="/tools/frontier", password="open"
        ) as server,
        servers.proxy(server, tmp_path) as proxy,
    ):
        login = {"http_credentials": {"username": "me", "password": "open"}}
        app = visit(f"{proxy.url}/tools/frontier/", **login)
        app.upload({"p.csv": as_csv(paper())})
        app.open("corners")
        expect(app.page.locator("#corners-grid")).to_contain_text("67.02")
        url = app.share()
        assert visit(url, **login).point == app.point
        assert all(
            "/tools/frontier/" in asked for asked in app.requests if asked.startswith("http")
        )
        assert requests.get(url).status_code == 401


def test_a_band_outlives_a_restart_of_redis_and_ends_with_its_page(team, visit):
    server, store = team.replicas[0], redis.Redis.from_url(team.store.url)
    name = requests.post(f"{server.url}/api/examples/500").json()["id"]
    view = {"display": {"resample": True}, "resample": {"draws": 5000, "seed": 7}}
    link = requests.post(f"{server.url}/api/frontiers/{name}/links", json={"view": view}).json()
    app = visit(server.url + link["url"])
    line = app.page.locator('[data-overlay="resample"]')
    expect(line).to_contain_text(": Draw ", timeout=60_000)
    team.store.kill()
    with app.page.expect_response(lambda answer: "ask_again" in answer.text()):
        pass
    team.store.start()
    before = line.inner_text()
    wait_until(lambda: line.inner_text() != before)
    expect(line).to_contain_text(": Draw ")

    job = app.requests[-1].rpartition("/")[2]
    app.page.goto("about:blank")
    wait_until(lambda: store.ttl(f"frontier:polled-{digest(digest(job))}") > 0)
    requests.delete(f"{server.url}/api/jobs/{job}")
