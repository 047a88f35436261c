"""Bytes → grids. The content decides the format, since names are often wrong."""

import io
import marshal
import math
import re
import zipfile
from dataclasses import replace

import numpy as np

from frontier.errors import InputError
from frontier.reading.context import Context
from frontier.reading.formats import dialect, isolated, markup, structured
from frontier.reading.formats.grid import Grid, from_rows
from frontier.reading.formats.mapped import MappedText
from frontier.reading.formats.sources import Source, container_kind, members, parsing
from frontier.study import archive
from frontier.study.study import Study
from frontier.text import parsed_json

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
# An exported workbook has this in its first cell. Only these of its sheets are input.
EXPORT_MARK = "Frontier Explorer"
INPUT_SHEETS = ("Assets", "Covariance", "Constraints", "Exposures", "Factor covariance")
WORKBOOK_GROWTH = 40  # bytes of memory that its reader may take, for each byte unpacked


def is_saved_study(source: Source) -> bool:
    return f"{archive.HEADER}.npy" in (member.filename for member in members(source))


def saved_study(source: Source, context: Context) -> Study | None:
    if not is_saved_study(source):
        return None
    with parsing(source.name, "a saved problem"):
        _check_npz(source, context)
        return archive.read_problem_file(source.data, source.name, context.limits)


def grids(source: Source, context: Context) -> list[Grid]:
    name, data = source
    if isinstance(data, MappedText):
        return [_delimited(name, data, context)]
    kind = container_kind(source)
    if kind == "workbook" or data.startswith(OLD_EXCEL):
        return _workbook(source, context)
    if kind == "npz" or data.startswith(b"\x93NUMPY"):
        return _numpy(source, context)
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return _parquet(source, context)
    if data.startswith(b"MATLAB ") or name.lower().endswith(".mat"):
        from frontier.reading.formats.matlab import read_variables

        with parsing(name, "a MATLAB file"):
            return structured.grids(name, read_variables(source, context), context)
    if re.match(rb"\x80[\x02-\x05]", data):
        raise InputError(f"{name} is a pickle, which could run code. Save it as CSV or Parquet.")

    text = dialect.as_utf8(source, context)
    if not text or text.isspace():
        raise InputError(f"{name} is empty. Choose a file with data in it.")
    if re.match(rb'\s*(\{|\[\s*[-\[{"\d\]])', text) or name.lower().endswith(".json"):
        with parsing(name, "JSON"):
            # Python's objects take several times the room of their text.
            context.limits.check_shape(text.count(b",") + 1, 4, name)
            content = parsed_json(text, object_pairs_hook=structured.without_repeats)
            return structured.grids(name, content, context)
    if markup.is_markup(text):
        with parsing(name, "HTML or XML"):
            return markup.read_markup(name, text, context)
    return [_delimited(name, text, context)]


def _delimited(name: str, text: bytes, context: Context) -> Grid:
    from frontier.reading.formats.text import (
        read_text,  # here, so that `import frontier` stays quick
    )

    return read_text(name, text, context)


def _workbook(source: Source, context: Context) -> list[Grid]:
    unpacked = sum(member.file_size for member in members(source)) or len(source.data)
    # Its reader fills the whole rectangle around the cells of an xls or ods sheet.
    memory = WORKBOOK_GROWTH * unpacked + 2 * context.limits.max_bytes
    with parsing(source.name, "a workbook"):
        content = isolated.convert("workbook_cells", source, memory, context)
        sheets = {name: rest for name, *rest in marshal.loads(content) if rest[0]}
    if "Summary" in sheets and sheets["Summary"][0][0][:1] == [EXPORT_MARK]:
        sheets = {name: rest for name, rest in sheets.items() if name in INPUT_SHEETS}
    return [
        replace(from_rows(source.name, name, cells, context), places=(rows, columns))
        for name, (cells, rows, columns) in sheets.items()
    ]


def _numpy(source: Source, context: Context) -> list[Grid]:
    with parsing(source.name, "a NumPy file"):
        if container_kind(source):
            _check_npz(source, context)
        else:
            _check_npy(io.BytesIO(source.data), source.name, context)
        content = np.load(io.BytesIO(source.data), allow_pickle=False)
        arrays = content if isinstance(content, np.ndarray) else dict(content)
        return structured.grids(source.name, arrays, context)


def _check_npz(source: Source, context: Context) -> None:
    with zipfile.ZipFile(io.BytesIO(source.data)) as bundle:
        for member in bundle.namelist():
            with bundle.open(member) as stream:
                _check_npy(io.BytesIO(stream.read(1 << 14)), source.name, context)


def _check_npy(stream: io.BytesIO, name: str, context: Context) -> None:
    """NumPy allocates whatever the header claims."""
    layout = np.lib.format
    old = layout.read_magic(stream) == (1, 0)
    shape, _, dtype = (layout.read_array_header_1_0 if old else layout.read_array_header_2_0)(
        stream
    )
    if dtype.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, which could run code. "
            "Save numbers as floats, and names with dtype=str."
        )
    if len(shape) == 2 and shape[0] == shape[1]:
        context.limits.check_assets(shape[0], name)
    context.limits.check_bytes(
        math.prod(shape) * max(dtype.itemsize, int(len(shape) > 1) * 8), name
    )


def _parquet(source: Source, context: Context) -> list[Grid]:
    import pyarrow as pa

    with parsing(source.name, "a Parquet file"):
        content = isolated.convert("parquet_table", source, 4 * context.limits.max_bytes, context)
        context.spend(len(content), source.name)
        frame = pa.ipc.open_stream(content).read_all().to_pandas()
        return [structured.from_frame(source.name, frame, context)]
