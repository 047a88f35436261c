"""The search under a limit on holdings, against SCIP at one return at a time."""

from pathlib import Path

import numpy as np
import pyscipopt
from threadpoolctl import threadpool_limits

import frontier
from benchmarks.measure import median_time, seconds, table, timed
from frontier.study.examples import dense_arrays

POINTS, POINTS_TRIED, POINT_SECONDS = 100, 5, 20


def run(folder):
    with threadpool_limits(1):
        if folder:
            _or_library(sorted(Path(folder).glob("port?.txt")))
        _large()


def _read(path):
    numbers = np.array(path.read_text().split(), float)
    count = int(numbers[0])
    mu, risks = numbers[1 : 1 + 2 * count].reshape(-1, 2).T
    rows, columns, values = numbers[1 + 2 * count :].reshape(-1, 3).T
    matrix = np.zeros((count, count))
    matrix[rows.astype(int) - 1, columns.astype(int) - 1] = values
    cov = (matrix + np.triu(matrix, 1).T) * np.outer(risks, risks)
    return frontier.Problem(mu, cov, max_holdings=10, min_position=0.01)


def _or_library(paths):
    rows = []
    for path in paths:
        problem = _read(path)
        ours, curve = timed(lambda problem=problem: frontier.solve(problem))
        early = frontier.solve(problem, time_limit=5) if ours > 5 else curve
        ends = curve.min_variance().expected_return, curve.max_return().expected_return
        excess = max(
            early.at_return(r).risk / curve.at_return(r).risk for r in np.linspace(*ends, 2000)
        )
        # The middle one of every twenty returns.
        targets = np.linspace(*ends, POINTS)[POINTS // POINTS_TRIED // 2 :: POINTS // POINTS_TRIED]
        points = [_scip(problem, target) for target in targets]
        for target, (_, is_done, risk) in zip(targets, points, strict=True):
            assert risk > curve.at_return(target).risk * (1 - 1e-4)
            assert not is_done or risk < curve.at_return(target).risk * (1 + 1e-4)
        rival = POINTS * np.mean([time for time, _, _ in points])
        unfinished = sum(not is_done for _, is_done, _ in points)
        rows.append(
            [
                *(path.stem, len(problem.mu), len(curve.pieces), seconds(ours), _gap(curve)),
                *(f"{excess - 1:.3%}", _gap(early)),
                f"{'over ' * bool(unfinished)}{seconds(rival)} ({unfinished} unfinished)",
                f"{rival / ours:.0f}×",
            ]
        )
    headings = ["set", "assets", "pieces", "ours", "gap", "after 5 s: excess risk", "gap"]
    table("Ten holdings of 1% or more", [*headings, "SCIP, 100 points *", "ratio"], rows)


def _scip(problem, target):
    """Seconds, whether it finished, and the risk. Σ is given as a sum of squares."""
    model, scale = pyscipopt.Model(), 1e3 / problem.cov.diagonal().max()
    model.hideOutput()
    model.setParam("limits/time", POINT_SECONDS)
    x = model.addMatrixVar(len(problem.mu), ub=1.0)
    held = model.addMatrixVar(len(problem.mu), vtype="B")
    y, variance = model.addMatrixVar(len(problem.mu), lb=None), model.addVar()
    model.addMatrixCons(y == np.linalg.cholesky(scale * problem.cov).T @ x)
    model.addMatrixCons(x <= held)
    model.addMatrixCons(x >= problem.min_position * held)
    model.addCons(held.sum() <= problem.max_holdings)
    model.addCons(x.sum() == 1)
    model.addCons((1e3 * problem.mu * x).sum() >= 1e3 * target)
    model.addCons((y * y).sum() <= variance)
    model.setObjective(variance)
    time, _ = timed(model.optimize)
    risk = np.sqrt(model.getObjVal() / scale) if model.getNSols() else np.inf
    return time, model.getStatus() == "optimal", risk


def _large():
    rows = []
    for count in (500, 3000):
        plain = frontier.Problem(*dense_arrays(count, 0))
        problem = plain.replace(max_holdings=30, min_position=0.01)
        alone = median_time(lambda plain=plain: frontier.solve(plain), 5)
        early = frontier.solve(problem, time_limit=15 * alone)
        first = median_time(lambda problem=problem: frontier.solve(problem, time_limit=0), 3)
        gaps = [_gap(frontier.solve(problem, time_limit=limit)) for limit in (10, 60)]
        rows.append(
            [count, seconds(alone), f"{seconds(first)} ({first / alone:.1f}×)", _gap(early), *gaps]
        )
    headings = ["assets", "plain solve", "first curve", "gap at 15×", "at 10 s", "at 60 s"]
    table("Thirty holdings of 1% or more", headings, rows)


def _gap(curve):
    return f"{curve.certificate.gap:.2%}" if curve.certificate.gap else "proven"
