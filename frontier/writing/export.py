"""Results as CSV and JSON."""

import json
import math
import re
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.errors import InputError, quoted
from frontier.writing import tables
from frontier.writing.tables import Report

FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')
TABLES: dict[str, Callable[[Report], pd.DataFrame]] = {
    "corners": lambda report: tables.corners(report.curve),
    "segments": lambda report: tables.segments(report.curve),
    "dots": lambda report: tables.portfolios(report.dots, "dot"),
    "pins": lambda report: tables.pinned(report.pins),
}


def table(report: Report, name: str) -> pd.DataFrame:
    """Give the report's table of this name, which is a key of `TABLES`."""
    if name not in TABLES:
        raise InputError(f'There is no table "{name}". Choose one of {quoted(TABLES)}.')
    return TABLES[name](report)


def to_csv(frame: pd.DataFrame) -> str:
    """Write a table as CSV, at full precision.

    Text that a spreadsheet would run as a formula gets an apostrophe before it.
    """
    rows = [(frame.index.name, *frame.columns), *frame.itertuples(name=None)]
    return "".join(",".join(map(_csv_cell, row)) + "\n" for row in rows)


def csv_pieces(report: Report, name: str) -> Iterator[str]:
    """Yield the CSV of one of the report's tables, in pieces.

    Corners and dots come a line at a time, and only the weights that are not zero are formatted.
    """
    points = tables.corner_portfolios(report.curve) if name == "corners" else report.dots
    if name not in ("dots", "corners") or not points:
        yield to_csv(table(report, name))
        return
    columns = [*tables.figures_of(points[0]), *report.study.names]
    yield to_csv(pd.DataFrame(columns=columns).rename_axis(name.removesuffix("s")))
    for number, point in enumerate(points, 1):
        values, figures = point.vector, map(_csv_cell, tables.figures_of(point).values())
        cells, used = ["0.0"] * len(values), np.flatnonzero(values)
        for column, value in zip(used.tolist(), values[used].tolist(), strict=True):
            cells[column] = repr(value)
        yield ",".join([str(number), *figures, *cells]) + "\n"


def _csv_cell(cell: object) -> str:
    """Write a cell as CSV. The csv module would leave a carriage return or a semicolon unquoted."""
    if not isinstance(cell, str):
        return "" if cell is None or (isinstance(cell, float) and math.isnan(cell)) else str(cell)
    text = f"'{cell}" if cell.startswith(FORMULA_STARTS) else cell
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text


def finite(value: float) -> float | None:
    """Give the value, or None for infinity and NaN, which JSON lacks."""
    return float(value) if math.isfinite(value) else None


def rounded(values: Floats, digits: int = 6) -> list[float]:
    """Round an array to a list for JSON, with no negative zeros."""
    found: list[float] = (np.round(values, digits) + 0.0).tolist()
    return found


def csv_bytes(text: str) -> bytes:
    """CSV text as UTF-8, with a byte-order mark unless it is ASCII: Excel needs that mark."""
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def certificate_json(curve: Frontier) -> dict[str, Any]:
    return asdict(curve.certificate) | {"gap": finite(curve.certificate.gap)}


def portfolio_json(point: Portfolio, held_only: bool = False) -> dict[str, Any]:
    """Give a portfolio's figures and weights as JSON. `held_only` omits the weights of zero."""
    names, weights = point.problem.names, point.vector
    listed = np.flatnonzero(weights) if held_only else np.arange(len(names))
    pairs = zip(listed.tolist(), weights[listed].tolist(), strict=True)
    return {
        "expected_return": point.expected_return,
        "risk": point.risk,
        "lambda": finite(point.lam),
        "weights": {names[asset]: weight for asset, weight in pairs},
    }


def records(frame: pd.DataFrame) -> list[dict[str, Any]]:
    """Give a table's rows as JSON objects, without its index."""
    return [
        {str(key): finite(cell) if isinstance(cell, float) else cell for key, cell in row.items()}
        for row in frame.to_dict("records")
    ]


def to_json(report: Report) -> dict[str, Any]:
    """Give the report as one JSON object. A portfolio's `weights` omit the assets not held."""
    members = _members(report).items()
    return {key: list(value) if isinstance(value, Iterator) else value for key, value in members}


def json_pieces(report: Report) -> Iterator[str]:
    """Yield the text of `to_json`, a portfolio at a time."""
    for number, (key, value) in enumerate(_members(report).items()):
        yield f"{', ' if number else '{'}{json.dumps(key)}: "
        if isinstance(value, Iterator):
            yield "["
            yield from (", " * bool(place) + json.dumps(item) for place, item in enumerate(value))
            yield "]"
        else:
            yield json.dumps(value)
    yield "}"


def _members(report: Report) -> dict[str, Any]:
    """Give the members of the report's JSON, with iterators for the long lists of portfolios."""
    study, curve = report.study, report.curve
    return {
        "title": study.title,
        "names": study.names,
        "notes": list(report.notes),
        "risk_measure": "volatility" if curve.problem.benchmark is None else "tracking error",
        "unbounded": curve.unbounded,
        "certificate": certificate_json(curve),
        "limits": records(tables.limits(study).reset_index()),
        "corners": (portfolio_json(point, True) for point in tables.corner_portfolios(curve)),
        "segments": records(curve.segments),
        "pieces": records(curve.pieces),
        "dots": (portfolio_json(point, True) for point in report.dots),
        "pins": [{"name": pin.name} | portfolio_json(pin.portfolio, True) for pin in report.pins],
    }
