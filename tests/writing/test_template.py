"""The input template, as a spreadsheet and as `load` read it."""

import csv
import io
import warnings

import numpy as np
import openpyxl
import pytest

import frontier
from frontier.writing.template import template_csv, template_study, template_xlsx


def test_the_csv_and_the_workbook_hold_the_same_cells():
    def cell(text):
        try:
            return float(text)
        except ValueError:
            return text

    book = openpyxl.load_workbook(io.BytesIO(template_xlsx()))
    assert book.sheetnames == ["Assets", "Covariance", "Constraints"]
    assets, cov, limits = (list(sheet.values) for sheet in book)
    beside = [row + more[1:] for row, more in zip(assets, cov, strict=True)]
    rows = [tuple(map(cell, row)) for row in csv.reader(io.StringIO(template_csv()))]
    assert rows == [*beside, (), *limits]
    assert assets[0] == ("Asset", "Expected return", "Min", "Max", "Group")
    assert limits == [
        ("Constraint", "Applies to", "Min", "Max"),
        ("Equity", "Group: Equity", 0.2, 0.8),
    ]


def test_its_matrix_is_symmetric_and_positive_definite():
    rows = list(csv.reader(io.StringIO(template_csv())))[1:5]
    cov = np.array([row[-4:] for row in rows], float)
    assert (cov == cov.T).all()
    assert np.linalg.eigvalsh(cov).min() > 0


@pytest.mark.parametrize(("name", "written"), [("t.csv", template_csv), ("t.xlsx", template_xlsx)])
def test_the_library_loads_it_without_a_warning_and_keeps_its_limits(write, name, written):
    with warnings.catch_warnings(action="error", category=frontier.FrontierWarning):
        problem = frontier.load(write(name, written()))
    np.testing.assert_allclose(problem.cov, template_study().problem().cov)
    # The best asset up to its maximum, equity up to 80%, gold up to 15%, and the rest in bonds.
    top = frontier.solve(problem).max_return()
    assert top.weights.to_dict() == pytest.approx(
        {"US equity": 0.2, "World equity": 0.6, "Bonds": 0.05, "Gold": 0.15}
    )
