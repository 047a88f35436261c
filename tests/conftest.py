import gc
import os
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
import servers

# The tests' matrices are small, and test processes run side by side.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Without cached bytecode, each of the tests' many processes would compile what it imports anew.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False

# Files and folders whose every test is `slow`. They run in this order, roughly the longest
# first, and before all others, so that no worker is left alone with one at the end.
SLOW = [
    "test_install.py",
    "browser/test_looks.py",
    "browser/test_team.py",
    "service/test_team.py",
    "browser",
    "service/test_under_caps.py",
    "search/test_enumeration.py",
    "reading/formats/test_fuzz.py",
    "engine/test_properties.py",
    "compiled/test_loading.py",
    "service/test_old_links.py",
    "service/test_failures.py",
    "service/test_deployment.py",
    "service/test_fair_jobs.py",
    "analysis/test_walk_forward.py",
    "analysis/test_mixed_history.py",
    "service/test_text.py",
    "service/test_onto.py",
    "core/test_factor_models.py",
    "engine/test_rounded.py",
    "estimation/test_likelihood.py",
]


@pytest.hookimpl(tryfirst=True)  # before -m selects by the marker
def pytest_collection_modifyitems(items):
    """Mark the tests in `SLOW`, and move them to the front."""
    paths = [Path(__file__).parent / name for name in SLOW]
    if missing := [str(path) for path in paths if not path.exists()]:
        raise pytest.UsageError(f"SLOW in {__file__} names what does not exist: {missing}")

    @cache
    def rank(file):
        return next((k for k, path in enumerate(paths) if file.is_relative_to(path)), len(paths))

    items.sort(key=lambda item: rank(item.path))
    for item in items:
        if rank(item.path) < len(paths):
            item.add_marker(pytest.mark.slow)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Keep the garbage collector from searching the imported modules, now and in every test."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Load the kernels, which takes a minute the first time, so that no test depends on a clock."""
    from backends import HAS_KERNELS, LOADER

    if HAS_KERNELS:
        LOADER.compile_and_load()


@pytest.fixture(autouse=True)
def no_outside_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("FRONTIER_")]:
        if name != "FRONTIER_KERNELS":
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
