"""flask-caching's two stores, made fit for saved work: plain bytes, no pruning, loud failures."""

import contextlib
import os
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO, Any, Protocol

from filelock import FileLock
from flask_caching.backends import FileSystemCache

from frontier.service.refusals import StoreError
from frontier.service.settings import Settings

FOREVER = 0
LOCK_SECONDS = 20


class Backend(Protocol):
    def get(self, key: str) -> bytes | None: ...
    def put(self, key: str, value: bytes, seconds: int) -> None: ...
    def has(self, key: str) -> bool: ...
    def delete(self, key: str) -> None: ...
    def keys(self, prefix: str) -> list[str]: ...
    def lock(self) -> contextlib.AbstractContextManager[object]: ...
    def drop_expired(self) -> None: ...
    def require_durable(self) -> None: ...


def open_backend(settings: Settings) -> Backend:
    if settings.redis_url:
        from frontier.service.redis_backend import RedisBackend

        return RedisBackend(settings.redis_url)
    return DirectoryBackend(settings.data_dir, int(settings.quota_mb * 1e6))


class PlainBytes:
    """Takes the place of flask-caching's serializers, which pickle."""

    def dump(self, value: bytes, file: IO[bytes]) -> None:
        try:
            file.write(value)
            file.flush()
            os.fsync(file.fileno())
        except OSError:
            os.ftruncate(file.fileno(), 0)  # give a full disk its room back
            raise

    def load(self, file: IO[bytes]) -> bytes:
        return file.read()

    def dumps(self, value: bytes) -> bytes:
        return value

    def loads(self, value: bytes | None) -> bytes | None:
        return value


class _NamedFiles(FileSystemCache):
    serializer: Any = PlainBytes()

    def _get_filename(self, key: str) -> str:
        """The key itself, and not its hash, so that entries can be listed by kind."""
        return os.path.join(self._path, key)


class DirectoryBackend:
    def __init__(self, directory: Path, quota: int) -> None:
        self._entries = directory / "store"
        self._lock_path = directory / "store.lock"
        self._quota = quota
        with self._reaching():
            self._entries.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._cache = _NamedFiles(str(self._entries), threshold=0, default_timeout=FOREVER)
            self._used = self._measure()

    def get(self, key: str) -> bytes | None:
        value: bytes | None = self._cache.get(key)
        if value is None:
            # flask-caching says None for an entry that it cannot read, too.
            with self._reaching():
                self._entries.stat()
                with (
                    contextlib.suppress(FileNotFoundError),
                    open(self._entries / key, "rb") as file,
                ):
                    if len(file.read(4)) < 4:
                        return b""
        return value

    def put(self, key: str, value: bytes, seconds: int) -> None:
        # Small entries pass, so that a job can still report that the store is full.
        if len(value) > 4096 and self._used + len(value) > self._quota:
            with self._reaching():
                self._used = self._measure()
            if self._used + len(value) > self._quota:
                raise StoreError(
                    f"Nothing was saved: the store has reached its quota of {self._quota / 1e6:,g} "
                    "MB. Delete links that are no longer needed, or raise FRONTIER_QUOTA_MB."
                )
        if not self._cache.set(key, value, seconds):
            raise StoreError(
                "Nothing was saved: the data directory is full or cannot be written. "
                "Free some room there, and try again."
            )
        self._used += len(value)
        if seconds == FOREVER and os.name == "posix":
            with self._reaching():  # the rename must survive a power cut too
                descriptor = os.open(self._entries, os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)

    def has(self, key: str) -> bool:
        return bool(self._cache.has(key))

    def delete(self, key: str) -> None:
        if not self._cache.delete(key):
            raise StoreError("An entry could not be deleted. Check the data directory's rights.")

    def keys(self, prefix: str) -> list[str]:
        with self._reaching():
            return [name for name in os.listdir(self._entries) if name.startswith(prefix)]

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        with self._reaching(), FileLock(self._lock_path).acquire(LOCK_SECONDS, 0.002):
            yield

    def drop_expired(self) -> None:
        for key in self.keys(""):
            if self._has_expired(key):
                with self.lock():
                    if self._has_expired(key):
                        self.delete(key)

    def require_durable(self) -> None:
        """A directory always is."""

    def _has_expired(self, key: str) -> bool:
        """An entry that cannot be read is kept: it may be a link that someone can recover."""
        path = self._entries / key
        try:
            if key.startswith("tmp"):  # left by a write that failed
                return path.stat().st_mtime < time.time() - 3600
            with path.open("rb") as file:
                return len(file.read(4)) == 4 and not self.has(key)
        except OSError:
            return False

    def _measure(self) -> int:
        total = 0
        for entry in os.scandir(self._entries):
            with contextlib.suppress(FileNotFoundError):
                total += entry.stat().st_size
        return total

    @contextlib.contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StoreError(
                f"The data directory cannot be used ({error.strerror or 'it is locked'}). "
                "Check FRONTIER_DATA_DIR, and try again."
            ) from None
