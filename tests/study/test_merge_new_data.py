import numpy as np
import pandas as pd
import pytest
from samples import random_problem

from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.study.archive import problem_file, read_problem_file
from frontier.study.edits import apply_changes
from frontier.study.examples import asset_classes
from frontier.study.merge_new_data import with_new_data
from frontier.study.remarks import remarks

ALL = random_problem(6, names=list("ABCDEF"))


def filed(names="ABCDE", limits="", **columns):
    cov = pd.DataFrame(ALL.cov, ALL.names, ALL.names).iloc[: len(names), : len(names)]
    cov = cov.set_axis(list(names)).set_axis(list(names), axis=1)
    table = pd.DataFrame({"Mean": 0.05, **columns}, list(names)).join(cov)
    text = table.to_csv(index_label="Asset") + (limits and f"\nConstraint,Min,Max\n{limits}\n")
    return read([Source("p.csv", text.encode())], Context())


def cell(name, field, value):
    return {"assets": {"names": [name], "field": field, "value": value}}


def after(before, new, same_files=False):
    """By way of the stored form, which must keep all that this depends on."""
    study, news = with_new_data(read_problem_file(problem_file(before)), new, same_files)
    study = read_problem_file(problem_file(study))
    return study, " ".join(note.text for note in [*news, *remarks(study)])


ENTRIES = [
    {"lower": None, "upper": 0.6, "max_gross": 1.5, "budget": [0.9, 1]},
    cell("B", "upper", 0.1),
    cell("C", "included", False),
    cell("D", "mu", 0.2),
    cell("E", "group:Kind", "x"),
    {"limit": {"name": "X", "group": "x", "lower": 0.2}},
    {"limit": {"name": "Pair", "coefficients": {"A": 1, "B": -2}, "upper": 0.3}},
]


@pytest.mark.parametrize("names", ["FEDCBA", "fedcba"])
def test_every_entry_follows_its_asset_by_name(names):
    study, said = after(apply_changes(filed(), ENTRIES), filed(names))
    problem = study.problem()
    assert list(problem.upper) == [0.6, 0.6, 0.6, 0, 0.1, 0.6]
    assert list(problem.lower) == [-np.inf] * 3 + [0] + [-np.inf] * 2
    assert list(problem.mu) == [0.05, 0.05, 0.2, 0.05, 0.05, 0.05]
    rows = [list(row.coefficients) for row in problem.constraints]
    assert rows == [[0, 1, 0, 0, 0, 0], [0, 0, 0, 0, -2, 1]]
    assert (problem.max_gross, problem.budget) == (1.5, (0.9, 1))
    assert f'"{names[0]}": no entry in the column "Kind"' in said


def test_what_no_longer_applies_is_listed_and_comes_back_with_its_assets():
    before = apply_changes(filed(), ENTRIES)
    fewer, said = after(before, filed("AF"))
    for part in (
        'maximum weight of "B"',
        'exclusion of "C"',
        'return of "D"',
        'limit "X"',
        '"B" in the limit "Pair"',
    ):
        assert part in said
    assert [row.name for row in fewer.problem().constraints] == ["Pair"]
    again, said = after(fewer, filed())
    assert (again.policy.limits, list(again.upper)) == (before.policy.limits, list(before.upper))
    assert len(again.problem().constraints) == 2
    assert "not applying" not in said
    assert remarks(apply_changes(fewer, [{"reset": "idle"}])) == []


def test_the_files_limits_are_renewed_under_the_users_own():
    kinds = list("xxyyy")
    before = filed(Max=[0.3, 0.4, 0.5, 0.6, 0.7], Kind=kinds, limits="x,,0.5\ny,,0.9")
    before = apply_changes(before, [cell("A", "upper", 0.2), {"remove_limit": "x"}])
    study, said = after(
        before, filed(Max=[0.3, 0.9, 0.5, 0.6, 0.7], Kind=kinds, limits="x,,0.5\ny,,0.8")
    )
    assert list(study.upper) == [0.2, 0.9, 0.5, 0.6, 0.7]
    assert [(limit.name, limit.upper) for limit in study.policy.limits] == [("y", 0.8)]
    assert said == ""


def test_a_file_that_differs_from_an_entry_is_offered_and_not_imposed():
    study, said = after(
        apply_changes(filed(), [{"upper": 0.25}]), filed(Max=[0.3, 0.4, 0.5, 0.6, 1])
    )
    assert (set(study.upper), "Yours stand" in said) == ({0.25}, True)
    assert list(apply_changes(study, [{"reset": "upper"}]).upper) == [0.3, 0.4, 0.5, 0.6, 1]


def test_what_new_files_omit_is_kept_and_what_a_correction_removes_goes():
    before = filed(Max=0.4, Current=0.2, limits="Turnover,,0.3")
    kept, said = after(before, filed())
    for study in kept, after(kept, filed(), same_files=True)[0]:
        assert (set(study.upper), study.problem().max_turnover) == ({0.4}, 0.3)
    assert "the current weights" in said
    assert "maximum weights and constraints" in said
    corrected, said = after(
        apply_changes(before, [{"max_turnover": 0.1}]), filed(), same_files=True
    )
    assert (set(corrected.upper), corrected.problem().max_turnover) == ({1}, None)
    assert "turnover limit (no current weights)" in said


def test_typed_cells_yield_only_to_news():
    before = filed(Kind=list("xxyyy"), Current=0.2)
    before = apply_changes(before, [cell("A", "group:Kind", "z"), cell("A", "current", 0.5)])
    same, _ = after(before, filed(Kind=list("xyyyy"), Current=0.2))
    assert (same.groups["Kind"], same.current[0]) == (tuple("zyyyy"), 0.5)
    other, said = after(before, filed(Kind=list("yxyyy"), Current=[0.2, 0.8, 0, 0, 0]))
    assert (other.groups["Kind"][0], other.current[0]) == ("y", 0.2)
    assert 'replaces your entry for "A"' in said


def test_an_examples_illustrations_do_not_pass_to_real_data():
    study, _ = after(apply_changes(asset_classes(), [{"upper": 0.5}]), filed(["Gold", "A", "B"]))
    assert (study.current, study.benchmark, study.groups, set(study.upper)) == (
        None,
        None,
        {},
        {0.5},
    )
    assert study.policy.track_benchmark


def test_a_view_that_is_a_hundred_times_too_large_is_offered_as_a_percentage():
    views = [{"subject": "A", "value": 10}, {"subject": "B", "versus": "C", "value": 0.02}]
    study = apply_changes(filed(), [{"views": views}])
    (note,) = [note for note in remarks(study) if note.warning]
    mended = apply_changes(study, note.remedies[0].changes)
    assert [view.value for view in mended.views] == [0.1, 0.02]


@pytest.mark.parametrize("weight", [0, 0.2])
def test_a_chosen_list_stays_chosen_and_the_newcomer_is_offered(weight):
    chosen = apply_changes(filed(), [{"keep_only": list("ABC")}, {"bring_back": ["D"]}])
    new = filed("ABCDEF", Current=[1 - weight, 0, 0, 0, 0, weight])
    study, news = with_new_data(read_problem_file(problem_file(chosen)), new, False)

    def eligible(one):
        return "".join(np.array(one.names)[one.included])

    assert (eligible(study), "F" in study.names) == ("ABCD", bool(weight))
    assert eligible(after(after(study, filed("AB"))[0], new)[0]) == "ABCD"
    added = apply_changes(study, news[0].remedies[0].changes)
    assert eligible(added) == eligible(after(added, new)[0]) == "ABCDF"
    assert eligible(after(apply_changes(chosen, [{"reset": "removed"}]), new)[0]) == "ABCDEF"
