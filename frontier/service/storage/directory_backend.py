"""The store in a directory, a file an entry."""

import contextlib
import errno
import os
import struct
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from filelock import FileLock
from flask_caching.backends import FileSystemCache

from frontier.service.refusals import StoreError
from frontier.service.storage.backend import (
    FOREVER,
    LOCK_SECONDS,
    RECLAIM,
    SMALL,
    UNFINISHED_SECONDS,
    PlainBytes,
)

# Whatever their first bytes say, these never expire.
LASTING = ("link-", "blob-")
WINDOWS_RETRIES = 40 if os.name == "nt" else 0


class _NamedFiles(FileSystemCache):
    """flask-caching's directory of files, with plain bytes, and each file named after its key."""

    serializer: Any = PlainBytes()

    def _get_filename(self, key: str) -> str:
        """A key's file, named by the key and not its hash, so entries can be listed by kind."""
        return os.path.join(self._path, key)

    def _run_safely(self, fn: Callable[..., Any], *args: Any, **kwargs: Any) -> Any:
        """Retry while Windows refuses a file in use, and then raise. The original is silent."""
        for _ in range(WINDOWS_RETRIES):
            with contextlib.suppress(PermissionError):
                return fn(*args, **kwargs)
            time.sleep(0.05)
        return fn(*args, **kwargs)

    def now(self) -> int:
        """The time, by the clock that writes the expiry times."""
        return self._normalize_timeout(1) - 1


class DirectoryBackend:
    """A `Backend` in a directory, within a `quota` of bytes."""

    def __init__(self, directory: Path, quota: int) -> None:
        self._entries = directory / "store"
        self._lock_path = directory / "store.lock"
        self._quota = quota
        with self._reaching():
            self._entries.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._cache = _NamedFiles(str(self._entries), threshold=0, default_timeout=FOREVER)
            self._used = self._measure()

    def get(self, key: str) -> bytes | None:
        return self._read(key, -1)

    def put(self, key: str, value: bytes, seconds: int) -> None:
        """Write an entry within the quota. One that lasts for ever is flushed to the disk."""
        if len(value) > SMALL and self._used + len(value) > self._quota:
            with self._reaching():
                self._used = self._measure()
            if self._used + len(value) > self._quota:
                raise StoreError(
                    f"Nothing was saved: the store has reached its quota of {self._quota / 1e6:,g} "
                    f"MB. {RECLAIM}, or raise FRONTIER_QUOTA_MB."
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
        return self._read(key, 0) is not None

    def size(self, key: str) -> int:
        with self._reaching(), contextlib.suppress(FileNotFoundError):
            return (self._entries / key).stat().st_size
        return 0

    def delete(self, key: str) -> None:
        """Delete an entry. Unlike flask-caching, this waits for Windows to free an open file."""
        try:
            with contextlib.suppress(FileNotFoundError):
                self._cache._run_safely(os.remove, self._entries / key)
        except OSError:
            text = "An entry could not be deleted. Check the data directory's rights."
            raise StoreError(text) from None

    def keys(self, prefix: str) -> list[str]:
        with self._reaching():
            return [name for name in os.listdir(self._entries) if name.startswith(prefix)]

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        with self._reaching(), FileLock(self._lock_path).acquire(LOCK_SECONDS, 0.002):
            yield

    def drop_expired(self) -> None:
        for key in self.keys(""):
            if not key.startswith(LASTING) and self._has_expired(key):
                with self.lock():
                    if self._has_expired(key):
                        self.delete(key)

    def require_durable(self) -> None:
        """Do nothing: a directory always keeps what is written."""

    def _read(self, key: str, size: int) -> bytes | None:
        """Read up to `size` bytes of an entry, or all for −1. None if it is missing or has expired.

        flask-caching is bypassed, since it takes an entry that it cannot read for a missing one.
        """
        with self._reaching():
            try:
                with self._cache._run_safely(open, self._entries / key, "rb") as file:
                    return None if self._is_past(key, file.read(4)) else bytes(file.read(size))
            except FileNotFoundError:
                self._entries.stat()
                return None

    def _has_expired(self, key: str) -> bool:
        """Whether an entry is due to be deleted. One that cannot be read is kept."""
        path = self._entries / key
        try:
            if key.startswith("tmp"):  # left by a write that failed
                return path.stat().st_mtime < self._cache.now() - UNFINISHED_SECONDS
            with path.open("rb") as file:
                return self._is_past(key, file.read(4))
        except OSError:
            return False

    def _is_past(self, key: str, head: bytes) -> bool:
        """Whether the expiry time in an entry's first bytes has passed."""
        if len(head) < 4 or key.startswith(LASTING):
            return False
        return bool(FOREVER < struct.unpack("I", head)[0] < self._cache.now())

    def _measure(self) -> int:
        """The bytes that all entries take."""
        total = 0
        for entry in os.scandir(self._entries):
            with contextlib.suppress(FileNotFoundError):
                total += entry.stat().st_size
        return total

    @contextlib.contextmanager
    def _reaching(self) -> Iterator[None]:
        """Turn the file system's errors into a `StoreError` with its remedy."""
        try:
            yield
        except OSError as error:
            remedy = "Check FRONTIER_DATA_DIR, and try again."
            if error.errno in (errno.EMFILE, errno.ENFILE):
                remedy = "Try again, or let the server open more files (ulimit -n)."
            raise StoreError(
                f"The data directory cannot be used ({error.strerror or 'it is locked'}). {remedy}"
            ) from None
