"""Each call to the disk or to Redis fails in turn, or is the process's last, and nothing is lost."""

import builtins
import errno
import io
import itertools
import os
import shutil
import sys
import time
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest
import redis
import servers
from samples import as_csv, random_problem

from frontier import cli
from frontier.schema.page_state import PageState
from frontier.service.refusals import StoreError
from frontier.service.services import Services
from frontier.service.settings import DAY, Settings
from frontier.service.storage import upkeep
from frontier.service.storage.store import blob_of

pytestmark = pytest.mark.filterwarnings("ignore::ResourceWarning")
FILE_CALLS = [
    *((module, "open") for module in (builtins, io, os)),
    *((os, name) for name in ("stat", "listdir", "remove", "replace", "fsync", "chmod")),
]


class Crash(BaseException):
    pass


class Site:
    """A store with a link, unshared work and an unused blob, that can be put back as it was."""

    def __init__(self, client, directory, url):
        self.services, self.directory = client.services, directory
        self.redis = url and redis.Redis.from_url(url)
        self.settings = Settings(directory, redis_url=url)
        self.store, self.repository = self.services.store, self.services.repository
        shared, self.work = (
            client.upload({"p.csv": as_csv(random_problem(3, seed))}).json["id"] for seed in (1, 2)
        )
        self.link = client.share(shared).json
        self.store.erase("frontier", shared)
        self.store.sweep()
        self.uploaded = self.blobs() - self.needed()
        self.store.backend.put(f"blob-{'0' * 64}.1-0", b"unused", 0)
        if self.redis:
            self.copy = {key: self.redis.dump(key) for key in self.redis.scan_iter()}
        else:
            shutil.copytree(directory, directory.with_name("copy"))

    def restore(self):
        if self.redis:
            self.redis.flushall()
            for key, value in self.copy.items():
                self.redis.restore(key, 0, value)
        else:
            shutil.rmtree(self.directory)
            shutil.copytree(self.directory.with_name("copy"), self.directory)

    def blobs(self):
        return set(map(blob_of, self.store.backend.keys("blob-")))

    def needed(self):
        work, links = (
            list(map(self.store.read_key, self.store.backend.keys(kind)))
            for kind in ("frontier-", "link-")
        )
        frontiers = work + [one for link in links for one in link["frontiers"]]
        return {one[part] for one in frontiers for part in ("record", "matrix")}

    def opens(self, name):
        entry = self.repository.find(name)
        return all(map(self.store.get_blob, entry.blobs.values()))

    @contextmanager
    def failing(self, number, is_crash):
        """After a crash every later call fails too, so no handler can tidy up."""
        calls, met = itertools.count(), []
        error = redis.TimeoutError("lost") if self.redis else OSError(errno.EMFILE, "Too many")

        def faulty(call):
            def wrapped(*arguments, **options):
                if next(calls) == number or (met and is_crash):
                    met.append(call)
                    raise Crash if is_crash else error
                return call(*arguments, **options)

            return wrapped

        sites = [(redis.Connection, "send_packed_command")] if self.redis else FILE_CALLS
        with pytest.MonkeyPatch.context() as patch:
            for owner, name in sites:
                patch.setattr(owner, name, faulty(getattr(owner, name)))
            yield met


@pytest.fixture(scope="module")
def redis_url(tmp_path_factory):
    with servers.redis_server(tmp_path_factory.mktemp("redis"), "--appendfsync", "no") as server:
        yield server.url


@pytest.fixture(params=["directory", "redis"])
def site(request, serve, tmp_path):
    url = request.getfixturevalue("redis_url") if request.param == "redis" else None
    if url:
        redis.Redis.from_url(url).flushall()
    return Site(serve(redis_url=url), tmp_path / "data", url)


def sweep_later(site, days):
    with pytest.MonkeyPatch.context() as patch:
        now = time.time() + days * DAY
        patch.setattr("cachelib.file.time", lambda: now)
        patch.setattr("time.time", lambda: now)
        site.store.sweep()


@pytest.mark.parametrize("is_crash", [False, True], ids=["error", "crash"])
@pytest.mark.parametrize("action", ["sweep", "save", "share", "unshare"])
def test_whichever_call_fails_nothing_is_lost_and_nothing_stays_for_ever(site, action, is_crash):
    solved = site.repository.solved(site.work)
    actions = {
        "sweep": site.store.sweep,
        "save": lambda: site.repository.save(replace(solved, seconds=1.5), None, []),
        "share": lambda: site.repository.share(site.work, PageState())[0],
        "unshare": lambda: site.repository.unshare(site.link["id"], site.link["delete_key"]),
    }
    for number in itertools.count():
        site.restore()
        made = None
        with site.failing(number, is_crash) as met, suppress(StoreError, Crash):
            made = actions[action]()
        if site.redis:
            site.redis.delete("frontier:lock")  # as it would expire
        sweep_later(site, 0.1)
        assert site.opens(site.work)
        assert made is None or site.opens(made)
        links = site.store.backend.keys("link-")
        assert (action == "unshare" and not links) or site.opens(site.link["id"])
        assert site.blobs() == site.needed() | site.uploaded
        if not met:
            break
    assert number > 5


def test_a_link_keeps_its_blobs_even_without_its_holds(site):
    for key in site.store.backend.keys("hold-"):
        site.store.backend.delete(key)
    sweep_later(site, 100)
    assert site.opens(site.link["id"])
    assert len(site.store.backend.keys("")) == 3


@pytest.mark.parametrize("kind", ["link", "blob", "hold"])
def test_a_damaged_expiry_time_deletes_no_link(serve, tmp_path, kind):
    client = serve()
    link = client.share(client.upload().json["id"]).json["id"]
    for entry in (tmp_path / "data" / "store").glob(f"{kind}-*"):
        entry.write_bytes(b"\x01\x00\x00\x00" + entry.read_bytes()[4:])
    client.services.store.sweep()
    assert serve().get(f"/api/frontiers/{link}").status_code == 200


@pytest.mark.parametrize("quota_mb", [0.3, 0.55, 0.65])
def test_a_save_that_does_not_fit_gives_its_room_back_at_once(serve, monkeypatch, quota_mb):
    monkeypatch.setattr("frontier.service.storage.store.CHUNK", 20_000)
    client = serve(quota_mb=quota_mb)
    assert "quota" in client.upload({"p.csv": as_csv(random_problem(150))}).json["error"]
    assert client.services.store.backend.keys("") == []


@pytest.mark.parametrize(
    ("policy", "info"),
    [
        ("volatile-lru", "+info"),
        ("volatile-lru", "-info"),
        ("allkeys-lru", "+info"),
        ("noeviction", "-info"),
    ],
)
def test_an_upload_that_does_not_fit_in_redis_evicts_nobody(serve, tmp_path, policy, info):
    options = ["--maxmemory", "30mb", "--maxmemory-policy", policy]
    with servers.redis_server(tmp_path, *options) as server, pytest.MonkeyPatch.context() as patch:
        patch.setattr("frontier.service.storage.store.CHUNK", 1 << 20)
        redis.Redis.from_url(server.url).execute_command("ACL", "SETUSER", "default", info)
        client = serve(redis_url=server.url)
        names = [client.upload().json["id"] for _ in range(10)]
        assert "Redis is full" in client.upload({"big.csv": os.urandom(40_000_000)}).json["error"]
        assert all(serve(redis_url=server.url).services.repository.solved(one) for one in names)
        assert client.upload({"p.csv": as_csv(random_problem(300))}).status_code == 201
        assert client.share(names[0]).status_code == (503 if policy == "allkeys-lru" else 201)


@pytest.mark.parametrize("site", ["redis"], indirect=True)
def test_work_that_format_1_left_in_redis_loses_its_time_to_live_and_still_expires(site):
    site.redis.set("frontier:frontier-old", b"work", ex=DAY)
    store = Services(site.settings).store
    store.sweep()
    assert site.redis.ttl("frontier:frontier-old") == -1
    sweep_later(site, 0.9)
    assert store.backend.has("frontier-old")
    sweep_later(site, 1.1)
    assert not site.redis.exists("frontier:frontier-old")


def test_an_idle_server_sweeps(tmp_path):
    backend, port = Services(Settings(tmp_path)).store.backend, servers.free_port()
    hurried = "from frontier.service.storage import upkeep; upkeep.SWEEP_SECONDS = 0.05"
    command = [sys.executable, "-c", f"{hurried}; from layouts import serve; serve.main()"]
    with servers.Process([*command, "--port", port], port, data_dir=tmp_path):
        for _ in range(2):
            backend.put(f"blob-{'0' * 64}.1-0", b"unused", 0)
            servers.wait_until(lambda: not backend.keys("blob-"))


def test_the_operator_sees_and_reclaims_space(site, monkeypatch, capsys):
    def entries(*flags):
        assert cli.main(["store", *flags]) == 0
        rows = [line.rsplit(None, 2) for line in capsys.readouterr().out.splitlines()]
        return {row[0].strip(): row[1:] for row in rows if len(row) == 3}

    monkeypatch.setenv("FRONTIER_DATA_DIR", str(site.directory))
    monkeypatch.setenv("FRONTIER_REDIS_URL", site.settings.redis_url or "")
    site.store.backend.put(f"blob-{'1' * 64}.1-0", bytes(2_000_000), 0)
    seen = entries()
    assert [seen[name][0] for name in ("links", "unshared work", "uploads")] == ["1", "1", "2"]
    assert seen[upkeep.UNUSED][1] == "2.0"
    assert entries("--reclaim")["Freed"] == ["2.0", "MB."]
    assert entries("--older-than", "1")["unshared work"][0] == "1"
    assert entries("--older-than", "0")["total"][0] == "1"
    assert site.opens(site.link["id"])
