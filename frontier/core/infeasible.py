"""Explains why no portfolio meets the limits, using the user's names for them."""

import math

import numpy as np

from frontier.core.budget import budget_ends, budget_in_words
from frontier.core.problem import Problem
from frontier.engine import tolerances
from frontier.engine.conflict import Side, needed_value, smallest_conflict
from frontier.engine.progress import Tick
from frontier.errors import InfeasibleError, listed, percent, quoted

MOST_REMEDIES = 3


def refuse_evident_conflicts(problem: Problem) -> None:
    """Raise `InfeasibleError` for a minimum above its maximum, or bounds that miss the budget.

    These conflicts show without solving anything.
    """
    model = problem.model
    pairs = (True, model.lower, model.upper), (False, model.limit_lower, model.limit_upper)
    for is_bound, lower, upper in pairs:
        for number in (lower > upper).nonzero()[0][:1].tolist():
            low, high = Side(is_bound, number, False), Side(is_bound, number, True)
            raise InfeasibleError(
                f"{_capitalised(_described(problem, low))} is above {_described(problem, high)}. "
                f"Move one of them by {_formatted(problem, low, lower[number] - upper[number])}.",
                [side_name(problem, low), side_name(problem, high)],
            )
    for is_upper, bounds in (True, model.upper), (False, model.lower):
        total, budget_end = float(bounds.sum()), budget_ends(problem.budget)[not is_upper]
        if (budget_end - total if is_upper else total - budget_end) > tolerances.FEASIBLE:
            sides = [Side(True, number, is_upper) for number in range(len(bounds))]
            raise InfeasibleError(
                _budget_message(problem, bounds, budget_end, is_upper),
                [side_name(problem, side) for side in sides],
            )


def explain(problem: Problem, tick: Tick) -> InfeasibleError:
    """The error for an infeasible problem: a minimal set of conflicting limits, and remedies."""
    conflict = smallest_conflict(problem.model, tick)
    limits = [side for side in conflict if not side.is_bound]
    parts = [_described(problem, side) for side in limits]
    for is_upper in (False, True):
        bounds = [side for side in conflict if side.is_bound and side.is_upper == is_upper]
        if len(bounds) > 2:
            names = quoted((problem.names[side.number] for side in bounds), 4)
            parts.append(f"the {_side_in_words(is_upper)} weights of {names}")
        else:
            parts += [_described(problem, side) for side in bounds]

    # A turnover or exposure limit comes last, and is the likeliest to be the one to move.
    needed = {
        side: needed_value(problem.model, side, conflict, tick)
        for side in limits[::-1][: 4 * MOST_REMEDIES]
    }
    enough = [side for side, (_, suffices) in needed.items() if suffices]
    remedies = [
        _remedy(problem, side, needed[side][0])
        for side in (enough or list(needed))[:MOST_REMEDIES]
        if math.isfinite(needed[side][0])
    ]
    which = f"portfolio that adds up to {budget_in_words(problem.budget)}"
    which = "fully invested portfolio" if problem.budget == 1 else which
    message = f"No {which} meets {listed(parts, 12) or 'the limits'}"
    message += " together. " if len(conflict) > 1 else ". "
    if totals := [side for side in limits if _limits_the_total(problem, side)]:
        remedies = [
            f'"{problem.limit_labels[totals[0].number].name}" limits what all the weights add up '
            'to. Remove it, and set the budget ("Net exposure" in the page) instead'
        ]
    message += _capitalised(", or ".join(remedies) or "relax one of them") + "."
    if remedies and not (enough or totals):
        message += " Other limits conflict as well."
    return InfeasibleError(message, [side_name(problem, side) for side in conflict])


def _limits_the_total(problem: Problem, side: Side) -> bool:
    """Whether a limit has the same nonzero coefficient for every asset, as the budget has."""
    rows = problem.model.rows
    return side.number < len(rows) and bool(np.ptp(rows[side.number]) == 0 != rows[side.number, 0])


def _budget_message(problem: Problem, bounds: np.ndarray, budget_end: float, is_upper: bool) -> str:
    """The message for bounds whose total cannot reach this end of the budget."""
    verb, total = "Raise" if is_upper else "Lower", float(bounds.sum())
    goal = f"adds up to {budget_in_words(problem.budget)}"
    if np.ptp(bounds) == 0:
        share = percent(rounded_outward(budget_end / len(bounds), is_upper))
        remedy = f"{verb} them to at {'least' if is_upper else 'most'} {share} each."
    else:
        remedy = f"{verb} them by {percent(rounded_outward(abs(budget_end - total), True))} in all."
    return (
        f"The {_side_in_words(is_upper)} weights add up to {percent(total, 12)}, "
        f"so no portfolio {'is fully invested' if problem.budget == 1 else goal}. {remedy}"
    )


def _remedy(problem: Problem, side: Side, value: float) -> str:
    """The advice to move one side of a limit to `value`, which is in the model's units."""
    label = problem.limit_labels[side.number]
    value = rounded_outward(label.shown(value), side.is_upper) / label.factor
    move = _formatted(problem, side, abs(value - _limit(problem, side)))
    verb, bound = ("raise", "least") if side.is_upper else ("lower", "most")
    target = _formatted(problem, side, value)
    remedy = f"{verb} {side_name(problem, side)} by {move}, to at {bound} {target}"
    if label.kind == "turnover":
        remedy += " (the least one-way turnover that reaches the other limits)"
    return remedy


def rounded_outward(value: float, up: bool) -> float:
    """A value rounded up or down to five digits, so that it still works when it is typed in."""
    if abs(value) < tolerances.FEASIBLE:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(abs(value))) - 4)
    if abs(round(value / unit) * unit - value) < tolerances.EVENT:
        return round(value / unit) * unit
    return (math.ceil if up else math.floor)(value / unit) * unit


def _limit(problem: Problem, side: Side) -> float:
    """The value of one side of a limit. That of an active limit is relative to the benchmark."""
    model = problem.model
    limits = (model.lower, model.upper) if side.is_bound else (model.limit_lower, model.limit_upper)
    level = 0.0 if side.is_bound else problem.limit_labels[side.number].level
    return float(limits[side.is_upper][side.number]) - level


def _formatted(problem: Problem, side: Side, value: float) -> str:
    """A value of a limit as text in the user's units: in percent if it is a share."""
    if side.is_bound:
        return percent(value)
    label = problem.limit_labels[side.number]
    return percent(value * label.factor) if label.is_share else f"{value:.6g}"


def side_name(problem: Problem, side: Side) -> str:
    """One side of a limit as a phrase: 'the maximum weight of "Gold"'."""
    if side.is_bound:
        return f'the {_side_in_words(side.is_upper)} weight of "{problem.names[side.number]}"'
    label = problem.limit_labels[side.number]
    if label.kind == "constraint":
        return f'the {_side_in_words(side.is_upper)} of "{label.name}"'
    return f"the {label.kind} limit"


def _described(problem: Problem, side: Side) -> str:
    """The name of one side of a limit, with its value in brackets."""
    return f"{side_name(problem, side)} ({_formatted(problem, side, _limit(problem, side))})"


def _side_in_words(is_upper: bool) -> str:
    return "maximum" if is_upper else "minimum"


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]
