import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper, rows_of, workbook

import frontier
from frontier import View, black_litterman

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
COV = pd.DataFrame(paper().cov, list("ABC"), list("ABC")).rename_axis("Asset")
IMPLIED = 2.5 * paper().cov @ [0.2, 0.5, 0.3]
VIEWS = [View({"A": 1}, 0.03, 0.8), View({"B": 0.5, "C": 0.5, "A": -1}, 0.02)]


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Market cap", "4e9 1e10 6e9"),
        ("Market Cap ($bn)", "4 10 6"),
        ("Market value", "40000 100000 60000"),
        ("Weight", "0.2 0.5 0.3"),
        ("Market weight %", "20 50 30"),
        ("Benchmark", "20% 50% 30%"),
    ],
)
def test_a_matrix_and_weights_are_a_whole_problem(write, heading, values):
    weights = pd.Series(values.split(), COV.index, name=heading)
    apart = frontier.load(write("cov.csv", COV.to_csv()), write("w.csv", weights[::-1].to_csv()))
    together = frontier.load(
        write("p.csv", weights.to_frame().assign(Price=9.5).join(COV).to_csv())
    )
    for problem in apart, together:
        assert dict(zip(problem.names, problem.mu, strict=True)) == pytest.approx(
            dict(zip("ABC", IMPLIED, strict=True))
        )


def test_returns_that_are_given_stand_unless_the_option_names_a_market(write):
    path = write("p.csv", as_csv(paper(), Size=[2, 5, 3]))
    np.testing.assert_array_equal(frontier.load(path).mu, paper().mu)
    np.testing.assert_allclose(frontier.load(path, market="size").mu, IMPLIED)
    with pytest.raises(frontier.InputError, match='columns for that are "Size"'):
        frontier.load(path, market="cap")


@pytest.mark.parametrize(
    "text",
    [
        "View,Versus,Return,Confidence\nA,,3%,80%\nPaper,A,2%,\n",
        "Asset or group;Beats;By %;Confidence;Comment\na;-;3,0;80;sure\nType: Paper;A;2,0;50;so so\n",
        "Confidence,Return,Versus,View,Id,Analyst\n0.8,0.03,,A,1,x\n0.5,0.02,A,Paper,2,y\n1.3,0.05,,Total,,\n",
        "Long,Short,Outperformance (bps),Confidence\nA,,300,80%\nPaper,A,200,50%\n",
        "View,Type,Asset,Asset 2,Return,Confidence\n1,absolute,A,,3%,80%\n2,relative,Paper,A,2%,50%\n",
        "Asset,Over,View,Confidence\nA,,0.03,0.8\npaper,A,0.02,0.5\n",
    ],
)
def test_a_table_of_views(write, text):
    figures = write("p.csv", as_csv(paper(), Type=["Metal", "Paper", "Paper"]))
    problem = frontier.load(figures, write("mine.csv", text))
    np.testing.assert_allclose(problem.mu, black_litterman(paper(), None, VIEWS).mu)


def test_views_on_a_sheet_weight_a_group_as_the_market_does(write):
    assets = pd.DataFrame({"Sector": ["x", "y", "y"], "Market cap": [2, 5, 3]}, COV.index)
    views = [["Asset", "Return", "Confidence"], ["y", 0.06, 1]]
    book = workbook(
        Assets={"A1": rows_of(assets)}, Covariance={"A1": rows_of(COV)}, Views={"A1": views}
    )
    assert frontier.load(write("b.xlsx", book)).mu @ [0, 5 / 8, 3 / 8] == pytest.approx(0.06)


def test_a_confidence_beside_expected_returns_is_no_view(write):
    table = write("cma.csv", "Asset,Expected return,Confidence\nA,1%,0.5\nB,8%,0.9\nC,10%,0.2\n")
    np.testing.assert_allclose(frontier.load(table, write("cov.csv", COV.to_csv())).mu, paper().mu)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A,,0.2,1", "fraction or percent"),
        ("A,,3%,150%", "row 2.*0% to 100%"),
        ("A,,3%,high", "not a number"),
    ],
)
def test_refusals(write, row, words):
    views = write("v.csv", f"View,Versus,Return,Confidence\n{row}\nB,C,1%,1\n")
    with pytest.raises(frontier.InputError, match=words):
        frontier.load(write("p.csv", as_csv(paper())), views)


def test_a_view_on_an_unknown_name_is_warned_of(write):
    with pytest.warns(frontier.FrontierWarning, match='not applying.*"Z earns 3%"'):
        frontier.load(write("p.csv", as_csv(paper())), write("v.csv", "View,Return\nZ,3%\nA,2%\n"))


@pytest.mark.parametrize(("row", "words"), [("A,n/a", "not a number"), ("Ab,2", '"Ab"')])
def test_a_fault_among_the_market_caps_is_named(write, row, words):
    caps = write("w.csv", f"Asset,Market cap\n{row}\nB,5\nC,3\n")
    with pytest.raises(frontier.InputError, match=words):
        frontier.load(write("cov.csv", COV.to_csv()), caps)


@pytest.mark.parametrize(
    "text",
    [
        "Asset,Versus,View,Confidence (1-5)\nA,B,2%,4\nB,C,1%,2\n",
        "Asset,Versus,View,Confidence\nA,B,2%,4\nB,C,1%,2\n",
        "Asset,Versus,Direction,View,Confidence\nA,B,under,2%,50%\nB,C,over,1%,50%\n",
        "View,A,B,C,Q,Confidence\nOne,1,-1,0,0.02,0.5\nTwo,0,0,1,0.05,0.5\n",
        "View,Confidence\nA beats B by 2%,50%\nC earns 4%,60%\n",
    ],
)
def test_views_in_another_form_are_refused_with_the_form(write, text):
    with pytest.raises(frontier.InputError, match="0% to 100%"):
        frontier.load(write("p.csv", as_csv(paper())), write("mine.csv", text))
