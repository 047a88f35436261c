"""An independent judge of frontiers: HiGHS for linear programs and Clarabel for quadratic ones."""

import clarabel
import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def region(problem):
    """The feasible set as `a @ z <= b`, where z is the weights and then their distances."""
    n = len(problem.mu)
    balls = []
    if problem.max_turnover is not None:
        balls.append((problem.current, 2 * problem.max_turnover))
    if problem.max_gross is not None:
        balls.append((np.zeros(n), problem.max_gross))
    width = n * (1 + len(balls))
    weights = np.eye(n, width)
    budget = np.broadcast_to(problem.budget, 2)
    ranges = [(weights.sum(0), *budget), *zip(weights, problem.lower, problem.upper, strict=True)]
    for row in problem.constraints:
        size = np.abs(row.coefficients).max() or 1.0
        ranges.append((row.coefficients @ weights / size, row.lower / size, row.upper / size))
    for k, (centre, radius) in enumerate(balls, 1):
        distances = np.eye(n, width, k * n)
        ranges.append((distances.sum(0), -np.inf, radius))
        ranges += zip(weights - distances, np.full(n, -np.inf), centre, strict=True)
        ranges += zip(weights + distances, centre, np.full(n, np.inf), strict=True)
    a = np.array([sign * row for row, _, _ in ranges for sign in (1, -1)])
    b = np.array([limit for _, low, high in ranges for limit in (high, -low)])
    return a[np.isfinite(b)], b[np.isfinite(b)]


def padded(vector, a):
    return np.pad(vector, (0, a.shape[1] - len(vector)))


def is_feasible(problem):
    a, b = region(problem)
    return linprog(np.zeros(a.shape[1]), a, b, bounds=(None, None)).status == 0


def unit_returns(problem):
    shift = 0.0 if np.ndim(problem.budget) else problem.mu.max()
    return (problem.mu - shift) / return_unit(problem)


def return_unit(problem):
    return np.ptp(np.r_[problem.mu, [0.0] * np.ndim(problem.budget)]) or 1.0


def risky_directions(problem):
    values, vectors = np.linalg.eigh(problem.cov)
    return vectors[:, values > 1e-11 * values[-1]].T


def best_return(problem, same_risk_as=None):
    """The highest unit return; with a portfolio, among those that differ from it without risk."""
    a, b = region(problem)
    if same_risk_as is not None:
        risky = np.array([padded(row, a) for row in risky_directions(problem)])
        if len(risky):
            level = risky @ padded(same_risk_as, a)
            a, b = np.r_[a, risky, -risky], np.r_[b, level + 1e-10, 1e-10 - level]
    cost = -padded(unit_returns(problem), a)
    result = linprog(cost, a, b, bounds=(None, None), options={"presolve": False})
    return -result.fun if result.status == 0 else np.inf


def has_arbitrage(problem):
    a, _ = region(problem)
    risky = np.array([padded(row, a) for row in risky_directions(problem)]).reshape(-1, a.shape[1])
    cone = np.r_[a, risky, -risky]
    gain = linprog(-padded(unit_returns(problem), a), cone, np.zeros(len(cone)), bounds=(-1, 1))
    return gain.fun < -1e-7


def least_objective(problem, lam=0.0, floor=None):
    """min variance − lam × unit return, with Σ scaled to 1 and the unit return at least `floor`."""
    a, b = region(problem)
    n = len(problem.mu)
    cov = problem.cov / (problem.cov.diagonal().max() or 1.0)
    origin = np.zeros(n) if problem.benchmark is None else problem.benchmark
    if floor is not None:
        a, b = np.r_[a, [-padded(unit_returns(problem), a)]], np.r_[b, -floor]
    hessian = np.pad(2 * cov, (0, a.shape[1] - n))
    linear = padded(-2 * cov @ origin - lam * unit_returns(problem), a)
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-11
    fixed = int(not np.ndim(problem.budget))  # its two rows are then one equality
    cones = [clarabel.ZeroConeT(1)] * fixed + [clarabel.NonnegativeConeT(len(b) - 2 * fixed)]
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(hessian)),
        linear,
        sparse.csc_matrix(a[fixed:]),
        b[fixed:],
        cones,
        settings,
    ).solve()
    if "Solved" not in str(solution.status):
        return None
    return solution.obj_val + origin @ cov @ origin


def unit_variance(problem, x):
    active = x if problem.benchmark is None else x - problem.benchmark
    return active @ problem.cov @ active / (problem.cov.diagonal().max() or 1.0)


def assert_feasible(problem, x):
    a, b = region(problem)
    distances = [np.abs(x - problem.current)] if problem.max_turnover is not None else []
    distances += [np.abs(x)] if problem.max_gross is not None else []
    assert (a @ np.concatenate([x, *distances]) - b).max() < 1e-8 * max(1, np.abs(x).max())


def assert_whole_frontier(problem, curve):
    """Feasible, optimal at every corner and between, and complete at both ends.

    Returns False where Clarabel itself solved too few of the points to judge.
    """
    corners, mu = curve.corners.to_numpy(), unit_returns(problem)
    assert (np.diff(corners @ mu) < 1e-10).all()
    assert (np.abs(np.diff(corners, axis=0)).max(axis=1, initial=0) > 0).all()
    points = [*corners, *(corners[1:] + corners[:-1]) / 2]
    top = best_return(problem)
    assert curve.unbounded == (top == np.inf)
    if curve.unbounded:
        far = corners[0] @ problem.mu + 3 * return_unit(problem)
        points.append(curve.at_return(far).weights.to_numpy())
    else:
        assert abs(top - corners[0] @ mu) < 1e-7

    judged = 0
    for x, floor in [(corners[-1], None), *((x, x @ mu - 1e-11) for x in points)]:
        assert_feasible(problem, x)
        if (least := least_objective(problem, floor=floor)) is not None:
            assert unit_variance(problem, x) <= least + 1e-6 * (1 + abs(least))
            judged += 1
    assert best_return(problem, same_risk_as=corners[-1]) < corners[-1] @ mu + 1e-5
    return judged > len(points) // 2
