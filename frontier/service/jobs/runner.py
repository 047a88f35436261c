"""Running a job, in a thread of the server or in a Celery process.

Every job starts at once, as a short one. One that turns out to be long must take one of a few
places, or else wait for one and start again. So long jobs never have all the workers.
"""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

from frontier.schema.tasks import Task
from frontier.service.jobs.board import ANY_JOB, CANCELLED, JobBoard
from frontier.service.jobs.solving import Reporter
from frontier.service.jobs.tasks import Tasks
from frontier.service.refusals import StoppedError, StoreError
from frontier.service.settings import Settings
from frontier.service.storage.store import Document

# A job is long after this much of the processor's time, or of the clock's: it may be waiting for a
# parser's process.
SHORT_CPU_SECONDS, SHORT_SECONDS = 5.0, 20.0
BEAT_SECONDS = 0.3
LONGEST_PAUSE = 1.0


class RestartElsewhere(BaseException):
    """Work has proved long, and must start again. It passes through a task's error handling."""


class UrgentWork:
    """Counts the work in this process that long analyses give way to."""

    def __init__(self) -> None:
        self._count, self._changed = 0, threading.Condition()

    def __enter__(self) -> None:
        with self._changed:
            self._count += 1

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._count -= 1
            self._changed.notify_all()

    def wait(self) -> None:
        """Wait until no urgent work is running, but not so long that a cancel goes unseen."""
        with self._changed:
            self._changed.wait_for(lambda: not self._count, LONGEST_PAUSE)


def check_time(seconds: float, time_limit: float) -> None:
    """Stop work that has run for longer than the time limit."""
    if seconds > time_limit:
        raise StoppedError(
            f"The work was stopped at the time limit of {time_limit:g} s. "
            "Ask for less, or raise FRONTIER_TIME_LIMIT."
        )


class JobRunner:
    """Runs jobs, shows their progress, and stops those that are cancelled or out of time."""

    def __init__(
        self, board: JobBoard, tasks: Tasks, settings: Settings, offer: Callable[[str], None]
    ) -> None:
        """Set up a runner, which hands waiting tickets back to the workers through `offer`."""
        self._board, self._tasks, self._settings, self._offer = board, tasks, settings, offer
        self.urgent, self.is_closing = UrgentWork(), False

    def work(self, ticket: str, pool: str) -> None:
        """Run the ticket's task, unless another worker has it. `pool` names this worker's pool."""
        board = self._board
        with suppress(StoreError):  # then the job is offered again, or its silence reports it
            if (task := board.claim(ticket, pool)) is None:
                return
            try:
                with self._beating(ticket) as run, run.urgency:
                    run.urgency.enter_context(self.urgent)
                    answer = self._tasks.run(task, self._reporter(ticket, task, pool, run))
                    if board.is_wanted(ticket):
                        board.finish(ticket, answer)
            except RestartElsewhere:
                board.put_back(ticket)
                return
            for waiting in board.waiting() if run.is_long else ():
                self._offer(waiting)

    def _reporter(self, ticket: str, task: Task, pool: str, run: "_RunState") -> Reporter:
        """A task's `Reporter`: it shows the progress, and is where the task can be stopped."""
        started, cpu_at_start = time.monotonic(), time.thread_time()

        def report(doing: str, /, **state: object) -> None:
            lasting = {key: value for key, value in run.shown.items() if key != "share"}
            run.shown = {**lasting, "stage": doing, **state}
            seconds, cpu_seconds = time.monotonic() - started, time.thread_time() - cpu_at_start
            if not run.is_long and (cpu_seconds >= SHORT_CPU_SECONDS or seconds >= SHORT_SECONDS):
                with suppress(StoreError):  # it is asked again at the next step
                    if not self._board.go_long(ticket, task, pool):
                        raise RestartElsewhere
                    run.is_long = True
            if run.is_long and task.is_analysis:
                run.urgency.close()
                self.urgent.wait()
                # Among a server's threads it waits its turn, so only its own time counts.
                seconds = seconds if self._settings.redis_url else cpu_seconds
            if run.is_unwanted or self.is_closing:
                raise StoppedError(CANCELLED)
            check_time(seconds, self._settings.time_limit)

        return report

    @contextmanager
    def _beating(self, ticket: str) -> Iterator["_RunState"]:
        """Run a thread beside a task, to show its progress and check that it is still wanted."""
        run, over = _RunState(), threading.Event()

        def beat() -> None:
            while not over.is_set():
                with suppress(StoreError):  # the store may be back in time for the result
                    self._board.beat(ticket, run.shown)
                    self._board.beat(ANY_JOB, {})
                    run.is_unwanted = not self._board.is_wanted(ticket)
                over.wait(BEAT_SECONDS)

        (thread := threading.Thread(target=beat, daemon=True)).start()
        try:
            yield run
        finally:
            over.set()
            thread.join()


class _RunState:
    """What a running task and its beating thread share. While `urgency` is open, analyses wait."""

    def __init__(self) -> None:
        self.shown: Document = {"stage": "Starting"}
        self.is_long = self.is_unwanted = False
        self.urgency = ExitStack()
