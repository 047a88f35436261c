"""The search under a limit on holdings, against SCIP at one return at a time."""

from pathlib import Path

import numpy as np
import pyscipopt
from threadpoolctl import threadpool_limits

import frontier
from benchmarks import machine
from benchmarks.measure import median_time, seconds, table, timed
from benchmarks.problems import or_library_figures
from frontier.study.examples import dense_arrays

POINTS, POINTS_TRIED = 100, 5
SETS = [f"port{number}" for number in range(1, 6)]


def run(options):
    sizes, limits = ((100,), (0.5, 1)) if options.quick else ((500, 3000), (10, 30))
    with threadpool_limits(1):
        rows = [_generated_row(count, limits) for count in sizes]
    gaps = (f"gap after {limit} s" for limit in limits)
    yield "holdings", table(["assets", "plain solve", "first curve", *gaps], rows)


def or_library(options):
    """Measure the sets of the OR-Library. One whose file is absent gets a row that says so."""
    paths = [Path(options.orlib, f"{name}.txt") for name in SETS[: 1 if options.quick else None]]
    if not any(path.exists() for path in paths):
        raise FileNotFoundError(f"{options.orlib} has no {paths[0].name}")
    limits = (1, 2, 1) if options.quick else (5, 60, 20)
    headings = [
        "set",
        "assets",
        "pieces",
        "proven in",
        f"gap after {limits[0]} s",
        "excess risk then",
    ]
    with threadpool_limits(1):
        rows = [
            _or_library_row(path, *limits) if path.exists() else [path.stem, "no file", *"–" * 6]
            for path in paths
        ]
    results = table([*headings, f"SCIP, {POINTS} points *", "ratio"], rows)
    yield "orlib", f"{results}\n\n{machine.description()}"


def _or_library_row(path, early_limit, time_limit, point_limit):
    problem = frontier.Problem(*or_library_figures(path), max_holdings=10, min_position=0.01)
    ours, curve = timed(lambda: frontier.solve(problem, time_limit=time_limit))
    early = frontier.solve(problem, time_limit=early_limit) if ours > early_limit else curve
    ends = curve.min_variance().expected_return, curve.max_return().expected_return
    excess = max(
        early.at_return(r).risk / curve.at_return(r).risk for r in np.linspace(*ends, 2000)
    )
    # The middle one of every twenty returns.
    targets = np.linspace(*ends, POINTS)[POINTS // POINTS_TRIED // 2 :: POINTS // POINTS_TRIED]
    points = [_scip(problem, target, point_limit) for target in targets]
    for target, (_, is_done, risk) in zip(targets, points, strict=True):
        assert risk > curve.at_return(target).risk * (1 - 1e-4)
        assert not is_done or risk < curve.at_return(target).risk * (1 + 1e-4)
    rival = POINTS * np.mean([time for time, _, _ in points])
    is_proven = not curve.certificate.gap
    return [
        *(path.stem, len(problem.mu), len(curve.pieces)),
        seconds(ours) if is_proven else f"within {_gap(curve)} at {time_limit} s",
        *(_gap(early), f"{excess - 1:.3%}"),
        f"{'' if all(is_done for _, is_done, _ in points) else 'over '}{seconds(rival)}",
        f"{rival / ours:.0f}×" if is_proven else "–",
    ]


def _scip(problem, target, time_limit):
    """SCIP's seconds at one return, whether it finished, and its risk. Σ is a sum of squares."""
    model, scale = pyscipopt.Model(), 1e3 / problem.cov.diagonal().max()
    model.hideOutput()
    model.setParam("limits/time", time_limit)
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


def _generated_row(count, limits):
    plain = frontier.Problem(*dense_arrays(count, 0))
    problem = plain.replace(max_holdings=30, min_position=0.01)
    alone = median_time(lambda: frontier.solve(plain), 5)
    first = median_time(lambda: frontier.solve(problem, time_limit=0), 3)
    gaps = [_gap(frontier.solve(problem, time_limit=limit)) for limit in limits]
    return [f"{count:,}", seconds(alone), f"{seconds(first)} ({first / alone:.1f}×)", *gaps]


def _gap(curve):
    return f"{curve.certificate.gap:.2%}" if curve.certificate.gap else "proven"
