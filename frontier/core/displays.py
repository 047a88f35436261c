"""What a notebook shows for a problem, a frontier and a portfolio.

The HTML has no script and sets no colours, so it takes those of the notebook's theme.
"""

import math
from collections.abc import Mapping, Sequence
from html import escape
from typing import Protocol

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.core.limits import LimitLabel
from frontier.engine.certificate import Certificate
from frontier.engine.model import Model
from frontier.errors import counted, percent, significant
from frontier.text import well_formed

MOST_ROWS = 10
LONGEST_NAME = 40  # characters
# These keep MathJax from reading "US$ bonds, A$ cash" as a formula.
NO_MATHJAX = "tex2jax_ignore mathjax_ignore"


class DisplayedProblem(Protocol):
    """What the display needs of a `Problem`, which imports this module."""

    @property
    def names(self) -> Sequence[str]: ...
    @property
    def model(self) -> Model: ...
    @property
    def limit_labels(self) -> Sequence[LimitLabel]: ...
    @property
    def current(self) -> Floats | None: ...
    @property
    def benchmark(self) -> Floats | None: ...
    @property
    def max_holdings(self) -> int | None: ...
    @property
    def min_position(self) -> float | None: ...


def problem_html(problem: DisplayedProblem) -> str:
    """A problem's first assets with their figures and bounds, and its first limits."""
    model, count = problem.model, len(problem.names)
    figures = {
        "Expected return": model.mu,
        "Risk": np.sqrt(model.cov.diagonal()),
        "Min": model.lower,
        "Max": model.upper,
        "Current": problem.current,
        "Benchmark": problem.benchmark,
    }
    assets = {"Asset": list(problem.names[:MOST_ROWS])} | {
        heading: percentages(values[:MOST_ROWS])
        for heading, values in figures.items()
        if values is not None
    }
    facts = [counted(count, "asset")]
    if model.cov.low_rank:
        facts.append("a factor model")
    if problem.max_holdings is not None:
        facts.append(f"at most {counted(problem.max_holdings, 'holding')}")
    if problem.min_position:
        facts.append(f"positions of {percent(problem.min_position)} or more")
    return _card("Problem", facts, _table(assets, count), _limits_table(problem))


def frontier_html(problem: DisplayedProblem, returns: Floats, risks: Floats, status: str) -> str:
    """The return and risk at a frontier's corners: at a few from end to end, if they are many."""
    count = len(returns)
    shown = np.linspace(0, count - 1, min(count, MOST_ROWS)).round().astype(int)
    corners = {
        "Corner": [str(corner) for corner in shown],
        "Expected return": percentages(returns[shown]),
        risk_name(problem): percentages(risks[shown]),
    }
    facts = [counted(len(problem.names), "asset"), counted(count, "corner")]
    return _card("Frontier", facts, f"<div>{escape(status)}</div>", _table(corners, count))


def portfolio_html(
    problem: DisplayedProblem, weights: Floats, expected_return: float, risk: float
) -> str:
    """A portfolio's return and risk, and its largest holdings."""
    shown, count = largest_holdings(weights, MOST_ROWS), int(np.count_nonzero(weights))
    figures = {"Weight": weights, "Current": problem.current, "Benchmark": problem.benchmark}
    holdings = {"Asset": [problem.names[asset] for asset in shown]} | {
        heading: percentages(values[shown])
        for heading, values in figures.items()
        if values is not None
    }
    facts = [
        f"expected return {percentage(expected_return)}",
        f"{risk_name(problem).lower()} {percentage(risk)}",
        counted(count, "holding"),
    ]
    return _card("Portfolio", facts, _table(holdings, count))


def optimality_in_words(certificate: Certificate, is_averaged: bool) -> str:
    """A sentence on whether a frontier is proven optimal. An average or a stopped search is not."""
    if is_averaged:
        return "An average of resampled frontiers: it meets the limits, but is not optimal."
    if not certificate.gap:
        return "Proven optimal."
    found = "The best found before the search stopped"
    if certificate.gap > 1:
        return f"{found}. Another may be far better."
    rounded_up = math.ceil(certificate.gap * 1e4) / 1e4
    return f"{found}. Its risks are within {percent(rounded_up)} of the least."


def risk_name(problem: DisplayedProblem) -> str:
    return "Risk" if problem.benchmark is None else "Tracking error"


def largest_holdings(weights: Floats, most: int) -> Indices:
    """The assets with the largest weights in size, long or short, from the largest down."""
    held = np.flatnonzero(weights)
    if len(held) > most:
        held = np.sort(held[np.argpartition(-np.abs(weights[held]), most)[:most]])
    return held[np.argsort(-np.abs(weights[held]), kind="stable")]


def percentage(fraction: float) -> str:
    """A fraction in percent with two decimals, or more if it is as small as a daily return."""
    if math.isinf(fraction):
        return "no limit"
    is_small = 1e-6 <= abs(fraction) < 1e-3
    return f"{100 * fraction:z,.{4 if is_small else 2}f}%"


def percentages(fractions: Floats) -> list[str]:
    return [percentage(fraction) for fraction in fractions.tolist()]


def shortened(name: str, most: int = LONGEST_NAME) -> str:
    """A user's name for display: well formed, and cut to `most` characters."""
    return well_formed(name if len(name) <= most else f"{name[: most - 1]}…")


def _limits_table(problem: DisplayedProblem) -> str:
    """The budget and the other limits, in the user's terms."""
    model, labels = problem.model, problem.limit_labels[:MOST_ROWS]

    def cell(label: LimitLabel, limit: float) -> str:
        value = label.shown(limit)
        return percentage(value) if label.is_share or math.isinf(value) else significant(value, 6)

    columns = {"Limit": [label.name + " (active)" * bool(label.level) for label in labels]}
    for heading, limits in ("Min", model.limit_lower), ("Max", model.limit_upper):
        columns[heading] = list(map(cell, labels, limits.tolist()))
    return _table(columns, len(problem.limit_labels))


def _card(title: str, facts: Sequence[str], *parts: str) -> str:
    """A heading and a line of facts, above parts that are HTML already."""
    heading = f"<div><strong>{title}</strong>: {escape(', '.join(facts))}</div>"
    return f'<div class="{NO_MATHJAX}">{heading}{"".join(parts)}</div>'


def _table(columns: Mapping[str, Sequence[str]], count: int) -> str:
    """A table of text, by heading, that says so if it shows fewer than all `count` rows."""

    def row(tag: str, cells: Sequence[str]) -> str:
        sides = ["left", *["right"] * (len(cells) - 1)]
        return "".join(
            f'<{tag} style="text-align:{side};padding:2px 10px">{escape(shortened(text))}</{tag}>'
            for side, text in zip(sides, cells, strict=True)
        )

    rows = [f"<tr>{row('td', cells)}</tr>" for cells in zip(*columns.values(), strict=True)]
    rest = f'<div style="opacity:0.75">{len(rows)} of {count:,} shown</div>' * (len(rows) < count)
    return (
        '<table style="margin:6px 0;border-collapse:collapse;color:inherit">'
        f"<thead><tr>{row('th', list(columns))}</tr></thead>"
        f"<tbody>{''.join(rows)}</tbody></table>{rest}"
    )
