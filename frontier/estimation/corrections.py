"""Splits to adjust and figures to leave out. They are part of the method: the data stay as loaded.

Each is text: "Birch 2024-03-20 2:1", "Cedar 2024-03-18" or "Cedar 2024-03-18..2024-04-02".
Without dates, a period's number stands for the date.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from frontier.core import labels
from frontier.errors import InputError, quoted
from frontier.estimation.history import is_dated
from frontier.notes import Note, warning

_WHEN = r"\d{4}-\d\d-\d\d|\d{1,7}"
_SHARES = r"(?=[\d.]*[1-9])\d{1,9}(?:\.\d+)?"
FORMS = {
    "split": re.compile(
        rf"(?P<asset>.+?) (?P<first>{_WHEN}) (?P<new>{_SHARES}):(?P<old>{_SHARES})"
    ),
    "omit": re.compile(rf"(?P<asset>.+) (?P<first>{_WHEN})(?:\.\.(?P<last>{_WHEN}))?"),
}
EXAMPLES = {"split": "Acme 2024-06-10 2:1", "omit": "Acme 2024-06-10"}


def checked(kind: str, entry: object, names: Sequence[str] | None) -> tuple[str, ...]:
    """Parse and validate the corrections of one kind, "split" or "omit".

    `entry` is a list, or text with commas or semicolons between the corrections. Their assets must
    be among `names`, unless that is None.
    """
    items = entry if isinstance(entry, list | tuple) else re.split(r"(?<=\d)\s*[,;]", str(entry))
    texts = tuple(dict.fromkeys(filter(None, (str(item).strip() for item in items))))
    for text in texts:
        if not (match := FORMS[kind].fullmatch(text)):
            raise InputError(f'"{text}" is not understood. Write it as "{EXAMPLES[kind]}".')
        if names is not None:
            labels.positions([match["asset"]], names, f'"{text}"', whole=False)
    return texts


def asset_of(kind: str, text: str) -> str:
    """Give the name of the asset that a valid correction applies to."""
    match = FORMS[kind].fullmatch(text)
    assert match
    return match["asset"]


def row_labels(frame: pd.DataFrame) -> np.ndarray:
    """Label each row by its ISO date or, without dates, by its number from 1."""
    if is_dated(frame):
        return np.datetime_as_string(frame.index.to_numpy(), "D")
    return np.arange(1, len(frame) + 1).astype(str)


def corrected(
    frame: pd.DataFrame, holds_prices: bool, splits: Sequence[str], omitted: Sequence[str]
) -> tuple[pd.DataFrame, list[Note]]:
    """Adjust a history for splits and blank the omitted figures, with notes on what was done."""
    if not (splits or omitted):
        return frame, []
    values, rows = frame.to_numpy(copy=True), row_labels(frame).tolist()
    unmatched, notes = [], []
    for kind, texts, verb in ("split", splits, "Adjusted"), ("omit", omitted, "Left out"):
        for text in texts:
            match = FORMS[kind].fullmatch(text)
            assert match
            ends = [match["first"], match.groupdict().get("last") or match["first"]]
            if match["asset"] not in frame or not set(ends) <= set(rows):
                unmatched.append(text)
                continue
            series, (first, last) = (
                values[:, frame.columns.get_loc(match["asset"])],
                map(rows.index, ends),
            )
            if kind == "omit":
                series[first : last + 1] = np.nan
            elif holds_prices:
                series[:first] /= float(match["new"]) / float(match["old"])
            else:
                series[first] = (1 + series[first]) * float(match["new"]) / float(match["old"]) - 1
        if applied := [text for text in texts if text not in unmatched]:
            notes.append(Note(f"{verb}, as asked: {quoted(applied)}."))
    if unmatched:
        notes.append(
            warning(f"{quoted(unmatched)}: the history has no such figure, so this does nothing.")
        )
    return pd.DataFrame(values, frame.index, frame.columns, copy=False), notes
