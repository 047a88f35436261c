"""How a file was read stays with the study, and serves the next file that is laid out alike."""

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from frontier.errors import listed
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import Grid, has_any, is_number
from frontier.reading.tables.references import Reference
from frontier.schema.estimation import ESTIMATION

THIS_FILE = "*"  # stands for the file's name, which will be another
MOST_LAYOUTS = 50
HEAD_ROWS = 40
SEARCHED_ROWS = 500  # that have words, from the end
SIZED_ROWS, SIZED_COLUMNS = 1000, 20
Layouts = Mapping[str, Mapping[str, str]]  # options by fingerprint


def fingerprint(grids: list[Grid], options: Mapping[str, str]) -> str:
    """A hash of its words, one of those at each range, and the sizes of its figures."""
    anchors = [_anchor(grids, one, one.top) for one in _ranges(options).values()]
    hashes = "+".join([_words(grids), *anchors])
    return " ".join([hashes, *(f"{size:.1f}" for size in _sizes(grids))])


def _fits(known: str, grids: list[Grid]) -> bool:
    """The same headings may stand over prices one day, and over returns in percent the next."""
    hashes, *written = known.split()
    if hashes.partition("+")[0] != _words(grids):
        return False
    sizes = _sizes(grids)
    return not any(abs(float(old) - new) > 1 for old, new in zip(written, sizes, strict=False))


def _sizes(grids: list[Grid]) -> list[float]:
    """The typical power of ten in each of the first columns; NaN if it has hardly any figures."""
    sizes = []
    for grid in grids:
        for place in range(SIZED_COLUMNS):
            column = grid.values[:SIZED_ROWS, place : place + 1]
            figures = np.abs(column[np.isfinite(column) & (column != 0)])
            sizes.append(float(np.log10(figures).mean()) if len(figures) > 2 else np.nan)
    return sizes


def _words(grids: list[Grid]) -> str:
    """Of the words above each sheet's first figures, and where they stand."""
    found: list[object] = []
    for number, grid in enumerate(grids):
        head = grid.kinds[:HEAD_ROWS]
        is_data = (is_number(head) | (head == cells.DATE)).sum(axis=1) > 1
        top = int(is_data.argmax()) if is_data.any() else 1
        texts = [
            (row, column, _lasting(grid.text(row, column)))
            for row, column in np.argwhere(head[:top] == cells.TEXT).tolist()
        ]
        found.append((number, texts or (_lasting(grid.file), grid.kinds.shape[1])))
    return _hashed(found)


def _hashed(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]


def _ranges(options: Mapping[str, str]) -> dict[str, Reference]:
    keys = sorted(key for key in options if key.startswith("cells@"))
    return {key: Reference.of(key.partition("@")[2]) for key in keys}


def _sheet_of(grids: list[Grid], reference: Reference) -> Grid:
    return next((grid for grid in grids if grid.sheet == reference.sheet), grids[0])


def _anchor(grids: list[Grid], reference: Reference, top: int) -> str:
    """Of the words above a range if it started in this row, and of a single row's own label."""
    grid = _sheet_of(grids, reference)
    above = replace(reference, top=top - 1, bottom=top - 1, left=reference.left - 1)
    label = replace(above, top=top, bottom=top, right=above.left)
    places = [above] * (top > 1) + [label] * (reference.bottom == reference.top and above.left > 0)
    texts = [
        (k, column, _lasting(grid.text(row, column)))
        for k, (rows, columns) in enumerate(place.within(grid) for place in places)
        for row in rows.tolist()
        for column in columns[grid.kinds[row, columns] == cells.TEXT].tolist()
    ]
    return _hashed(texts)


def _found_again(grids: list[Grid], reference: Reference, anchor: str) -> Reference | None:
    """Statistics under a history move down as it grows."""
    if _anchor(grids, reference, reference.top) == anchor:
        return reference
    if anchor == _hashed([]):  # it had no words to be found by
        return None
    grid = _sheet_of(grids, reference)
    worded = grid.numbers(0)[has_any(grid.kinds == cells.TEXT, axis=1)][-SEARCHED_ROWS:]
    candidates = np.union1d(worded, worded + 1).tolist()
    tops = [top for top in candidates if _anchor(grids, reference, top) == anchor]
    if len(tops) != 1:
        return None
    bottom = reference.bottom and reference.bottom + tops[0] - reference.top
    return replace(reference, top=tops[0], bottom=bottom)


def recalled(grids: list[Grid], name: str, context: Context) -> dict[str, str]:
    """The options of the latest layout that fits, for the file of this name."""
    for known, options in reversed(list(context.layouts.items())):
        if not _fits(known, grids):
            continue
        ranges, anchors = _ranges(options), known.split()[0].split("+")[1:]
        moved = {
            key: _found_again(grids, ranges[key], anchor)
            for key, anchor in zip(ranges, anchors, strict=False)
        }
        if lost := [ranges[key].cells for key in moved if moved[key] is None]:
            context.doubt(
                f"{name} starts like an earlier file, but what was pointed at in {listed(lost)} is "
                "not found again, so that file's choices are not used. Point at the cells anew."
            )
            return {}
        found = {f"cells@{moved[k]}" if k in moved else k: value for k, value in options.items()}
        return renamed(found, THIS_FILE, name)
    return {}


def remembered(context: Context) -> Layouts:
    """The earlier layouts, and those of the files just read with the options that they took."""
    layouts = dict(context.layouts)
    names = {grid.file for grid in context.grids}
    for name in names if len(names) <= MOST_LAYOUTS else ():
        own = {
            context.renamed.get(key, key): value
            for key, value in context.options.items()
            if value
            and key in context.consulted
            and key not in ESTIMATION
            and not key.startswith("price@")  # it would be out of date
            and file_of(key, names) in (None, name)
        }
        grids = [grid for grid in context.grids if grid.file == name]
        for known in [known for known in layouts if _fits(known, grids)]:
            del layouts[known]
        if own and own.get(f"role@{name}") != "ignore":
            own = renamed(own, name, THIS_FILE)
            layouts[fingerprint(grids, own)] = own
    return dict(list(layouts.items())[-MOST_LAYOUTS:])


def renamed(options: Mapping[str, str], old: str, new: str) -> dict[str, str]:
    def key_for(key: str) -> str:
        option, _, scope = key.partition("@")
        if option == "cells" and (reference := Reference.of(scope)).file in (old, None):
            return f"cells@{replace(reference, file=new)}"
        return f"{option}@{new}" if scope == old else key

    return {key_for(key): value for key, value in options.items()}


def file_of(key: str, names: set[str]) -> str | None:
    """Which of these files an option is for, if it is for one."""
    scope = key.partition("@")[2]
    return next((name for name in names if scope == name or scope.startswith(f"[{name}]")), None)


def _lasting(text: str) -> str:
    """Without the date that a title or a file's name may have in it."""
    months = "|".join(cells.MONTHS)
    return re.sub(
        rf"\b({months})(uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\b|[\d ]",
        "",
        words.plain(text),
    )
