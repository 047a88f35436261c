import io
import json

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper

import frontier
from frontier.cli import main


@pytest.fixture
def run(write, capsys):
    def solved(*flags, content=None):
        path = write("problem.csv", content or as_csv(paper(), Current=[0.8, 0.1, 0.1]))
        return main(["solve", str(path), *flags]), *capsys.readouterr()

    return solved


def test_csv_has_the_corners_and_the_notes_stay_apart(run):
    code, out, err = run("--format", "csv", "--upper", "60%", "--max-turnover", "0.5")
    expected = frontier.solve(paper().replace(upper=0.6, current=[0.8, 0.1, 0.1], max_turnover=0.5))
    np.testing.assert_allclose(pd.read_csv(io.StringIO(out))[["A", "B", "C"]], expected.corners)
    assert code == 0
    assert 'expected return from "Expected return"' in err


def test_json_is_strict_even_with_no_top(run):
    _, out, _ = run("--format", "json", "--lower", "-inf", "--upper", "inf", "--dots", "4")
    result = json.loads(out, parse_constant=pytest.fail)
    assert result["segments"][0]["mu_upper"] is None
    assert len(result["dots"]) == 4


def test_the_table_is_in_percent(run):
    assert "67.017%" in run()[1]
    assert "22.25" in run("--segments")[1]


def test_a_refusal_is_one_message_and_a_status(run):
    code, out, err = run("--upper", "0.2")
    assert (code, out) == (1, "")
    assert "error: The maximum weights add up to 60%" in err


def test_a_question_names_the_flag_that_answers_it(run):
    content = as_csv(paper().replace(mu=[1, 8, 10]))
    assert "--return-units percent" in run(content=content)[2]
    assert "67.017%" in run("--return-units", "percent", content=content)[1]
