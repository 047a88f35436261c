"""The solve that an analysis repeats, and what it takes on under a limit on holdings."""

import math
from collections.abc import Sequence

import numpy as np

from frontier.core.curve import Frontier
from frontier.core.holdings import HoldingsSearch, holdings_in_words
from frontier.core.problem import Problem
from frontier.core.solver import plain_frontier
from frontier.engine.progress import Tick
from frontier.errors import InputError, percent

MOST_SEARCHED_ASSETS = 40
# A search stops after so many swaps and splits, and not after some time, so that a machine's speed
# changes no result. One that has found no portfolio yet gets the second number.
SEARCH_STEPS, STEPS_TO_FIND_ONE = 200, 2000


def solve_one(problem: Problem, tick: Tick) -> Frontier:
    """Solve one of an analysis's problems. A search's `certificate.gap` says how far it came."""
    plain = plain_frontier(problem, lambda _: tick())
    if not problem.limits_holdings:
        return Frontier(problem, *plain)
    search = HoldingsSearch(problem, plain, lambda _: tick())
    for done, _ in enumerate(search.steps(math.inf), 1):
        if done >= (SEARCH_STEPS if search.has_first_curve else STEPS_TO_FIND_ONE):
            break
    return search.frontier()


def too_many_searches(problem: Problem) -> str | None:
    """Say why an analysis cannot run on this problem, without the sentence's subject, or None."""
    count = int(np.count_nonzero((problem.lower != 0) | (problem.upper != 0)))
    if not problem.limits_holdings or count <= MOST_SEARCHED_ASSETS:
        return None
    return (
        f"works with a limit on holdings or a minimum position for up to {MOST_SEARCHED_ASSETS} "
        f"assets, and there are {count:,}. Leave some out, or remove that limit."
    )


def refuse_many_searches(problem: Problem, analysis: str) -> None:
    """Refuse an analysis whose many frontiers would each take a long search."""
    if reason := too_many_searches(problem):
        raise InputError(f"{analysis} {reason}")


def search_notes(problem: Problem, gaps: Sequence[float]) -> list[str]:
    """Say that an analysis's frontiers are searched for, if so, and if all are proven."""
    if not problem.limits_holdings:
        return []
    proven = "" if any(gaps) else ", and proven the best"
    return [f"Each frontier is searched for {holdings_in_words(problem)}{proven}."]


def gap_cautions(gaps: Sequence[float]) -> list[str]:
    """State the widest gap that an analysis's searches left, if they left one."""
    if not (stopped := np.count_nonzero(gaps)):
        return []
    standing = "may be far from the least"
    if max(gaps) <= 1:
        standing = f"are within {percent(math.ceil(max(gaps) * 1e4) / 1e4)} of the least"
    return [
        f"Of the {len(gaps):,} frontiers solved, {stopped:,} could not be proven the best in a "
        f"short search. Their risks {standing}."
    ]
