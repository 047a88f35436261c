"""What the weights add up to: one number, or a range."""

import math

from frontier.arrays import Floats
from frontier.errors import percent
from frontier.schema.kinds import Budget

# Weights that add up to this near their due were merely rounded.
ROUNDED_TOTAL = 0.001


def budget_ends(budget: Budget) -> tuple[float, float]:
    """The least and the most that the weights may add up to."""
    return budget if isinstance(budget, tuple) else (budget, budget)


def budget_in_words(budget: Budget) -> str:
    low, high = budget_ends(budget)
    if math.isinf(low) != math.isinf(high):
        return f"at most {percent(high)}" if math.isinf(low) else f"at least {percent(low)}"
    return percent(low) if low == high else f"{percent(low)} to {percent(high)}"


def odd_total(name: str, weights: Floats | None, budget: Budget) -> str | None:
    """A warning for weights that add up to neither 1 nor the budget, or else None."""
    if weights is None:
        return None
    total, (low, high) = float(weights.sum()), budget_ends(budget)
    if round(min(abs(total - 1), max(low - total, total - high)), 12) <= ROUNDED_TOTAL:
        return None
    due = "100%" if budget == 1 else f"100% or the budget of {budget_in_words(budget)}"
    if abs(total) < 10:
        return f"The {name} weights add up to {percent(total, 4)}, not {due}."
    return (
        f"The {name} weights add up to {total:,.0f}, not {due}. "
        "If they are market values, divide them by their total."
    )
