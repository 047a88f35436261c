"""The largest problems, each against a yardstick; and the engine's memory."""

from statistics import median

import frontier
from benchmarks.measure import in_new_process, median_time, megabytes, seconds, settle, table, timed
from benchmarks.problems import large_problems, large_sizes
from benchmarks.rivals import cvxcla_factor_time

DENSE = """
from benchmarks.problems import generators
case = generators({file!r}).dense({n}, 0)
frontier.solve(frontier.Problem(case.mu, case.cov, upper=0.04, **{limits}))
"""
FACTORS = """
from benchmarks.problems import generators
mu, *parts = generators({file!r}).factor_model({n}, 0)
frontier.solve(frontier.Problem(mu, frontier.FactorModel(*parts)))
"""


def run(options):
    rows = []
    for name, given in large_problems(options).items():

        def count_corners(given=given):
            return frontier.solve(frontier.Problem(**given)).corner_count

        settle()
        times, corners = zip(*(timed(count_corners) for _ in range(3)), strict=True)
        ours, cov = median(times), given["cov"]
        if isinstance(cov, frontier.FactorModel):
            rival = cvxcla_factor_time(given["mu"], cov, given.get("benchmark", 0.0))
            yardstick = _against_cvxcla(ours, rival)
        else:
            product = median_time(lambda cov=cov: cov @ cov, 3)
            yardstick = f"Σ @ Σ: {seconds(product)}", f"{ours / product:.1f} products"
        rows.append([name, f"{corners[0]:,}", seconds(ours), *yardstick])
    yield "scale", table(["problem", "corners", "ours", "yardstick", "ratio"], rows)


def _against_cvxcla(ours, rival):
    return f"cvxcla: {seconds(rival)}", f"{rival / ours:.1f}× as fast" if rival else "–"


def memory(options):
    (large, widest), most = large_sizes(options), 500 if options.quick else 10_000
    turnover = {"current": 1 / large, "max_turnover": 0.3}
    cases = [(most, "", {}), (large, "", {}), (large, ", turnover limit of 30%", turnover)]
    rows = []
    for n, remark, limits in cases:
        _, peak = in_new_process(DENSE.format(file=options.generator, n=n, limits=limits))
        rows.append([f"{n:,} assets{remark}", megabytes(8 * n * n), megabytes(peak)])
    _, peak = in_new_process(FACTORS.format(file=options.generator, n=widest))
    rows.append([f"{widest:,} assets on 60 factors", "none", megabytes(peak)])
    yield "memory", table(["problem", "Σ", "peak"], rows)
