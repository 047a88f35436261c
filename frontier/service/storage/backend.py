"""What the store needs of a directory or of Redis: plain bytes, no pruning, loud failures."""

import contextlib
import os
from typing import IO, Protocol

FOREVER = 0
LOCK_SECONDS = 20
# A smaller entry passes any quota, so that a job can still report that the store is full.
SMALL = 4096
UNFINISHED_SECONDS = 3600  # after which a write or a save has surely been abandoned
RECLAIM = 'Run "frontier store" on the server to see and reclaim space'


class Backend(Protocol):
    """A store of bytes by key.

    None and False mean that an entry is surely not there. Any doubt is a `StoreError`.
    """

    def get(self, key: str) -> bytes | None: ...
    def put(self, key: str, value: bytes, seconds: int) -> None: ...
    def has(self, key: str) -> bool: ...
    def size(self, key: str) -> int: ...
    def delete(self, key: str) -> None: ...
    def keys(self, prefix: str) -> list[str]: ...
    def lock(self) -> contextlib.AbstractContextManager[object]: ...
    def drop_expired(self) -> None: ...
    def require_durable(self) -> None: ...


class PlainBytes:
    """A serializer that stores bytes as they are, in place of flask-caching's, which pickle."""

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
