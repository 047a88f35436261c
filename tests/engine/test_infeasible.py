import re

import pytest
from samples import paper, random_problem

from frontier import Constraint, InfeasibleError, solve


def refusal(problem):
    with pytest.raises(InfeasibleError) as caught:
        solve(problem)
    return caught.value


def test_caps_that_do_not_fill_the_budget():
    assert str(refusal(random_problem(20, upper=0.04))) == (
        "The maximum weights add up to 80%, so no portfolio is fully invested. "
        "Raise them to at least 5% each."
    )


def test_the_remedy_works_when_typed_in():
    share = float(re.search(r"at least ([\d.]+)%", str(refusal(paper().replace(upper=0.2))))[1])
    assert solve(paper().replace(upper=share / 100)).certificate.passed


def test_a_minimum_above_its_maximum():
    error = refusal(paper().replace(lower=[0, 0.5, 0], upper=[1, 0.4, 1]))
    assert error.conflict == ('the minimum weight of "B"', 'the maximum weight of "B"')
    assert "10%" in str(error)


def test_only_the_limits_in_conflict_are_named():
    rows = [
        Constraint("Harmless", {"A": 1}, upper=0.9),
        Constraint("Tech", {"B": 1, "C": 1}, lower=0.7),
        Constraint("Bonds", {"A": 1}, lower=0.4),
    ]
    error = refusal(paper().replace(constraints=rows))
    assert set(error.conflict) == {'the minimum of "Tech"', 'the minimum of "Bonds"'}
    assert 'the minimum of "Tech" by 10%, to at most 60%' in str(error)


def test_the_shorter_of_two_conflicts_is_named():
    problem = random_problem()
    many = [Constraint(f"Each {k}", {f"Asset {k}": 1}, lower=0.3) for k in range(1, 6)]
    pair = [
        Constraint("Up", {"Asset 9": 1}, lower=0.02),
        Constraint("Down", {"Asset 9": 1}, upper=0.01),
    ]
    assert len(refusal(problem.replace(constraints=many + pair)).conflict) == 2


def test_the_least_turnover_that_reaches_the_bounds():
    error = refusal(paper().replace(upper=0.5, current=[0.8, 0.1, 0.1], max_turnover=0.1))
    assert set(error.conflict) == {"the turnover limit", 'the maximum weight of "A"'}
    assert "to at least 30%" in str(error)


def test_a_row_that_stands_in_for_the_budget_is_told_to_become_it():
    error = refusal(paper().replace(lower=-1, constraints=[Constraint("Net", 1, 0, 0)]))
    assert "set the budget" in str(error)
    assert "100%" not in str(error)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"budget": 0, "lower": 0.1}, "no portfolio adds up to 0%. Lower them to at most 0% each"),
        ({"budget": (1.5, 2), "upper": 0.4}, "adds up to 150% to 200%. Raise them to at least 50%"),
        ({"budget": 0.5, "max_gross": 0.2}, "that adds up to 50% meets .* to at least 50%"),
    ],
)
def test_a_conflict_is_with_the_budget_that_was_given(changes, message):
    assert re.search(message, str(refusal(paper().replace(**changes))))


def test_gross_exposure_below_the_budget():
    assert "to at least 100%" in str(refusal(paper().replace(lower=-1, max_gross=0.6)))
