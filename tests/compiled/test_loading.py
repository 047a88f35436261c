"""Who compiles, who loads, and who goes on with NumPy. Each case has a process and a cache."""

import os
import shutil
import subprocess
import sys

import pytest
from backends import needs_kernels
from servers import ROOT, wait_until

from frontier.compiled import cache, loading
from frontier.engine import tolerances
from frontier.errors import InputError

pytestmark = needs_kernels
# Two independent assets: the least variance is 1 / (1/0.01 + 1/0.04).
START = """
import sys, time
{first}
import frontier
from frontier.compiled import loading
def solve():
    curve = frontier.solve(frontier.Problem([0.04, 0.1], [[0.01, 0], [0, 0.04]]))
    assert abs(curve.min_variance().risk ** 2 - 0.008) < 1e-15
def solve_after_long_work():
    loading.LOADER.numpy_seconds = 1.0
    solve()
"""
SMALLEST = "frontier.risk.kernels"  # the module that is quickest to compile


def start(code, folder, first="", **variables):
    return subprocess.Popen(
        [sys.executable, "-c", START.format(first=first) + code],
        cwd=ROOT,
        env=os.environ | {"NUMBA_CACHE_DIR": str(folder), "FRONTIER_KERNELS": ""} | variables,
        stdout=subprocess.PIPE,
        text=True,
    )


def printed(process):
    words = process.communicate(timeout=120)[0].split()
    assert process.returncode == 0
    return words


@pytest.fixture
def copied(tmp_path):
    """A copy of the filled cache."""
    return shutil.copytree(cache.folder(), tmp_path / cache.folder().name)


def test_a_small_solve_on_a_fresh_install_neither_imports_numba_nor_compiles(tmp_path):
    assert printed(start("solve(); solve(); print('numba' in sys.modules)", tmp_path)) == ["False"]
    assert not list(tmp_path.iterdir())


def test_processes_that_start_at_once_go_on_while_a_damaged_cache_is_compiled_again(copied):
    damaged = next((copied / cache.folder_of(SMALLEST).name).glob("*.nbc"))
    damaged.write_bytes(damaged.read_bytes()[:100])
    (outdated := copied / "risk.kernels-0").mkdir()
    code = """
solve_after_long_work()
print(loading.kernels_are_loaded())
while not loading.kernels_are_loaded():
    time.sleep(0.2)
    solve_after_long_work()
solve()
"""
    for process in [start(code, copied.parent) for _ in range(2)]:
        assert printed(process) == ["False"]
    assert damaged.stat().st_size > 100
    wait_until(lambda: not outdated.exists())


def test_a_cache_is_loaded_without_writing_to_it(copied):
    """The tests may run as root, whom permissions do not stop, so writing is watched for."""
    first = f"""
import os
def refuse_writing(event, given):
    writes = event == "os.mkdir" or event == "open" and given[2] & (os.O_WRONLY | os.O_RDWR)
    if writes and str(given[0]).startswith({str(copied.parent)!r}):
        raise PermissionError(given[0])
sys.addaudithook(refuse_writing)
"""
    code = "solve_after_long_work(); print(loading.kernels_are_loaded())"
    assert printed(start(code, copied.parent, first)) == ["True"]


@pytest.mark.parametrize("obstacle", ["no numba", "no folder"])
def test_without_kernels_results_are_right_and_compile_says_why(obstacle, copied):
    folder, first = copied.parent, "sys.modules['numba'] = None"
    if obstacle == "no folder":
        folder, first = copied / "complete" / "beneath a file", ""
    code = """
from contextlib import redirect_stderr
from frontier.cli import main
for _ in range(3):
    solve_after_long_work()
with redirect_stderr(sys.stdout):
    print(main(["compile"]), loading.kernels_are_loaded())
"""
    words = printed(start(code, folder, first))
    assert words[-2:] == ["1", "False"]
    assert "NUMBA_CACHE_DIR" in words


def test_a_server_loads_the_kernels_before_any_solve(monkeypatch):
    monkeypatch.setattr(loading, "SERVER_DELAY_SECONDS", 0)
    loader = loading.Loader()
    loader.load_in_background()
    assert wait_until(lambda: loader.is_loaded)


def test_the_variable_chooses(monkeypatch):
    for word, seconds, is_loaded in ("never", 9, False), ("auto", 0, False), ("Always", 0, True):
        monkeypatch.setenv("FRONTIER_KERNELS", word)
        loader = loading.Loader()
        loader.numpy_seconds = seconds
        loader.before_solve()
        assert loader.is_loaded == is_loaded
    monkeypatch.setenv("FRONTIER_KERNELS", "yes")
    with pytest.raises(InputError, match="auto, always or never"):
        loading.Loader().before_solve()


def test_a_changed_tolerance_outdates_the_kernels_that_hold_it(monkeypatch):
    def names():
        cache._source_digest.cache_clear()
        return [cache.folder_of(one) for one in ("frontier.engine.kernels.small_solve", SMALLEST)]

    before = names()
    with monkeypatch.context() as patch:
        patch.setattr(tolerances, "CERTIFIED", 1e-10)
        assert [old == new for old, new in zip(before, names(), strict=True)] == [False, True]
        assert not cache.is_filled()
    assert names() == before
