"""The state of long jobs. It lives in the store, so that every server and worker sees the same.

A *job* id is one caller's secret. Callers who ask for the same analysis share one piece of work,
which workers know by its *ticket*. Signs of life expire by the store's clock, so the machines'
clocks need not agree.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from frontier.schema.stored import dumped
from frontier.schema.tasks import QueuedTask, Task
from frontier.service.refusals import (
    Answer,
    BusyError,
    NotFoundError,
    StoppedError,
    StoreError,
    refusal,
)
from frontier.service.settings import Settings
from frontier.service.storage.store import Document, Store, digest, new_id

# A job whose worker has been silent this long has lost it.
SILENCE_SECONDS = 12
RESULT_SECONDS = 3600
# How long work goes on with nobody asking after it. A tab in the background may run its timers only
# once a minute. A program may ask as seldom as an answer is kept.
PAGE_PATIENCE, PROGRAM_PATIENCE = 90, RESULT_SECONDS
RELOAD_SECONDS = 10  # in which a page that says it is leaving may be back
RENEW_SECONDS = 5  # between two writes of a caller's sign of life
OFFER_SECONDS = 2  # between two offers of a waiting job to the workers
ANY_JOB = "any"
SHOWN = ("stage", "share", "found")
WAITING = "Waiting for a worker"
LOST = "The job was lost: its worker stopped, or none is running. Your work is safe; try again."
CANCELLED = "Cancelled. Nothing was changed."
ABANDONED = "The job was stopped, since nobody asked for its progress for a long while. Try again."
BUSY = "The server is busy with other long jobs. Try again in a moment."


@dataclass(frozen=True)
class JobHandle:
    """One caller's job: the `ticket` of its work, and the seconds that it may go unpolled."""

    ticket: str
    patience: int


@dataclass(frozen=True)
class QueuePlace:
    """A place in the queue, taken `at` some time. Callers with the same `key` share its work."""

    ticket: str
    key: str | None
    is_analysis: bool
    at: float


class JobBoard:
    """The queue of jobs and their states, as kept in the store."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self.here: set[str] = set()  # tickets that this process runs, or has queued for its threads

    def post(self, task: Task, patience: int, same_work: str | None) -> tuple[str, str]:
        """Queue a task, and return the new job's id and its ticket.

        The job joins any unfinished work that has the same `same_work` key.
        """
        store, job, seconds = self._store, new_id(), self._settings.job_seconds
        key, is_analysis = same_work and digest(same_work), task.is_analysis
        with store.backend.lock():
            slots = dict(self._unfinished())
            ticket = next((one.ticket for one in slots.values() if key and one.key == key), None)
            slot = None if ticket else self._free_slot(slots, is_analysis)
            ticket = ticket or new_id()
            store.write("job", job, dumped(JobHandle(ticket, patience)), seconds)
            store.write("polled", digest(job), {"at": time.time()}, patience)
            store.write(
                "callers", ticket, {"callers": [*self._callers(ticket), digest(job)]}, seconds
            )
            if slot:
                store.write("task", ticket, dumped(QueuedTask(task)), seconds)
                self.beat(ticket, {})
                place = QueuePlace(ticket, key, is_analysis, time.time())
                store.write("slot", slot, dumped(place), seconds)
        return job, ticket

    def require_room(self) -> None:
        """Raise `BusyError` if the queue is full."""
        self._free_slot(dict(self._unfinished()), is_analysis=False)

    def polled(self, job: str) -> str | None:
        """Note that the job's caller still waits. Gives its ticket, or None if it is unknown."""
        if (found := self._store.read_as(JobHandle, "job", job)) is None:
            return None
        last = self._store.read("polled", digest(job))
        if not (last and abs(time.time() - last["at"]) < RENEW_SECONDS) and found.patience:
            with suppress(StoreError):  # a full store must still give its answers
                self._store.write("polled", digest(job), {"at": time.time()}, found.patience)
        return found.ticket

    def leaving(self, job: str) -> None:
        """Note that the job's page is closing. A reload can still join the work, for a moment."""
        if self._store.read("polled", digest(job)):
            self._store.write("polled", digest(job), {"at": 0}, RELOAD_SECONDS)

    def withdraw(self, job: str) -> None:
        """Cancel one caller's job. The work stops unless others wait for it too."""
        store, found = self._store, self._store.read_as(JobHandle, "job", job)
        if found is None or "answer" in self.state(ticket := found.ticket):
            return
        separate = new_id()  # from here on the job has an answer of its own
        self.finish(separate, refusal(StoppedError(CANCELLED)))
        store.write("job", job, dumped(JobHandle(separate, 0)), RESULT_SECONDS)
        with store.backend.lock():
            store.erase("polled", digest(job))
            if not self._callers(ticket):
                self.finish(ticket, refusal(StoppedError(CANCELLED)))

    def state(self, ticket: str | None) -> Document:
        """The state of some work: its `answer`, or else its `stage` and whatever else it shows."""
        if ticket is None:
            return {"answer": refusal(NotFoundError(LOST))}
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
        self.finish(ticket, answer := refusal(StoreError(LOST)))
        return {"answer": answer}

    def is_wanted(self, ticket: str) -> bool:
        """Whether unfinished work still has a caller. If all have gone, this ends it."""
        if self._store.read("result", ticket):
            return False
        if self._callers(ticket):
            return True
        self.finish(ticket, refusal(StoppedError(ABANDONED)))
        return False

    def is_due_an_offer(self, ticket: str) -> bool:
        """Whether waiting work should be offered to the workers now, as it is every few seconds.

        An offer is lost with the process or the queue that had it, and the next makes that good.
        """
        if self._store.read("started", ticket) or self._store.read("offered", ticket):
            return False
        self._store.write("offered", ticket, {}, OFFER_SECONDS)
        return True

    def claim(self, ticket: str, pool: str) -> Task | None:
        """Take a ticket's task for this `pool` of workers. None if it is not theirs to run now."""
        store = self._store
        with store.backend.lock():
            queued = store.read_as(QueuedTask, "task", ticket)
            if queued is None or store.read("started", ticket) or not self.is_wanted(ticket):
                return None
            self.beat(ticket, {})  # first, or it would count as lost
            if store.read("long", ticket) and not self._take_place(ticket, queued.task, pool):
                return None
            store.write("started", ticket, {}, self._settings.job_seconds)
        return queued.task

    def go_long(self, ticket: str, task: Task, pool: str) -> bool:
        """Count running work as long. False if the `pool` has no place for more of its kind."""
        with self._store.backend.lock():
            others = self._long_jobs(ticket, task)
            if task.is_analysis and 2 * len(others) >= self._settings.queue:
                raise BusyError(BUSY)
            return self._take_place(ticket, task, pool)

    def put_back(self, ticket: str) -> None:
        """Let long work wait for a place, and then start again."""
        self.beat(ticket, {})
        self._store.write("long", ticket, {"pool": None}, self._settings.job_seconds)
        self._store.erase("started", ticket)

    def waiting(self) -> list[str]:
        """The tickets that no worker has, oldest first."""
        slots = sorted((one for _, one in self._unfinished()), key=lambda one: one.at)
        return [one.ticket for one in slots if not self._store.read("started", one.ticket)]

    def beat(self, ticket: str, shown: Document) -> None:
        """Record a sign of life for some work, with the progress that it shows."""
        self._store.write("beat", ticket, shown, SILENCE_SECONDS)

    def finish(self, ticket: str, answer: Answer) -> None:
        """Record the answer of some work, which ends it."""
        self._store.write("result", ticket, {"answer": answer}, RESULT_SECONDS)
        self._store.erase("task", ticket)

    def _take_place(self, ticket: str, task: Task, pool: str) -> bool:
        """Take one of the pool's places for long jobs of this kind, if one is free."""
        pools = [one["pool"] for one in self._long_jobs(ticket, task)]
        if has_place := pools.count(pool) < self._settings.workers:
            self._store.write("long", ticket, {"pool": pool}, self._settings.job_seconds)
        return has_place

    def _long_jobs(self, ticket: str, task: Task) -> list[Document]:
        """The other long jobs of this task's kind, each with any `pool` that runs it."""
        alike = [
            one.ticket
            for _, one in self._unfinished()
            if one.ticket != ticket and one.is_analysis == task.is_analysis
        ]
        return list(filter(None, (self._store.read("long", other) for other in alike)))

    def _unfinished(self) -> Iterator[tuple[str, QueuePlace]]:
        """The places in the queue that are taken, each with its entry."""
        for slot in map(str, range(self._settings.queue)):
            entry = self._store.read_as(QueuePlace, "slot", slot)
            if entry and "answer" not in self.state(entry.ticket) and self.is_wanted(entry.ticket):
                yield slot, entry

    def _free_slot(self, taken: dict[str, QueuePlace], is_analysis: bool) -> str:
        """A free place in the queue. Analyses leave a quarter of the places to solves."""
        places = self._settings.queue
        free = [slot for slot in map(str, range(places)) if slot not in taken]
        analyses = sum(one.is_analysis for one in taken.values())
        if not free or (is_analysis and analyses >= max(3 * places // 4, 1)):
            raise BusyError(BUSY)
        return free[0]

    def _callers(self, ticket: str) -> list[str]:
        """The digests of the jobs that have lately asked after this work."""
        callers = (self._store.read("callers", ticket) or {}).get("callers", [])
        return [caller for caller in callers if self._store.read("polled", caller)]

    def _sign_of_life(self, ticket: str) -> Document | None:
        """The result of some work, or else the progress that a worker lately showed, if any."""
        is_here, beat = ticket in self.here, self._store.read("beat", ticket)
        if result := self._store.read("result", ticket):
            return result
        shown = {key: value for key in SHOWN if (value := (beat or {}).get(key))}
        return {"stage": WAITING} | shown if is_here or beat else None
