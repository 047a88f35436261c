import gzip
import logging
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest
from servers import wait_until

from frontier.service.http import access


def test_the_password_guards_every_route_but_health(serve):
    client = serve(password="sésame")
    rules = list(client.application.url_map.iter_rules())
    assert any("_dash-update-component" in rule.rule for rule in rules)
    for rule in rules:
        path = re.sub(r"<[^>]+>", "csv", rule.rule)
        for method in rule.methods:
            for credentials in (None, ("any", "wrong")):
                status = client.open(path, method=method, auth=credentials).status_code
                assert status == (200 if path == "/healthz" else 401), (method, path)
    assert client.get("/_dash-layout", auth=("any", "sésame")).status_code == 200


def test_guessing_is_slowed_down_and_a_known_browser_is_not(serve, monkeypatch):
    clock = SimpleNamespace(now=1000.0, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr(access, "time", clock)
    member = serve(password="right")
    stranger = member.application.test_client(use_cookies=False)

    def seconds_for(client, password, status):
        before = clock.now
        assert client.get("/_dash-layout", auth=("any", password)).status_code == status
        return clock.now - before

    assert seconds_for(member, "right", 200) == 0
    waits = [seconds_for(stranger, f"guess {k}", 401) for k in range(10)]
    assert waits == [0, 0, 0, 0.25, 0.5, 1, 2, 4, 4, 4]
    assert seconds_for(member, "right", 200) == seconds_for(member, "wrong", 401) == 0
    assert seconds_for(stranger, "right", 200) == 4
    clock.now += access.FORGET_SECONDS
    assert seconds_for(stranger, "typo", 401) == seconds_for(stranger, "right", 200) == 0


def test_guesses_side_by_side_take_no_more_than_a_few_threads(serve, monkeypatch):
    application, waiting = serve(password="right").application, threading.Event()
    monkeypatch.setattr(access, "FIRST_PAUSE", 4.0)

    def guess(number):
        client = application.test_client()
        return client.get("/_dash-layout", auth=("any", f"guess {number}")).status_code

    assert [guess(k) for k in range(3)] == [401] * 3
    clock = SimpleNamespace(monotonic=lambda: 0.0, sleep=lambda _: waiting.wait())
    monkeypatch.setattr(access, "time", clock)
    with ThreadPoolExecutor(10) as pool:
        answers = [pool.submit(guess, k) for k in range(3, 13)]
        try:
            wait_until(lambda: sum(answer.done() for answer in answers) == 6)
        finally:
            waiting.set()
    assert sorted(answer.result() for answer in answers) == [401] * 4 + [429] * 6


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Origin": "http://elsewhere.example"}, 403),
        ({"Origin": "null"}, 403),
        ({"Origin": "http://localhost"}, 201),
        ({"Sec-Fetch-Site": "same-origin"}, 201),
    ],
)
def test_another_site_cannot_post(client, headers, status):
    assert client.upload(headers=headers).status_code == status


def test_another_sites_name_is_refused(serve):
    client = serve(allowed_hosts=("localhost",))
    assert client.get("/", headers={"Host": "elsewhere.example"}).status_code == 403
    assert client.get("/", headers={"Host": "localhost:8050"}).status_code == 200


def test_headers(client):
    headers = client.get("/").headers
    scripts = re.search(r"script-src ([^;]+)", headers["Content-Security-Policy"])[1]
    assert "unsafe" not in scripts
    assert (headers["X-Content-Type-Options"], headers["Cache-Control"]) == ("nosniff", "no-store")


def test_static_files_are_compressed_and_cached_and_answers_are_not_mixed_up(client):
    accept = {"Accept-Encoding": "gzip"}
    addresses = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)[^"]*)"', client.get("/").text)
    assert len(addresses) > 20
    for address in addresses:
        response = client.get(address, headers=accept)
        assert gzip.decompress(response.data) == client.get(address).data
        assert response.cache_control.max_age > 10**7
    names = [client.post(f"/api/examples/{key}").json["id"] for key in ("three", "classes")]
    for name in names:
        assert name.encode() in gzip.decompress(
            client.get(f"/api/frontiers/{name}", headers=accept).data
        )


@pytest.mark.parametrize("path", ["/tools/frontier/api/examples/three", "/api/examples/three"])
def test_a_prefix_works_whether_or_not_the_proxy_strips_it(serve, path):
    assert (
        serve(url_prefix="/tools/frontier").post(path).json["url"].startswith("/tools/frontier/f/")
    )


def test_a_fault_is_logged_without_data_or_ids(client, monkeypatch, caplog):
    name = client.upload().json["id"]

    def broken(solved, **options):
        raise KeyError(solved.study.title * 9)

    monkeypatch.setattr("frontier.service.http.page_routes.curve_payload", broken)
    assert client.post(f"/page/frontiers/{name}/curve").status_code == 500
    logging.getLogger("gunicorn.error").error("Error handling request %s", f"/f/{name}")
    assert "KeyError" in caplog.text
    assert name not in caplog.text
    assert "p" * 9 not in caplog.text
