"""Files as bytes: opened, unpacked, and kept within the size limit."""

import gzip
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

import pandas as pd

from frontier.errors import FrontierError, InputError
from frontier.reading.context import Context
from frontier.reading.formats.mapped import mapped_text
from frontier.text import well_formed

PathOrFile = str | os.PathLike[str] | IO[bytes] | IO[str]
DEEPEST_NESTING = 3
MOST_MEMBERS = 20_000
BLOCK = 1 << 22


class Source(NamedTuple):
    name: str
    data: bytes


class Frame(NamedTuple):
    """A pandas object in place of a file. It is named by its place among the arguments."""

    name: str
    frame: pd.DataFrame

    @classmethod
    def of(cls, given: pd.DataFrame | pd.Series, number: int) -> "Frame":
        if isinstance(given, pd.Series):
            given = given.to_frame("" if given.name is None else given.name)
        if isinstance(given.index, pd.PeriodIndex):
            given = given.set_axis(given.index.to_timestamp(how="end").normalize())
        return cls(f"table {number}", given)


@contextmanager
def parsing(name: str, kind: str) -> Iterator[None]:
    """Whatever a format's library raises on a damaged file becomes an `InputError`."""
    try:
        yield
    except FrontierError:
        raise
    except Exception as error:
        cause = " ".join(str(error).split())[:160] or type(error).__name__
        raise InputError(
            f"{name} cannot be read as {kind} ({cause}). Save it again, or as CSV."
        ) from None


def opened(file: PathOrFile, context: Context) -> Source:
    if not isinstance(file, str | os.PathLike):
        if not hasattr(file, "read"):
            raise InputError(
                f"Give paths, open files or pandas objects, not {type(file).__name__}."
            )
        name = well_formed(Path(str(getattr(file, "name", "input"))).name)
        data = file.read(context.limits.max_bytes + 1)
        return Source(name, data.encode() if isinstance(data, str) else data)
    path = Path(file)
    try:
        context.limits.check_bytes(path.stat().st_size, path.name)
        with path.open("rb") as stream:
            data = mapped_text(stream) or stream.read(context.limits.max_bytes + 1)
            return Source(well_formed(path.name), data)
    except OSError as error:
        raise InputError(f"{path} cannot be opened: {error.strerror}. Check the path.") from None


def members(source: Source) -> list[zipfile.ZipInfo]:
    """What a zip file holds, or nothing if it is not one."""
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return []
    with parsing(source.name, "a zip file"), zipfile.ZipFile(io.BytesIO(source.data)) as bundle:
        return bundle.infolist()


def container_kind(source: Source) -> str | None:
    """Workbooks and .npz files are zip files too."""
    names = [member.filename.replace("\\", "/") for member in members(source)]
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"} & set(names):
        return "workbook"
    if names and all(name.endswith(".npy") for name in names):
        return "npz"
    return "zip" if names else None


def unpacked(source: Source, context: Context, depth: int = 0) -> Iterator[Source]:
    name, data = source
    if depth > DEEPEST_NESTING:
        raise InputError(f"{name} is packed too many times over. Unpack it first.")
    # zipfile never yields more than a member's declared size, so the total can be trusted.
    inside = members(source)
    declared = sum(member.file_size for member in inside)
    context.limits.check_bytes(context.unpacked + declared, name)
    if data.startswith(b"\x1f\x8b"):
        yield from unpacked(_gunzipped(source, context), context, depth + 1)
    elif container_kind(source) == "zip":
        if len(inside) > MOST_MEMBERS:
            raise InputError(f"{name} holds over {MOST_MEMBERS:,} files. Send fewer.")
        with parsing(name, "a zip file"):
            bundle = zipfile.ZipFile(io.BytesIO(data))
        for member in inside:
            path = PurePosixPath(member.filename)
            if not member.is_dir() and not any(p.startswith((".", "__MACOSX")) for p in path.parts):
                with parsing(name, "a zip file"), bundle.open(member) as stream:
                    content = stream.read(member.file_size)
                yield from unpacked(Source(path.name, content), context, depth + 1)
    else:
        context.spend(declared or len(data), name)
        yield source


def _gunzipped(source: Source, context: Context) -> Source:
    with parsing(source.name, "a gzip file"), gzip.open(io.BytesIO(source.data)) as stream:
        size = 0
        # Measured first and dropped, so that a file beyond the limit never fills memory.
        while block := stream.read(BLOCK):
            size += len(block)
            context.limits.check_bytes(context.unpacked + size, source.name)
        stream.seek(0)
        return Source(source.name.removesuffix(".gz").removesuffix(".GZ"), stream.read(size))
