"""The report's SVG charts: the frontier, a backtest's growth, and the fan charts of wealth."""

from collections.abc import Sequence

import numpy as np
from markupsafe import Markup

from frontier.analysis.lower_half import curve_points
from frontier.arrays import Floats
from frontier.core.pieces import PiecedFrontier
from frontier.writing.comparison import ComparedPortfolio
from frontier.writing.drawing import PlotFrame, padded, tag
from frontier.writing.tables import Report
from frontier.writing.words import abbreviated, level, per_period

MOST_NAMED = 25  # assets
MOST_DRAWN = 600
FAN_STEPS = 40
LEAST_SHOWN = 0.01  # of the first wealth, on a logarithmic scale


def frontier_chart(report: Report, compared: list[ComparedPortfolio]) -> Markup:
    """Draw the frontier with its scenarios, analyses and assets, and the portfolios compared."""
    problem, study = report.curve.problem, report.study
    lines = [
        curve_points(curve, 300) for curve in (report.curve, *(s.curve for s in report.comparable))
    ]
    marks = sorted((one for one in compared if one.is_in_study), key=lambda one: one.pin is None)
    risks = np.concatenate([*(x for x, _ in lines), [one.plotted_risk for one in marks]])
    returns = np.concatenate([*(y for _, y in lines), [one.expected_return for one in marks]])
    band, extras = _analysis_lines(report)
    risks = np.concatenate([risks, *(x for _, x, _ in extras), band[0]])
    returns = np.concatenate([returns, *(y for _, _, y in extras), band[1]])
    # What is held most is named first, while there is room.
    order = np.argsort(
        -np.abs([one.vector for one in marks] or [problem.mu]).max(axis=0), kind="stable"
    )
    assets = order[study.included[order]][:MOST_DRAWN]
    asset_risks, asset_returns = problem.model.asset_risks()[assets], problem.mu[assets]
    if is_few := len(assets) <= MOST_NAMED:
        risks, returns = np.append(risks, asset_risks), np.append(returns, asset_returns)
    frame = PlotFrame(padded(risks), padded(returns, 0.09), 700, 380)

    points = [(one.plotted_risk, one.expected_return) for one in marks]
    texts = [_label(one) for one in marks]
    parts = [*frame.grid(_percent, _percent), frame.line(*band, "band", "polygon")]
    parts += [frame.line(x, y, style) for style, x, y in extras]
    for asset, risk, mean in zip(assets.tolist(), asset_risks, asset_returns, strict=True):
        if frame.contains(risk, mean):
            x, y = frame.pixels(risk, mean)[0]
            parts.append(tag("circle", cx=x, cy=y, r=3 if is_few else 1.5, style="asset"))
            points += [(risk, mean)] * is_few
            texts += [(study.names[asset], "")] * is_few
    parts += [frame.line(*line, f"scenario scenario-{k % 4}") for k, line in enumerate(lines[1:])]
    parts.append(frame.line(*lines[0], "frontier"))
    dots = frame.pixels(*np.reshape(points, (-1, 2)).T)
    for one, (x, y) in reversed(list(zip(marks, dots.tolist(), strict=False))):
        diamond = f"M{x:.1f} {y - 5.5:.1f}l5.5 5.5l-5.5 5.5l-5.5 -5.5z"
        style = "current" if one is compared[0] and study.current is not None else "reference"
        mark = tag(
            "circle", cx=x, cy=y, r=5.5, style="proposal" + " is-breached" * bool(one.breach)
        )
        parts.append(mark if one.pin else tag("path", d=diamond, style=style))
    parts += frame.labels(
        texts,
        dots,
        np.vstack([frame.pixels(*line) for line in [*lines, *(extra[1:] for extra in extras)]]),
    )
    risk = "Risk (standard deviation)" if problem.benchmark is None else "Tracking error"
    parts += frame.titles(f"{risk}, {per_period(study)}", f"Expected return, {per_period(study)}")
    return frame.svg("The efficient frontier, with the portfolios compared", parts)


def _label(portfolio: ComparedPortfolio) -> tuple[str, str]:
    """Give a portfolio's label on the chart: its text, and its CSS class."""
    if portfolio.breach:
        return f"Outside the limits: {portfolio.name}", "is-proposal is-breached"
    return portfolio.name, "is-proposal" if portfolio.pin else "is-named"


def _analysis_lines(
    report: Report,
) -> tuple[tuple[Floats, Floats], list[tuple[str, Floats, Floats]]]:
    """Give the outline of the uncertainty band, which may be empty, and the further lines.

    Those are the averaged frontier, the realised one, and the one without limits on holdings, each
    as its CSS class, risks and returns.
    """
    band, lines = (np.zeros(0), np.zeros(0)), {}
    if resampling := report.analyses.get("resample"):
        edges, lines["averaged"] = resampling["band"], resampling["averaged"]
        band = (
            np.append(edges["risks"], edges["risks"][::-1]),
            np.append(edges["low"], edges["high"][::-1]),
        )
    if backtest := report.analyses.get("backtest"):
        lines["realised"] = backtest["realised"]
    found = [
        (k, np.array(one["risks"]), np.array(one["returns"])) for k, one in lines.items() if one
    ]
    if isinstance(curve := report.curve, PiecedFrontier):
        unlimited, is_open = curve.unlimited, curve.is_unlimited_open
        levels = np.linspace(
            unlimited.returns[-1], curve.shape.at(curve.far_place)[0], 200
        ).tolist()
        returns, variances = np.array(
            [unlimited.at(unlimited.place_of_return(r, is_open)) for r in levels]
        ).T
        found.append(("leader", np.sqrt(variances), returns))
    return band, found


def growth_chart(dates: Sequence[str], lines: Sequence[tuple[str, Sequence[float]]]) -> Markup:
    """Draw what 100 became in a backtest, on a logarithmic scale. Each line has a CSS class."""
    logs = [np.log10(100 * np.maximum(values, LEAST_SHOWN)) for _, values in lines]
    frame = PlotFrame((0, len(dates) - 1), padded(np.ravel(logs)), 700, 160, 52, 18)
    parts = frame.grid(
        lambda at: dates[round(at)] if at % 1 == 0 and at < 0.95 * len(dates) else "",
        lambda y: f"{10**y:,.0f}",
    )
    steps = np.arange(float(len(dates)))
    parts += [
        frame.line(steps, values, style) for (style, _), values in zip(lines, logs, strict=True)
    ]
    return frame.svg("What 100 became in the walk-forward test", parts)


def fans(compared: list[ComparedPortfolio]) -> list[tuple[str, Markup]]:
    """Draw a fan chart of what 100 becomes for each portfolio, with its name, all on one scale."""
    horizon = compared[0].report.horizon
    years = horizon * np.linspace(0, 1, FAN_STEPS + 1) ** 2  # a fan opens fastest at first
    paths = [
        (
            one,
            [
                100 * one.growth.wealth(years, quantile)
                for quantile in (0.05, 0.25, 0.5, 0.75, 0.95)
            ],
        )
        for one in compared
        if one.growth
    ]
    if not paths:
        return []
    frame = PlotFrame(
        (0, horizon),
        padded(np.ravel([quantiles for _, quantiles in paths]), 0.04),
        170,
        124,
        34,
        18,
    )
    both_ways, found = np.append(years, years[::-1]), []
    for one, (lowest, low, median, high, highest) in paths:
        parts = [
            *frame.grid("{:g}".format, abbreviated),
            frame.line(both_ways, np.append(lowest, highest[::-1]), "band", "polygon"),
            frame.line(both_ways, np.append(low, high[::-1]), "band", "polygon"),
            frame.line(np.array([0, horizon]), np.full(2, 100.0), "leader"),
            frame.line(years, median, "frontier"),
        ]
        found.append((one.name, frame.svg(f"Wealth by year: {one.name}", parts)))
    return found


def _percent(value: float) -> str:
    return level(value, True, 6)
