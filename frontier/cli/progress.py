"""Progress bars for long commands. They show only on a terminal, and leave no trace."""

import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Never

from tqdm import tqdm

from frontier.engine.progress import Progress, Steps, Tick

DELAY_SECONDS = 1.0  # a quicker command shows no bar
WITH_SHARE = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
WITH_COUNT = "{desc}: {n} of {total} |{bar}| {elapsed}, about {remaining} left"


def _bar(doing: str, layout: str) -> "tqdm[Never]":
    # Left to ask by itself, tqdm shows nothing on a terminal that reports no size.
    size = shutil.get_terminal_size()
    return tqdm(
        ncols=size.columns - 1,
        nrows=size.lines,
        desc=doing,
        total=1,
        bar_format=layout,
        file=sys.stderr,
        disable=None,  # tqdm's word for: unless it is a terminal
        leave=False,
        delay=DELAY_SECONDS,
        miniters=0,
    )


@contextmanager
def elapsed_time(doing: str) -> Iterator[Tick]:
    """Show how long some work of unknown length has taken. The work calls what this gives."""
    with _bar(doing, "{desc}: {elapsed}") as bar:

        def tick() -> None:
            bar.update(0)

        yield tick


@contextmanager
def solve_progress(time_limit: float) -> Iterator[Progress]:
    """Show the share done of a solve, and then the share used of a search's `time_limit`."""
    started = time.monotonic()
    with _bar("Solving", WITH_SHARE) as bar:

        def show(steps: int) -> None:
            if isinstance(steps, Steps):
                bar.update(steps.share - bar.n)
            elif steps and time_limit:
                bar.set_description_str(f"Searching, for up to {time_limit:g} s", refresh=False)
                bar.update(min((time.monotonic() - started) / time_limit, 1) - bar.n)

        yield show


@contextmanager
def counted_progress(doing: str) -> Iterator[Callable[[int, int], None]]:
    """Show how many of an analysis's frontiers are done."""
    with _bar(doing, WITH_COUNT) as bar:

        def show(done: int, count: int) -> None:
            bar.total = count
            bar.update(done - bar.n)

        yield show
