import json

import numpy as np
import pytest
from samples import as_csv, paper, random_problem

import frontier
from frontier import FrontierWarning, InputError, Problem, cli, solve

pytestmark = pytest.mark.filterwarnings("error::frontier.FrontierWarning")


def test_dollar_neutral_is_the_textbook_ray():
    problem = random_problem(lower=None, upper=None, budget=0)
    curve, inverse = solve(problem), np.linalg.inv(problem.cov)
    excess = problem.mu - inverse.sum(0) @ problem.mu / inverse.sum()
    direction = inverse @ excess
    assert curve.min_variance().risk == 0
    np.testing.assert_allclose(curve.at_return(0.1).weights, 0.1 * direction / (direction @ excess))


@pytest.mark.parametrize("budget", [0, 0.6, (0.2, 1.3)])
def test_the_risk_free_rate_is_paid_on_what_is_invested(budget):
    """So the best ratio is that of the excess returns, at a rate of zero."""
    problem = random_problem(lower=-0.1, upper=0.3, budget=budget)
    curve = solve(problem)

    def ratio(point):
        return point.weights @ (problem.mu - 0.03) / point.risk

    sampled = max(ratio(dot) for dot in curve.dots(2000)[:-1])
    assert -1e-9 <= ratio(curve.max_sharpe(0.03)) - sampled < 1e-3


def test_the_end_of_a_range_is_listed_where_it_binds():
    curve = solve(paper().replace(budget=(0.5, 1.2)))
    ends = [point.binding for point in (curve.min_variance(), curve.max_return())]
    assert [list(table.query("kind == 'budget'")["limit"]) for table in ends] == [[0.5], [1.2]]
    assert "budget" not in set(solve(paper()).max_return().binding["kind"])


@pytest.mark.parametrize("budget", [(1, 0), np.inf, np.nan, "all", None, (0, 1, 2)])
def test_a_bad_budget_is_refused(budget):
    with pytest.raises(InputError, match="budget"):
        paper().replace(budget=budget)


@pytest.mark.parametrize("name", ["current", "benchmark"])
def test_weights_may_omit_assets_and_must_add_up(name):
    problem = paper().replace(**{name: {"C": 0.667, "A": 0.334}})
    assert list(getattr(problem, name)) == [0.334, 0, 0.667]
    problem.replace(budget=0).replace(**{name: {"A": 0.5, "B": -0.5}})
    with pytest.warns(FrontierWarning, match=f"{name} weights add up to 70%, not 100%"):
        doubtful = paper().replace(**{name: {"A": 0.7}})
    doubtful.replace(upper=0.9)
    with pytest.warns(FrontierWarning, match=r"99\.8%"):
        paper().replace(**{name: {"A": 0.998}})
    with pytest.warns(FrontierWarning, match="250,000.*market values"):
        Problem(problem.mu, problem.cov, **{name: [100_000, 150_000, 0]})


def test_no_returns_says_how_to_get_the_minimum_variance_and_that_works():
    cov = np.diag([0.01, 0.04])
    with pytest.raises(InputError, match=r"minimum variance.*Problem\(0, cov\)"):
        Problem(None, cov)
    np.testing.assert_allclose(solve(Problem(0, cov)).min_variance().weights, [0.8, 0.2])


@pytest.mark.parametrize(
    ("row", "budget"),
    [
        ("Net exposure,0,0", 0),
        ("Budget,90%,110%", (0.9, 1.1)),
        ("Budget,2,110", (0.02, 1.1)),
        ("Net exposure,,1.2", (-np.inf, 1.2)),
    ],
)
def test_the_budget_in_a_table_of_constraints(write, row, budget):
    files = write("p.csv", as_csv(paper())), write("c.csv", f"Constraint,Min,Max\n{row}\n")
    assert frontier.load(*files).budget == budget
    assert frontier.load(*files, budget=0.5).budget == 0.5


@pytest.mark.parametrize(("given", "budget"), [(0, 0), ([0.9, None], (0.9, np.inf)), (50_000, 1)])
def test_the_budget_in_json(write, given, budget):
    content = {"mu": paper().mu.tolist(), "cov": paper().cov.tolist(), "budget": given}
    assert frontier.load(write("p.json", json.dumps(content))).budget == budget


def test_long_and_short_weights_in_percent_are_not_taken_for_fractions(write):
    file = write("p.csv", as_csv(paper(), Current=[30, -30, 0]))
    with pytest.raises(InputError, match="weight_units"):
        frontier.load(file, budget=0)
    assert frontier.load(file, budget=0, weight_units="percent").current[0] == 0.3


def test_the_flag(write, capsys):
    file = write("p.csv", as_csv(paper()))
    assert cli.main(["solve", str(file), "--budget", "-10%,0.5", "--format", "json"]) == 0
    corners = json.loads(capsys.readouterr().out)["corners"]
    assert [corners[0]["weights"], corners[-1]["weights"]] == [{"C": 0.5}, {}]


def test_fixed_weights_with_no_budget_are_one_point():
    weights = [0.2, 0.5, 0.1]
    curve = frontier.solve(paper().replace(lower=weights, upper=weights, budget=(None, None)))
    assert curve.corners.to_numpy().tolist() == [weights]
