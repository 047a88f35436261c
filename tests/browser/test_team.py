"""Replicas, a worker, Redis and the proxy, as real processes that get killed."""

import shutil
import socket
import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import redis
import requests
import servers
from playwright.sync_api import expect
from samples import as_csv, paper
from servers import wait_healthy, wait_until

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


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    with ExitStack() as stack:
        store = stack.enter_context(servers.redis_server(tmp_path_factory.mktemp("redis")))
        worker = stack.enter_context(servers.worker(redis_url=store.url, workers=1))
        replicas = [stack.enter_context(servers.replica(redis_url=store.url)) for _ in range(2)]
        wait_healthy(*replicas)
        yield SimpleNamespace(store=store, worker=worker, replicas=replicas)


def make_link(server):
    made = requests.post(
        f"{server.url}/api/frontiers", files={"files": ("secret-fund.csv", as_csv(paper()))}
    )
    return requests.post(f"{server.url}/api/frontiers/{made.json()['id']}/links").json()["id"]


def opens(server, link):
    answer = requests.get(f"{server.url}/api/frontiers/{link}/portfolio?return=0.07").json()
    return answer["risk"] == pytest.approx(0.05639, abs=5e-5)


def start_long_solve(app):
    app.click('[data-example="3000"]')
    expect(app.page.locator("#summary")).to_contain_text("3,000 assets")
    app.page.evaluate("changes => { Frontier.session.edit(...changes) }", LONG_EDIT)
    expect(app.page.locator("#progress")).to_contain_text("%", timeout=30_000)


def test_a_link_opens_on_another_replica_and_after_everything_restarts(team):
    link = make_link(team.replicas[0])
    assert opens(team.replicas[1], link)
    everything = [team.store, team.worker, *team.replicas]
    for process in everything:
        process.kill()
    for process in everything:
        process.start()
    wait_healthy(*team.replicas)
    assert all(opens(replica, link) for replica in team.replicas)
    assert not any(
        secret in process.log for process in everything for secret in (link, "secret-fund")
    )


def start_resampling(server, seed=0):
    """The address of a job that is drawing, and will be for minutes."""
    name = requests.post(f"{server.url}/api/examples/500").json()["id"]
    job = requests.post(
        f"{server.url}/api/frontiers/{name}/resample",
        json={"draws": 5000, "seed": seed},
        headers={"Prefer": "respond-async"},
    ).json()["job"]
    address = f"{server.url}/api/jobs/{job}"
    wait_until(lambda: requests.get(address).json()["stage"].startswith("Draw"))
    return address


def test_long_analyses_keep_no_job_from_a_worker_which_outlives_a_restart_of_redis(team):
    api = f"{team.replicas[1].url}/api"
    jobs = [start_resampling(team.replicas[0], seed) for seed in (1, 2)]
    name = requests.post(f"{api}/examples/three").json()["id"]
    wait_until(lambda: any("Waiting" in requests.get(job).json()["stage"] for job in jobs))
    assert requests.post(f"{api}/frontiers/{name}/resample", json={"draws": 9}).json()["draws"] == 9

    team.store.kill()
    wait_until(lambda: "Connection to broker lost" in team.worker.log)
    team.store.start()
    wait_healthy(*team.replicas)
    assert requests.post(f"{api}/examples/3000").status_code == 201
    assert team.worker.process.poll() is None
    assert any(requests.get(job).json()["stage"].startswith("Draw") for job in jobs)
    for job in jobs:
        requests.delete(job)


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
    app.page.click("#share")
    app.page.click("#make-link")
    expect(app.page.locator("#share-result")).to_contain_text("nothing was saved")
    app.page.keyboard.press("Escape")
    assert requests.get(f"{team.replicas[0].url}/healthz").status_code == 503

    team.store.start()
    wait_healthy(*team.replicas)
    assert opens(team.replicas[1], link)
    app.click("#undo")
    app.enter("#max-weight", 3)
    assert (app.message, max(app.holdings.values())) == ("", 0.03)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"maxmemory": "1"}, "Redis is full"),
        ({"maxmemory": "4gb", "maxmemory-policy": "allkeys-lru"}, "may evict"),
    ],
)
def test_no_link_is_made_where_redis_would_not_keep_it(team, settings, cause):
    server, store = team.replicas[0], redis.Redis.from_url(team.store.url)
    link = make_link(server)
    try:
        for name, value in settings.items():
            store.config_set(name, value)
        assert cause in requests.post(f"{server.url}/api/frontiers/{link}/links").json()["error"]
        assert opens(server, link)
    finally:
        store.config_set("maxmemory", "0")
        store.config_set("maxmemory-policy", "noeviction")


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
        app.click("#corners-tab")
        expect(app.page.locator("#corners-grid")).to_contain_text("67.02")
        url = app.share()
        assert visit(url, **login).point == app.point
        assert all(
            "/tools/frontier/" in asked for asked in app.requests if asked.startswith("http")
        )
        assert requests.get(url).status_code == 401


@pytest.mark.skipif(not shutil.which("prlimit"), reason="needs Linux's prlimit")
@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_upload_is_refused_under_a_memory_cap(tmp_path, chunked):
    cap, size, block = 900_000_000, 1_500_000_000, b"1," * 500_000
    with servers.capped(servers.replica(data_dir=tmp_path, max_mb=20), cap) as server:
        wait_healthy(server)
        length = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {size}"
        head = f"POST /api/frontiers HTTP/1.1\r\nHost: localhost\r\n{length}\r\nContent-Type: multipart/form-data; boundary=b\r\n\r\n"
        part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="big.csv"\r\n\r\n'
        with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
            connection.sendall(head.encode())
            try:
                for piece in [part, *[block] * (size // len(block))]:
                    connection.sendall(b"%x\r\n%s\r\n" % (len(piece), piece) if chunked else piece)
            except OSError:
                time.sleep(0.2)  # the server has answered, and stopped listening
            assert wait_until(lambda: connection.recv(100)).startswith(b"HTTP/1.1 413")
        assert opens(server, make_link(server))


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
