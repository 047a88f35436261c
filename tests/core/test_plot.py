"""The Plotly figure of a frontier."""

import re

import numpy as np
import pytest
from samples import paper, random_problem
from servers import ROOT

import frontier
from frontier.core import plot
from frontier.risk.factors import Factors

EQUAL = np.full(12, 1 / 12)
CURVES = {
    "plain": lambda: frontier.solve(random_problem(upper=0.3)),
    "benchmark": lambda: frontier.solve(random_problem(benchmark=EQUAL)),
    "no top": lambda: frontier.solve(random_problem(lower=None, upper=None)),
    "one point": lambda: frontier.solve(paper().replace(mu=0.05)),
    "one asset": lambda: frontier.solve(frontier.Problem([0.0], [[0.0]])),
    "pieces": lambda: frontier.solve(random_problem(9, seed=4, max_holdings=2, min_position=0.2)),
    "averaged": lambda: frontier.resample(random_problem(), 10, periods=60).averaged,
}


def trace(figure, name):
    (found,) = [one for one in figure.data if one.name.lower().endswith(name)]
    return found


def points(figure, name):
    return np.array([trace(figure, name).x, trace(figure, name).y], dtype=float).T


def risk_and_return(problem, weights):
    active = weights - (0 if problem.benchmark is None else problem.benchmark)
    variances = np.einsum("pi,ij,pj->p", active, problem.cov, active)
    return np.column_stack([np.sqrt(np.abs(variances)), weights @ problem.mu])


@pytest.mark.parametrize("kind", CURVES)
def test_the_line_is_the_frontier_and_passes_through_every_corner(kind):
    curve = CURVES[kind]()
    figure, problem = curve.plot(), curve.problem
    line = points(figure, "frontier")
    line = line[~np.isnan(line[:, 0])]
    weights = np.array([curve.at_return(target).weights for target in line[:, 1]])
    assert line == pytest.approx(risk_and_return(problem, weights), abs=1e-7)
    corners = points(figure, "corner portfolios")
    assert corners == pytest.approx(risk_and_return(problem, curve.corners.to_numpy()), abs=1e-7)
    assert set(map(tuple, corners)) <= set(map(tuple, line))
    assert points(figure, "assets") == pytest.approx(
        risk_and_return(problem, np.eye(len(problem.names)))
    )
    for axis, values in zip((figure.layout.xaxis, figure.layout.yaxis), line.T, strict=True):
        assert axis.range[0] < values.min() <= values.max() < axis.range[1]
        assert axis.tickformat.endswith("%")
    assert (figure.layout.xaxis.title.text == "Tracking error") == (kind == "benchmark")


@pytest.mark.parametrize("kind", ["plain", "no top"])
def test_the_line_is_smooth(kind):
    curve = CURVES[kind]()
    line = points(curve.plot(), "frontier")
    errors = [risk - curve.at_return(target).risk for risk, target in (line[1:] + line[:-1]) / 2]
    assert max(errors) < 1e-4 * np.ptp(line[:, 0])


def test_the_gaps_between_pieces_are_not_bridged():
    curve = CURVES["pieces"]()
    figure = curve.plot()
    returns = points(figure, "frontier")[:, 1]
    parts = np.split(returns, np.flatnonzero(np.isnan(returns)))
    assert len(parts) > 2
    assert [[np.nanmin(part), np.nanmax(part)] for part in parts] == (
        curve.pieces[["mu_lower", "mu_upper"]].to_numpy().tolist()
    )
    is_alone = curve.pieces["first_corner"] == curve.pieces["last_corner"]
    sizes = np.array(trace(figure, "corner portfolios").marker.size)
    assert list(np.flatnonzero(sizes > sizes.min())) == list(curve.pieces["last_corner"][is_alone])


def test_the_subtitle_says_what_the_line_does_not_show():
    stopped = frontier.solve(random_problem(40, max_holdings=4, min_position=0.1), time_limit=0)
    assert "search stopped" in stopped.plot().layout.title.subtitle.text
    assert "not optimal" in CURVES["averaged"]().plot().layout.title.subtitle.text
    assert "no top" in CURVES["no top"]().plot().layout.title.subtitle.text


def test_the_current_portfolio_and_the_largest_holdings():
    problem = random_problem(current=EQUAL, upper=0.4)
    curve = frontier.solve(problem)
    figure = curve.plot()
    current = points(figure, "current portfolio")
    assert current == pytest.approx(risk_and_return(problem, EQUAL[None]))
    assert trace(figure, "current portfolio").hovertext[0].endswith("and 7 more")
    listed = re.findall(r"<b>([\d.]+%)</b> ([^<]+)", trace(figure, "frontier").hovertext[-1])
    largest = curve.min_variance().weights.nlargest(5)
    assert listed == [(f"{weight:.2%}", name) for name, weight in largest.items()]


def test_names_stay_text():
    names = ["<a href='x'>A</a>", "US$ & A$", "C\x00"]
    figure = frontier.solve(paper().replace(names=names)).plot()
    escaped = ("&lt;a href='x'&gt;A&lt;/a&gt;", "US&#36; &amp; A&#36;", "C ")
    assert trace(figure, "assets").text == escaped
    texts = "".join(trace(figure, "assets").hovertext + trace(figure, "frontier").hovertext)
    assert set(re.findall("<[^>]*>", texts)) == {"<b>", "</b>", "<br>"}


def test_assets_that_dwarf_the_curve_do_not_set_the_axes():
    figure = frontier.solve(random_problem(benchmark=EQUAL, upper=0.09)).plot()
    assert figure.layout.xaxis.range[1] < points(figure, "assets")[:, 0].min()


def test_a_crowd_of_assets_is_thinned_and_not_named(monkeypatch):
    count, rng = 50_000, np.random.default_rng(0)
    model = frontier.FactorModel(rng.uniform(0.5, 1.5, (count, 1)), [[0.03]], 0.02)
    problem = frontier.Problem(rng.normal(0.07, 0.03, count), model, upper=0.05)
    curve = frontier.solve(problem)
    monkeypatch.delattr(Factors, "rows")
    assets = trace(curve.plot(), "assets")
    assert assets.text is None
    assert len(assets.x) < 11_000
    assert (min(assets.y), max(assets.y)) == pytest.approx(
        (problem.mu.min(), problem.mu.max()), abs=0.005
    )


def test_the_colours_are_the_pages():
    light = (ROOT / "assets/explorer/base.css").read_text("utf-8").partition("}")[0]
    assert plot.COLOURS.items() <= dict(re.findall(r"--([\w-]+): (#\w+);", light)).items()
