"""Decide whether the parts make a factor model, and take its tables out of them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from frontier.errors import InputError, listed
from frontier.reading import words
from frontier.reading.context import Context, IncompleteError
from frontier.reading.meaning import naming
from frontier.reading.meaning.matrices import Square, read_matrix
from frontier.reading.meaning.model_agreement import compare_dates
from frontier.reading.meaning.model_figures import at_latest_date, read_pairs
from frontier.reading.meaning.model_tables import is_factor, specific_columns
from frontier.reading.meaning.parts import Column, HistoryTable, Holdings, Matrix, ModelTable, Part
from frontier.reading.meaning.recognise import name_column_of, without_totals
from frontier.reading.tables.table import Table
from frontier.risk.factors import Factors


@dataclass(eq=False)
class ModelParts:
    """Each is None if an earlier model is to lend it. One table may be both of the last two."""

    square: Square | None
    exposures: ModelTable | None
    specific: ModelTable | None
    titles: Sequence[str]  # of the covariances


def model_parts(
    parts: list[Part], lent: Factors | None, assets: Sequence[str], context: Context
) -> tuple[list[Part], ModelParts | None]:
    """The other parts, and the model's. `assets` are those that have risks already."""
    tables = [part for part in parts if isinstance(part, ModelTable)]
    matrices: list[Part] = [part for part in tables if part.kind == "pairs"]
    matrices += [part for part in parts if isinstance(part, Matrix)]
    matrix = next((one for one in matrices if _is_of_factors(one, parts, lent)), None)
    is_sure = matrix or any(part.otherwise is None for part in tables) or (lent and tables)
    has_figures = any(isinstance(part, HistoryTable) for part in parts) or bool(
        assets and all(_names_any(part.table, assets) for part in tables)
    )
    if (matrices and not matrix and _are_of_assets(matrices, tables)) or not (
        is_sure or (tables and (matrices or not has_figures))
    ):
        return [own for part in parts for own in _as_plain(part, context)], None

    matrix = matrix or next(iter(matrices), None)
    for part in tables:
        part.table = at_latest_date(part.table, context)
    square = None if matrix is None else _square(matrix, context)
    factors = (square.names if square else lent and lent.names) or ()
    exposures = _one([p for p in tables if p.kind in ("long", "wide")], "exposures")
    if exposures is None and (table := _headed_by(factors, parts, matrix)):
        exposures = ModelTable(at_latest_date(table, context), "wide", [])
        exposures = next((part for part in tables if part.table is table), exposures)
        exposures.kind, parts = "wide", [p for p in parts if p.table is not table]
        context.parts.append(exposures)
    if exposures and exposures.kind == "wide":
        _face_the_factors(exposures, factors)
    specific = _one([part for part in tables if part.kind == "specific"], "specific risks")
    if specific is None and exposures and exposures.kind == "wide":
        headings = [exposures.table.heading(c) for c in specific_columns(exposures.table)]
        specific = exposures if None in naming.lookup(headings, factors) else None
    for part in filter(None, dict.fromkeys([exposures, specific])):
        if part.kind != "long":
            _drop_totals(part, context)

    found = {"exposures": exposures, "factor covariances": square, "specific risks": specific}
    if (missing := [what for what, part in found.items() if not part]) and not lent:
        raise IncompleteError(
            f"The factor model's {listed(missing)} are still missing. Add a file for each, or say "
            'what a file holds with its "role".'
        )
    for unused in (one for one in matrices if one is not matrix):
        context.note(f"{unused.table.name} is not needed beside the factor model.", True)
    others = [part for part in parts if not (isinstance(part, ModelTable) or part in matrices)]
    compare_dates((part.table for part in (exposures, matrix, specific) if part), context)
    return others, ModelParts(square, exposures, specific, matrix.table.titles if matrix else ())


def _names_any(table: Table, assets: Sequence[str]) -> bool:
    found = (naming.lookup(table.texts(column), assets) for column in table.label_columns)
    return not table.label_columns or any(set(places) != {None} for places in found)


def _labels(matrix: Part) -> list[str]:
    if isinstance(matrix, ModelTable):
        return matrix.table.coded(matrix.columns[0])[1]
    assert isinstance(matrix, Matrix)
    if matrix.name_column is not None:
        return matrix.table.texts(matrix.name_column)
    return [matrix.table.heading(column) for column in matrix.columns if matrix.named_by_header]


def _mostly_among(own: list[str], names: Sequence[str]) -> bool:
    return 2 * naming.lookup(own, names).count(None) < len(own)


def _is_of_factors(matrix: Part, parts: list[Part], lent: Factors | None) -> bool:
    if isinstance(matrix, ModelTable):
        return True
    if not (lent or any(isinstance(part, ModelTable) for part in parts)):
        return False
    labels = _labels(matrix)
    longs = [part for part in parts if isinstance(part, ModelTable) and part.kind == "long"]
    return bool(
        (lent and _mostly_among(labels, lent.names))
        or any(_mostly_among(part.table.coded(part.columns[1])[1], labels) for part in longs)
        or (not _are_of_assets([matrix], parts) and _headed_by(tuple(labels), parts, matrix))
    )


def _are_of_assets(matrices: list[Part], parts: Sequence[Part]) -> bool:
    """Whether a matrix is about the assets that the supposed tables of a model list."""
    for part in (part for part in parts if isinstance(part, ModelTable) and part.kind != "pairs"):
        table, is_long = part.table, part.kind == "long"
        for matrix in matrices:
            labels = _labels(matrix)
            if not labels and not is_long and len(matrix.table.rows) == len(table.rows):
                return True
            columns = part.columns[:1] if is_long else table.label_columns
            # A table of exposures may have the factors in its rows.
            columns = [column for column in columns if not is_factor(table.heading(column))]
            if any(_mostly_among(labels, table.coded(column)[1]) for column in columns):
                return True
    return False


def _headed_by(factors: tuple[str, ...], parts: list[Part], matrix: Part | None) -> Table | None:
    """A table of exposures may be called anything."""
    for part in parts:
        table = part.table
        if isinstance(part, Column | Holdings | HistoryTable | Matrix | ModelTable):
            is_other = matrix is None or table is not matrix.table
            matched = len(factors) - naming.lookup(factors, table.header or ()).count(None)
            is_named = isinstance(part, ModelTable) and part.kind == "wide"
            if is_other and matched and (is_named or 2 * matched > len(factors)):
                return table
    return None


def _face_the_factors(part: ModelTable, factors: tuple[str, ...]) -> None:
    table = part.table
    if table.label_columns and _mostly_among(table.texts(table.label_columns[0], 500), factors):
        part.table = table = table.transposed()
    part.name_column = name_column_of(table)


def _drop_totals(part: ModelTable, context: Context) -> None:
    table = without_totals(part.table, name_column_of(part.table))
    if table is not part.table:
        context.note(f"{table.name}: its last row is left out as a total.")
        part.table = table


def _one(parts: list[ModelTable], what: str) -> ModelTable | None:
    if len(parts) > 1:
        places = listed([part.table.name for part in parts])
        raise InputError(f"The {what} are given more than once: in {places}. Keep one.")
    return parts[0] if parts else None


def _square(matrix: Part, context: Context) -> Square:
    table, matrix.is_used = matrix.table, True
    if words.hinted_role([table.heading(len(table.columns) - 1), *table.titles]) == "correlation":
        raise InputError(f"{table.name} holds correlations. Give the factors' covariances.")
    if isinstance(matrix, ModelTable):
        return read_pairs(matrix, context)
    assert isinstance(matrix, Matrix)
    square = read_matrix(replace(matrix, kind="covariance"), False, context)
    if (square.values.diagonal() == 1).all() and np.count_nonzero(square.values) > square.size:
        text = f"{table.name}: every variance is 1. Correlations will not do for covariances."
        context.note(text, warning=True)
    return square


def _as_plain(part: Part, context: Context) -> list[Part]:
    """What it is where there is no factor model."""
    if not isinstance(part, ModelTable):
        return [part]
    if part.otherwise is None:
        context.note(f"{part.table.name} is part of a factor model, and is not needed.", True)
        return []
    found = part.otherwise()
    context.parts += found
    return found
