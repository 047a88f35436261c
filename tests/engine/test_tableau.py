"""Each form of the tableau against the KKT equations, solved outright.

The trace refines and refactorises, and so would hide a wrong tableau behind a slow solve.
"""

import numpy as np
import pytest

import frontier
from frontier.engine.program import Program
from frontier.engine.tableau import Tableau


def answers(program, cov, is_free):
    """Column j is the change of state for a unit of input j."""
    size, limits = program.size, program.limits
    hessian = np.zeros((size, size))
    hessian[: program.pieces, : program.pieces] = cov[np.ix_(program.asset_of, program.asset_of)]
    # The unknowns are z, y and d.
    equations = np.block(
        [
            [hessian, program.matrix.T, -np.eye(size)],
            [program.matrix, np.zeros((limits, limits + size))],
            [np.diag(1.0 * ~is_free), np.zeros((size, limits)), -np.diag(1.0 * is_free)],
        ]
    )
    if np.linalg.cond(equations) > 1e6:
        return None
    solved = np.linalg.inv(equations)[:, -size:]
    return np.where(is_free[:, None], solved[:size], solved[-size:])


@pytest.mark.parametrize("form", ["terms", "stored", "factors"])
@pytest.mark.parametrize("has_kinks", [False, True])
def test_a_tableau_answers_as_the_equations_do_after_any_pivots(form, has_kinks, monkeypatch):
    monkeypatch.setattr("frontier.engine.tableau.BATCH", 3)
    monkeypatch.setattr("frontier.engine.tableau.STORING_PAYS", -1 if form == "stored" else 1)
    monkeypatch.setattr("frontier.engine.explicit_tableau.BLOCK", 4)
    monkeypatch.setattr("frontier.engine.factor_tableau.FIXED_COST", 0)
    rng = np.random.default_rng(0)
    exposures, specific = rng.normal(size=(9, 3)), np.r_[0, 1e-9, rng.uniform(0.5, 1, 7)]
    cov = exposures @ exposures.T + np.diag(specific)
    problem = frontier.Problem(
        0,
        frontier.FactorModel(exposures, np.eye(3), specific) if form == "factors" else cov,
        lower=-1,
        constraints=[frontier.Constraint("Row", rng.normal(size=9), upper=1)],
        **{"current": 1 / 9, "max_turnover": 0.5, "max_gross": 2} if has_kinks else {},
    )
    program = Program(problem.model)
    is_free, pivots = program.is_slack.copy(), 0
    is_free[[2, program.pieces]] = True, False
    tableau = Tableau(program, 1.0 * is_free - program.is_slack, 1.0)
    for variable in rng.integers(program.size, size=300).tolist():
        is_free[variable] ^= True
        if (wanted := answers(program, cov, is_free)) is None:
            is_free[variable] ^= True
            continue
        tableau.pivot(variable, tableau.column(variable), 1.0 if is_free[variable] else -1.0)
        signs, pivots = 1.0 * is_free - program.is_slack, pivots + 1
        if tableau.is_full and not tableau.make_room(signs):
            assert form != "stored"
            tableau = Tableau(program, signs, 1.0)
        columns = np.column_stack([tableau.column(k) for k in range(program.size)])
        inputs, slack = rng.normal(size=program.size), 1e-7 * np.abs(wanted).max()
        np.testing.assert_allclose(columns, wanted, atol=slack)
        np.testing.assert_allclose(tableau.times(inputs), wanted @ inputs, atol=10 * slack)
    assert pivots > 100
