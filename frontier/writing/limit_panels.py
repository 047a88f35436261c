"""The limits as text: where each portfolio stands against them, and what those that bind cost."""

import numpy as np

from frontier.arrays import Floats
from frontier.core.pieces import LimitedHoldingsPortfolio
from frontier.engine.tolerances import FEASIBLE
from frontier.errors import counted, quoted
from frontier.writing.comparison import ComparedPortfolio
from frontier.writing.panels import PanelCell, PanelRow
from frontier.writing.tables import Pin
from frontier.writing.words import NO_VALUE, basis_points, level, percent_test, share, span

MOST_BOUND_ROWS = 20  # with more assets of unusual bounds, one row counts them all
MOST_ROWS = 25


def limit_rows(compared: list[ComparedPortfolio]) -> list[PanelRow]:
    """Give a row a limit, with each portfolio's value and whether it binds or is breached."""
    report = compared[0].report
    problem, study = report.curve.problem, report.study
    model = problem.model
    values = [model.limit_values(c.vector[None])[0] if c.is_in_study else None for c in compared]

    def row(number: int) -> PanelRow:
        label = problem.label_of(number)
        ends = label.shown(np.array([model.limit_lower[number], model.limit_upper[number]]))
        levels = [None if one is None else label.shown(one[number]) for one in values]
        name = "Total of the weights" if number == 0 else label.name
        cells = [
            _cell(c, value, ends, label.is_share) for c, value in zip(compared, levels, strict=True)
        ]
        return PanelRow(name, cells, span(ends, label.is_share))

    rows = [row(number) for number in range(int(problem.budget == 1), len(problem.limit_labels))]
    if len(rows) > MOST_ROWS:
        rows.sort(key=lambda one: not any(cell.style for cell in one.cells))
        rows[MOST_ROWS:] = [PanelRow(f"And {counted(len(rows) - MOST_ROWS, 'more limit')}")]
    if excluded := [name for name in study.names if name in study.policy.excluded]:
        totals = [
            np.abs(c.vector[~study.included]).sum() if c.is_in_study else None for c in compared
        ]
        cells = [
            PanelCell(share(t, 1), "breached", "is-breached") if t else PanelCell(share(t, 1))
            for t in totals
        ]
        rows.append(PanelRow(f"Excluded: {quoted(excluded, 3)}", cells, "0%"))
    return rows + _holding_rows(compared) + _bound_rows(compared)


def costs(pin: Pin, most: int) -> list[PanelRow]:
    """Give rows for the `most` first limits that bind at a pin, with their cost in return and risk.

    Limits that cost something come first. Constraints precede bounds, and bounds of zero are last.
    """
    table = pin.portfolio.binding
    is_weight = table["kind"] == "weight"
    table = table[~(is_weight & table["name"].isin(pin.study.policy.excluded))]
    order = is_weight.astype(int) + (is_weight & (table["limit"] == 0))
    order += 3 * (table["multiplier"] == 0)
    fixed = {row.name for row in pin.portfolio.problem.constraints if row.lower == row.upper}
    table = table.loc[order[table.index].sort_values(kind="stable").index]
    is_in_percent = percent_test(pin.portfolio.problem)
    scores = {row.name: np.asarray(row.coefficients) for row in pin.portfolio.problem.constraints}
    rows = []
    if isinstance(point := pin.portfolio, LimitedHoldingsPortfolio):
        cells = [PanelCell(basis_points(cost)) for cost in (point.lost_return, point.added_risk)]
        rows.append(PanelRow("The limits on holdings, in all", cells))
    for limit in table.head(most).to_dict("records"):
        is_share = is_in_percent(limit["kind"], limit["name"])
        step = 0.01 if is_share else pricing_step(scores[limit["name"]])
        sign = "≤" if limit["side"] == "upper" else "≥"
        if limit["kind"] == "constraint" and limit["name"] in fixed and not limit["multiplier"]:
            sign = "="
        cells = [PanelCell(basis_points(step * limit[key])) for key in ("return_cost", "risk_cost")]
        text = f"{limit['name']} {sign} {level(limit['limit'], is_share)}"
        is_floor = (limit["kind"], limit["side"], limit["limit"]) == ("weight", "lower", 0)
        text = f"No short sale of {limit['name']}" if is_floor else text
        rows.append(PanelRow(text, cells, "" if is_share else f"for {step:g}"))
    if len(table) > most:
        rows.append(
            PanelRow(f"{counted(len(table) - most, 'more limit')} at a bound", style="is-detail")
        )
    return rows or [PanelRow("No limit binds.", style="is-detail")]


def pricing_step(scores: Floats) -> float:
    """Choose the step to price a limit on a score by: about the effect of moving 1% of weight."""
    return float(10 ** (np.floor(np.log10(np.abs(scores).max())) - 2))


def _holding_rows(compared: list[ComparedPortfolio]) -> list[PanelRow]:
    """Give the rows of the limits on the number of holdings and on the smallest position."""
    problem, rows = compared[0].report.curve.problem, []
    held = [np.abs(c.vector[c.vector != 0]) if c.is_in_study else None for c in compared]
    if problem.max_holdings is not None:
        ends = np.array([-np.inf, problem.max_holdings])
        counts = [None if sizes is None else len(sizes) for sizes in held]
        cells = [_cell(c, count, ends, False) for c, count in zip(compared, counts, strict=True)]
        rows.append(PanelRow("Number of holdings", cells, span(ends, False)))
    if problem.min_position:
        ends = np.array([problem.min_position, np.inf])
        least = [sizes.min() if sizes is not None and len(sizes) else None for sizes in held]
        cells = [_cell(c, size, ends, True) for c, size in zip(compared, least, strict=True)]
        rows.append(PanelRow("Smallest position", cells, span(ends, True)))
    return rows


def _cell(
    column: ComparedPortfolio, value: float | None, ends: Floats, is_share: bool
) -> PanelCell:
    """Show a value against a limit's two `ends`. Only a proposal's is marked as binding."""
    if value is None:
        return PanelCell(NO_VALUE)
    text = share(value, 1) if is_share else level(round(value, 12), False)
    slack = min(value - ends[0], ends[1] - value) / max(abs(value), 1)
    if slack < -FEASIBLE:
        return PanelCell(text, "breached", "is-breached")
    return (
        PanelCell(text, "binds", "is-binding")
        if column.pin and slack <= FEASIBLE
        else PanelCell(text)
    )


def _bound_rows(compared: list[ComparedPortfolio]) -> list[PanelRow]:
    """Give a row for each asset with unusual bounds, and one for all that have the commonest."""
    report = compared[0].report
    problem, assets = report.curve.problem, np.flatnonzero(report.study.included)
    ends = np.column_stack([problem.lower, problem.upper])
    kinds, counts = np.unique(ends[assets], axis=0, return_counts=True)
    usual = kinds[counts.argmax()]
    unusual = assets[(ends[assets] != usual).any(axis=1)] if counts.max() > 1 else assets
    if len(unusual) > MOST_BOUND_ROWS:
        return [
            PanelRow(
                "Each asset", [_tally(column, assets) for column in compared], "its own bounds"
            )
        ]
    rows = [
        PanelRow(
            problem.names[i],
            [_cell(c, c.vector[i] if c.is_in_study else None, ends[i], True) for c in compared],
            span(ends[i], True),
        )
        for i in unusual.tolist()
    ]
    if len(others := np.setdiff1d(assets, unusual)):
        label = "Each other asset" if rows else "Each asset"
        rows.append(
            PanelRow(label, [_tally(column, others) for column in compared], span(usual, True))
        )
    return rows


def _tally(column: ComparedPortfolio, assets: np.ndarray) -> PanelCell:
    """Count how many of these assets breach their bounds or, in a proposal, are at one."""
    if not column.is_in_study:
        return PanelCell(NO_VALUE)
    x, problem = column.vector[assets], column.problem
    slack = np.minimum(x - problem.lower[assets], problem.upper[assets] - x)
    if breached := np.count_nonzero(slack < -FEASIBLE):
        return PanelCell(f"{breached:,} breached", style="is-breached")
    if problem.limits_holdings:  # an asset that the search left out is not at a bound
        slack = slack[x != 0]
    if column.pin and (bound := np.count_nonzero(slack <= FEASIBLE)):
        return PanelCell(f"{bound:,} at a bound", style="is-binding")
    return PanelCell("within")
