import numpy as np
import pytest
from samples import as_csv, paper, prices, random_problem

import frontier
from frontier.errors import IndefiniteError
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.schema.requests import TypedTable
from frontier.study import archive
from frontier.study.edits import apply_changes
from frontier.study.remarks import remarks
from frontier.study.size_limits import SizeLimits
from frontier.study.typed_table import typed_study

GOLD = {"add_assets": [{"name": "Gold", "mu": 0.04, "volatility": 0.15}]}


def study_of(text, *changes):
    return apply_changes(read([Source("p.csv", text.encode())], Context()), list(changes))


def edited(*changes, problem=None, **columns):
    return study_of(as_csv(problem or paper(), **columns), *changes)


def correlations(cov):
    return cov / np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))


def said(study):
    return " ".join(note.text for note in remarks(study))


def test_a_volatility_keeps_the_correlations_and_a_correlation_the_volatilities():
    study = edited({"cells": {"volatility": {"A": 0.2}}}, {"correlations": [["C", "B", -0.1]]})
    want = correlations(paper().cov)
    want[1, 2] = want[2, 1] = -0.1
    np.testing.assert_allclose(study.problem().cov, want * np.outer(*[[0.2, 0.07, 0.1]] * 2))
    assert 'volatilities: "A"' in said(study)
    for undo in (
        [{"reset": "volatility"}, {"reset": "correlations"}],
        [{"cells": {"volatility": {"A": None}}, "correlations": [["B", "C", None]]}],
    ):
        np.testing.assert_array_equal(apply_changes(study, undo).problem().cov, paper().cov)


@pytest.mark.parametrize("seed", range(8))
def test_the_range_offered_is_where_the_least_eigenvalue_crosses_zero(seed):
    problem = random_problem(8, seed)
    study = edited({"correlations": [["Asset 2", "Asset 5", -1]]}, problem=problem)
    with pytest.raises(IndefiniteError, match="They allow") as caught:
        study.problem()

    def least(value):
        matrix = correlations(problem.cov)
        matrix[1, 4] = matrix[4, 1] = value
        return np.linalg.eigvalsh(matrix)[0]

    low, high = caught.value.valid
    assert min(least(low), least(high)) >= 0 > max(least(low - 0.001), least(high + 0.001))
    both = np.array([1, 4])
    assert study.revised.correlations(both, both)[0, 1] == -1
    repaired = apply_changes(study, [{"repair": True}])
    assert np.linalg.eigvalsh(repaired.problem().cov)[0] > -1e-12
    np.testing.assert_allclose(repaired.problem().cov.diagonal(), problem.cov.diagonal())
    assert "repaired" in said(repaired)


def test_beside_assets_that_repeat_each_other():
    twice = [0, 1, 2, 2]
    problem = frontier.Problem(
        np.arange(4) / 50, paper().cov[np.ix_(twice, twice)], names=list("ABCD")
    )
    for pair, words in (["A", "B"], "allow -0.568 to 0.996"), (["A", "C"], "fix it at 0.500"):
        with pytest.raises(IndefiniteError, match=words):
            edited({"correlations": [[*pair, -0.9]]}, problem=problem).problem()


def test_the_range_is_for_the_entry_at_fault_and_not_for_a_later_one():
    entries = [["Asset 1", "Asset 2", -1], ["Asset 3", "Asset 4", 0.1]]
    with pytest.raises(IndefiniteError) as caught:
        edited({"correlations": entries}, problem=random_problem(6)).problem()
    assert caught.value.pair == ("Asset 1", "Asset 2")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"correlations": [["A", "B", 1.2]]}, "from −1 to 1"),
        ({"correlations": [["A", "B", 0.1], ["B", "A", 0.2]]}, "Make them agree"),
        ({"correlations": [["A", "A", 0.5]]}, "with itself"),
        ({"cells": {"volatility": {"A": -0.1}}}, "negative"),
        ({"cells": {"lot": {"A": -1}}}, "any fraction"),
        ({"rename": {"A": "b"}}, "already"),
        ({"add_assets": [{"name": "A", "mu": 0, "volatility": 0}]}, "already"),
        ({"add_assets": [{"name": "D", "mu": 0}]}, 'volatility of "D"'),
        ({"remove_assets": ["A", "B", "C"]}, "Keep at least one"),
        ({"remove_assets": ["A"], "cells": {"mu": {"A": 0}}}, "Bring them back"),
        ({"yearly": True}, "State it first"),
        ({"period": ["monthly"]}, "takes one of"),
    ],
)
def test_a_bad_entry_is_refused_with_its_remedy(change, words):
    with pytest.raises(frontier.InputError, match=words):
        edited(change)


def test_an_added_asset_is_uncorrelated_until_told_otherwise():
    study = edited(GOLD)
    assert "no correlation is typed" in said(study)
    study = apply_changes(study, [{"correlations": [["Gold", "A", 0.5]], "rename": {"Gold": "Au"}}])
    problem = study.problem()
    assert (problem.names, problem.mu[3]) == (("A", "B", "C", "Au"), 0.04)
    np.testing.assert_allclose(problem.cov[3], [0.5 * 0.15 * 0.08, 0, 0, 0.0225])
    gone = apply_changes(study, [{"remove_assets": ["Au"]}])
    assert (gone.names, remarks(gone)) == (("A", "B", "C"), [])


def test_keeping_some_removes_the_rest_but_for_what_is_held_now():
    problem = random_problem(6)
    kept = {"keep_only": ["Asset 2", "Asset 4"]}
    study = edited(kept, problem=problem, Current=[1, 0, 0, 0, 0, 0], Max=np.linspace(0.6, 1, 6))
    assert (study.names, list(study.included)) == (("Asset 1", "Asset 2", "Asset 4"), [0, 1, 1])
    np.testing.assert_allclose(study.problem().cov, problem.cov[np.ix_([0, 1, 3], [0, 1, 3])])
    assert "not applying" not in said(study)
    assert apply_changes(study, [{"reset": "removed"}]).names == problem.names


def test_a_history_follows_a_rename_and_a_removal():
    table = prices()
    omit = {"method": {"omit": "AAA 2024-01-10"}}
    study = study_of(table.to_csv(), omit, {"rename": {"AAA": "Acme"}}, {"remove_assets": ["NA"]})
    want = table.drop(index="2024-01-10", columns="NA").pct_change().dropna()
    assert list(study.problem().history) == ["Acme", "0700"]
    np.testing.assert_allclose(study.problem().cov, 252 * want.cov())


def test_monthly_figures_are_made_yearly_with_what_was_typed():
    typed = {"cells": {"mu": {"A": 0.02}, "volatility": {"B": 0.05}}}
    monthly = edited(typed, GOLD, {"period": "monthly"})
    yearly = apply_changes(monthly, [{"yearly": True}])
    assert (monthly.revised.period, yearly.revised.period) == ("monthly", "annual")
    np.testing.assert_allclose(yearly.problem().mu, 12 * monthly.problem().mu)
    np.testing.assert_allclose(yearly.problem().cov, 12 * monthly.problem().cov)
    again = apply_changes(yearly, [{"cells": {"mu": {"C": 0.3}, "volatility": {"C": 0.2}}}])
    assert (again.mu[2], again.volatilities[2]) == pytest.approx((0.3, 0.2))


def test_the_short_sales_switch_leaves_a_positive_minimum():
    study = edited({"upper": 0.6, "cells": {"lower": {"B": 0.1}}}, {"short_sales": True})
    assert list(study.lower) == [-0.6, 0.1, -0.6]
    assert list(apply_changes(study, [{"short_sales": False}]).lower) == [0, 0.1, 0]


@pytest.mark.parametrize("text", [as_csv(paper()), prices(names="ABC").to_csv()])
def test_a_problem_file_keeps_every_revision(text):
    changes = {"correlations": [["Gold", "A", 0.3]], "cells": {"volatility": {"A": 0.3}}}
    study = study_of(text, GOLD, changes, {"rename": {"B": "Z"}, "remove_assets": ["C"]})
    again = archive.read_problem_file(archive.problem_file(study))
    assert (again.names, again.method) == (("A", "Z", "Gold"), study.method)
    np.testing.assert_array_equal(again.problem().cov, study.problem().cov)


def test_a_change_of_policy_revises_nothing_again():
    study = edited({"correlations": [["A", "B", 0.1]]})
    assert apply_changes(study, [{"upper": 0.5}]).covariance is study.covariance


def test_a_typed_table_becomes_data():
    assets = [
        {"name": n, "mu": m, "volatility": v} for n, m, v in [("X", 0.05, 0.1), ("Y", 0.1, 0.2)]
    ]
    table = {"assets": assets, "correlations": [["X", "Y", 0.5]], "period": "annual"}
    study = typed_study(TypedTable(**table), SizeLimits(), lambda: None)
    np.testing.assert_allclose(study.problem().cov, [[0.01, 0.01], [0.01, 0.04]])
    assert (remarks(study), study.revised.period) == ([], "annual")
