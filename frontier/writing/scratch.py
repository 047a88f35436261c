"""Temporary folders for exports, which do not outlast a process that is killed."""

import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

PREFIX = "frontier-export-"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Make a private temporary folder, and remove it afterwards.

    The process holds a lock beside the folder, which is freed if the process dies.
    """
    folder = Path(tempfile.gettempdir(), PREFIX + secrets.token_hex(8))
    with _locked(folder):
        folder.mkdir(mode=0o700)
        yield folder


def remove_abandoned_folders() -> None:
    """Remove the scratch folders whose owners have died."""
    for lock in Path(tempfile.gettempdir()).glob(f"{PREFIX}*.lock"):
        # A lock that is held times out, and another user's is refused.
        with suppress(OSError), _locked(lock.with_suffix("")):
            pass


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """Hold a folder's lock, and afterwards remove the folder and the lock."""
    lock = folder.with_suffix(".lock")
    with FileLock(lock, timeout=0):
        try:
            yield
        finally:
            shutil.rmtree(folder, ignore_errors=True)
            with suppress(OSError):  # on Windows, releasing the lock removes it
                lock.unlink()
