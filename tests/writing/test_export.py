"""CSV and JSON, read back with the standard library."""

import csv
import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import frontier
from frontier.study.edits import apply_changes
from frontier.writing import export


def rows_of(report, name):
    return list(csv.reader(io.StringIO("".join(export.csv_pieces(report, name)))))


@pytest.mark.parametrize("name", ["corners", "dots", "pins"])
def test_the_figures_of_each_row_are_those_of_its_weights(report, figures_of, name):
    heading, *rows = rows_of(report, name)
    values = np.array([row[1:] for row in rows], float)
    weights = np.zeros((len(rows), 4))
    weights[:, : values.shape[1] - 3] = values[:, 3:]  # the pins omit the asset never held
    assert heading[1:7] == ["return", "risk", "lambda", "'=SUM(A1)", "<i>Bonds</i> & co", "risk"]
    assert len(rows) == {"corners": len(report.curve.corners), "dots": 5, "pins": 2}[name]
    np.testing.assert_allclose(values[:, :2].T, figures_of(weights), rtol=1e-12)
    np.testing.assert_allclose(weights.sum(axis=1), 1, rtol=1e-12)


def test_each_segment_gives_the_variance_of_the_corners_at_its_ends(report):
    segments = pd.read_csv(io.StringIO("".join(export.csv_pieces(report, "segments"))))
    returns, risks = np.array([row[1:3] for row in rows_of(report, "corners")[1:]], float).T
    for end in slice(None, -1), slice(1, None):
        variances = segments.a0 + segments.a1 * returns[end] + segments.a2 * returns[end] ** 2
        np.testing.assert_allclose(variances, risks[end] ** 2)


@pytest.mark.parametrize("name", ["corners", "dots"])
def test_a_table_written_in_pieces_is_the_whole_table(report, name):
    assert "".join(export.csv_pieces(report, name)) == export.to_csv(export.table(report, name))


def test_a_report_without_dots_gives_the_heading_alone(report):
    assert rows_of(replace(report, dots=[]), "dots") == [["dot", "return", "risk", "lambda"]]


def test_an_unknown_table_is_refused_with_the_choices(report):
    with pytest.raises(frontier.InputError, match=r'no table "corner".*"corners"'):
        export.table(report, "corner")


@pytest.mark.parametrize("start", "=+-@\t\r", ids=repr)
def test_text_that_starts_like_a_formula_is_marked_and_a_negative_number_is_not(start):
    table = pd.DataFrame({f"{start}a": [-0.1], "gap": [np.nan]}, pd.Index([f"{start}b"], name="x"))
    rows = list(csv.reader(io.StringIO(export.to_csv(table), newline="")))
    assert rows == [["x", f"'{start}a", "gap"], [f"'{start}b", "-0.1", ""]]


def test_json_has_the_names_unchanged_and_only_the_weights_held(report, figures_of):
    found = json.loads("".join(export.json_pieces(report)))
    assert found["names"][:2] == ["=SUM(A1)", "<i>Bonds</i> & co"]
    assert [pin["name"] for pin in found["pins"]] == ["@Low", '"><u>Top']
    assert list(found["pins"][1]["weights"].values()) == pytest.approx([0.7, 0.2, 0.1])
    assert found["limits"] == [
        {"Constraint": "Growth", "Applies to": "Type: Growth", "Min": None, "Max": 0.8}
    ]
    for point in found["corners"] + found["dots"] + found["pins"]:
        weights = np.array([point["weights"].get(name, 0) for name in found["names"]])
        assert (point["expected_return"], point["risk"]) == pytest.approx(figures_of(weights))
        assert 0 not in point["weights"].values()


def test_json_written_in_pieces_is_the_whole_object(report):
    whole = json.dumps(export.to_json(report), allow_nan=False)
    assert "".join(export.json_pieces(report)) == whole


def test_json_says_when_its_risk_is_a_tracking_error(study, report_on, figures_of):
    benchmark = np.array([0.3, 0.3, 0.3, 0.1])
    cells = {"benchmark": dict(zip(study.names, benchmark.tolist(), strict=True))}
    found = export.to_json(report_on(apply_changes(study, [{"cells": cells}])))
    top = found["corners"][0]
    active = np.array([top["weights"].get(name, 0) for name in study.names]) - benchmark
    assert found["risk_measure"] == "tracking error"
    assert top["risk"] == pytest.approx(figures_of(active)[1])
