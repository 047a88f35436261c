"""Fifty users edit 500-asset problems every ten seconds, on loopback.

Meanwhile one solves 3,000 assets, two run the largest resamples, and one walks forward.
"""

import base64
import random
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from itertools import cycle

import numpy as np
import requests

from benchmarks.measure import seconds, table
from tests import servers

MOST_DRAWS = 5000


def run(options):
    sizes = (3, 2, 4) if options.quick else (50, 10, 60)
    rows = []
    with tempfile.TemporaryDirectory() as folder, servers.laptop(folder) as server:
        rows.append(["one process, a directory", *_measure([server], *sizes)])
    with ExitStack() as stack:
        store = stack.enter_context(
            servers.redis_server(stack.enter_context(tempfile.TemporaryDirectory()))
        )
        stack.enter_context(servers.worker(redis_url=store.url))
        replicas = [stack.enter_context(servers.replica(redis_url=store.url)) for _ in range(2)]
        rows.append(["two replicas, a worker, Redis", *_measure(replicas, *sizes)])
    headings = [
        "set-up",
        "edits",
        "errors",
        "median",
        "95th percentile",
        "solves of 3,000",
        "a walk forward",
    ]
    yield "load", table(headings, rows)


class User:
    """A simulated user, who makes the page's requests, each to the next replica."""

    def __init__(self, replicas, example, mark):
        self._session, self._urls = requests.Session(), cycle(replica.url for replica in replicas)
        self._mark = mark  # a return that no other user has
        self._id = self._post(f"/api/examples/{example}", {})["id"]

    def edit(self, cap):
        changes = [
            {"upper": cap},
            {"assets": {"names": ["S0001"], "field": "mu", "value": self._mark}},
        ]
        self._id = self._post(f"/api/frontiers/{self._id}/edits", {"changes": changes})["id"]
        curve = self._post(f"/page/frontiers/{self._id}/curve", {})["curve"]
        first_return = np.frombuffer(base64.b64decode(curve["assetReturns"]))[0]
        assert (first_return, curve["limits"]["upper"]) == (self._mark, cap), "another's data"

    def fill_table(self):
        outputs = [{"id": "assets-grid", "property": name} for name in ("columnDefs", "rowData")]
        source = {
            "id": "assets-source",
            "property": "data",
            "value": {"id": self._id, "changes": []},
        }
        callback = {
            "output": "..assets-grid.columnDefs...assets-grid.rowData..",
            "outputs": outputs,
            "inputs": [source],
            "changedPropIds": ["assets-source.data"],
        }
        rows = self._post("/_dash-update-component", callback)["response"]["assets-grid"]["rowData"]
        assert abs(rows[0]["mu"] - 100 * self._mark) < 1e-9, "another's data"

    def resample(self, seed, until):
        """Polls the largest resample as the page does, and cancels it if it outlasts the others."""
        body, soon = {"draws": MOST_DRAWS, "seed": seed}, {"Prefer": "respond-async"}
        job = self._post(f"/api/frontiers/{self._id}/resample", body, soon)["job"]
        while time.monotonic() < until:
            if "job" not in self._ask("GET", f"/api/jobs/{job}"):
                return
        self._ask("DELETE", f"/api/jobs/{job}")

    def walk_forward(self, after):
        """The seconds that a short analysis takes, once the long ones have their workers."""
        time.sleep(after)
        started = time.monotonic()
        self._post(f"/api/frontiers/{self._id}/backtest", {})
        return time.monotonic() - started

    def _post(self, path, body, headers=None):
        return self._ask("POST", path, json=body, headers=headers)

    def _ask(self, method, path, **options):
        response = self._session.request(method, next(self._urls) + path, timeout=60, **options)
        response.raise_for_status()
        return response.json()


def _measure(replicas, user_count, period, duration):
    """The cells of one set-up's row. Each user edits every `period` seconds."""
    servers.wait_healthy(*replicas)
    users = [User(replicas, "500", 0.1 + number / 1000) for number in range(user_count)]
    heavy = User(replicas, "3000", 0.2)
    resamplers, walker = [User(replicas, "500", 0) for _ in range(2)], User(replicas, "history", 0)
    started, times, errors = time.monotonic(), [], []

    def act(number):
        rng = random.Random(number)
        for moment in np.arange(rng.uniform(0, period), duration, period) + started:
            time.sleep(max(moment - time.monotonic(), 0))
            try:
                users[number].edit(rng.uniform(0.03, 0.05))
                users[number].fill_table()
            except (requests.RequestException, AssertionError, KeyError) as error:
                errors.append(error)
            times.append(time.monotonic() - moment)  # from when it was due, so that queueing counts

    with ThreadPoolExecutor(user_count + 3) as pool:
        drawing = [
            pool.submit(one.resample, k, started + duration) for k, one in enumerate(resamplers)
        ]
        walking = pool.submit(walker.walk_forward, duration / 2)
        acting, solves = pool.map(act, range(user_count)), 0
        while time.monotonic() < started + duration:
            heavy.edit(0.03 + solves / 1e5)
            solves += 1
        list(acting)
    errors += filter(None, (job.exception() for job in drawing))
    for error in errors[:5]:
        print(f"A user met {error!r}")
    return (
        len(times),
        len(errors),
        seconds(np.median(times)),
        seconds(np.percentile(times, 95)),
        solves,
        seconds(walking.result()),
    )
