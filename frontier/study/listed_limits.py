"""Every limit of a study as one list, with the sides of the problem's limits that each row sets."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.core.holdings import HOLDINGS_LIMIT, POSITION_LIMIT
from frontier.core.infeasible import side_name
from frontier.core.portfolio import SIDES
from frontier.core.problem import Problem
from frontier.engine.conflict import Side
from frontier.engine.tolerances import CERTIFIED
from frontier.schema.limits import PORTFOLIO_LIMITS
from frontier.study.policy import USUAL_BOUNDS, Limit
from frontier.study.study import Study

MOST_ASSET_ROWS = 20  # with more assets that have bounds of their own, the bound "varies"
# A search keeps to these, so they are no limits of the model.
CONFLICT_NAMES = {"max_holdings": HOLDINGS_LIMIT, "min_position": POSITION_LIMIT}


@dataclass(frozen=True, eq=False)
class ListedLimit:
    """One row of a study's list of limits.

    It is a declared `setting` or a `linear` limit, by its `name`; the bounds of the `asset` of that
    name; or the `excluded` assets. `numbers` are the model's limits and bounds that it sets, as
    `Problem.label_of` counts them: first on their lower side, and then on their upper.
    """

    kind: Literal["setting", "linear", "asset", "excluded"]
    name: str
    numbers: tuple[Indices, Indices]
    limit: Limit | None = None

    @property
    def key(self) -> str:
        return f"{self.kind}:{self.name}"

    def is_in(self, conflict: Collection[str], problem: Problem) -> bool:
        """Whether the row is among the limits that an `InfeasibleError` names."""
        if self.kind == "setting" and self.name in CONFLICT_NAMES:
            return CONFLICT_NAMES[self.name] in conflict
        if self.key == "setting:budget" and problem.budget != 1:
            return bool(conflict)  # every conflict takes the budget as given
        count = len(problem.limit_labels)
        sides = (
            Side(number >= count, number - count * (number >= count), bool(is_upper))
            for is_upper, numbers in enumerate(self.numbers)
            for number in numbers.tolist()
        )
        return any(side_name(problem, side) in conflict for side in sides)


def usual_bound(study: Study, side: str) -> float | None:
    """The bound of the assets that have none of their own, or None if too many have to list."""
    values: Floats = getattr(study, side)
    if (values == values[0]).all():
        return float(values[0])
    every: float | None = getattr(study.policy, side).every
    usual = USUAL_BOUNDS[side] if every is None else every
    return usual if np.count_nonzero(values != usual) <= MOST_ASSET_ROWS else None


def has_own_bound(study: Study, side: str) -> Mask:
    """For each asset, whether its bound on this side has a row to itself."""
    usual, values = usual_bound(study, side), getattr(study, side)
    return np.zeros(len(values), bool) if usual is None else np.asarray(values != usual)


def listed_limits(study: Study, problem: Problem) -> list[ListedLimit]:
    """The rows for a study, whose `problem` is given, in the order in which the page shows them."""
    first, included = len(problem.limit_labels), study.included
    # A bound that the limit on active weights has tightened is that limit's.
    is_plain = [
        included & np.isclose(getattr(problem, side), getattr(study, side), 0, CERTIFIED)
        for side in SIDES
    ]
    is_own = [has_own_bound(study, side) for side in SIDES]

    def bounds(lower: Mask, upper: Mask) -> tuple[Indices, Indices]:
        return first + np.flatnonzero(lower), first + np.flatnonzero(upper)

    nobody = np.zeros(len(included), bool)
    rows = [
        ListedLimit("setting", "upper", bounds(nobody, is_plain[1] & ~is_own[1])),
        ListedLimit("setting", "lower", bounds(is_plain[0] & ~is_own[0], nobody)),
    ]
    for asset in np.flatnonzero(is_own[0] | is_own[1]).tolist():
        alone = np.arange(len(included)) == asset
        lower, upper = (alone & own & plain for own, plain in zip(is_own, is_plain, strict=True))
        rows.append(ListedLimit("asset", study.names[asset], bounds(lower, upper)))
    if not included.all():
        rows.append(ListedLimit("excluded", "", bounds(~included & (study.lower < 0), ~included)))

    number_of = {
        (label.mandate, "" if label.mandate else label.name): _numbers(number)
        for number, label in enumerate(problem.limit_labels)
    }
    for limit in study.policy.limits:
        numbers = number_of.get(("", limit.name), _numbers())
        rows.append(ListedLimit("linear", limit.name, (numbers, numbers), limit))
    for name, mandate in PORTFOLIO_LIMITS.items():
        if getattr(study.policy, name) == mandate.default:
            continue
        numbers = number_of.get((name, ""), _numbers())
        sides = bounds(*_at_active_limit(study)) if name == "max_active" else (numbers, numbers)
        rows.append(ListedLimit("setting", name, sides))
    return rows


def _at_active_limit(study: Study) -> tuple[Mask, Mask]:
    """For each side, the assets whose bound is the limit on their distance from the benchmark."""
    distance = study.in_force.max_active
    benchmark = np.zeros(len(study.names)) if study.benchmark is None else study.benchmark
    distance = math.nan if distance is None else distance
    lower = benchmark - distance >= study.lower - CERTIFIED
    upper = benchmark + distance <= study.upper + CERTIFIED
    return lower & study.included, upper & study.included


def _numbers(*numbers: int) -> Indices:
    return np.array(numbers, np.intp)
