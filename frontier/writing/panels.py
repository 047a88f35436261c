"""The tables of a comparison, as text. The page, the report and the offline page share them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from frontier.analysis.outcomes import Growth
from frontier.errors import counted
from frontier.risk.factors import Factors
from frontier.writing.comparison import ComparedPortfolio, side_by_side
from frontier.writing.words import NO_VALUE, amount, basis_points, figure, per_period, share

SHOWN_WEIGHT = 5e-4  # a smaller one would read as zero


@dataclass(frozen=True)
class PanelCell:
    """A cell of a comparison's table.

    `aside` goes beside the text in small type. `style` is a CSS class, and `bar` is the length of a
    bar as a share of the cell's width.
    """

    text: str
    aside: str = ""
    style: str = ""
    bar: float = 0.0


@dataclass(frozen=True)
class PanelRow:
    """A row of a comparison's table. One without cells spans the table.

    `aside` follows the label in small type, and `style` is a CSS class.
    """

    label: str
    cells: Sequence[PanelCell] = field(default_factory=list)
    aside: str = ""
    style: str = ""


def _row(
    label: str,
    compared: list[ComparedPortfolio],
    text: Callable[[ComparedPortfolio], str],
    style: str = "",
) -> PanelRow:
    """Make a row whose cells have the `text` of each portfolio."""
    return PanelRow(label, [PanelCell(text(column)) for column in compared], style=style)


def figures(compared: list[ComparedPortfolio]) -> list[PanelRow]:
    """Give the rows of return, risk and the other key figures, with a cell a portfolio."""
    first, study = compared[0], compared[0].report.study

    def change(name: str) -> PanelRow:
        def text(one: ComparedPortfolio) -> str:
            difference = getattr(one, name) - getattr(first, name)
            return (
                ""
                if one is first or not (one.is_in_study and first.is_in_study)
                else basis_points(difference, signed=True)
            )

        return _row(f"against {first.name}", compared, text, "is-detail")

    period = per_period(study)
    errors = []
    if study.historical_means:
        label = f"standard error, as {study.historical_means.in_words}"
        errors.append(_row(label, compared, lambda c: _plus_minus(c.standard_error), "is-detail"))
    rows = [
        _row(f"Expected return, {period}", compared, lambda c: share(c.expected_return), "is-main"),
        *errors,
        change("expected_return"),
        _row(f"Risk, {period}", compared, lambda c: share(c.risk), "is-main"),
        change("risk"),
        _row("Sharpe ratio", compared, lambda c: figure(c.sharpe)),
    ]
    if study.benchmark is not None:
        rows.append(_row("Tracking error", compared, lambda c: share(c.tracking_error)))
    if study.current is not None:
        rows.append(_row("Turnover, one-way", compared, lambda c: share(c.turnover, 1)))
    if any(abs(column.net - 1) > SHOWN_WEIGHT for column in compared):
        rows.append(_row("Net exposure", compared, lambda c: share(c.net, 1)))
    return [*rows, _row("Holdings", compared, lambda c: f"{np.count_nonzero(c.vector):,}")]


def headlines(compared: list[ComparedPortfolio]) -> list[tuple[ComparedPortfolio, str]]:
    """Give each proposal with a sentence about its figures, to follow its name."""
    current = compared[0] if compared[0].report.study.current is not None else None
    is_tracked = compared[0].report.curve.problem.benchmark is not None

    def against(value: float, base: float) -> str:
        points = figure(100 * abs(value - base))
        return (
            "the same"
            if points == "0.00"
            else f"{points} points {'more' if value > base else 'less'}"
        )

    def sentence(one: ComparedPortfolio) -> str:
        if not one.is_in_study:
            return "holds assets that are no longer in the study, and cannot be judged by it."
        history = one.study.historical_means if one.standard_error else None
        text = "has a mean return of" if history else "is expected to earn"
        text += f" {share(one.expected_return)} {per_period(one.study)}, "
        text += f"at a {'total ' * is_tracked}risk of {share(one.risk)}"
        if current:
            gain = against(one.expected_return, current.expected_return)
            text += f": {gain} return than now, and {against(one.risk, current.risk)} risk"
        if is_tracked:
            text += f". Its tracking error is {share(one.tracking_error)}"
            text += f", against {share(current.tracking_error)} now" if current else ""
        if history:
            text += f". That return is {history.in_words}, and no forecast: its standard error "
            text += f"is {share(one.standard_error)}"
        return f"{text}.".replace("the same return than", "the same return as")

    return [(one, sentence(one)) for one in compared if one.pin]


def outcomes(compared: list[ComparedPortfolio]) -> list[PanelRow]:
    """Give the rows of compound return, chance of loss and wealth at the report's horizon."""
    years = compared[0].report.horizon

    def row(label: str, text: Callable[[Growth], str]) -> PanelRow:
        return _row(
            label, compared, lambda column: text(column.growth) if column.growth else NO_VALUE
        )

    def wealth(label: str, quantile: float) -> PanelRow:
        return row(label, lambda growth: amount(100 * float(growth.wealth(years, quantile))))

    return [
        row("Compound return, a year", lambda growth: share(growth.compound_return)),
        row("Chance of ending with a loss", lambda growth: _chance(growth.chance_of_loss(years))),
        wealth("100 becomes, at the median", 0.5),
        wealth("at the 5th percentile", 0.05),
        wealth("at the 95th percentile", 0.95),
    ]


def allocation(compared: list[ComparedPortfolio], most: int) -> list[PanelRow]:
    """Give the rows of weights by group and by asset, with those beyond `most` added up.

    The assets that the current portfolio and the proposals hold most of come first.
    """
    groups, assets = (side_by_side(compared, part, "weight") for part in ("by_group", "by_asset"))
    heading = "By group"
    if len(titles := {str(name).partition(": ")[0] for name in groups.index}) == 1:
        heading = f"By {(title := titles.pop())}"
        groups = groups.rename(lambda name: name.removeprefix(f"{title}: "))
    has_current = compared[0].report.study.current is not None
    leading = [k for k, one in enumerate(compared) if one.pin or (has_current and not k)] or [0]
    sizes = assets.iloc[:, leading].abs().max(axis=1)
    assets = assets.loc[sizes.sort_values(ascending=False, kind="stable").index]
    assets = assets[(assets != 0).any(axis=1)]

    def rows(table: pd.DataFrame, noun: str) -> list[PanelRow]:
        lines = list(zip(map(str, table.index), table.to_numpy(), strict=True))
        if len(lines) > most + 1:
            rest = counted(len(lines) - most, f"other {noun}")
            lines[most:] = [(rest, table.to_numpy()[most:].sum(axis=0))]
        widest = max([1e-9, *(float(np.abs(weights).max()) for _, weights in lines)])
        return [
            PanelRow(name, _weights(compared, weights, has_current, widest))
            for name, weights in lines
        ]

    by_group = (
        [PanelRow(heading, style="is-heading"), *rows(groups, "group")] if len(groups) else []
    )
    return [*by_group, PanelRow("By asset", style="is-heading"), *rows(assets, "asset")]


def exposures(compared: list[ComparedPortfolio], most: int) -> list[PanelRow]:
    """Give the rows of exposures to the `most` factors that add most to the proposals' risk.

    There are none without a factor model.
    """
    if not isinstance(risk := compared[0].report.curve.problem.risk_model, Factors):
        return []
    by_portfolio = [one.vector @ risk.exposures if one.is_in_study else None for one in compared]
    origin = compared[0].report.curve.problem.model.origin @ risk.exposures
    leading = [
        e for e, one in zip(by_portfolio, compared, strict=True) if one.pin and e is not None
    ]
    sizes = sum((e - origin) ** 2 for e in leading or by_portfolio if e is not None)
    order = np.sort(np.argsort(-sizes * risk.covariance.diagonal(), kind="stable")[:most])
    rows = [
        PanelRow(
            risk.names[k],
            [PanelCell(NO_VALUE if e is None else figure(e[k], 3)) for e in by_portfolio],
        )
        for k in order.tolist()
    ]
    if rest := len(risk.names) - len(rows):
        rows.append(PanelRow(f"{counted(rest, 'more factor')} with less risk", style="is-detail"))
    return rows


def _weights(
    compared: list[ComparedPortfolio], weights: np.ndarray, has_current: bool, most: float
) -> list[PanelCell]:
    """Give the cells of a row of weights, with each proposal's change from the current weight.

    A weight of the size `most` has a bar of the full width.
    """
    cells = []
    for column, weight in zip(compared, weights.tolist(), strict=True):
        change = weight - weights[0] if column.pin and column.is_in_study and has_current else 0.0
        aside = figure(100 * change, 1, signed=True) if abs(change) >= SHOWN_WEIGHT else ""
        cells.append(
            PanelCell(
                share(weight, 1) if weight or aside else NO_VALUE,
                aside,
                "is-weight" * bool(column.pin and has_current),
                bar=abs(weight) / most,
            )
        )
    return cells


def _plus_minus(error: float | None) -> str:
    return NO_VALUE if error is None else f"± {share(error)}"


def _chance(value: float) -> str:
    """Format a probability, without rounding a slight chance to 0% or 100%."""
    if 0 < min(value, 1 - value) < 0.001:
        return "under 0.1%" if value < 0.5 else "over 99.9%"
    return share(value, 1)
