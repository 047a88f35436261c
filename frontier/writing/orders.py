"""A table of orders as JSON, and its summary in words."""

from typing import Any

import pandas as pd

from frontier.arrays import Floats
from frontier.core.problem import Problem
from frontier.errors import quoted
from frontier.notes import Note, warning
from frontier.writing import breaches, export
from frontier.writing.words import figure, share

MOST_BREACHES = 5
LARGE_ROUNDING = 0.01  # a weight that rounding moves further than this is named


def listed(table: pd.DataFrame) -> pd.DataFrame:
    """Keep the orders of the assets that are held or wanted, with amounts rounded to six places."""
    return table[(table[["current_shares", "shares", "target_weight"]] != 0).any(axis=1)].round(
        {"trade_value": 6, "value": 6}
    )


def as_json(table: pd.DataFrame) -> dict[str, Any]:
    """Give the listed orders and the table's `attrs` as one JSON object."""
    facts = {str(key): value for key, value in table.attrs.items()}
    return {"orders": export.records(listed(table).reset_index())} | facts


def summary(table: pd.DataFrame, problem: Problem, target: Floats) -> list[Note]:
    """Describe the orders: their totals, the effect of rounding, and the limits they breach."""
    facts, trades = table.attrs, table["trade_value"]
    wanted_risk = problem.model.risk(target - problem.model.origin)
    risk = "risk" if problem.benchmark is None else "tracking error"
    lines = [
        Note(
            f"Buy {figure(trades[trades > 0].sum())} and sell {figure(-trades[trades < 0].sum())}. "
            f"Cash left: {figure(facts['cash'])}."
        ),
        Note(
            f"After rounding: return {share(facts['expected_return'], 3)} and {risk} "
            f"{share(facts['risk'], 3)}, against {share(float(target @ problem.mu), 3)} and "
            f"{share(wanted_risk, 3)} before."
        ),
    ]
    if len(
        missed := table.index[(table["weight"] - table["target_weight"]).abs() > LARGE_ROUNDING]
    ):
        text = "whole lots miss the target by over a point. Fractional shares would reach it."
        lines.append(warning(f"{quoted(missed, 4)}: {text}"))
    clauses = breaches.in_words(facts["passed"], problem)
    lines += [warning(f"{clause}.") for clause in clauses[:MOST_BREACHES]]
    if len(clauses) > MOST_BREACHES:
        lines.append(
            warning(f"{len(clauses) - MOST_BREACHES:,} more limits are breached, by less.")
        )
    if not clauses:
        lines.append(Note("No limit is breached."))
    if facts["gap"]:
        lines.append(Note(f"Another rounding may be nearer, by {facts['gap']:,.2g} at most."))
    return lines + [warning(text) for text in facts["notes"]]
