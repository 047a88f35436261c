import numpy as np
import pandas as pd
import pytest
from scipy.stats import lognorm

import frontier
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.study.archive import problem_file, read_problem_file
from frontier.study.edits import apply_changes
from frontier.study.merge_new_data import with_new_data
from frontier.study.remarks import remarks

NAMES = ["Stocks", "Bonds"]
CORRELATIONS = pd.DataFrame([[1, 0.1], [0.1, 1]], NAMES, NAMES)
GROWTH = lognorm(s=[0.18, 0.05], scale=[1.07, 1.04])


def table(heading, shift=0.0):
    return pd.DataFrame({heading: GROWTH.median() - 1 + shift, "Volatility": GROWTH.std()}, NAMES)


def studied(heading, file="a.csv", shift=0.0):
    tables = {file: table(heading, shift), "correlations.csv": CORRELATIONS}
    return read([Source(name, one.to_csv().encode()) for name, one in tables.items()], Context())


@pytest.mark.parametrize(
    ("heading", "file"),
    [
        ("Geometric return", "a.csv"),
        ("10-yr compound return", "a.csv"),
        ("CAGR", "a.csv"),
        ("Return", "geometric returns.csv"),
    ],
)
def test_compound_returns_draw_a_warning_whose_remedy_converts_them(heading, file):
    study = read_problem_file(problem_file(studied(heading, file)))
    (note,) = [note for note in remarks(study) if note.warning]
    converted = read_problem_file(problem_file(apply_changes(study, note.remedies[0].changes)))
    np.testing.assert_allclose(converted.mu, GROWTH.mean() - 1)
    assert not any(note.warning for note in remarks(converted))


@pytest.mark.filterwarnings("error::frontier.FrontierWarning")
def test_the_option_converts_and_an_arithmetic_heading_is_left_alone():
    converted = frontier.load(table("CAGR"), CORRELATIONS, to_arithmetic=True)
    np.testing.assert_allclose(converted.mu, GROWTH.mean() - 1)
    assert not remarks(studied("Arithmetic return", "compound and arithmetic.csv"))


def test_the_conversion_follows_new_compound_returns_and_no_others():
    before = apply_changes(studied("CAGR"), [{"to_arithmetic": True}])
    assert with_new_data(before, studied("CAGR", shift=0.01), False)[0].mu[0] > 0.09
    assert with_new_data(before, studied("Return"), False)[0].mu[0] == pytest.approx(0.07)
