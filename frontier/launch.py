"""`explore`, which opens a problem in the page."""

from __future__ import annotations

import time

from frontier.core.problem import Problem
from frontier.core.solver import solve
from frontier.errors import InputError
from frontier.schema.analyses import SEARCH_TIME
from frontier.study.from_problem import study_from_problem

TITLE = "From Python"


def explore(problem: Problem, *, time_limit: float = SEARCH_TIME.default) -> str:
    """Solve a problem, serve the page that shows its frontier, and return the page's address.

    The server runs in a background thread, on a free port that only this machine can reach. Later
    calls reuse it, and earlier addresses keep working. Edits in the page leave `problem` as it is.

    The server ends with Python, once any job that the page is running has finished. So a script
    that has nothing more to do must wait: `input(frontier.explore(problem))` prints the address,
    and serves until Enter is pressed.

    Work in the page, shared links included, is kept in a temporary folder that is then removed.
    Use the page's Export to keep it. The store, Redis, password and URL prefix that FRONTIER_*
    variables may name are not used.

    Parameters
    ----------
    problem : Problem
        The page gets its figures, its limits and any history that it was loaded from. If μ or Σ
        has been replaced since, the page uses the problem's, and not the history's estimate.
    time_limit : float, default 60
        The seconds allowed for a search for few holdings, as in `solve`.

    Returns
    -------
    str
        The address to open in a browser.

    Raises
    ------
    InputError
        If `problem` is no `Problem`.
    InfeasibleError
        If no portfolio meets the limits. The other errors of `solve` are raised too.

    Examples
    --------
    >>> import frontier
    >>> problem = frontier.Problem({"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0], [0, 0.04]])
    >>> address = frontier.explore(problem)
    >>> address.startswith("http://127.0.0.1:")
    True
    """
    if not isinstance(problem, Problem):
        raise InputError(f"explore takes a Problem, not {type(problem).__name__}.")
    study, started = study_from_problem(problem, TITLE), time.monotonic()
    curve = solve(study.problem(), time_limit=time_limit)
    seconds = time.monotonic() - started

    # Imported here, so that `import frontier` loads neither Dash nor Flask.
    from layouts.background import publish

    return publish(study, curve, seconds)
