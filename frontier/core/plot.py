"""A frontier as a Plotly figure. Its coordinates are fractions, which the axes show in percent."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.core.displays import (
    largest_holdings,
    optimality_in_words,
    percentage,
    risk_name,
    shortened,
)
from frontier.core.problem import Problem
from frontier.engine.certificate import Certificate
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.path import Path

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

PlotlyTrace = dict[str, Any]

# The page's light theme, by the names in assets/explorer/base.css.
COLOURS = {
    "surface": "#ffffff",
    "ink": "#1a2330",
    "muted": "#586474",
    "rule": "#e6eaef",
    "border": "#c9d1db",
    "accent": "#0b66ad",
    "other": "#a9b3c0",
}
FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'
SAMPLES = 400  # along the whole curve, besides its corners
HOLDINGS_IN_HOVER = 5
MOST_NAMED = 25  # assets
MOST_DRAWN = 3000  # assets; of more, those that would cover each other are left out
MOST_LARGE_CORNERS = 30
LONGEST_LABEL = 30  # characters
# The assets set the axes only if that leaves the curve this share of the width.
LEAST_CURVE_WIDTH = 0.2
# Labels are placed for a plot of about this size, in pixels. Its true width is the notebook's.
PLOT_SIZE = np.array([700.0, 380.0])
LETTER_WIDTH, LINE_HEIGHT, MARKER_RADIUS = 6.5, 14.0, 5.0
LABEL_SIDES = {
    "middle right": (1, 0),
    "middle left": (-1, 0),
    "bottom center": (0, -1),
    "top center": (0, 1),
    "top right": (1, 1),
    "bottom right": (1, -1),
    "top left": (-1, 1),
}


class PlottedFrontier(Protocol):
    """What the figure needs of a `Frontier`, which imports this module."""

    problem: Problem
    certificate: Certificate
    path: Path
    shape: Hyperbolas
    breaks: Indices
    top_place: int
    is_averaged: bool

    @property
    def far_place(self) -> float: ...


def frontier_figure(curve: PlottedFrontier) -> Figure:
    """The figure that `Frontier.plot` describes."""
    from plotly.graph_objects import Figure

    problem, places = curve.problem, _sampled_places(curve)
    line, assets, current = _points(curve, places), _asset_points(problem), _current_point(problem)
    ranges = _axis_ranges(np.vstack([line, current]), assets)
    traces = [
        _assets_trace(problem, assets, np.vstack([line, current]), ranges),
        _line_trace(curve, places, line),
        _corners_trace(curve),
    ]
    if problem.current is not None:
        text = _hover_text(problem, "Current portfolio", current[0], problem.current)
        marker = {"color": COLOURS["ink"], "symbol": "diamond", "size": 11}
        traces.append(_trace("Current portfolio", current, marker=marker, hovertext=[text]))
    return Figure(traces, _layout(curve, ranges))


def _sampled_places(curve: PlottedFrontier) -> Floats:
    """Every corner's place, and places between them in proportion to each segment's length.

    A NaN stands between two pieces, where Plotly then leaves a gap.
    """
    ends = np.append(curve.far_place, np.arange(1.0, curve.shape.bottom + 1))
    points = _points(curve, ends)
    lengths = np.hypot(*(np.diff(points, axis=0) / _spans(points)).T)
    counts = np.ceil(SAMPLES * lengths / (lengths.sum() or 1.0)).astype(int)
    places = [
        np.array([ends[h], np.nan])
        if h in curve.breaks
        else np.linspace(ends[h], ends[h + 1], max(count, 1), endpoint=False)
        for h, count in enumerate(counts.tolist())
    ]
    return np.concatenate([*places, ends[-1:]])


def _points(curve: PlottedFrontier, places: Floats) -> Floats:
    """A row of risk and return for each place. That of a NaN is NaN."""
    returns, variances = np.array(
        [(np.nan, np.nan) if np.isnan(place) else curve.shape.at(place) for place in places]
    ).T
    return np.column_stack([np.sqrt(variances), returns])


def _asset_points(problem: Problem) -> Floats:
    """The risk and return of holding each asset alone. With a benchmark, risk is tracking error."""
    return np.column_stack([problem.model.asset_risks(), problem.mu])


def _current_point(problem: Problem) -> Floats:
    """The current portfolio's risk and return as one row, or no row if there is none."""
    if (weights := problem.current) is None:
        return np.zeros((0, 2))
    return np.array([[problem.model.risk(weights - problem.model.origin), weights @ problem.mu]])


def _spans(points: Floats) -> Floats:
    """The points' extent along each axis. Where they have none, it is a size that suits them."""
    spans = np.nanmax(points, axis=0) - np.nanmin(points, axis=0)
    sizes = np.nanmax(np.abs(points), axis=0)
    return np.where(spans > 1e-9 * sizes, spans, np.where(sizes > 0, sizes, 0.01))


def _axis_ranges(portfolios: Floats, assets: Floats) -> Floats:
    """The low ends of the two axes, and their high ends. Assets that dwarf the curve lie beyond."""
    shown = np.vstack([portfolios, assets])
    width = np.nanmax(portfolios[:, 0]) - np.nanmin(portfolios[:, 0])
    if 0 < width < LEAST_CURVE_WIDTH * _spans(shown)[0]:
        shown = portfolios
    margins = 0.08 * _spans(shown)
    return np.array([np.nanmin(shown, axis=0) - margins, np.nanmax(shown, axis=0) + margins])


def _trace(name: str, points: Floats, **style: Any) -> PlotlyTrace:
    x, y = np.where(np.isnan(points), np.array(None), points).T.tolist()
    usual = {"type": "scatter", "mode": "markers", "hoverinfo": "text"}
    return usual | {"name": name, "x": x, "y": y} | style


def _line_trace(curve: PlottedFrontier, places: Floats, points: Floats) -> PlotlyTrace:
    name = "Averaged frontier" if curve.is_averaged else "Frontier"
    texts = [
        ""
        if np.isnan(place)
        else _hover_text(curve.problem, name, point, curve.path.weights_at(place))
        for place, point in zip(places, points, strict=True)
    ]
    line = {"color": COLOURS["accent"], "width": 2.5, "simplify": False}
    return _trace(name, points, mode="lines", line=line, hovertext=texts)


def _corners_trace(curve: PlottedFrontier) -> PlotlyTrace:
    """The corners. A piece that is one portfolio has no line, and so gets a large, filled mark."""
    corners = np.arange(curve.top_place, curve.shape.bottom + 1)
    piece_ends = np.append(curve.breaks, [-1, curve.shape.bottom])
    is_alone = np.isin(corners, piece_ends) & np.isin(corners - 1, piece_ends)
    is_few = len(corners) <= MOST_LARGE_CORNERS
    marker = {
        "size": np.where(is_alone, 10, 7 if is_few else 3).tolist(),
        "color": np.where(is_alone, COLOURS["accent"], COLOURS["surface"]).tolist(),
        "line": {"color": COLOURS["accent"], "width": 1.2 if is_few else 0.8},
        "opacity": 1,
    }
    # The line passes through every corner, and has its hover text.
    points = _points(curve, corners.astype(float))
    return _trace("Corner portfolios", points, marker=marker, hoverinfo="skip")


def _assets_trace(
    problem: Problem, points: Floats, portfolios: Floats, ranges: Floats
) -> PlotlyTrace:
    """The assets. If they are few they are named, clear of each other and of the `portfolios`."""
    drawn = np.arange(len(points))
    if len(points) > MOST_DRAWN:
        cells = np.round(points / _spans(points) * PLOT_SIZE / MARKER_RADIUS)
        drawn = np.sort(np.unique(cells, axis=0, return_index=True)[1])
    texts = [_hover_text(problem, problem.names[asset], points[asset]) for asset in drawn]
    if len(points) > MOST_NAMED:
        marker = {"color": COLOURS["other"], "size": 5, "opacity": 0.7}
        return _trace("Assets", points[drawn], marker=marker, hovertext=texts)
    labels = [shortened(name, LONGEST_LABEL) for name in problem.names]
    pixels = (np.vstack([points, portfolios]) - ranges[0]) / (ranges[1] - ranges[0]) * PLOT_SIZE
    return _trace(
        "Assets",
        points,
        mode="markers+text",
        marker={"color": COLOURS["muted"], "size": 7},
        text=[_as_text(label) for label in labels],
        textposition=_label_sides(labels, pixels),
        hovertext=texts,
    )


def _label_sides(labels: Sequence[str], pixels: Floats) -> list[str]:
    """For each label in turn, the side of its marker on which it covers least.

    `pixels` has the labels' markers first, and then any other points to keep clear of.
    """
    centres, half_sizes = pixels, np.full(pixels.shape, MARKER_RADIUS / 2)
    sides, directions = [], np.array(list(LABEL_SIDES.values()))
    for label, marker in zip(labels, pixels, strict=False):
        half = np.array([LETTER_WIDTH * len(label), LINE_HEIGHT]) / 2
        options = marker + directions * (half + MARKER_RADIUS)
        overlaps = (np.abs(options[:, None] - centres) < half + half_sizes).all(axis=2)
        is_cut_off = ((options < half) | (options > PLOT_SIZE - half)).any(axis=1)
        covered = overlaps @ half_sizes.prod(axis=1)
        best = int(np.lexsort((covered, is_cut_off))[0])
        sides.append(list(LABEL_SIDES)[best])
        centres, half_sizes = np.vstack([centres, options[best]]), np.vstack([half_sizes, half])
    return sides


def _hover_text(problem: Problem, title: str, point: Floats, weights: Floats | None = None) -> str:
    """A point's return and risk, and the largest of its `weights` if it is a portfolio."""
    lines = [
        f"<b>{_as_text(shortened(title))}</b>",
        f"Expected return {percentage(point[1])}",
        f"{risk_name(problem)} {percentage(point[0])}",
    ]
    if weights is not None:
        largest = largest_holdings(weights, HOLDINGS_IN_HOVER)
        lines += [
            f"<b>{percentage(weights[asset])}</b> {_as_text(shortened(problem.names[asset]))}"
            for asset in largest
        ]
        if others := np.count_nonzero(weights) - len(largest):
            lines.append(f"and {others:,} more")
    return "<br>".join(lines)


def _as_text(name: str) -> str:
    """A name escaped for Plotly, which reads tags, entities and $formulas$ in every label."""
    # An exported image is made from XML, which has no way to write control characters.
    printable = re.sub("[\0-\x1f\ufffe\uffff]", " ", name)
    return html.escape(printable, quote=False).replace("$", "&#36;")


def _layout(curve: PlottedFrontier, ranges: Floats) -> dict[str, Any]:
    def axis(title: str, ends: Floats) -> dict[str, Any]:
        return {
            "title": {"text": title, "standoff": 12},
            "range": ends.tolist(),
            "tickformat": ".4~%",
            "gridcolor": COLOURS["rule"],
            "zerolinecolor": COLOURS["border"],
            "automargin": True,
            "ticklabelstandoff": 5,
        }

    remarks = []
    if curve.is_averaged or curve.certificate.gap:
        remarks.append(optimality_in_words(curve.certificate, curve.is_averaged))
    if curve.path.open_top:
        remarks.append("It has no top: returns rise without limit beyond the line's end.")
    risk = "Risk (standard deviation)" if curve.problem.benchmark is None else "Tracking error"
    return {
        "template": "none",
        "title": {
            "text": "Averaged frontier" if curve.is_averaged else "Efficient frontier",
            "subtitle": {"text": " ".join(remarks), "font": {"color": COLOURS["muted"]}},
            "font": {"size": 17, "color": COLOURS["ink"]},
            "x": 0,
            "xref": "paper",
        },
        "font": {"family": FONT, "size": 12, "color": COLOURS["muted"]},
        "paper_bgcolor": COLOURS["surface"],
        "plot_bgcolor": COLOURS["surface"],
        "xaxis": axis(risk, ranges[:, 0]),
        "yaxis": axis("Expected return", ranges[:, 1]),
        "height": 540,
        "margin": {"l": 70, "r": 30, "t": 70, "b": 90},
        "legend": {"orientation": "h", "x": 0, "y": -0.16, "yanchor": "top"},
        "hovermode": "closest",
        "hoverlabel": {
            "align": "left",
            "bgcolor": COLOURS["surface"],
            "bordercolor": COLOURS["border"],
            "font": {"family": FONT, "color": COLOURS["ink"]},
        },
    }
