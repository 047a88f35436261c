"""Other ways to the frontier: whole, or one quadratic program a point."""

import signal
from functools import partial

import clarabel
import daqp
import numpy as np
import osqp
import piqp
from cvxcla import CLA, FactorCovariance, IncrementalDenseCovariance
from scipy import sparse
from scipy.optimize import linprog

from benchmarks.measure import median_time, settle, timed

BACK_ENDS = ("incremental", "default")
CVXCLA_SECONDS = 120


class _OutOfTime(BaseException):
    """Stops a rival. It is no `Exception`, which the rival might catch."""


def cvxcla_time(problem, back_ends=BACK_ENDS):
    """The seconds that cvxcla takes, and the faster back end; None twice if none finishes.

    A back end is stopped once it cannot be the faster. A run of under a second is repeated.
    """
    results, limit = [], CVXCLA_SECONDS
    for back_end in back_ends:
        run = partial(_cvxcla, problem, back_end)
        if first := _time_within(limit, run):
            results.append((median_time(run, 5) if first < 1 else first, back_end))
            limit = max(first, 1)
    return min(results, default=(None, None))


def cvxcla_factor_time(mu, model, benchmark):
    """The seconds of one run of cvxcla's factor back end.

    It knows no benchmark, and so is given the active weights.
    """
    origin = benchmark + np.zeros(len(mu))

    def run():
        return CLA(
            mean=mu,
            covariance=FactorCovariance(
                d=model.specific_variance, u=model.exposures, delta=model.factor_cov
            ),
            lower_bounds=-origin,
            upper_bounds=1 - origin,
            a=np.ones((1, len(mu))),
            b=np.array([1 - origin.sum()]),
        )

    settle()
    return timed(run)[0]


def pyportfolioopt_time(problem, time_limit):
    """The seconds of one run of PyPortfolioOpt's critical line algorithm, or None."""
    from pypfopt import CLA as PyPortfolioOpt

    rival = PyPortfolioOpt(problem.mu.copy(), problem.cov.copy(), (0, problem.upper[0]))
    return _time_within(time_limit, rival._solve)


def _cvxcla(problem, back_end):
    cov, rows = problem.cov, problem.constraints
    caps = {
        "g": np.array([row.coefficients for row in rows]),
        "h": np.array([row.upper for row in rows]),
    }
    return CLA(
        mean=problem.mu,
        covariance=IncrementalDenseCovariance(cov) if back_end == "incremental" else cov,
        lower_bounds=problem.lower,
        upper_bounds=problem.upper,
        a=np.ones((1, len(cov))),
        b=np.ones(1),
        **(caps if rows else {}),
    )


def _time_within(time_limit, action):
    """The seconds that `action` takes, or None if it fails or runs out of time."""

    def stop(*_):
        raise _OutOfTime

    settle()
    signal.signal(signal.SIGALRM, stop)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, time_limit)
            return timed(action)[0]
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _OutOfTime:
        return None
    except Exception as error:
        print(f"A rival failed: {error!r}")
        return None


def top_return(problem):
    """The linear program with which the e-constraint method starts."""
    bounds = np.column_stack([problem.lower, problem.upper])
    return -linprog(-problem.mu, A_eq=np.ones((1, len(bounds))), b_eq=[1], bounds=bounds).fun


def e_constraint_point(solver, problem, target):
    """The least variance at a fixed return."""
    rows = np.array([np.ones(len(problem.mu)), problem.mu])
    return SOLVERS[solver](problem, np.zeros(len(problem.mu)), rows, np.array([1.0, target]))


def lambda_point(solver, problem, lam):
    """The least variance − λ × return."""
    return SOLVERS[solver](problem, -lam * problem.mu, np.ones((1, len(problem.mu))), np.ones(1))


def _clarabel(problem, cost, rows, levels):
    identity = sparse.identity(len(cost))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    solver = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(2 * problem.cov)),
        cost,
        sparse.vstack([rows, identity, -identity], format="csc"),
        np.concatenate([levels, problem.upper, -problem.lower]),
        [clarabel.ZeroConeT(len(rows)), clarabel.NonnegativeConeT(2 * len(cost))],
        settings,
    )
    return np.array(solver.solve().x)


def _piqp(problem, cost, rows, levels):
    solver = piqp.DenseSolver()
    hessian = np.asfortranarray(2 * problem.cov)
    solver.setup(
        hessian, cost, np.asfortranarray(rows), levels, x_l=problem.lower, x_u=problem.upper
    )
    solver.solve()
    return np.array(solver.result.x)


def _daqp(problem, cost, rows, levels):
    senses = np.array([0] * len(cost) + [5] * len(rows), dtype=np.intc)  # 5 marks an equality
    upper, lower = np.append(problem.upper, levels), np.append(problem.lower, levels)
    return daqp.solve(
        2 * problem.cov, cost, rows, upper, lower, senses, primal_tol=1e-9, iter_limit=10**5
    )[0]


def _osqp(problem, cost, rows, levels):
    solver = osqp.OSQP()
    solver.setup(
        sparse.csc_matrix(np.triu(2 * problem.cov)),
        cost,
        sparse.vstack([rows, sparse.identity(len(cost))], format="csc"),
        np.append(levels, problem.lower),
        np.append(levels, problem.upper),
        eps_abs=1e-8,
        eps_rel=1e-8,
        verbose=False,
    )
    return solver.solve(raise_error=False).x


SOLVERS = {"Clarabel": _clarabel, "PIQP": _piqp, "DAQP": _daqp, "OSQP": _osqp}
