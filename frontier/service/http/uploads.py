"""A request whose files share one temporary file. Werkzeug would open one for each."""

import io
from functools import cached_property
from tempfile import SpooledTemporaryFile
from typing import IO, Any, cast

from flask import Request

IN_MEMORY = 500_000


class UploadRequest(Request):
    """A Flask request that spools all its uploaded files into one temporary file."""

    @cached_property
    def _spool(self) -> IO[bytes]:
        return SpooledTemporaryFile(IN_MEMORY)

    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        return cast(IO[bytes], _FilePart(self._spool))

    def close(self) -> None:
        super().close()
        self._spool.close()


class _FilePart:
    """A stretch of the shared file. Parts are written one after another, and then read whole."""

    def __init__(self, spool: IO[bytes]) -> None:
        self._spool = spool
        self._start, self._size = spool.seek(0, io.SEEK_END), 0

    def write(self, data: bytes) -> None:
        self._size += self._spool.write(data)

    def read(self) -> bytes:
        self._spool.seek(self._start)
        return self._spool.read(self._size)

    def seek(self, _: int) -> None:
        """Werkzeug rewinds a part that is complete."""

    def close(self) -> None:
        """The request closes the shared file."""
