"""The limits that a portfolio breaches, in words."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.core.orders import limits_breached, positions_too_small
from frontier.core.problem import Problem
from frontier.engine.tolerances import CERTIFIED
from frontier.study.study import Study
from frontier.writing.words import level, percent_test

FEWEST_DIGITS, MOST_DIGITS = 3, 12


def breaches_of(weights: Floats, study: Study, problem: Problem) -> list[str]:
    """Give a clause for each limit of the study's `problem` that these weights breach."""
    breached = limits_breached(problem, weights, with_budget=True, beyond=CERTIFIED)
    found = in_words(
        [*breached, *positions_too_small(problem, weights)], problem, study.policy.excluded
    )
    if (count := np.count_nonzero(weights)) > (problem.max_holdings or np.inf):
        found.insert(0, f"it has {count:,} holdings, and {problem.max_holdings:,} are allowed")
    return found


def in_words(
    breached: Iterable[Mapping[str, Any]], problem: Problem, excluded: frozenset[str] = frozenset()
) -> list[str]:
    """Give a clause for each entry of `limits_breached`, the largest breach first."""
    is_in_percent = percent_test(problem)

    def clause(one: Mapping[str, Any]) -> str:
        is_share = is_in_percent(one["kind"], one["name"])
        for digits in range(FEWEST_DIGITS, MOST_DIGITS):  # enough to tell the two apart
            value, limit = (level(one[key], is_share, digits) for key in ("value", "limit"))
            if value != limit:
                break
        if one["kind"] == "weight" and one["name"] in excluded:
            return f'"{one["name"]}" comes to {value}, and is excluded'
        side = "above its maximum" if one["side"] == "upper" else "below its minimum"
        return f'"{one["name"]}" comes to {value}, {side} of {limit}'

    return list(map(clause, sorted(breached, key=lambda one: -abs(one["value"] - one["limit"]))))
