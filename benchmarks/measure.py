"""Timing, peaks of memory, and tables in Markdown."""

import re
import statistics
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.blocks import ROOT

# It imports nothing but the library, since every import counts towards the peak.
IN_NEW_PROCESS = """
import sys, time, frontier
started = time.perf_counter()
{code}
print(time.perf_counter() - started, open("/proc/self/status").read())
"""


def timed(action):
    started = time.perf_counter()
    result = action()
    return time.perf_counter() - started, result


def settle():
    """Pause until other libraries' idle BLAS threads stop spinning."""
    time.sleep(0.3)


def median_time(action, repeats):
    """The median seconds of `action`, after a pause."""
    settle()
    return statistics.median(timed(action)[0] for _ in range(repeats))


def seconds(value):
    if value is None:
        return "–"
    return f"{1000 * value:.3g} ms" if value < 0.9995 else f"{value:,.{1 if value < 100 else 0}f} s"


def megabytes(count):
    return f"{count / 1e6:,.0f} MB"


def in_new_process(code, *arguments):
    """The seconds that Python code takes in a new process, and that process's peak in bytes."""
    command = [sys.executable, "-c", IN_NEW_PROCESS.format(code=code), *arguments]
    took, status = subprocess.check_output(command, cwd=ROOT, text=True).split(maxsplit=1)
    return float(took), _peak(status)


def peak_of(pid):
    """The peak memory of a running process, in bytes."""
    return _peak(Path(f"/proc/{pid}/status").read_text())


def _peak(status):
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status)[1])


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
