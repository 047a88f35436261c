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
# A search stops after so many swaps and splits, and not after some time, so that an analysis gives
# the same result on every machine. One that has found no portfolio yet gets the second number.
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
        f"would need a search for {holdings_in_words(problem)} in each of hundreds of frontiers, "
        f"which is done for up to {MOST_SEARCHED_ASSETS} assets, and there are {count:,}. Leave "
        "some out, or remove the limit on holdings and the minimum position."
    )


def refuse_many_searches(problem: Problem, analysis: str) -> None:
    """Refuse an analysis whose many frontiers would each take a long search."""
    if reason := too_many_searches(problem):
        raise InputError(f"{analysis} {reason}")


def search_notes(problem: Problem, gaps: Sequence[float]) -> list[str]:
    """State the gaps that an analysis's searches left, if the problem limits its holdings."""
    if not problem.limits_holdings:
        return []
    searched = f"Each frontier is searched for {holdings_in_words(problem)}"
    if not (stopped := np.count_nonzero(gaps)):
        return [f"{searched}, and proven the best."]
    standing = "may be far from the least"
    if max(gaps) <= 1:
        standing = f"are within {percent(math.ceil(max(gaps) * 1e4) / 1e4)} of the least"
    return [
        f"{searched}. The search stopped short of a proof in {stopped:,} of {len(gaps):,}, whose "
        f"risks {standing}."
    ]
