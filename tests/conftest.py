import gc
import os
import sys
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
import servers

# The tests' matrices are small, and test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without cached bytecode, each of the tests' many processes would compile what it imports anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Keep the garbage collector from searching the imported modules, now and in every test."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(autouse=True)
def no_outside_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("FRONTIER_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a file, and return its path."""

    def written(name, content):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return written


@pytest.fixture(scope="module")
def team(tmp_path_factory):
    """Redis, a worker and two replicas, which the tests may kill and start again."""
    with ExitStack() as stack:
        store = stack.enter_context(servers.redis_server(tmp_path_factory.mktemp("redis")))
        worker = stack.enter_context(servers.worker(redis_url=store.url, workers=1))
        replicas = [stack.enter_context(servers.replica(redis_url=store.url)) for _ in range(2)]
        servers.wait_healthy(*replicas)
        yield SimpleNamespace(store=store, worker=worker, replicas=replicas)
