"""Native parsers run in a process of their own, which may crash or run out of memory or time."""

import os
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress

from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.reading.formats.workers import launch
from frontier.study.size_limits import TooLargeError

BASE_MEMORY = 300_000_000  # for Python and its libraries
TICK_SECONDS = 0.1
CRASHED = -1
# Pools of threads and of memory would claim most of the allowance before any work is done.
FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "RUST_BACKTRACE": "0"}
FAR_CELLS = "Delete any stray cells far from the data, or save the data as CSV."


def convert(worker: str, source: Source, memory: int, context: Context) -> bytes:
    """What that module of `workers` makes of the file. A `ValueError` says that it is damaged."""
    limit = context.limits.max_bytes
    if worker not in context.parsers:  # starting one takes far longer than a small file
        context.parsers[worker] = _Parser(worker)
    outcome, content = context.parsers[worker].ask(
        source.data, BASE_MEMORY + memory, limit, context.tick
    )
    if outcome == launch.DONE:
        return bytes(content)
    context.parsers.pop(worker).close()
    said = content.decode(errors="replace")
    if outcome == launch.TOO_LARGE:
        remedy = f"{said} {FAR_CELLS}" if said.startswith("A sheet") else "Send less."
        raise TooLargeError(
            f"{source.name} takes more than the limit of {limit / 1e6:,g} MB, unpacked "
            f"(FRONTIER_MAX_MB). {remedy}"
        )
    if outcome == CRASHED and "memory allocation" in said:
        raise TooLargeError(
            f"{source.name} needs far more memory than its size explains. {FAR_CELLS}"
        )
    raise ValueError("its reader crashed" if outcome == CRASHED else said)


@contextmanager
def parsers_ended(context: Context) -> Iterator[None]:
    try:
        yield
    finally:
        while context.parsers:
            context.parsers.popitem()[1].close()


class _Parser:
    def __init__(self, worker: str) -> None:
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115 (it lasts as long as the process)
        self._child = subprocess.Popen(
            [sys.executable, launch.__file__, worker],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=os.environ | FRUGAL,
        )
        self._pool = ThreadPoolExecutor(1)

    def ask(
        self, data: bytes, memory: int, limit: int, tick: Callable[[], None]
    ) -> tuple[int, bytes]:
        exchange = self._pool.submit(
            self._exchange, launch.REQUEST.pack(len(data), memory, limit), data
        )
        while not wait([exchange], TICK_SECONDS).done:
            tick()
        return exchange.result()

    def close(self) -> None:
        self._child.kill()
        self._pool.shutdown()
        with suppress(OSError), self._errors, self._child:  # which closes its pipes, and waits
            pass

    def _exchange(self, head: bytes, data: bytes) -> tuple[int, bytes]:
        requests, answers = self._child.stdin, self._child.stdout
        assert requests is not None
        assert answers is not None
        with suppress(OSError, struct.error):
            requests.writelines([head, data])
            requests.flush()
            outcome, size = launch.ANSWER.unpack(answers.read(launch.ANSWER.size))
            if len(content := answers.read(size)) == size:
                return outcome, content
        self._errors.seek(0)
        return CRASHED, self._errors.read(10_000)
