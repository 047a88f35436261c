"""Small problems that the tests share, and ways to write them out."""

import io

import numpy as np
import openpyxl
import pandas as pd
from odf.opendocument import OpenDocumentSpreadsheet
from odf.table import Table, TableCell, TableRow

import frontier

NAMES = ["Société Générale", "NA", "0700", "7203"]
MU = pd.Series([0.072, 0.078, 0.039, -0.012], NAMES)
VOLATILITY = pd.Series([0.16, 0.2, 0.05, 0.25], NAMES)
CORRELATION = pd.DataFrame(
    [[1, 0.6, 0.1, -0.2], [0.6, 1, 0.15, 0.05], [0.1, 0.15, 1, 0.3], [-0.2, 0.05, 0.3, 1]],
    NAMES,
    NAMES,
)
COV = (CORRELATION * np.outer(VOLATILITY, VOLATILITY)).round(10)
LOWER, UPPER = pd.Series([0, 0.05, 0, -0.1], NAMES), pd.Series([0.6, 0.5, 1, 0.15], NAMES)


def paper():
    """The example of Steuer, Qi and Hirschberger (2011)."""
    cov = np.array([[64, -10, 40], [-10, 49, 30], [40, 30, 100]]) / 1e4
    return frontier.Problem([0.01, 0.08, 0.10], cov, names=["A", "B", "C"])


def random_problem(count=12, seed=0, **arguments):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0.05, 0.08, (count, 3))
    cov = loadings @ loadings.T + np.diag(rng.uniform(0.005, 0.06, count))
    return frontier.Problem(rng.normal(0.07, 0.04, count), cov, **arguments)


def as_csv(problem, **columns):
    """One table: returns, further columns, and the matrix."""
    names = list(problem.names)
    table = pd.DataFrame({"Expected return": problem.mu, **columns}, names)
    return table.join(pd.DataFrame(problem.cov, names, names)).to_csv(index_label="Asset")


def prices(days=60, names=("AAA", "NA", "0700")):
    steps = np.random.default_rng(1).normal(0.001, 0.01, (days, len(names)))
    dates = pd.bdate_range("2024-01-02", periods=days, name="Date")
    return pd.DataFrame(1500 * np.cumprod(1 + steps, axis=0), dates, list(names)).round(2)


def far_ods():
    """2 kB, with one cell at the start and one at row 90,000, column 1,024."""
    book, sheet, buffer = OpenDocumentSpreadsheet(), Table(name="Far"), io.BytesIO()
    for repeats, empties, value in (1, 0, 1), (89_998, 1, None), (1, 1023, 2):
        sheet.addElement(row := TableRow(numberrowsrepeated=repeats))
        if empties:
            row.addElement(TableCell(numbercolumnsrepeated=empties))
        if value:
            row.addElement(TableCell(valuetype="float", value=value))
    book.spreadsheet.addElement(sheet)
    book.write(buffer)
    return buffer.getvalue()


def workbook(**sheets):
    """Each sheet is {first cell: rows}."""
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, blocks in sheets.items():
        sheet = book.create_sheet(title)
        for corner, rows in blocks.items():
            top, left = sheet[corner].row, sheet[corner].column
            for down, row in enumerate(rows):
                for across, value in enumerate(row):
                    sheet.cell(top + down, left + across, None if pd.isna(value) else value)
    book.save(buffer)
    return buffer.getvalue()


def rows_of(frame):
    return [[frame.index.name, *frame.columns], *map(list, frame.itertuples())]


def solver_sheet():
    """Names in J5:J7, returns in percent in K5:K7, and covariances in K12:M14, among notes."""
    names, cov = list(paper().names), paper().cov.tolist()
    blocks = {
        "B4": [["Algebraic model"], ["Minimise:"], ["Budget", "x1+x2+x3=1"], ["Target", 0.1]],
        "J4": [["Stock", "Gain"], *zip(names, [1, 8, 10], strict=True)],
        "F12": [[name, f"X{k}"] for k, name in enumerate(names)] + [["x1 =", 0.45], ["x2 =", 0.55]],
        "J11": [[None, *names], *([name, *row] for name, row in zip(names, cov, strict=True))],
    }
    return workbook(Notes={"A1": [["Read me"]]}, Model=blocks)


def market_assumptions():
    """Two tables of 59 classes, shaped as banks publish them. The figures are generated."""
    rng = np.random.default_rng(3)
    kinds = np.repeat(["Fixed Income", "Equity", "Alternative"], [22, 18, 19])
    names = [f"{kind} class {number}" for number, kind in enumerate(kinds, 1)]
    risks = np.concatenate(
        [rng.uniform(3, 10, 22), rng.uniform(14, 24, 18), rng.uniform(8, 20, 19)]
    )
    means = 3 + 0.35 * risks + rng.normal(0, 0.5, 59)
    loadings = rng.uniform(0.2, 0.55, (59, 2))
    matrix = (loadings @ loadings.T).round(2)
    np.fill_diagonal(matrix, 1)
    figures = {
        "Asset Class Type": kinds,
        "Asset Class": names,
        "Compound Return 2024": means - risks**2 / 200,
        "Arithmetic Return 2024": means,
        "Volatility": risks,
    }
    return pd.DataFrame(figures).round(2), pd.DataFrame(matrix, names, names).rename_axis(
        "Asset Class"
    )
