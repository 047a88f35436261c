"""What a notebook shows of a problem, a frontier and a portfolio."""

from xml.etree import ElementTree

import numpy as np
import pytest
from samples import paper, random_problem

import frontier
from frontier.core.displays import problem_html
from frontier.risk.factors import Factors


def rows(html):
    return [[cell.text for cell in row] for row in ElementTree.fromstring(html).iter("tr")]


def displays(problem):
    curve = frontier.solve(problem)
    return problem_html(problem), curve._repr_html_(), curve.max_return()._repr_html_()


def test_a_problem_lists_its_assets_and_its_limits_in_the_users_terms():
    limits = [
        frontier.Constraint("Tilt", {"A": 1}, -0.05, 0.1, active=True),
        frontier.Constraint("Duration", [2, 7, 0], upper=5.5),
    ]
    weights = [0.2, 0.3, 0.5]
    problem = paper().replace(
        upper=None, constraints=limits, current=weights, benchmark=weights, max_turnover=0.2
    )
    table = rows(problem_html(problem))
    assert table[1] == ["A", "1.00%", "8.00%", "0.00%", "no limit", "20.00%", "20.00%"]
    assert table[5:] == [
        ["Budget", "100.00%", "100.00%"],
        ["Tilt (active)", "-5.00%", "10.00%"],
        ["Duration", "no limit", "5.5"],
        ["Turnover", "no limit", "20.00%"],
    ]


@pytest.mark.parametrize("bounds", [{}, {"lower": None, "upper": None}])
def test_a_frontier_lists_its_corners(bounds):
    problem = paper().replace(**bounds)
    curve = frontier.solve(problem)
    assert rows(curve._repr_html_())[1:] == [
        [str(corner), f"{x @ problem.mu:.2%}", f"{np.sqrt(x @ problem.cov @ x):.2%}"]
        for corner, x in enumerate(curve.corners.to_numpy())
    ]
    assert ("no top" in curve._repr_html_()) == bool(bounds)


def test_a_portfolio_lists_its_largest_holdings_long_or_short():
    problem = random_problem(30, lower=-0.5, benchmark=np.full(30, 1 / 30))
    point = frontier.solve(problem).at_risk(0.3)
    largest = point.weights[point.weights.abs().nlargest(10).index]
    html = point._repr_html_()
    assert largest.min() < 0
    assert [row[:2] for row in rows(html)[1:]] == [[n, f"{w:.2%}"] for n, w in largest.items()]
    assert "tracking error 30.00%" in html
    assert "10 of 30 shown" in html


def test_only_a_proof_is_called_proven():
    stopped = frontier.solve(random_problem(40, max_holdings=4, min_position=0.1), time_limit=0)
    averaged = frontier.resample(paper(), 10, periods=60).averaged
    assert stopped.certificate.gap > 0
    assert "Proven optimal" in frontier.solve(paper().replace(max_holdings=2))._repr_html_()
    for curve, words in (stopped, "search stopped"), (averaged, "not optimal"):
        assert words in curve._repr_html_()
        assert "proven" not in curve._repr_html_().lower()


def test_names_stay_text():
    name = "<script>a & b</script>"
    limit = frontier.Constraint(name, [1, 1, 0], upper=0.9)
    problem, _, point = displays(paper().replace(names=["A", "B", name], constraints=[limit]))
    assert [row[0] for row in rows(problem) + rows(point)].count(name) == 3
    assert "<script" not in problem + point


def test_a_large_factor_model_is_shown_briefly_and_without_its_matrix(monkeypatch):
    count, rng = 50_000, np.random.default_rng(0)
    model = frontier.FactorModel(rng.uniform(0.5, 1.5, (count, 1)), [[0.03]], 0.02)
    names = [f"{number} {'x' * 200}" for number in range(count)]
    problem = frontier.Problem(rng.normal(0.07, 0.03, count), model, names=names, upper=0.05)
    curve = frontier.solve(problem)
    monkeypatch.delattr(Factors, "rows")
    shown = problem_html(problem), curve._repr_html_(), curve.min_variance()._repr_html_()
    assert max(map(len, shown)) < 8000
    assert "10 of 50,000 shown" in shown[0]
