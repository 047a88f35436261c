"""Points to draw a frontier by, and its inefficient half, below the minimum variance's return."""

from itertools import filterfalse

import numpy as np

from frontier.analysis.frontier_stack import return_range
from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.solver import solve
from frontier.engine.progress import Progress
from frontier.errors import InputError

POINTS = 600


def curve_points(curve: Frontier, count: int = POINTS) -> tuple[Floats, Floats]:
    """Sample a frontier's risks and returns for drawing, from the top down.

    There are `count` points evenly spaced in return, and the corners too if they are fewer. NaN
    stands between two pieces.
    """
    shape = curve.shape
    low, high = return_range(curve)
    returns = np.linspace(high, low, count)
    places = [shape.place_of_return(target, curve.unbounded) for target in returns.tolist()]
    corners = np.arange(curve.top_place, shape.bottom + 1 if shape.bottom < count else 0)
    ends = np.append(curve.breaks, curve.breaks + 1)
    distinct = np.unique([*filterfalse(curve.is_break, places), *corners, *ends])
    figures = np.array([shape.at(place) for place in distinct])
    returns, variances = np.insert(
        figures, distinct.searchsorted(curve.breaks + 1), np.nan, axis=0
    ).T
    return np.sqrt(variances), returns


def lower_half(curve: Frontier, progress: Progress | None = None) -> tuple[Floats, Floats]:
    """Give the risks and returns of the inefficient half, which is the frontier of −μ.

    They end at the frontier's bottom, so that a line joins the two halves where several portfolios
    share the least risk.
    """
    if curve.problem.limits_holdings:
        raise InputError("The lower half would need another search. Remove the limit on holdings.")
    risks, negated_returns = curve_points(
        solve(curve.problem.replace(mu=-curve.problem.mu), progress=progress)
    )
    bottom = curve.min_variance()
    return np.append(risks, bottom.risk), np.append(-negated_returns, bottom.expected_return)
