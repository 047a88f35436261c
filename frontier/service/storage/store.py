"""Documents under secret ids, and large blobs that are stored once. See docs/formats.md."""

import hashlib
import json
import mmap
import secrets
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from frontier.errors import FrontierError
from frontier.schema.stored import Stored, restored
from frontier.service.refusals import StoreError
from frontier.service.settings import Settings
from frontier.service.storage.backend import FOREVER, LOCK_SECONDS, UNFINISHED_SECONDS, Backend
from frontier.service.storage.directory_backend import DirectoryBackend
from frontier.service.storage.documents import LinkDocument, SavedStudyDocument
from frontier.service.storage.redis_backend import RedisBackend
from frontier.study.archive import FORMAT_VERSION, require_known_version
from frontier.text import parsed_json

CHUNK = 1 << 24  # far below Redis's 512 MB a value, and quick enough not to block it
DAMAGED = "This entry is damaged in the store. Restore a backup, or upload the files again."
Document = dict[str, Any]


class DamagedError(StoreError):
    """An entry was read, and is not what was written."""


def open_backend(settings: Settings) -> Backend:
    """The backend that the settings name: Redis, or else the data directory."""
    if settings.redis_url:
        return RedisBackend(settings.redis_url)
    return DirectoryBackend(settings.data_dir, int(settings.quota_mb * 1e6))


def new_id() -> str:
    return secrets.token_hex(16)


def digest(secret: str) -> str:
    """The SHA-256 of a text. Keys hold only this of an id, so no listing or log gives one away."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Store:
    """JSON documents by kind and secret id, and the blobs that they *hold*.

    A blob lives while a document holds it. Nothing goes unless the store says that it is unused.
    """

    def __init__(self, backend: Backend) -> None:
        self.backend = backend

    def write(self, kind: str, secret: str, document: Document, seconds: int) -> None:
        """Write a document with its checksum and the format's version, to last so many seconds."""
        text = json.dumps({"version": FORMAT_VERSION, **document}, allow_nan=False)
        self.backend.put(f"{kind}-{digest(secret)}", f"{digest(text)}\n{text}".encode(), seconds)

    def read(self, kind: str, secret: str) -> Document | None:
        return self.read_key(f"{kind}-{digest(secret)}")

    def read_as(self, form: type[Stored], kind: str, secret: str) -> Stored | None:
        """Like `read`, for a document of a declared type."""
        document = self.read(kind, secret)
        return None if document is None else restored(form, document)

    def read_key(self, key: str) -> Document | None:
        """Read the document of a raw key. A wrong checksum or a newer format is an error."""
        data = self.backend.get(key)
        if data is None:
            return None
        checksum, _, text = data.decode(errors="replace").partition("\n")
        if checksum != digest(text):
            raise DamagedError(DAMAGED)
        document: Document = parsed_json(text)
        require_known_version(document)
        return document

    def erase(self, kind: str, secret: str) -> None:
        self.backend.delete(f"{kind}-{digest(secret)}")

    @contextmanager
    def saving(self, kind: str, secret: str, seconds: int) -> Iterator["Save"]:
        """Save one document with its blobs. A failure takes back all that was written."""
        save, mark = Save(self, kind, secret, seconds), f"saving-{digest(secret)}"
        try:
            self.backend.put(mark, b"1", UNFINISHED_SECONDS)
            yield save
        except BaseException:
            with suppress(FrontierError):  # then a sweep finishes this
                self.backend.delete(mark)
                self.discard(kind, secret, save.blobs)
            raise
        with suppress(StoreError):  # it expires by itself
            self.backend.delete(mark)

    def overwrite(
        self,
        kind: str,
        secret: str,
        document: Document,
        seconds: int,
        blobs: set[str],
        earlier_blobs: set[str],
    ) -> None:
        """Write a document in place of one that held `earlier_blobs`. The caller has the lock.

        The `blobs` are stored already. Their holds last until a sweep finds the document gone, so
        a longer term needs no new ones. A failure leaves the earlier document whole.
        """
        mark = f"saving-{digest(secret)}"
        if not earlier_blobs:  # or a sweep could take the first holds for those of a deleted one
            self.backend.put(mark, b"1", UNFINISHED_SECONDS)
        for name in blobs - earlier_blobs:
            if not all(map(self.backend.has, _chunk_keys(name))):
                raise DamagedError(DAMAGED)
            self.backend.put(_hold_key(name, kind, secret), b"1", FOREVER)
        self.write(kind, secret, document | {"saved": time.time()}, seconds)
        with suppress(StoreError):  # the save is done; these go with the document at the latest
            for key in mark, *(_hold_key(name, kind, secret) for name in earlier_blobs - blobs):
                self.backend.delete(key)

    def discard(self, kind: str, secret: str, blobs: Iterable[str]) -> None:
        """Delete a document, and those of its blobs that nothing else holds."""
        self.erase(kind, secret)
        names = set(blobs)
        for name in names:
            self.backend.delete(_hold_key(name, kind, secret))
        self._delete_unheld([key for name in names for key in _chunk_keys(name)])

    def get_blob(self, name: str) -> bytes:
        return b"".join(self.blob_chunks(name))

    def blob_chunks(self, name: str) -> Iterator[bytes]:
        """A blob's chunks. The last comes only if the whole is sound."""
        keys, checksum = _chunk_keys(name), hashlib.sha256()
        for key in keys:
            chunk = self.backend.get(key) or b""
            checksum.update(chunk)
            if key == keys[-1] and checksum.hexdigest() != name.partition(".")[0]:
                raise DamagedError(DAMAGED)
            yield chunk

    def sweep(self) -> None:
        """Delete what has expired, the holds of documents that are gone, and unheld blobs."""
        self.backend.drop_expired()
        keys = set(self.backend.keys(""))
        for key in keys:
            owners = owners_of(key)
            # A listing may miss what is being written, so each is asked for by name, in this order.
            if owners and keys.isdisjoint(owners) and not any(map(self.backend.has, owners)):
                self.backend.delete(key)
        self._delete_unheld([key for key in keys if key.startswith("blob-")])

    def _delete_unheld(self, chunks: list[str]) -> None:
        """Delete those of these chunks whose blobs nothing holds, and no link or study names."""
        held = self._held() if chunks else set()
        chunks = [key for key in chunks if blob_of(key) not in held]
        if chunks:
            named = self.linked_blobs() | self._named_blobs("study-", SavedStudyDocument)
            chunks = [key for key in chunks if blob_of(key) not in named]
        while chunks:
            with self.backend.lock():
                deadline, held = time.monotonic() + LOCK_SECONDS / 10, self._held()
                while chunks:
                    if blob_of(key := chunks.pop()) not in held:
                        self.backend.delete(key)
                    if time.monotonic() > deadline:  # others wait, and Redis's lock expires
                        break

    def _held(self) -> set[str]:
        """The names of the blobs that have a hold."""
        return set(map(blob_of, self.backend.keys("hold-")))

    def linked_blobs(self) -> set[str]:
        """The blobs that links name. They are kept even if a hold has been lost."""
        return self._named_blobs("link-", LinkDocument)

    def _named_blobs(self, prefix: str, form: type[LinkDocument | SavedStudyDocument]) -> set[str]:
        """The blobs that all the documents of one kind name."""
        names: set[str] = set()
        for key in self.backend.keys(prefix):
            with suppress(DamagedError):  # its holds still stand
                if document := self.read_key(key):
                    names |= restored(form, document).blobs
        return names


class Save:
    """One document's save while it is under way, with the blobs that it holds so far."""

    def __init__(self, store: Store, kind: str, secret: str, seconds: int) -> None:
        self._store, self._backend = store, store.backend
        self._kind, self._secret, self._seconds = kind, secret, seconds
        self.blobs: set[str] = set()

    def put(self, data: bytes | memoryview | mmap.mmap) -> str:
        """Store and hold a blob, and return its name. Writing it again mends a damaged copy."""
        with memoryview(data) as whole, whole.cast("B") as view:
            name = f"{hashlib.sha256(view).hexdigest()}.{-(-len(view) // CHUNK)}"
            self.hold([name])
            for index, key in enumerate(_chunk_keys(name)):
                self._backend.put(key, bytes(view[index * CHUNK : (index + 1) * CHUNK]), FOREVER)
        return name

    def hold(self, names: Iterable[str]) -> None:
        """Keep blobs that are stored already."""
        # Holds outlast their document, so that it never points at nothing.
        seconds = self._seconds and self._seconds + UNFINISHED_SECONDS
        for name in set(names) - self.blobs:
            self.blobs.add(name)
            # Under the lock, so that a sweep has either seen the hold or finished its deletions.
            with self._backend.lock():
                self._backend.put(_hold_key(name, self._kind, self._secret), b"1", seconds)

    def finish(self, document: Document) -> None:
        """Write the document, and make sure that its blobs and their holds are all there."""
        self._store.write(
            self._kind, self._secret, document | {"saved": time.time()}, self._seconds
        )
        for name in self.blobs:
            keys = [_hold_key(name, self._kind, self._secret), *_chunk_keys(name)]
            if not all(map(self._backend.has, keys)):
                raise DamagedError(DAMAGED)


def blob_of(key: str) -> str:
    """The name of the blob in the key of a chunk or a hold."""
    return key.split("-")[1]


def owners_of(key: str) -> list[str]:
    """The keys that keep a hold alive: the mark of its save, and its document.

    There are none for other keys, nor for format 1's holds of recent work.
    """
    holder = key.rpartition("-")[2]
    if not key.startswith("hold-") or holder in ("work", "upload"):
        return []
    kind, _, hashed = holder.rpartition(".")
    return [f"saving-{hashed}", f"{kind or 'link'}-{hashed}"]


def _hold_key(name: str, kind: str, secret: str) -> str:
    return f"hold-{name}-{'' if kind == 'link' else f'{kind}.'}{digest(secret)}"


def _chunk_keys(name: str) -> list[str]:
    return [f"blob-{name}-{index}" for index in range(int(name.partition(".")[2]))]
