"""Where a task runs: a small one inside its request, and others as jobs that callers poll."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from frontier.schema.tasks import Task
from frontier.service.jobs.board import PROGRAM_PATIENCE, WAITING, JobBoard
from frontier.service.jobs.runner import JobRunner, RestartElsewhere, check_time
from frontier.service.jobs.solving import Reporter
from frontier.service.jobs.tasks import Tasks
from frontier.service.refusals import Answer, StoreError
from frontier.service.settings import Settings
from frontier.service.storage.store import Store, new_id

# A task that looked small and is still running after this long starts again as a job.
INLINE_SECONDS = 3.0
POLL_SECONDS = 0.025
T = TypeVar("T")


class Jobs:
    """Runs tasks inside a request, or queues them as jobs and waits for their answers."""

    def __init__(
        self, store: Store, tasks: Tasks, settings: Settings, send: Callable[[str], None] | None
    ) -> None:
        """Set up the queue. `send` hands a ticket to a worker elsewhere, or else threads work."""
        self._settings, self._send = settings, send or self._run_here
        self.board = JobBoard(store, settings)
        self.runner = JobRunner(self.board, tasks, settings, self._send)
        self._threads, self._pool_name = ThreadPoolExecutor(settings.runners, "solver"), new_id()
        self._queueing = threading.Lock()

    def inline(self, work: Callable[[Reporter], T]) -> T | None:
        """Do some work in this request, and return its result. None if it turns out to be long."""
        started = time.monotonic()

        def report(_: str, /, **state: object) -> None:
            check_time(time.monotonic() - started, self._settings.time_limit)
            if time.monotonic() - started > INLINE_SECONDS:
                raise RestartElsewhere

        try:
            with self.runner.urgent:
                return work(report)
        except RestartElsewhere:
            return None

    def in_request(self, work: Callable[[Reporter], T]) -> T:
        """Do some work in this request, however long it takes within the time limit."""
        started = time.monotonic()
        return work(
            lambda _, /, **state: check_time(time.monotonic() - started, self._settings.time_limit)
        )

    def submit(
        self, task: Task, patience: int = PROGRAM_PATIENCE, same_work: str | None = None
    ) -> str:
        """Queue a task, and return its job's id.

        The job stops if it is not polled for `patience` seconds. Jobs with the same `same_work` key
        share one run.
        """
        job, ticket = self.board.post(task, patience, same_work)
        try:
            self._offer(ticket)
        except StoreError:
            with suppress(StoreError):
                self.cancel(job)
            raise
        return job

    def wait(self, job: str, seconds: float) -> Answer:
        """The job's answer as soon as it has one, or else its progress with the status 202."""
        deadline, ticket = time.monotonic() + seconds, self.board.polled(job)
        while "answer" not in (state := self.board.state(ticket)):
            if time.monotonic() >= deadline:
                if ticket and state["stage"] == WAITING:
                    with suppress(StoreError):  # the next poll tries again
                        self._offer(ticket)
                return {"job": job, **state}, 202
            time.sleep(POLL_SECONDS)
        body, status = state["answer"]
        return body, status

    def cancel(self, job: str) -> None:
        self.board.withdraw(job)

    def close(self) -> None:
        """Stop this process's jobs at their next step, so that it can exit."""
        self.runner.is_closing = True

    def _offer(self, ticket: str) -> None:
        """Offer waiting work to the workers, unless that was done a moment ago."""
        if self.board.is_due_an_offer(ticket):
            self._send(ticket)

    def _run_here(self, ticket: str) -> None:
        """Hand a ticket to this process's threads, unless they have it already."""
        here = self.board.here
        with self._queueing:
            if ticket in here or self.runner.is_closing:
                return
            here.add(ticket)
        running = self._threads.submit(self.runner.work, ticket, self._pool_name)
        running.add_done_callback(lambda _: here.discard(ticket))
