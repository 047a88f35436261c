"""Timing, and tables in Markdown."""

import statistics
import time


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


def table(title, headings, rows):
    print(f"\n### {title}\n")
    for row in [headings, ["---"] * len(headings), *rows]:
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
