"""The workbook, read back with openpyxl."""

import io
import tempfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import frontier
from frontier.writing import workbook


def opened(report):
    return openpyxl.load_workbook(io.BytesIO(workbook.to_xlsx(report, lambda: None)))


@pytest.fixture(scope="module")
def book(report):
    return opened(report)


def test_the_sheets(book):
    assert book.sheetnames == [
        *("Summary", "Corners", "Segments", "Dots", "Pinned", "Assets", "Covariance"),
        *("Constraints", "Compared", "Chart data"),
    ]


@pytest.mark.parametrize("sheet", ["Corners", "Dots", "Pinned"])
def test_portfolios_follow_from_the_workbooks_inputs(book, sheet):
    mu = np.array([row[1] for row in list(book["Assets"].values)[1:4]])
    cov = np.array([row[1:4] for row in list(book["Covariance"].values)[1:4]])
    heading, *rows = book[sheet].values
    weights = np.array([row[4:] for row in rows])
    assert heading[4:] == ("=SUM(A1)", "<i>Bonds</i> & co", "risk")  # and not "Never held"
    np.testing.assert_allclose([row[1] for row in rows], weights @ mu)
    np.testing.assert_allclose([row[2] ** 2 for row in rows], np.diag(weights @ cov @ weights.T))


def test_the_comparison_has_each_portfolios_figures(book, figures_of):
    rows = list(book["Compared"].values)[1:]
    returns, risks = figures_of(np.array([row[-4:] for row in rows]))
    assert [row[0] for row in rows[:3]] == ["Current", "@Low", '"><u>Top']
    expected = np.column_stack([returns, risks, (returns - 0.01) / risks])
    np.testing.assert_allclose([row[1:4] for row in rows], expected)


def test_shares_are_shown_in_percent_and_other_numbers_are_not(book):
    def in_percent(sheet):
        return [cell.number_format == "0.00%" for cell in book[sheet][3][1:]]

    assert in_percent("Corners") == [True, True, False, True, True, True]
    assert in_percent("Compared")[:4] == [True, True, False, True]
    assert not any(in_percent("Covariance"))


def test_no_cell_is_a_formula_and_text_is_unchanged(book):
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"n", "s"}
    texts = {cell.value for cell in cells}
    assert texts >= {"=SUM(A1)", "@Low", "</title><b>Fund", "+1 <br> note"}


def test_a_link_stays_text_and_so_does_infinity():
    book = workbook.Book()
    book.add("S", pd.DataFrame({"a": [np.inf], "b": [np.nan], "c": [1.0]}, ["mailto:someone"]))
    row = openpyxl.load_workbook(io.BytesIO(book.finished()))["S"][2]
    assert [cell.value for cell in row] == ["mailto:someone", "inf", None, 1]
    assert row[0].hyperlink is None


def test_a_large_matrix_is_left_out_and_the_summary_says_so(report, monkeypatch):
    monkeypatch.setattr(workbook, "LARGEST_MATRIX", 3)
    book = opened(report)
    assert "Covariance" not in book
    assert dict(book["Summary"].values)["Covariance"].startswith("Left out above 3 assets")


def test_a_table_too_wide_for_excel_is_refused():
    with pytest.raises(frontier.InputError, match="Wide has more columns than a workbook holds"):
        workbook.Book().add("Wide", pd.DataFrame(np.zeros((1, 16_384))))


def test_a_stopped_export_leaves_no_files(report, monkeypatch, tmp_path):
    def stop():
        assert any(tmp_path.iterdir())
        raise TimeoutError

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(TimeoutError):
        workbook.to_xlsx(report, stop)
    assert not any(tmp_path.iterdir())
