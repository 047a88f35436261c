"""A window on an uploaded sheet, with what was understood of each cell."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from frontier.arrays import Indices
from frontier.errors import InputError
from frontier.reading.context import Context
from frontier.reading.formats import detection
from frontier.reading.formats.grid import Grid
from frontier.reading.formats.isolated import parsers_ended
from frontier.reading.formats.sources import Source, unpacked
from frontier.reading.tables.references import Reference
from frontier.schema.tasks import SheetTask
from frontier.service.refusals import NotFoundError
from frontier.service.storage.documents import UploadDocument
from frontier.service.storage.store import Document, Store
from frontier.study.size_limits import SizeLimits

# Of rows, and of columns: how many are shown at the start, at the end, and around a wanted one.
WINDOWS = (150, 60, 60), (45, 10, 20)
MOST_WANTED = 8
LONGEST_TEXT = 80


def sheet_view(
    store: Store, limits: SizeLimits, task: SheetTask, tick: Callable[[], None]
) -> Document:
    """The cells that the Cells panel shows: by default those around the fault, if there is one."""
    upload, wanted = store.read_as(UploadDocument, "upload", task.upload), task.wanted
    if upload is None or not upload.files:
        raise NotFoundError("Uploaded files are kept for a day. Upload them again.")
    fault, files = upload.fault or {}, {file.name: file for file in upload.files}
    name = str(next((n for n in (wanted.file, fault.get("file")) if n in files), list(files)[-1]))
    # Only the text is shown, so a doubt about its decimal mark does not matter.
    context = Context({"decimal": "point"} | upload.options, limits, tick)
    with parsers_ended(context), np.errstate(all="ignore"):
        source = Source(name, store.get_blob(files[name].blob))
        members = [m for m in unpacked(source, context) if not detection.is_saved_study(m)]
        grids = [grid for member in members for grid in detection.grids(member, context)]
    if not grids:
        raise InputError(f"{name} has no cells to show.")
    regions = upload.regions
    ranked = [fault, *regions[:1]]
    likely = (k for one in ranked for k, grid in enumerate(grids) if _is_on(one, grid))
    number = int(wanted.sheet or 0) if wanted.sheet in range(len(grids)) else next(likely, 0)
    grid = grids[number]
    fault = fault if _is_on(fault, grid) else {}
    rows = _window(grid.numbers(0), [*wanted.rows, fault.get("row", 1)], *WINDOWS[0])
    columns = _window(grid.numbers(1), [*wanted.columns, fault.get("column", 1)], *WINDOWS[1])
    return {
        "file": name,
        "sheets": [one.sheet if one.file == name else one.name for one in grids],
        "sheet": number,
        "prefix": Reference(grid.file, grid.sheet, 1, 1, 1, 1).prefix,
        "rows": grid.numbers(0)[rows].tolist(),
        "columns": grid.numbers(1)[columns].tolist(),
        "texts": [
            [grid.text(r, c)[:LONGEST_TEXT] for c in columns.tolist()] for r in rows.tolist()
        ],
        "regions": [region for region in regions if _is_on(region, grid)],
        "marks": _marks(upload.options, grid),
        "fault": fault or None,
    }


def _is_on(place: Document, grid: Grid) -> bool:
    """Whether a region or a fault is on this grid's sheet."""
    return (place.get("file"), place.get("sheet")) == (grid.file, grid.sheet)


def _window(
    numbers: np.ndarray, wanted: list[float], first: int, last: int, around: int
) -> Indices:
    """The rows or columns to show of a large sheet: the first, the last, and those wanted."""
    places = np.arange(len(numbers))
    if len(places) <= 2 * (first + last):
        return places
    is_shown = (places < first) | (places >= len(places) - last)
    for place in np.searchsorted(numbers, wanted[-MOST_WANTED:]):
        is_shown |= np.abs(places - place) <= around
    return places[is_shown]


def _marks(options: dict[str, str], grid: Grid) -> list[dict[str, Any]]:
    """The ranges of this grid that the user has given a role."""
    marks = []
    for key, value in options.items():
        with suppress(InputError):  # the page lists such a range, to be removed
            if key.startswith("cells@") and value:
                reference = Reference.of(key.partition("@")[2])
                if reference.file in (None, grid.file) and reference.sheet in (None, grid.sheet):
                    marks.append(vars(reference) | {"key": key, "role": value.split()[0]})
    return marks
