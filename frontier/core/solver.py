"""Trace a problem's frontier, and return it only with a certificate."""

from __future__ import annotations

import time
from collections import deque

import numpy as np

from frontier.arrays import Floats
from frontier.core import infeasible
from frontier.core.curve import Frontier
from frontier.core.holdings import HoldingsSearch
from frontier.core.problem import Problem
from frontier.engine import noise
from frontier.engine.certified import CertifiedTrace, certified
from frontier.engine.progress import Progress, at_every_step
from frontier.engine.start import ArbitrageError
from frontier.engine.vertex import NoVertexError
from frontier.errors import InputError, quoted, too_many_constraints
from frontier.schema.analyses import SEARCH_TIME
from frontier.schema.server import SIZES, read_environment

# Memory grows with the square of their number. Files and edits have a lower limit of their own.
MOST_CONSTRAINTS = 10_000


def solve(
    problem: Problem, *, progress: Progress | None = None, time_limit: float = SEARCH_TIME.default
) -> Frontier:
    """Compute the exact efficient frontier of a problem.

    The result is checked against the optimality conditions along its whole length, and is returned
    only with that `certificate`.

    Parameters
    ----------
    problem : Problem
    progress : callable, optional
        Called at every step with the number of steps so far, whose attribute `share` estimates how
        much is done. It may raise to stop.
    time_limit : float, default 60
        The seconds for the search that a limit on holdings takes. It then gives the best frontier
        that it has, and `certificate.gap` bounds how far that is from the best of all.

    Returns
    -------
    Frontier

    Raises
    ------
    InfeasibleError
        If no portfolio meets the limits.
    InputError
        If there is a riskless arbitrage, and so no frontier.
    NumericalError
        If the frontier cannot be certified.
    TimeLimitError
        If a search finds no portfolio in its time.

    Examples
    --------
    >>> import frontier
    >>> problem = frontier.Problem({"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]])
    >>> curve = frontier.solve(problem)
    >>> curve.min_variance().weights.round(2).to_dict()
    {'Bonds': 0.8, 'Stocks': 0.2}
    >>> round(curve.at_return(0.07).risk, 4)
    0.1118
    """
    deadline = time.monotonic() + SEARCH_TIME.number(time_limit)
    plain = plain_frontier(problem, progress and at_every_step(progress))
    if not problem.limits_holdings:
        return Frontier(problem, *plain)
    search = HoldingsSearch(problem, plain, progress)
    deque(search.steps(deadline), maxlen=0)
    return search.frontier()


def plain_frontier(problem: Problem, progress: Progress | None) -> CertifiedTrace:
    """Trace and certify a problem's frontier, ignoring any limit on holdings."""
    if not isinstance(problem, Problem):
        raise InputError(f"solve takes a Problem, not {type(problem).__name__}.")
    if len(problem.constraints) > MOST_CONSTRAINTS:
        most = max(read_environment(SIZES).get("max_constraints", 0), MOST_CONSTRAINTS)
        if len(problem.constraints) > most:
            raise InputError(too_many_constraints("The problem", most))
    infeasible.refuse_evident_conflicts(problem)
    model = noise.without_repeats(problem.model)
    try:
        path, shape, certificate = certified(model, progress)
    except NoVertexError:
        raise infeasible.explain(problem, lambda: progress(0) if progress else None) from None
    except ArbitrageError as error:
        raise InputError(_arbitrage_message(problem, error.trade)) from None
    path, shape = noise.without_dominated_tail(model, path, shape)
    return CertifiedTrace(path, noise.with_riskless_bottom(model, path, shape), certificate)


def _arbitrage_message(problem: Problem, trade: Floats) -> str:
    """Explain a riskless `trade` that earns a return, by the names of its assets."""
    order = np.argsort(-np.abs(trade))
    dust = 1e-2 if problem.model.resolution.any() else 1e-6
    order = order[np.abs(trade[order]) > dust * np.abs(trade).max()]
    bought = quoted((problem.names[i] for i in order if trade[i] > 0), 4)
    sold = quoted((problem.names[i] for i in order if trade[i] < 0), 4)
    moves = [f"{verb} {names}" for verb, names in (("buying", bought), ("selling", sold)) if names]
    within, remedy = "", "Bound these weights, or correct their data."
    if problem.model.resolution.any():
        within = " beyond the rounding of the covariances"
        remedy = "Bound these weights, remove an asset that repeats others, or give more digits."
    start = " for the search for holdings to start from" * problem.limits_holdings
    return (
        f"There is a riskless arbitrage: {' and '.join(moves)} earns a return with no risk{within}"
        f", in any amount, so there is no frontier{start}. {remedy}"
    )
