"""Native parsers run in a process of their own, which may crash or run out of memory or time."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor, wait

from frontier.reading.context import Context, TooLargeError
from frontier.reading.sources import Source
from frontier.reading.workers import launch

BASE_MEMORY = 700_000_000  # Python and its libraries, and the largest sheet that an xls can have
TICK_SECONDS = 0.1
# Pools of threads and of memory would claim most of the allowance before any work is done.
FRUGAL = {"OPENBLAS_NUM_THREADS": "1", "ARROW_DEFAULT_MEMORY_POOL": "system", "RUST_BACKTRACE": "0"}
FAR_CELLS = "Delete any stray cells far from the data, or save the data as CSV."


def convert(worker: str, source: Source, memory: int, context: Context) -> bytes:
    """What that module of `workers` makes of the file. A `ValueError` says that it is damaged."""
    limit = context.limits.max_bytes
    command = [sys.executable, launch.__file__, worker, str(BASE_MEMORY + memory), str(limit)]
    pipe, environment = subprocess.PIPE, os.environ | FRUGAL
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe, env=environment) as child,
        ThreadPoolExecutor(1) as pool,
    ):
        try:
            exchange = pool.submit(child.communicate, source.data)
            while not wait([exchange], TICK_SECONDS).done:
                context.tick()
        finally:
            child.kill()
        output, errors = exchange.result()
    said = errors.decode(errors="replace").rpartition("\n")[2]
    if child.returncode == launch.TOO_LARGE:
        remedy = f"{said} {FAR_CELLS}" if said.startswith("A sheet") else "Send less."
        raise TooLargeError(
            f"{source.name} takes more than the limit of {limit / 1e6:,g} MB, unpacked "
            f"(FRONTIER_MAX_MB). {remedy}"
        )
    if child.returncode and b"memory allocation" in errors:
        raise TooLargeError(
            f"{source.name} needs far more memory than its size explains. {FAR_CELLS}"
        )
    if child.returncode:
        raise ValueError(said if child.returncode == launch.DAMAGED else "its reader crashed")
    return output
