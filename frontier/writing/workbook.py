"""Results, inputs and limits as one formatted xlsx workbook."""

import io
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from frontier.analysis.lower_half import curve_points
from frontier.core.holdings import holdings_in_words
from frontier.errors import InputError
from frontier.reading.formats.detection import EXPORT_MARK
from frontier.risk.factors import Factors
from frontier.risk.interface import ALL
from frontier.study.study import Study
from frontier.writing import comparison, tables
from frontier.writing.scratch import scratch_folder
from frontier.writing.tables import Report
from frontier.writing.words import per_period, proof_status

# Beyond this a matrix takes minutes to write, and Excel is slow to open it.
LARGEST_MATRIX = 600
EXCEL_COLUMNS = 16_384
CHART_POINTS = 120
COMPARED = ("Return", "Risk", "Sharpe ratio", "Compound return", "Loss after {:g} years", "Note")
PERCENT, PLAIN = "0.00%", "General"


class Book:
    """An xlsx workbook that is written a sheet at a time, in constant memory.

    `tick` is called at every row, and may raise to stop. `scratch` is the folder for its temporary
    files.
    """

    def __init__(self, tick: Callable[[], None] = lambda: None, scratch: str | None = None) -> None:
        self._buffer, self._tick = io.BytesIO(), tick
        self._book = xlsxwriter.Workbook(self._buffer, {"constant_memory": True, "tmpdir": scratch})
        self._heading = self._book.add_format({"bold": True, "bottom": 1, "bg_color": "#EEF2F6"})
        self._formats = {
            code: self._book.add_format({"num_format": code}) for code in (PERCENT, PLAIN)
        }

    def add(self, name: str, frame: pd.DataFrame, plain: Sequence[int] | None = ()) -> None:
        """Add a table as a sheet.

        Numbers are shown in percent, except in the columns numbered in `plain`. With None, no
        column is in percent.
        """
        if frame.shape[1] >= EXCEL_COLUMNS:
            raise InputError(f"{name} has more columns than a workbook holds. Export it as CSV.")
        sheet = self._book.add_worksheet(name)
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, 0, min(max([12, *(len(str(label)) + 2 for label in frame.index)]), 50))
        for column, heading in enumerate(frame.columns, 1):
            sheet.set_column(column, column, min(max(12, len(str(heading)) + 2), 30))
        for column, heading in enumerate([str(frame.index.name or ""), *frame.columns]):
            sheet.write_string(0, column, str(heading), self._heading)
        styles = [
            self._formats[PLAIN if plain is None or column in plain or column < 0 else PERCENT]
            for column in range(-1, frame.shape[1])
        ]
        for row, cells in enumerate(frame.itertuples(name=None), 1):
            self._tick()
            for column, cell in enumerate(cells):
                _write(sheet, row, column, cell, styles[column])

    def add_chart(
        self, sheet: str, lines: int, rows: int, points: int, axes: Sequence[str]
    ) -> None:
        """Add a chart of the data in `sheet` to the first sheet.

        The data are `lines` pairs of columns, each `rows` long, and then the names and coordinates
        of `points` marks. The series' names refer to cells, since as text they could be formulas.
        """
        chart = self._book.add_chart({"type": "scatter", "subtype": "straight"})

        def add(name: tuple[int, int], first: int, last: int, column: int, **style: Any) -> None:
            x_cells, y_cells = ([sheet, first, k, last, k] for k in (column, column + 1))
            chart.add_series(
                {"name": [sheet, *name], "categories": x_cells, "values": y_cells, **style}
            )

        for line in range(lines):
            add((0, 2 * line + 2), 1, rows, 2 * line + 1, line={"width": 1.5 if line else 2.5})
        mark = {
            "line": {"none": True},
            "marker": {"type": "diamond", "size": 9, "fill": {"color": "#1A2330"}},
            "data_labels": {"series_name": True, "position": "below"},
        }
        chart.set_legend({"delete_series": list(range(lines, lines + points))})
        for row in range(1, points + 1):
            add((row, 2 * lines + 1), row, row, 2 * lines + 2, **mark)
        grid = {"visible": True, "line": {"color": "#E6EAEF"}}
        for set_axis, title in zip((chart.set_x_axis, chart.set_y_axis), axes, strict=True):
            set_axis({"name": title, "num_format": "0.0%", "major_gridlines": grid})
        chart.set_title({"name": "Efficient frontier"})
        chart.set_size({"width": 820, "height": 480})
        first = self._book.worksheets()[0]
        first.insert_chart(first.dim_rowmax + 2, 0, chart)

    def finished(self) -> bytes:
        """Close the workbook, and give its bytes."""
        self._book.close()
        return self._buffer.getvalue()


def _write(sheet: Any, row: int, column: int, cell: Any, style: Any) -> None:
    """Write one cell by its type. `sheet.write` would turn some names into formulas and links."""
    if isinstance(cell, str):
        sheet.write_string(row, column, cell)
    elif cell is not None and math.isfinite(cell):
        sheet.write_number(row, column, cell, style)
    elif cell is not None and math.isinf(cell):
        sheet.write_string(row, column, str(cell))


def to_xlsx(report: Report, tick: Callable[[], None]) -> bytes:
    """Write the report as a workbook. `tick` is called at every row, and may raise to stop."""
    with scratch_folder() as scratch:  # a book that is stopped would leave its sheets behind
        return _filled(Book(tick, str(scratch)), report).finished()


def _filled(book: Book, report: Report) -> Book:
    """Add all of the report's sheets to the book, and return it."""
    lam = [tables.FIGURES.index("lambda")]
    plain = [*lam, lam[0] + 1] if report.curve.problem.limits_holdings else lam  # and the piece
    summary = pd.Series(_summary(report), name="Value").rename_axis(EXPORT_MARK).to_frame()
    book.add("Summary", summary, None)
    book.add("Corners", tables.corners(report.curve, held_only=True), plain)
    book.add("Segments", tables.segments(report.curve), [2, 3, 4, 5])
    if report.dots:
        book.add("Dots", tables.portfolios(report.dots, "dot", held_only=True), plain)
    if report.pins:
        book.add("Pinned", tables.pinned(report.pins), lam)
    _add_inputs(book, report.study)
    if report.scenarios:
        has_pieces = any(one.curve.problem.limits_holdings for one in report.scenarios)
        book.add("Scenarios", _scenarios(report, has_pieces), [0, 4, *[5] * has_pieces])
    compared = comparison.columns(report)
    book.add("Compared", _comparison_table(compared), [COMPARED.index("Sharpe ratio")])
    _add_chart(book, report, compared)
    return book


def _scenarios(report: Report, has_pieces: bool) -> pd.DataFrame:
    """Tabulate every corner of each scenario, with the scenario's name as the index."""
    parts = []
    for scenario in report.scenarios:
        corners = tables.corners(scenario.curve, held_only=True).reset_index(allow_duplicates=True)
        is_total = scenario.curve.problem.benchmark is None
        corners.insert(1, "risk is", "volatility" if is_total else "tracking error", True)
        if has_pieces and not scenario.curve.problem.limits_holdings:
            corners.insert(5, "piece", 1, True)
        # An asset may share its name with a figure.
        corners.columns = pd.MultiIndex.from_arrays(
            [np.arange(corners.shape[1]) < 5 + has_pieces, corners.columns]
        )
        parts.append(corners.set_axis([scenario.name] * len(corners)))
    return pd.concat(parts).fillna(0.0).droplevel(0, axis=1).rename_axis("scenario")


def _comparison_table(compared: list[comparison.ComparedPortfolio]) -> pd.DataFrame:
    """Tabulate the compared portfolios under the present assumptions.

    The sheet "Pinned" has the figures that the pins were made with.
    """
    years, rows = compared[0].report.horizon, []
    for one in compared:
        growth = one.growth
        outcomes = [growth.compound_return, growth.chance_of_loss(years)] if growth else [None] * 2
        note = " ".join(filter(None, [one.breach and f"It {one.breach}", one.remark])) or None
        rows.append([one.expected_return, one.risk, one.sharpe, *outcomes, note])
    figures = pd.DataFrame(rows, columns=[heading.format(years) for heading in COMPARED])
    if compared[0].report.study.historical_means:
        figures["Standard error of the return"] = [one.standard_error for one in compared]
    weights = comparison.side_by_side(compared, "by_asset", "weight").T
    table = pd.concat([figures, weights], axis=1)
    return table.set_axis([one.name for one in compared]).rename_axis("portfolio")


def _add_chart(book: Book, report: Report, compared: list[comparison.ComparedPortfolio]) -> None:
    """Add the sheet "Chart data", and the chart of its frontiers and portfolios."""
    curves = [("This frontier", report.curve), *((s.name, s.curve) for s in report.comparable)]
    is_total = report.curve.problem.benchmark is None
    axes = "Risk" if is_total else "Tracking error", "Expected return"
    parts = [
        pd.DataFrame(np.column_stack(curve_points(curve, CHART_POINTS)), columns=[axes[0], name])
        for name, curve in curves
    ]
    marks = [(one.name, one.plotted_risk, one.expected_return) for one in compared]
    parts.append(pd.DataFrame(marks, columns=["Portfolio", *axes]))
    table = pd.concat(parts, axis=1)
    book.add("Chart data", table.set_axis(pd.RangeIndex(1, len(table) + 1, name="point")))
    book.add_chart("Chart data", len(curves), len(table), len(marks), axes)


def covariance_table(study: Study) -> pd.DataFrame:
    names = list(study.names)
    return pd.DataFrame(study.covariance.rows(ALL), names, names).rename_axis("Asset")


def _has_room_for_risk(study: Study) -> bool:
    """Whether the risk model is small enough and, if it has factors, not widened by views."""
    risk = study.covariance
    if isinstance(risk, Factors):
        return risk.mean_uncertainty is None and risk.exposures.size <= LARGEST_MATRIX**2
    return len(study.names) <= LARGEST_MATRIX


def _risk_tables(study: Study) -> dict[str, pd.DataFrame]:
    """Give the risk model's sheets by name: a covariance matrix, or a factor model's two tables."""
    if not isinstance(risk := study.covariance, Factors):
        return {"Covariance": covariance_table(study)}
    names, factors = list(study.names), list(risk.names)
    figures = np.column_stack([risk.exposures, risk.specific])
    matrix = pd.DataFrame(risk.covariance.rows(ALL), factors, factors)
    return {
        "Exposures": pd.DataFrame(figures, names, [*factors, "Specific variance"]).rename_axis(
            "Asset"
        ),
        "Factor covariance": matrix.rename_axis("Factor"),
    }


def _add_inputs(book: Book, study: Study) -> None:
    """Add the sheets of assets, risks and constraints, which `load` reads back."""
    assets = tables.assets(study)
    book.add(
        "Assets", assets, range(assets.shape[1] - len(tables.plain_columns(study)), assets.shape[1])
    )
    if _has_room_for_risk(study):
        for name, table in _risk_tables(study).items():
            book.add(name, table, None)
    if len(limits := tables.limits(study)):
        book.add("Constraints", limits, None)


def _summary(report: Report) -> Mapping[str, object]:
    """Give the labels and values of the sheet "Summary"."""
    study, curve = report.study, report.curve
    rows: dict[str, object] = {
        "Problem": study.title,
        "Assets": len(study.names),
        "Corners": curve.corner_count,
        "Risk": "Volatility" if curve.problem.benchmark is None else "Tracking error",
        "Figures": per_period(study),
        "Risk-free rate": report.risk_free,
        "Feasibility residual": curve.certificate.feasibility,
        "Optimality residual": curve.certificate.optimality,
        "Segments": "Variance = a0 + a1 × return + a2 × return²",
        "Pins": 'As they were pinned. "Compared" and the chart judge them by these assumptions.',
        "Weights": "Assets that are never held have no column",
    }
    if curve.problem.limits_holdings:
        rows["Search"] = f"For {holdings_in_words(curve.problem)}: {proof_status(curve)}"
        rows["Pieces"] = "Mix two corners only if they are of one piece"
    if study.revised.factors and not _has_room_for_risk(study):
        rows["Factor model"] = "Left out, as too large or widened by views; the problem file has it"
    elif not _has_room_for_risk(study):
        rows["Covariance"] = f"Left out above {LARGEST_MATRIX} assets; the problem file has it"
    return rows | {f"Note {number}": note for number, note in enumerate(report.notes, 1)}
