"""Runs an analysis's many solves in batches, on every core, and gives their results in order."""

import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import islice, pairwise
from typing import Any, NamedTuple

from frontier.blas import one_blas_thread
from frontier.compiled.loading import kernels_are_loaded
from frontier.core.problem import Problem
from frontier.engine.progress import Tick
from frontier.errors import InfeasibleError, InputError, NumericalError, TimeLimitError

# One part of a solve, such as the estimate. It gets the result of the part before, and a tick to
# call between its steps.
Stage = Callable[[Any, Tick], Any]
NO_PORTFOLIO = (InfeasibleError, InputError, NumericalError, TimeLimitError)

# A shorter solve is mostly Python, for which threads only queue. So is a search.
WORTH_A_THREAD_SECONDS = 0.0012
BATCH_SECONDS, LARGEST_BATCH, TICK_SECONDS = 0.03, 50, 0.05
# The solves under way may take this much memory, at this much for each entry of Σ or its loadings.
MOST_BYTES, BYTES_AN_ENTRY = 1e9, 40


class Failure(NamedTuple):
    """Stands for the result of a solve that found no portfolio."""

    cause: str


class _StoppedError(Exception):
    """Unwinds a thread's solve, once nobody waits for its result."""


def threads_for(problem: Problem) -> int:
    """Return how many of a problem's solves may run at once."""
    if problem.limits_holdings:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    count = len(problem.names)
    entries = count * (min(count, 1000) if problem.risk_model.low_rank else count)
    return max(min(cores or 1, int(MOST_BYTES / BYTES_AN_ENTRY / entries)), 1)


def in_order(
    inputs: Iterable[Any], stages: Sequence[Stage], tick: Tick, most_threads: int
) -> Iterator[Any]:
    """Put each input through the stages, and yield the last one's result or a `Failure`.

    `inputs` is read and `tick` is called in the caller's thread alone. So random numbers come in
    the same order with any count of threads, and an error from `tick` stops them all.
    """
    waiting, size, threads = iter(inputs), 1, 1
    while batch := list(islice(waiting, size * threads)):
        threads, started = min(threads, len(batch)), time.thread_time()
        results = (
            _on_threads(batch, stages, tick, threads) if threads > 1 else _run(batch, stages, tick)
        )
        seconds = (time.thread_time() - started) * threads / len(batch)
        size = min(1 + int(BATCH_SECONDS / (seconds or 1e-9)), LARGEST_BATCH)
        threads = most_threads if kernels_are_loaded() and seconds >= WORTH_A_THREAD_SECONDS else 1
        yield from results


def _run(batch: list[Any], stages: Sequence[Stage], tick: Tick) -> list[Any]:
    """Do each stage for a whole batch before the next, which keeps its code in the cache."""
    for stage in stages:
        batch = [_attempt(stage, given, tick) for given in batch]
    return batch


def _attempt(stage: Stage, given: Any, tick: Tick) -> Any:
    try:
        return given if isinstance(given, Failure) else stage(given, tick)
    except NO_PORTFOLIO as error:
        return Failure(str(error))


def _on_threads(batch: list[Any], stages: Sequence[Stage], tick: Tick, threads: int) -> list[Any]:
    """Share a batch out evenly. The caller's thread takes a share too.

    Its processor time then stands for the whole, and while `tick` holds it up no more is begun.
    """
    is_stopped = threading.Event()

    def stop_if_asked() -> None:
        if is_stopped.is_set():
            raise _StoppedError

    ends = [len(batch) * thread // threads for thread in range(threads)]
    with one_blas_thread(), ThreadPoolExecutor(threads - 1, "analysis") as pool:
        try:
            others = [
                pool.submit(_run, batch[a:b], stages, stop_if_asked) for a, b in pairwise(ends)
            ]
            own = _run(batch[ends[-1] :], stages, tick)
            while wait(others, TICK_SECONDS).not_done:
                tick()
            return [result for future in others for result in future.result()] + own
        finally:
            is_stopped.set()
