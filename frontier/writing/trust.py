"""The report's tables of views, resampled ranges of weights, and backtest results, as text."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from markupsafe import Markup

from frontier.analysis.frontier_stack import return_range
from frontier.errors import counted
from frontier.writing import charts, tables
from frontier.writing.comparison import ComparedPortfolio
from frontier.writing.panels import PanelCell, PanelRow
from frontier.writing.words import per_period, share

MOST_RANGES = 8  # holdings of a proposal
MOST_BACKTESTED = 4  # proposals


@dataclass
class Trust:
    """The parts of a report that say how far its proposals can be trusted.

    `ranges` has a table for each proposal, by name. The backtest's table has a column for each of
    `backtest_names`, whose lines in the chart `growth` have the CSS classes `backtest_styles`.
    """

    views: list[PanelRow]
    ranges: list[tuple[str, list[PanelRow]]] = field(default_factory=list)
    backtest_rows: list[PanelRow] = field(default_factory=list)
    backtest_names: list[str] = field(default_factory=list)
    backtest_styles: list[str] = field(default_factory=list)
    growth: Markup = field(default_factory=Markup)


def trust_of(compared: list[ComparedPortfolio]) -> Trust:
    """Tabulate the study's views, and the results of the report's analyses for each proposal."""
    report = compared[0].report
    study, (low, high) = report.study, return_range(report.curve)
    stated = tables.views(study)[["confidence", "start", "resulting"]].to_numpy(float).tolist()
    trust = Trust(
        [
            PanelRow(
                view.in_words(study.revised.scale),
                [PanelCell(share(figures[0], 0)), *(PanelCell(share(x)) for x in figures[1:])],
            )
            for view, figures in zip(study.views, stated, strict=True)
            if not np.isnan(figures[1])
        ]
    )
    # A pin of other limits or figures may lie beyond an end, and then has no position.
    positions = [
        (one, (one.expected_return - low) / (high - low or 1)) for one in compared if one.pin
    ]
    proposals = [(one, at) for one, at in positions if one.is_in_study and -1e-9 <= at <= 1 + 1e-9]
    if resampling := report.analyses.get("resample"):
        trust.ranges = [(one.name, _ranges(one, at, resampling)) for one, at in proposals]
    if backtest := report.analyses.get("backtest"):
        _add_backtest(trust, proposals[:MOST_BACKTESTED], backtest, per_period(study))
    return trust


def _ranges(
    proposal: ComparedPortfolio, position: float, resampling: Mapping[str, Any]
) -> list[PanelRow]:
    """Give rows for a proposal's largest holdings, with the draws' ranges at its position."""
    weights, rows = proposal.by_asset["weight"], []
    for name in weights[weights != 0].abs().nlargest(MOST_RANGES).index:
        holding = resampling["holdings"].get(name)
        low, high, held = (
            float(np.interp(position, resampling["positions"], holding[key])) if holding else 0.0
            for key in ("low", "high", "held")
        )
        texts = share(weights[name], 1), f"{share(low, 0)} to {share(high, 0)}", share(held, 0)
        rows.append(PanelRow(name, list(map(PanelCell, texts))))
    if (more := np.count_nonzero(weights) - len(rows)) > 0:
        rows.append(PanelRow(counted(int(more), "smaller holding"), style="is-detail"))
    return rows


def _add_backtest(
    trust: Trust,
    proposals: list[tuple[ComparedPortfolio, float]],
    backtest: Mapping[str, Any],
    period: str,
) -> None:
    """Add the backtest's table and chart to `trust`. Each proposal takes the nearest position."""
    proposal_runs = [
        backtest["runs"][round(at * (len(backtest["runs"]) - 1))] for _, at in proposals
    ]
    runs = [*proposal_runs, *backtest["others"].values()]
    trust.backtest_names = [*(one.name for one, _ in proposals), *backtest["others"]]
    trust.backtest_styles = [f"run run-{k}" for k in range(len(proposal_runs))]
    trust.backtest_styles += [f"rival rival-{k}" for k in range(len(backtest["others"]))]
    figures = {
        "promised": f"Promised at the time, {period}",
        "return": f"Mean return, {period}",
        "compound": f"Compound return, {period}",
        "risk": f"Risk, {period}",
        "worst_drawdown": "Worst drawdown",
        "mean_turnover": f"Turnover, {period}",
    }
    trust.backtest_rows = [
        PanelRow(label, [PanelCell(share(run.get(key), 1)) for run in runs])
        for key, label in figures.items()
    ]
    lines = [(style, run["growth"]) for style, run in zip(trust.backtest_styles, runs, strict=True)]
    trust.growth = charts.growth_chart(backtest["dates"], lines)
