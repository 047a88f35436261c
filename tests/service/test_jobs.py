import io
import itertools
import threading
import time

import pandas as pd
import pytest
from samples import as_csv, paper
from servers import wait_until

from frontier.engine.progress import Steps
from frontier.schema.tasks import ExampleTask
from frontier.service.http import api
from frontier.service.jobs import board, dispatcher, exports, solving

ASYNC = {"Prefer": "respond-async"}


@pytest.fixture
def gate(monkeypatch):
    """Uploads become jobs, whose solves go on reporting progress until the gate opens."""
    opened, solve = threading.Event(), solving.plain_frontier
    opened.running, seventh = set(), Steps(7)
    seventh.share = 0.25

    def slow(problem, progress):
        opened.running.add(problem)
        try:
            while len(problem.names) == 3 and not opened.wait(0.01):
                progress(seventh)
        finally:
            opened.running.remove(problem)
        return solve(problem, None)

    monkeypatch.setattr(solving, "plain_frontier", slow)
    monkeypatch.setattr(api, "SMALL_UPLOAD", 0)
    yield opened
    opened.set()


def outcome(client, job):
    wait_until(lambda: client.get(f"/api/jobs/{job}").status_code != 202)
    return client.get(f"/api/jobs/{job}")


def test_a_long_solve_shows_progress_and_holds_up_nobody(client, gate):
    job = client.upload(headers=ASYNC).json["job"]
    wait_until(lambda: client.get(f"/api/jobs/{job}").json.get("share") == 0.25)
    assert client.post("/api/examples/classes", headers=ASYNC).status_code == 201
    gate.set()
    assert outcome(client, job).json["url"].startswith("/f/")


def test_cancelling_stops_the_solver(client, gate):
    job = client.upload(headers=ASYNC).json["job"]
    wait_until(lambda: gate.running)
    client.delete(f"/api/jobs/{job}")
    wait_until(lambda: not gate.running)
    assert "Cancelled" in outcome(client, job).json["error"]


def test_the_time_limit(serve, gate):
    assert "time limit of 0.2 s" in serve(time_limit=0.2).upload().json["error"]


def test_too_many_waiting_is_busy(serve, gate):
    client = serve(workers=1, queue=2)
    waiting = [client.upload(headers=ASYNC).json["job"] for _ in range(2)]
    refused = client.upload(headers=ASYNC)
    assert (refused.status_code, refused.json["kind"]) == (429, "busy")
    client.delete(f"/api/jobs/{waiting[1]}")
    assert client.upload(headers=ASYNC).status_code == 202


def test_a_task_that_outgrows_its_request_becomes_a_job(client, gate, monkeypatch):
    monkeypatch.setattr(dispatcher, "INLINE_SECONDS", 0.05)
    assert client.post("/api/examples/three", headers=ASYNC).status_code == 202


def test_a_job_that_no_worker_takes_is_reported(client, gate, monkeypatch):
    monkeypatch.setattr(client.services.jobs, "_send", lambda ticket: None)
    job = client.upload(headers=ASYNC).json["job"]
    later = time.time() + board.SILENCE_SECONDS + 1
    monkeypatch.setattr("cachelib.file.time", lambda: later)
    assert "none is running" in outcome(client, job).json["error"]


@pytest.mark.parametrize("reads_before", range(1, 5))
def test_a_job_that_starts_between_two_looks_is_not_lost(client, gate, monkeypatch, reads_before):
    runner, store = client.services.jobs, client.services.store
    monkeypatch.setattr(runner, "_send", lambda ticket: None)
    job = runner.submit(ExampleTask(name="three"))
    ticket = runner.board.polled(job)
    store.erase("beat", ticket)  # it has waited long, behind another job
    store.write("beat", board.ANY_JOB, {"stage": "Solving"}, 60)
    read, count = store.read, itertools.count()

    def interrupted(*entry):
        if threading.current_thread() is threading.main_thread() and next(count) == reads_before:
            threading.Thread(target=runner.runner.work, args=[ticket, "pool"]).start()
            wait_until(lambda: read("started", ticket))
        return read(*entry)

    monkeypatch.setattr(store, "read", interrupted)
    assert "answer" not in runner.board.state(ticket)


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx", "html"])
def test_a_large_export_is_a_job_that_leaves_nothing_behind(serve, monkeypatch, suffix):
    def get(client):
        return client.get(f"/api/frontiers/{name}/export.{suffix}?table=dots&dots=50")

    client = serve(queue=1)
    name = client.upload({"p.csv": as_csv(paper().replace(names=["Zürich", "=B", "C"]))}).json["id"]
    blobs, inline = client.services.store.backend.keys("blob-"), get(client)
    monkeypatch.setattr(exports, "SMALL_EXPORT", 0)
    queued = get(client)
    assert queued.headers["Content-Disposition"] == inline.headers["Content-Disposition"]
    if suffix == "xlsx":  # it records when it was made
        pd.testing.assert_frame_equal(
            *(
                pd.read_excel(io.BytesIO(r.data), "Dots", engine="openpyxl")
                for r in (queued, inline)
            )
        )
    else:
        assert queued.data == inline.data
    assert sorted(client.services.store.backend.keys("blob-")) == sorted(blobs)

    monkeypatch.setattr(client.services.jobs, "_send", lambda ticket: None)
    client.services.jobs.submit(ExampleTask(name="three"))
    assert get(client).json["kind"] == "busy"


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("small", [0, 10**9])
def test_an_export_keeps_the_time_limit(serve, monkeypatch, suffix, small):
    name = serve().upload().json["id"]
    monkeypatch.setattr(exports, "SMALL_EXPORT", small)
    assert (
        "time limit"
        in serve(time_limit=1e-9).get(f"/api/frontiers/{name}/export.{suffix}").json["error"]
    )
