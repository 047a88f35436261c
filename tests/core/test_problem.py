import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from samples import COV, MU, NAMES, UPPER, paper

import frontier
from frontier import Constraint, InputError, Problem


def test_labels_align_whatever_their_order():
    cov = COV.iloc[[2, 0, 3, 1], ::-1]
    problem = Problem(
        MU, cov, upper=UPPER[::-1].to_dict(), constraints=[Constraint("One", {"NA": 2}, 0)]
    )
    assert problem.names == tuple(NAMES)
    np.testing.assert_array_equal(problem.cov, COV)
    np.testing.assert_array_equal(problem.upper, UPPER)
    np.testing.assert_array_equal(problem.constraints[0].coefficients, [0, 2, 0, 0])


def test_names_come_from_the_matrix_when_the_returns_have_none():
    assert Problem(MU.to_numpy(), COV).names == tuple(NAMES)


def test_a_problem_is_read_only_and_owns_its_data():
    cov = COV.to_numpy().copy()
    problem = Problem(MU, cov)
    cov[0, 0] = 9
    assert problem.cov[0, 0] == COV.iloc[0, 0]
    with pytest.raises(ValueError, match="read-only"):
        problem.cov[0, 0] = 9
    with pytest.raises(AttributeError):
        problem.mu = None


def test_replace_shares_the_matrix():
    problem = paper()
    changed = problem.replace(upper=0.5)
    assert changed.cov is problem.cov
    assert (changed.upper[0], problem.upper[0]) == (0.5, 1.0)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mu": [0.1, 0.2]}, r"shape \(2,\)"),
        ({"mu": [0.1, np.nan, 0.2]}, 'not a number for "B"'),
        ({"mu": ["a", "b", "c"]}, "real numbers"),
        ({"upper": {"A": 1, "B": 1}}, 'no value for "C"'),
        ({"upper": {"A": 1, "B": 1, "c": 1}}, r'"c" \(likely "C"\)'),
        ({"cov": np.eye(2)}, "3 × 3"),
        ({"cov": [[1, 0.5, 0], [0.2, 1, 0], [0, 0, 1]]}, '"A" and "B".*symmetric'),
        ({"cov": [[1, np.nan, 0], [np.nan, 1, 0], [0, 0, 1]]}, "missing"),
        ({"cov": [[1, 0, np.inf], [0, 1, 0], [np.inf, 0, 1]]}, '"A" and "C" is missing or inf'),
        ({"cov": np.diag([1, -1, 1])}, 'variance of "B"'),
        ({"cov": [[0, 0.1, 0], [0.1, 1, 0], [0, 0, 1]]}, "semidefinite"),
        ({"names": ["A", "A", "B"]}, "more than once"),
        ({"max_turnover": 0.1}, "current weights"),
        ({"constraints": [Constraint("Idle", [1, 1, 0])]}, "limits nothing"),
        ({"uper": 1}, '"uper"'),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        paper().replace(**changes)


def test_an_indefinite_matrix_is_refused_with_its_eigenvalue_and_assets():
    cov = np.eye(300)
    cov[280:283, 280:283] = [[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]
    with pytest.raises(InputError, match=r"Asset 28[123].*repair.*Details: .* -0\.8 ") as caught:
        Problem(np.zeros(300), cov)
    assert str(caught.value).count('"Asset') == 3


@pytest.mark.parametrize("count", [300, 1600])
@pytest.mark.parametrize(("i", "j"), [(0, -1), (127, 128), (-2, -1)])
def test_one_wrong_pair_is_found_wherever_it_stands(count, i, j):
    cov = np.eye(count)
    cov[i, j] = 1.01
    with pytest.raises(InputError, match="must be symmetric"):
        Problem(np.zeros(count), cov)
    cov[j, i] = 1.01
    with pytest.raises(InputError, match=r"semidefinite.* -0\.01 "):
        Problem(np.zeros(count), cov)


def test_repair_matches_highams_example_and_keeps_the_volatilities():
    """Higham, "Computing the nearest correlation matrix", 2002."""
    scale = np.outer([0.1, 0.2, 0.3], [0.1, 0.2, 0.3])
    cov = pd.DataFrame(np.array([[1, 1, 0], [1, 1, 1], [0, 1, 1]]) * scale)
    with pytest.warns(frontier.FrontierWarning, match="largest change is 0.24"):
        problem = Problem([0.01, 0.02, 0.03], cov, repair=True)
    nearest = [[1, 0.7607, 0.1573], [0.7607, 1, 0.7607], [0.1573, 0.7607, 1]]
    np.testing.assert_allclose(problem.cov / scale, nearest, atol=5e-5)
    np.testing.assert_array_equal(problem.cov.diagonal(), scale.diagonal())
    assert problem.replace(upper=0.9).repair.largest_change == pytest.approx(0.2393, abs=1e-4)


def test_the_library_loads_no_web_framework():
    code = "import sys, frontier.cli; sys.exit('dash' in sys.modules or 'flask' in sys.modules)"
    assert (
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
    )


def test_default_numbering_counts_as_labels_once_it_has_been_reordered():
    problem = Problem(pd.Series([0.07, 0.04, 0.05]).sort_values(), pd.DataFrame(np.diag([7, 4, 5])))
    np.testing.assert_allclose(problem.cov.diagonal(), 100 * problem.mu)


def test_none_is_no_limit_for_one_asset():
    assert list(paper().replace(upper=[None, 0.5, 0.5]).upper) == [np.inf, 0.5, 0.5]


@pytest.mark.parametrize(
    ("typed", "names", "said"),
    [
        ("MODEL4_BIOTECH", ["MODEL4_GROWTH", "MODEL4_SIZE"], '"MODEL4_BIOTECH". '),
        ("MODEL4_GROTH", ["MODEL4_GROWTH", "MODEL4_SIZE"], '(likely "MODEL4_GROWTH")'),
        ("USA0001", ["USA0002", "USA0003"], '"USA0001". '),
    ],
)
def test_a_name_is_guessed_only_where_one_stands_out(typed, names, said):
    with pytest.raises(frontier.InputError) as refusal:
        frontier.Problem([0.1, 0.2], np.eye(2), names=names, upper={typed: 1})
    assert said in str(refusal.value)
