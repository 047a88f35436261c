"""A vendor's model covers a market. Decide which of its assets are the problem."""

from collections.abc import Sequence

import numpy as np

from frontier.errors import counted, quoted
from frontier.reading.context import Context
from frontier.reading.meaning import naming
from frontier.reading.meaning.parts import Column, Holdings, Part, keep_rows
from frontier.study.data import WEIGHTS

UNCOVERED = {"zero": "Keep them, with an expected return of 0", "omit": "Leave them out"}


def returns_among(parts: Sequence[Part]) -> list[Column]:
    columns = [part for part in parts if isinstance(part, Column)]
    named = [c for c in columns if c.role == "mu"]
    return named or [c for c in columns if not c.role and len(c.table.number_columns) == 1]


def rows_of(part: Part, names: Sequence[str]) -> set[int]:
    """Where the assets that a table lists stand among `names`."""
    lists = map(part.table.texts, part.table.label_columns)
    return max((rows_named(own, names) for own in lists), key=len, default=set())


def rows_named(own: Sequence[str], names: Sequence[str]) -> set[int]:
    return {place for place in naming.lookup(own, names) if place is not None}


def uncovered_rows(
    parts: Sequence[Part], names: Sequence[str], covered: set[int], context: Context
) -> set[int]:
    """Of the assets that are held or in the benchmark and have no return, those to keep."""
    columns = [part for part in parts if isinstance(part, Column) and part.role in WEIGHTS]
    weighted = [*columns, *(part for part in parts if isinstance(part, Holdings))]
    if not (rows := set[int]().union(*(rows_of(part, names) for part in weighted)) - covered):
        return rows
    others = [names[row] for row in sorted(rows)]
    which = f"{counted(len(rows), 'asset')} with weights and no expected return"
    doubt = f"The risk model has {which}: {quoted(others, 3)}."
    # A list of holdings always drops its other lines, and says so itself.
    default = None if columns else "omit"
    if context.choose("uncovered", "Assets with no return", UNCOVERED, default, doubt) == "zero":
        context.note(f"The return is taken as 0 for {which}: {quoted(others, 3)}.")
        return rows
    for table in dict.fromkeys(column.table for column in columns):
        own = [part for part in parts if isinstance(part, Column) and part.table is table]
        kept = np.array([at not in rows for at in naming.lookup(own[0].names or (), names)])
        if not kept.all():
            text = f"{table.name}: {which} left out. Their risk does not count."
            context.note(text, warning=True)
            keep_rows(own, kept)
    return set()
