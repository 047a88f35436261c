"""Long analyses share their work, stop when nobody waits, and keep no short job waiting."""

import threading
import time
from collections import Counter

import pytest
from servers import wait_until

from frontier.service.http import api
from frontier.service.jobs import analyses, board, runner

ASYNC = {"Prefer": "respond-async"}
PAGE = ASYNC | {"X-Frontier-Page": "1"}


class Endless:
    """Resampling with a seed goes on until that seed is `ended`, and is long from its first step."""

    def __init__(self, monkeypatch):
        self.running, self.starts, self.ended = set(), Counter(), set()
        self._drawn, self._thread = analyses.resample_study, threading.local()
        monkeypatch.setattr(analyses, "resample_study", self._draw)
        monkeypatch.setattr(runner.time, "thread_time", self._processor_time)

    def _processor_time(self):
        return getattr(self._thread, "seconds", 0.0)

    def _draw(self, study, given, progress, curve):
        if seed := given.get("seed"):
            self.starts[seed] += 1
            self._thread.seconds = self._processor_time() + runner.SHORT_CPU_SECONDS
            progress(6, 500)
            self.running.add(seed)
            try:
                while not self.ended & {seed, "all"}:
                    time.sleep(0.005)
                    progress(6, 500)
            finally:
                self.running.remove(seed)
        return self._drawn(study, {"draws": 3}, progress, curve)


@pytest.fixture
def endless(monkeypatch):
    yield (made := Endless(monkeypatch))
    made.ended.add("all")


def resample(client, name, seed=None, headers=ASYNC):
    return client.post(f"/api/frontiers/{name}/resample", json={"seed": seed}, headers=headers).json


def state(client, job):
    return client.get(f"/api/jobs/{job}").json


def answer(client, job):
    return wait_until(lambda: "job" not in (found := state(client, job)) and found)


def later(monkeypatch, seconds):
    """Moves the clocks of the store and of the board ahead."""
    now = time.time
    for clock in ("cachelib.file.time", "time.time"):
        monkeypatch.setattr(clock, lambda: now() + seconds)


def test_reloading_a_link_joins_its_job_and_one_cancel_stops_nobody_else(client, endless):
    name = client.upload().json["id"]
    link = client.share(name).json["id"]
    jobs = [resample(client, one, 1)["job"] for one in [name, *[link] * 9]]
    wait_until(lambda: state(client, jobs[-1])["stage"] == "Draw 7 of 500")
    client.delete(f"/api/jobs/{jobs[0]}")
    assert "Cancelled" in answer(client, jobs[0])["error"]
    assert resample(client, name, headers={})["draws"] == 3
    endless.ended.add(1)
    assert len({answer(client, job)["averaged"]["id"] for job in jobs[1:]}) == 1
    assert endless.starts == {1: 1}


def test_the_last_cancel_stops_the_work(client, endless):
    name = client.upload().json["id"]
    jobs = [resample(client, name, 1)["job"] for _ in range(2)]
    wait_until(lambda: endless.running)
    for job in jobs:
        client.delete(f"/api/jobs/{job}")
    wait_until(lambda: not endless.running)


def test_work_that_nobody_polls_stops_sooner_for_a_page_than_a_program(serve, endless, monkeypatch):
    client = serve(workers=3, time_limit=10**5)
    name = client.upload().json["id"]
    closed, hidden = (resample(client, name, seed, PAGE)["job"] for seed in (1, 2))
    program = resample(client, name, 3)["job"]
    wait_until(lambda: len(endless.running) == 3)
    for _ in range(3):  # a hidden tab asks once a minute
        later(monkeypatch, 61)
        assert "stage" in state(client, hidden)
    wait_until(lambda: endless.running == {2, 3})
    assert "nobody asked" in answer(client, closed)["error"]
    later(monkeypatch, board.PROGRAM_PATIENCE)
    wait_until(lambda: not endless.running)
    assert "nobody asked" in answer(client, program)["error"]


def test_a_short_job_passes_long_ones_which_then_take_their_turns(client, endless, monkeypatch):
    name = client.upload().json["id"]
    jobs = {}
    for seed in (1, 2, 3, 4):
        jobs[seed] = resample(client, name, seed)["job"]
        wait_until(lambda seed=seed: endless.starts[seed])
    wait_until(lambda: state(client, jobs[4])["stage"] == board.WAITING)
    fifth = resample(client, name, 5, headers={})
    assert (fifth["kind"], endless.running) == ("busy", {1, 2})

    assert resample(client, name, headers={})["draws"] == 3
    monkeypatch.setattr(api, "SMALL_PROBLEM", 0)
    assert client.edit(name, {"upper": 0.5}).status_code == 201
    endless.ended.add(1)
    assert answer(client, jobs[1])["draws"] == 3
    wait_until(lambda: len(endless.running) == 2)
    endless.ended.add("all")
    assert [answer(client, job)["draws"] for job in jobs.values()] == [3] * 4


def test_no_job_runs_inside_another_whose_clock_would_count_it(serve, endless, monkeypatch):
    client, depths, inside = serve(workers=1), [], threading.local()
    run = client.services.tasks.run

    def counted(task, report):
        depths.append(depth := getattr(inside, "depth", 0))
        inside.depth = depth + 1
        try:
            return run(task, report)
        finally:
            inside.depth = depth

    monkeypatch.setattr(client.services.tasks, "run", counted)
    monkeypatch.setattr(api, "SMALL_PROBLEM", 0)
    name = client.upload().json["id"]
    resample(client, name, 1)
    wait_until(lambda: endless.running)
    assert (client.edit(name, {"upper": 0.5}).status_code, set(depths)) == (201, {0})


def test_what_a_dead_process_had_queued_is_run_by_the_one_that_is_asked(
    serve, endless, monkeypatch
):
    dead, alive = serve(), serve()
    name = alive.upload().json["id"]
    resample(alive, name, 1)  # its beats say that some worker lives
    monkeypatch.setattr(dead.services.jobs, "_send", lambda ticket: None)
    job = resample(dead, name)["job"]
    assert answer(alive, job)["draws"] == 3


def test_a_long_analysis_among_threads_is_limited_by_its_own_time_alone(
    serve, endless, monkeypatch
):
    client = serve(time_limit=10)
    job = resample(client, client.upload().json["id"], 1)["job"]
    wait_until(lambda: endless.running)
    now = time.monotonic
    monkeypatch.setattr("time.monotonic", lambda: now() + 20)
    assert "stage" in state(client, job)
    monkeypatch.setattr("time.thread_time", lambda: 1000.0)
    assert "time limit of 10 s" in answer(client, job)["error"]


def test_a_closed_page_keeps_its_work_only_for_a_reload(client, endless, monkeypatch):
    job = resample(client, client.upload().json["id"], 1, PAGE)["job"]
    wait_until(lambda: endless.running)
    client.post(f"/page/jobs/{job}/leaving")
    later(monkeypatch, board.RELOAD_SECONDS + 2)
    wait_until(lambda: not endless.running, 30)
