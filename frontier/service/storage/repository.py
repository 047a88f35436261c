"""Saved frontiers and shared links. Nothing saved is ever changed: an edit makes a new id."""

import hmac
import threading
import time
from collections import OrderedDict, deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.core.portfolio import Portfolio
from frontier.errors import InputError
from frontier.schema.page_state import PageState, PinState, with_ids
from frontier.schema.stored import dumped
from frontier.service.refusals import ForbiddenError, NotFoundError, StoreError
from frontier.service.settings import Settings
from frontier.service.storage import solved_study as codec
from frontier.service.storage.backend import FOREVER
from frontier.service.storage.documents import (
    FrontierBlobs,
    LinkDocument,
    SavedStudyDocument,
    WorkDocument,
)
from frontier.service.storage.solved_study import SolvedStudy
from frontier.service.storage.store import Document, Store, digest, new_id
from frontier.study import archive
from frontier.study.study import Study
from frontier.writing.tables import Pin

# These start the id of a link, and of a saved study. A frontier's id is hexadecimal.
LINK_MARK, STUDY_MARK = "s", "w"
# Each large array's key in a document.
LARGE = {"cov": "matrix", "history": "history", "exposures": "exposures"}


@dataclass(frozen=True)
class StoredFrontier:
    """A saved frontier before it is opened: the blobs of its record and its large arrays.

    Unshared work has the `reading` and `changes` that led to it. A link or a saved
    study has its page state as `view`.
    """

    blobs: FrontierBlobs
    reading: Document | None = None
    changes: list[Any] = field(default_factory=list)
    view: Document | None = None


class Repository:
    """Saves, finds, opens and shares frontiers. Those opened lately stay in memory."""

    def __init__(self, store: Store, settings: Settings) -> None:
        self._store, self._settings = store, settings
        self._cache = _MemoryCache(int(settings.cache_mb * 1e6))

    def save(
        self,
        solved: SolvedStudy,
        reading: Document | None,
        changes: list[Any],
        origin: tuple[StoredFrontier, Study] | None = None,
    ) -> str:
        """Save a frontier as unshared work, and return its new id.

        The large arrays that it shares with the study of its `origin` are not stored again.
        """
        name, blobs = new_id(), {}
        stored = archive.large_arrays(origin[1]) if origin else {}
        with self._store.saving("frontier", name, self._settings.keep_seconds) as save:
            for member, array in archive.large_arrays(solved.study).items():
                key = LARGE[member]
                if origin and member in stored and np.may_share_memory(array, stored[member]):
                    blobs[key] = origin[0].blobs[key]
                else:
                    blobs[key] = save.put(np.ascontiguousarray(array, "<f8").data)
                    self._cache.add(blobs[key], array, array.nbytes)
            save.hold(blobs.values())
            blobs["record"] = save.put(codec.encode(solved))
            save.finish(dumped(WorkDocument(**blobs, reading=reading, changes=changes, saved=None)))
        self._remember(blobs, solved)
        return name

    def find(self, name: str) -> StoredFrontier:
        """Look up the id of a frontier, a saved study or a link, or "<link>.<k>" for its parts."""
        if name.startswith(STUDY_MARK):
            study = self.saved_study(name)
            return replace(self.find(study.frontier), view=study.view)
        if not name.startswith(LINK_MARK):
            if (work := self._store.read_as(WorkDocument, "frontier", name)) is None:
                raise NotFoundError(
                    "This frontier has expired, or its address is wrong. Outside a study or a link "
                    f"it is kept for {self._settings.keep_days:g} days. Upload the files again."
                )
            return StoredFrontier(work.blobs, work.reading, work.changes)
        link_id, _, part = name.partition(".")
        link = self._link(link_id)
        parts = {str(number): blobs for number, blobs in enumerate(link.frontiers)}
        if (part or "0") not in parts:
            raise NotFoundError("This link has no such scenario. Check the address.")
        view = with_ids(link.view, lambda number: f"{link_id}.{number}" if number else link_id)
        return StoredFrontier(parts[part or "0"], view=None if part else view)

    def saved_study(self, study_id: str) -> SavedStudyDocument:
        """Read a saved study, and make sure that the ids of its frontiers work for some days.

        Those ids expire like any other, so one that Undo goes back to outlives its place here.
        """
        if (study := self._store.read_as(SavedStudyDocument, "study", study_id)) is None:
            raise NotFoundError(
                "This study has expired or was deleted, or its address is wrong. "
                "Open another of your studies, or drop the files again."
            )
        term = self._settings.keep_seconds
        for name, work in study.frontiers.items():
            stored = self._store.read_as(WorkDocument, "frontier", name)
            if not (stored and stored.saved and stored.saved > time.time() - term / 2):
                with self._store.saving("frontier", name, term) as save:
                    save.hold(work.blobs.values())
                    save.finish(dumped(work))
        return study

    def open(self, entry: StoredFrontier) -> SolvedStudy:
        """Decode a saved frontier, or take it from memory."""

        def array(blob: str) -> Floats:
            if (values := self._cache.peek(blob)) is None:
                values = np.frombuffer(self._store.get_blob(blob), "<f8")
                self._cache.add(blob, values, values.nbytes)
            return np.asarray(values)

        blobs = entry.blobs
        found: SolvedStudy | None = self._cache.peek(_key(blobs))
        if found is None:
            large = {member: array(blobs[key]) for member, key in LARGE.items() if key in blobs}
            found = codec.decode(self._store.get_blob(blobs["record"]), large)
            self._remember(blobs, found)
        return found

    def solved(self, name: str) -> SolvedStudy:
        """Find and open the frontier of this id."""
        return self.open(self.find(name))

    def pins(self, pins: Iterable[PinState]) -> list[Pin]:
        """The portfolios that the page has pinned, each with its study."""
        found = [(pin, self.solved(pin.id)) for pin in pins]
        return [Pin(pin.name, portfolio_at(one, pin.place), one.study) for pin, one in found]

    def share(self, name: str, state: PageState) -> tuple[str, str]:
        """Make a lasting link to a frontier and its page state. Returns its id and delete key."""
        names = list(dict.fromkeys([name, *state.frontier_ids]))
        entries = [self.find(one) for one in names]
        self._store.backend.require_durable()
        link_id, key = LINK_MARK + new_id(), new_id()
        numbered = with_ids(dumped(state), names.index)
        link = LinkDocument([entry.blobs for entry in entries], numbered, digest(key))
        with self._store.saving("link", link_id, FOREVER) as save:
            save.hold(link.blobs)
            for blob in save.blobs:  # this process may know them only from its memory
                deque(self._store.blob_chunks(blob), maxlen=0)
            save.finish(dumped(link))
        return link_id, key

    def unshare(self, link_id: str, key: str) -> None:
        """Delete a link, given the key that came with it."""
        link = self._link(link_id)
        if not hmac.compare_digest(link.key, digest(key)):
            raise ForbiddenError(
                "Only the link's creator can delete it, with the key they were given."
            )
        self._store.erase("link", link_id)
        with suppress(StoreError):  # the link is gone, and the next sweep frees its data
            self._store.sweep()

    def _link(self, link_id: str) -> LinkDocument:
        if (link := self._store.read_as(LinkDocument, "link", link_id)) is None:
            raise NotFoundError(
                "This link was deleted, or its address is wrong. Ask for a new one."
            )
        return link

    def _remember(self, blobs: FrontierBlobs, solved: SolvedStudy) -> None:
        """Keep a decoded frontier in memory, at an estimate of its size."""
        size = solved.curve.path.track.nbytes + 1000 * len(solved.study.names)
        if factors := solved.study.revised.factors:
            size += 3 * 8 * len(solved.study.names) * len(factors)
        elif solved.study.covariance is not solved.study.derivation.inputs.covariance:
            size += 8 * len(solved.study.names) ** 2
        needs = [blobs[key] for key in LARGE.values() if key in blobs]
        self._cache.add(_key(blobs), solved, size, needs)


def _key(blobs: FrontierBlobs) -> str:
    return " ".join(sorted(blobs.values()))


def portfolio_at(solved: SolvedStudy, place: float) -> Portfolio:
    """The portfolio at a place that came from a request, which is refused if off the frontier."""
    curve = solved.curve
    if place > curve.shape.bottom or (place < 0 and not curve.unbounded) or curve.is_break(place):
        raise InputError("That point is not on this frontier. Choose it again.")
    return curve.at_place(place)


class _MemoryCache:
    """Decoded blobs, kept within a budget of bytes. An item goes with those that it needs."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._items: OrderedDict[str, tuple[Any, int, Sequence[str]]] = OrderedDict()
        self._lock = threading.Lock()

    def peek(self, key: str) -> Any:
        """The item of this key, which now counts as the most recent, or None."""
        with self._lock:
            if key not in self._items:
                return None
            value, _, needs = self._items[key]
            for used in key, *needs:
                self._items.move_to_end(used)
            return value

    def add(self, key: str, value: object, size: int, needs: Sequence[str] = ()) -> None:
        """Keep an item if those that it `needs` are here, and drop the oldest beyond the budget."""
        with self._lock:
            if not all(need in self._items for need in needs):
                return
            self._items[key] = value, size, needs
            for used in key, *needs:
                self._items.move_to_end(used)
            # The newest item and what it needs always stay.
            while (
                len(self._items) > 1 + len(LARGE)
                and sum(s for _, s, _ in self._items.values()) > self._budget
            ):
                oldest, _ = self._items.popitem(last=False)
                for dependent in [k for k, item in self._items.items() if oldest in item[2]]:
                    del self._items[dependent]
