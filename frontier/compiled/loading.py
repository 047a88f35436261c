"""When a process turns from NumPy to the kernels, so that nobody waits for the compiler.

A process starts with NumPy. Once it has spent some time there, it loads the kernels from the cache.
If they are missing, it starts another process to compile them, and goes on meanwhile.
"""

import atexit
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from importlib.util import find_spec

from filelock import FileLock

from frontier.compiled import cache
from frontier.compiled.declarations import Parameters, Returned
from frontier.errors import FrontierError, InputError

VARIABLE = "FRONTIER_KERNELS"
MODES = ("auto", "always", "never")
# Loading takes some tenths of a second, which a process that solves a few small problems would not
# win back.
WORTH_LOADING_SECONDS = 0.2
LEAST_MEMORY_CAP = 3e9  # bytes
SERVER_DELAY_SECONDS = 3.0  # leaves a new server's first page the processor

log = logging.getLogger(__name__)


class Loader:
    """The kernels' state in one process: whether they are loaded, and the time spent without."""

    def __init__(self) -> None:
        self.is_loaded = False
        self.numpy_seconds = 0.0
        self._lock = threading.Lock()
        self._compiler: threading.Thread | None = None

    def before_solve(self) -> None:
        """Load the kernels if the mode asks for it, or if the time spent without them does."""
        if (chosen := mode()) == "always":
            self.compile_and_load()
        elif chosen == "auto" and self.numpy_seconds >= WORTH_LOADING_SECONDS:
            self.numpy_seconds = 0.0
            self.load_or_start_compiler()

    def compile_and_load(self) -> None:
        """Load the kernels, and wait for the compiler if need be. A failure is an error."""
        with self._lock:
            if self.is_loaded:
                return
            if cache.is_filled() and _load_from_cache():  # which needs no right to write
                self.is_loaded = True
                return
            try:
                from frontier.compiled.compiler import compile_kernels

                cache.folder().mkdir(parents=True, exist_ok=True)
                with FileLock(cache.folder() / "lock"):
                    compile_kernels()
                    cache.mark_filled()
            except Exception as error:
                raise FrontierError(
                    f"The kernels could not be compiled ({type(error).__name__}: {error}). Install "
                    "numba, and set NUMBA_CACHE_DIR to a folder that can be written. Without them "
                    "the results are the same, only slower."
                ) from error
            self.is_loaded = True

    def load_or_start_compiler(self) -> None:
        """Load the kernels if they are cached, and otherwise have them compiled, once."""
        if _is_memory_tight() or not self._lock.acquire(blocking=False):
            return
        try:
            if self.is_loaded or (self._compiler and self._compiler.is_alive()):
                return
            self.is_loaded = cache.is_filled() and _load_from_cache()
            if not (self.is_loaded or self._compiler):
                self._compiler = threading.Thread(target=_run_compiler, daemon=True)
                self._compiler.start()
        finally:
            self._lock.release()

    def load_in_background(self) -> None:
        """Have the kernels ready soon, for a server, which will surely need them."""

        def load() -> None:
            time.sleep(SERVER_DELAY_SECONDS)
            self.load_or_start_compiler()
            if self._compiler:
                self._compiler.join()
                self.load_or_start_compiler()

        if (chosen := mode()) == "always":
            self.compile_and_load()
        elif chosen == "auto" and not self.is_loaded:
            # Python must not be taken down while a thread is inside LLVM.
            atexit.unregister(self._finish_loading)
            atexit.register(self._finish_loading)
            threading.Thread(target=load, name="kernel-loader", daemon=True).start()

    def _finish_loading(self) -> None:
        self._lock.acquire(timeout=10)


LOADER = Loader()


def kernels_are_loaded() -> bool:
    """Whether kernels may be called. Another thread may make this true during a solve."""
    return LOADER.is_loaded


def loads_kernels(solve: Callable[Parameters, Returned]) -> Callable[Parameters, Returned]:
    """Decorate a function that kernels speed up, so that they are loaded when that pays."""

    @wraps(solve)
    def timed(*arguments: Parameters.args, **named: Parameters.kwargs) -> Returned:
        if LOADER.is_loaded:
            return solve(*arguments, **named)
        LOADER.before_solve()
        started = time.perf_counter()
        try:
            return solve(*arguments, **named)
        finally:
            LOADER.numpy_seconds += time.perf_counter() - started

    return timed


def mode() -> str:
    """Read `FRONTIER_KERNELS`, which is "auto" unless it is set."""
    if (chosen := os.environ.get(VARIABLE, "").strip().lower() or "auto") not in MODES:
        raise InputError(f'{VARIABLE} is "{chosen}". Set it to auto, always or never.')
    return chosen


def _is_memory_tight() -> bool:
    """Whether this process has a cap on memory of which LLVM would take a noticeable part."""
    if sys.platform == "win32":
        return False
    import resource

    caps = (resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return any(0 <= cap < LEAST_MEMORY_CAP for cap in caps)


def _load_from_cache() -> bool:
    try:
        from frontier.compiled.compiler import load_kernels

        load_kernels()
    except Exception as error:  # whatever is wrong with Numba or its cache, NumPy still solves
        log.info("The kernels were not loaded: %r", error)
        return False
    return True


def _run_compiler() -> None:
    """Run `frontier compile` at a low priority. It goes on if this process ends first."""
    if getattr(sys, "frozen", False) or not sys.executable or not find_spec("numba"):
        return
    paths = [str(cache.HERE.parents[1]), os.environ.get("PYTHONPATH", "")]
    with suppress(OSError):
        cache.folder().mkdir(parents=True, exist_ok=True)
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", "frontier", "compile"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=cache.folder(),
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, paths))},
            start_new_session=True,
        )
        if hasattr(os, "setpriority"):
            os.setpriority(os.PRIO_PROCESS, child.pid, 19)
        child.wait()
