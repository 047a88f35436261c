"""Small tasks run inside their request. Long ones become jobs, whose state lives in the store."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext, suppress
from typing import TypeVar

from frontier.service.refusals import (
    Answer,
    BusyError,
    NotFoundError,
    StoppedError,
    StoreError,
    refusal,
)
from frontier.service.settings import Settings
from frontier.service.solving import Report
from frontier.service.store import Document, Store, digest, new_id
from frontier.service.tasks import Tasks

# A task that looked small and is still running after this long starts again as a job.
INLINE_SECONDS = 3.0
BEAT_SECONDS = 0.3
LONGEST_PAUSE = 1.0
# A job whose worker has been silent this long has lost it.
SILENCE_SECONDS = 12
POLL_SECONDS = 0.025
RESULT_SECONDS = 3600
ANY_JOB = "any"
SHOWN = ("stage", "share", "found")
T = TypeVar("T")
LOST = "The job was lost: its worker stopped, or none is running. Your work is safe; try again."
WAITING = "Waiting for a worker"
CANCELLED = "Cancelled. Nothing was changed."


class _Outgrown(BaseException):
    """Passes through a task's own error handling."""


class _Urgent:
    """Counts the work in this process that somebody's curve waits for."""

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
        """Until there is none, but not so long that a cancel goes unseen."""
        with self._changed:
            self._changed.wait_for(lambda: not self._count, LONGEST_PAUSE)


class Jobs:
    """A job's id is the user's secret. Workers know it only by its digest, the *ticket*."""

    def __init__(
        self, store: Store, tasks: Tasks, settings: Settings, send: Callable[[str], None] | None
    ) -> None:
        """`send` hands a ticket to a worker elsewhere. Without it, threads of this process work."""
        self._store, self._tasks, self._settings = store, tasks, settings
        self._send = send or self._run_here
        self._pool = ThreadPoolExecutor(settings.workers, "solver")
        self._own: set[str] = set()
        self._closing = False
        self._urgent = _Urgent()

    def inline(self, work: Callable[[Report], T]) -> T | None:
        """Do it in this request. None if it turns out to be long."""
        started = time.monotonic()

        def report(_: str, /, **state: object) -> None:
            self._check_time(started)
            if time.monotonic() - started > INLINE_SECONDS:
                raise _Outgrown

        try:
            with self._urgent:
                return work(report)
        except _Outgrown:
            return None

    def in_request(self, work: Callable[[Report], T]) -> T:
        """Do it in this request, however long it takes within the time limit."""
        started = time.monotonic()
        return work(lambda _, /, **state: self._check_time(started))

    def free_slot(self, yields: bool = False) -> str:
        """Jobs that yield may take only half of the places."""
        for slot in map(str, range(-(-self._settings.queue // (1 + yields)))):
            taken = self._store.read("slot", slot)
            if taken is None or "answer" in self._state(taken["ticket"]):
                return slot
        raise BusyError("The server is busy with other long solves. Try again in a moment.")

    def submit(self, task: Document) -> str:
        job = new_id()
        ticket, seconds = digest(job), self._settings.job_seconds
        with self._store.backend.lock():
            slot = self.free_slot(yields := bool(task.get("yields")))
            self._store.write("task", ticket, task, seconds)
            self._store.write("beat", ticket, {"stage": None}, SILENCE_SECONDS)
            self._store.write("slot", slot, {"ticket": ticket, "yields": yields}, seconds)
        try:
            self._send(ticket)
        except StoreError:
            with suppress(StoreError):
                self.cancel(job)
            raise
        return job

    def wait(self, job: str, seconds: float) -> Answer:
        """The job's answer as soon as it has one, or else its progress with the status 202."""
        deadline = time.monotonic() + seconds
        while "answer" not in (state := self._state(digest(job))):
            if time.monotonic() >= deadline:
                return {"job": job, **state}, 202
            time.sleep(POLL_SECONDS)
        body, status = state["answer"]
        return body, status

    def cancel(self, job: str) -> None:
        if "answer" not in self._state(digest(job)):
            self._finish(digest(job), refusal(StoppedError(CANCELLED)))

    def close(self) -> None:
        """Stop this process's jobs at their next step, so that it can exit."""
        self._closing = True

    def work(self, ticket: str) -> None:
        """Run a job to its end. This is what a worker does.

        One that *yields* pauses for the others of its process, and runs any that finds no worker.
        """
        store, task = self._store, self._store.read("task", ticket)
        if task is None or store.read("result", ticket) or not self._claim(ticket):
            return
        started = looked = time.monotonic()
        shown: Document = {"stage": "Starting"}
        yields = task.get("yields")
        over, cancelled = threading.Event(), threading.Event()

        def beat() -> None:
            while not over.is_set():
                with suppress(StoreError):  # the store may be back in time for the result
                    for name in (ticket, ANY_JOB):
                        store.write("beat", name, shown, SILENCE_SECONDS)
                    if store.read("result", ticket):
                        cancelled.set()
                over.wait(BEAT_SECONDS)

        def report(doing: str, /, **state: object) -> None:
            nonlocal shown, started, looked
            lasting = {key: value for key, value in shown.items() if key != "share"}
            shown = {**lasting, "stage": doing, **state}
            if yields:
                paused = time.monotonic()
                self._urgent.wait()
                if paused - looked > BEAT_SECONDS:
                    self._lend()
                    looked = time.monotonic()
                started += time.monotonic() - paused
            if cancelled.is_set() or self._closing:
                raise StoppedError(CANCELLED)
            self._check_time(started)

        threading.Thread(target=beat, daemon=True).start()
        try:
            with nullcontext() if yields else self._urgent:
                answer = self._tasks.run(task, report)
            with suppress(StoreError):  # then the job's silence reports it
                if not store.read("result", ticket):
                    self._finish(ticket, answer)
        finally:
            over.set()

    def _claim(self, ticket: str) -> bool:
        """Whether nobody has started it. The beat comes first, or it would count as lost."""
        store = self._store
        with suppress(StoreError), store.backend.lock():  # it may be back in time for the result
            if store.read("started", ticket):
                return False
            store.write("beat", ticket, {"stage": "Starting"}, SILENCE_SECONDS)
            store.write("started", ticket, {}, self._settings.job_seconds)
        return True

    def _lend(self) -> None:
        with suppress(StoreError):
            for slot in map(str, range(self._settings.queue)):
                taken = self._store.read("slot", slot)
                if (
                    taken
                    and not taken.get("yields")
                    and not self._store.read("started", taken["ticket"])
                ):
                    self.work(taken["ticket"])

    def _run_here(self, ticket: str) -> None:
        self._own.add(ticket)
        self._pool.submit(self.work, ticket).add_done_callback(lambda _: self._own.discard(ticket))

    def _state(self, ticket: str) -> Document:
        """Signs of life expire by the store's clock, so the machines' clocks need not agree."""
        store = self._store
        if state := self._sign_of_life(ticket):
            return state
        is_known = store.read("task", ticket) is not None
        if is_known and store.read("beat", ANY_JOB) and not store.read("started", ticket):
            return {"stage": WAITING}
        # A worker may have taken the job, or finished it, since the first look.
        if state := self._sign_of_life(ticket):
            return state
        if not is_known:
            return {"answer": refusal(NotFoundError(LOST))}
        answer = refusal(StoreError(LOST))
        self._finish(ticket, answer)
        return {"answer": answer}

    def _sign_of_life(self, ticket: str) -> Document | None:
        is_own, beat = ticket in self._own, self._store.read("beat", ticket)
        if result := self._store.read("result", ticket):
            return result
        shown = {key: value for key in SHOWN if (value := (beat or {}).get(key))}
        return {"stage": WAITING} | shown if is_own or beat else None

    def _finish(self, ticket: str, answer: Answer) -> None:
        self._store.write("result", ticket, {"answer": answer}, RESULT_SECONDS)
        self._store.erase("task", ticket)

    def _check_time(self, started: float) -> None:
        if time.monotonic() - started > self._settings.time_limit:
            raise StoppedError(
                f"The work was stopped at the time limit of {self._settings.time_limit:g} s. "
                "Ask for less, or raise FRONTIER_TIME_LIMIT."
            )
