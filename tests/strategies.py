"""Hard cases in combination. Small whole numbers make exact ties and exact singularity."""

import os

import numpy as np
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st

import frontier

INF = np.inf
seeded = seed(int(os.environ.get("SEED", "0")))


def tried(examples):
    """EXAMPLES=40000 runs many more than the suite does."""
    return settings(
        max_examples=int(os.environ.get("EXAMPLES", examples)),
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )


@st.composite
def problems(draw, sizes=(1, 8), factors=False):
    n = draw(st.integers(*sizes))

    def whole(low, high):
        return np.array(draw(st.lists(st.integers(low, high), min_size=n, max_size=n)), float)

    def each(*values):
        if draw(st.booleans()):
            return np.full(n, draw(st.sampled_from(values)), float)
        return np.array(values, float)[whole(0, len(values) - 1).astype(int)]

    def portfolio():
        counts = whole(0, 3)
        return counts / counts.sum() if counts.any() else np.full(n, 1 / n)

    loadings = np.array([whole(-2, 2) for _ in range(draw(st.integers(1, 4)))])
    specific = each(0, 0, 1, 2, 1e-6)
    lower, upper = each(0, 0, 0, -0.5, 0.125, -INF), each(1, 0.5, 0.25, 1 / n, 0.125, INF)
    budget = draw(st.sampled_from([1, 1, 1, 0, 0.5, -1, (0, 1), (0.75, 1.25), (-INF, 1)]))
    anchor = portfolio() + (np.max(budget) - 1) / n
    if draw(st.integers(0, 4)):  # mostly feasible, often only just
        lower, upper = np.minimum(lower, anchor), np.maximum(upper, anchor)

    rows = []
    for k in range(draw(st.integers(0, 4))):
        repeat = rows and draw(st.integers(0, 3)) == 0
        values = rows[-1].coefficients * 2 if repeat else whole(draw(st.sampled_from([0, -2])), 2)
        below, above = draw(st.sampled_from([(0, 0), (0, INF), (INF, 0), (0.25, 0.5), (-0.25, 1)]))
        level = values @ anchor
        rows.append(frontier.Constraint(f"row {k}", values, level - below, level + above))

    turnover = draw(st.sampled_from([None, None, 0, 0.125, 0.5]))
    mu = whole(-2, 3) * 10.0 ** draw(st.sampled_from([-2, -2, -7, 4]))
    unit = 10.0 ** draw(st.sampled_from([-2, -2, -12, 8]))
    cov = unit * (loadings.T @ loadings + np.diag(specific))
    if factors:
        mixes = np.tri(len(loadings), draw(st.integers(1, len(loadings))))  # singular, if fewer
        cov = frontier.FactorModel(loadings.T, unit * mixes @ mixes.T, unit * specific)
    return frontier.Problem(
        mu,
        cov,
        lower,
        upper,
        constraints=rows,
        current=anchor if draw(st.booleans()) else portfolio(),
        benchmark=portfolio() if draw(st.integers(0, 2)) == 0 else None,
        max_turnover=turnover,
        max_gross=draw(st.sampled_from([None, None, 1, 1.5, 2])),
        budget=budget,
    )
