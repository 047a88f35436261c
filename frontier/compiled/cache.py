"""Where compiled kernels are kept, and whether those of the present source are there."""

import hashlib
import os
import shutil
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

from platformdirs import user_cache_path

from frontier.compiled.declarations import INNER_LOOPS, KERNELS, Kernel

HERE = Path(__file__).parent


def folder() -> Path:
    """Return this installation's folder, in `NUMBA_CACHE_DIR` or else the user's cache."""
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("frontier-explorer", False)
    return Path(root, f"kernels-{_digest(f'{HERE} {sys.prefix} {sys.version}'.encode())}")


def folder_of(module: str) -> Path:
    """Return the folder for one module's kernels, whose name changes with their source.

    Numba itself notices a change in a kernel's own file, but none in a function or a tolerance
    that was compiled into it.
    """
    return folder() / f"{module.removeprefix('frontier.')}-{_source_digest(module)}"


def is_filled() -> bool:
    """Whether every kernel of the present source was compiled to the end."""
    try:
        return (folder() / "complete").read_text("utf-8").split() == _folder_names()
    except OSError:
        return False


def mark_filled() -> None:
    """Record that every kernel is compiled, and remove those of any earlier source."""
    names = _folder_names()
    (folder() / "complete").write_text("\n".join(names), "utf-8")
    for path in folder().iterdir():
        if path.is_dir() and path.name not in names:
            shutil.rmtree(path, ignore_errors=True)


def discard(module: str) -> None:
    """Remove one module's kernels."""
    shutil.rmtree(folder_of(module), ignore_errors=True)


def _folder_names() -> list[str]:
    return sorted({folder_of(kernel.source.__module__).name for kernel in KERNELS})


@cache
def _source_digest(name: str) -> str:
    """Digest a module's source and constants, those of the loops it imports, and the compiler's."""
    module = sys.modules[name]
    files = [Path(module.__file__ or ""), HERE / "compiler.py", HERE / "declarations.py"]
    constants, imported = [], set()
    for value in vars(module).values():
        if isinstance(value, int | float):
            constants.append(repr(value))
        elif isinstance(value, ModuleType) and value.__name__.startswith("frontier."):
            imported.add(value.__name__)
        elif isinstance(value, type) and issubclass(value, tuple):
            constants.append(repr(getattr(value, "__annotations__", "")))
        elif isinstance(value, Kernel):
            imported.add(value.source.__module__)
        elif callable(value) and any(value is loop for loop in INNER_LOOPS):
            imported.add(value.__module__)
    parts = constants + [_source_digest(other) for other in sorted(imported - {name})]
    return _digest(b"".join(map(Path.read_bytes, files)) + " ".join(parts).encode())


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
