"""Parts → a study of what the files say: where the figures and the limits each come from."""

from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.errors import InputError, quoted
from frontier.estimation.history import History
from frontier.estimation.sample import Sample, in_range, sample
from frontier.estimation.settings import Estimation
from frontier.estimation.views import implied_returns
from frontier.reading import words
from frontier.reading.context import Context, IncompleteError
from frontier.reading.meaning import constraints, periods, selection, units
from frontier.reading.meaning.assets import AssetSheet, Roster
from frontier.reading.meaning.factor_model import ModelFiles
from frontier.reading.meaning.fields import are_prices
from frontier.reading.meaning.filed import filed
from frontier.reading.meaning.history import estimation_given, read_history
from frontier.reading.meaning.matrices import Square, read_edge_list, read_matrix, unstack
from frontier.reading.meaning.model_parts import model_parts
from frontier.reading.meaning.naming import MismatchError
from frontier.reading.meaning.parts import (
    Column,
    EdgeList,
    HistoryTable,
    Holdings,
    LimitTable,
    NameList,
    Names,
    Part,
    Stack,
    ViewTable,
    roles,
)
from frontier.reading.meaning.views import market_among, read_views
from frontier.reading.meaning.worked import without_workings
from frontier.risk.factors import CheckedRisk, Factors, numbered_factors
from frontier.schema.estimation import FORECAST
from frontier.study.data import WEIGHTS, AssetFigures, Data, field_in_words
from frontier.study.merge_new_data import shares_assets
from frontier.study.method import Method
from frontier.study.revisions import Revisions
from frontier.study.study import Study

FEWEST_PRICES = 20


def assemble(
    parts: list[Part], title: str, context: Context, before: Study | None, under: Study | None
) -> Study:
    """The study `before` lends its method and its groups; that `under` lends what figures lack."""
    lent = under.data.figures if under else AssetFigures((), None, None)
    earlier = lent.covariance if isinstance(lent.covariance, Factors) else None
    parts, found = model_parts(parts, earlier, lent.names, context)
    model = found and ModelFiles(found, earlier, lent.names, context)
    parts = [*parts, *model.columns] if model else _with_lone_series(parts)
    history, settings, is_named = lent.history, Estimation(), True
    if tables := [part for part in parts if isinstance(part, HistoryTable)]:
        files = {part.table.grid.file for part in tables}
        if not _are_whole([part for part in parts if part.table.grid.file not in files]):
            # One table of returns and one matrix need no history, even if it cannot be read.
            with suppress(InputError) if _is_one_problem(parts) else nullcontext():
                history, settings, is_named = read_history(tables, context, before, lent.history)
                parts = without_workings(parts, history, context)
        if _are_whole(parts):
            context.note(f"{quoted(sorted(files))}: the history is not needed, and left out.", True)
            history = None
            for table in tables:
                table.is_used = False
    elif history and before:
        settings = estimation_given(before.method.estimation, list(history.names), context)
    parts = [
        p for part in parts for p in (unstack(part, context) if isinstance(part, Stack) else [part])
    ]
    columns = [part for part in parts if isinstance(part, Column)]
    selection.take_portfolio(parts)
    if model:
        model.cut(parts, history.names if history else lent.names)
    square = model or _square(parts, columns, context)
    if not (square or tables or under):
        raise IncompleteError(_what_is_missing(parts))

    if model and model.names and model.uncovered:
        roster = Roster(model.source, model.names, model.size, model.uncovered, model.names)
    elif square:
        roster = Roster(square.source, square.names, square.size)
    elif history and not lent.covariance:
        roster = _roster_of(history, settings, is_named)
    else:
        roster = Roster(title, lent.names, len(lent.names))
    if under and under.revised.added and not (square or tables or _gives_figures(columns)):
        added = tuple(under.revised.added)
        in_order = (*(roster.in_order or lent.names), *added)
        roster = roster._replace(spare=(*roster.spare, *added), in_order=in_order)
    selection.name_by_the_assets(columns, roster.names or ())
    limit_tables = [part for part in parts if isinstance(part, LimitTable)]
    factors = model.factors if model else _factors_without_files(square, earlier, settings)
    columns = _set_limits_aside(columns, limit_tables, roster.names, before, factors)
    holdings = [part for part in parts if isinstance(part, Holdings)]
    needs_risk = square is not None and square.kind == "correlation"
    is_bare = any(c.role is None and not c.table.heading(c.index) for c in columns)
    needs_mu = history is None and (lent.mu is None or is_bare)
    may_guess = needs_mu and not is_bare and not _has_returns_for(before, roster.names)
    market = market_among([*columns, *holdings], may_guess, context)
    selection.settle_columns(columns, needs_mu and not market, needs_risk, context)
    lists = [part for part in parts if isinstance(part, NameList)]
    if under and under.data.has_names and not lists:
        _require_names(square, columns)
    sheet = AssetSheet(roster, columns, lists, context)

    for column in (column for column in columns if market == f"score:{column.label}"):
        sheet.numbers(column, 0.0)  # a fault in any other score need not stop the reading
    if history:
        history = _as_the_sheet_names_them(history, settings, is_named, sheet)
    figures = _figures(sheet, square, history, settings, lent, title)
    loaded, policy = filed(
        sheet, holdings, limit_tables, before, under is not None, factors, history
    )
    if market and figures.mu is None and figures.history is None:
        figures = _with_implied_returns(figures, loaded[market], market, context)
    elif under and not market and "mu" not in sheet.by_role:
        market = under.data.market
    views = [view for p in parts if isinstance(p, ViewTable) for view in read_views(p, context)]
    data = Data(figures, loaded, has_names=sheet.has_names, market=market, views=tuple(views))
    data = replace(data, stated=frozenset([*loaded, *["views"] * bool(views)]))
    method = Method(settings, revisions=Revisions(to_arithmetic=_converts(figures, context)))
    if under is None:
        return Study.of(title, data, method, policy)
    data = replace(data, is_example=under.data.is_example, has_names=under.data.has_names)
    return under.changed(data=data, method=method, policy=policy)


def _converts(figures: AssetFigures, context: Context) -> bool:
    """Whether the user asks for the loaded returns to be made arithmetic."""
    if figures.mu is None or not context.given("to_arithmetic"):
        return False
    options = {"no": "Use them as given", "yes": "Convert them to arithmetic"}
    return context.choose("to_arithmetic", "Compound returns", options, "no") == "yes"


def _factors_without_files(
    square: object, earlier: Factors | None, settings: Estimation
) -> tuple[str, ...]:
    if square:
        return ()
    return earlier.names if earlier else numbered_factors(settings.factors or 0)


def _has_returns_for(before: Study | None, names: Names) -> bool:
    """Then a new matrix joins those returns, whatever weights come with it."""
    if before is None or before.data.market or before.data.is_example:
        return False
    return shares_assets(before.data.figures.names, names or ())


def _with_implied_returns(
    figures: AssetFigures, market: pd.Series, field: str, context: Context
) -> AssetFigures:
    assert figures.covariance is not None
    if not context.given("market"):
        text = (
            f"No expected returns are given, so they are those implied by {field_in_words(field)}."
        )
        context.note(text, warning=field in WEIGHTS)
    mu = implied_returns(
        figures.covariance, market.to_numpy(float), FORECAST["risk_aversion"].default, 0.0
    )
    return replace(figures, mu=mu)


def _gives_figures(columns: list[Column]) -> bool:
    return any(column.role in ("mu", "volatility", "variance") for column in columns)


def _are_whole(parts: list[Part]) -> bool:
    return {"mu", "matrix"} <= set().union(*map(roles, parts))


def _is_one_problem(parts: list[Part]) -> bool:
    counts = Counter(role for part in parts for role in roles(part))
    return counts["mu"] == counts["matrix"] == 1


def _with_lone_series(parts: list[Part]) -> list[Part]:
    """Files that have nothing but a long column of prices each are a history."""
    lone = [part for part in parts if isinstance(part, Column) and len(part.table.columns) == 1]
    if len(lone) < 2 or not all(part in lone or isinstance(part, NameList) for part in parts):
        return parts
    for table in (part.table for part in lone):
        values = table.grid.values[np.ix_(table.rows, table.columns)]
        if len(values) < FEWEST_PRICES or not (are_prices(values)[0] and np.nanmin(values) > 1):
            return parts
    return [HistoryTable(part.table, None) for part in lone]


def _require_names(square: Square | ModelFiles | None, columns: list[Column]) -> None:
    """Bare figures of the same count as a study's assets may well be half of the next problem."""
    if (square and not square.names) or any(c.role == "mu" and not c.names for c in columns):
        raise MismatchError("The new figures have no names. Add them.", unrelated=True)


def _square(parts: list[Part], columns: list[Column], context: Context) -> Square | None:
    """An edge list brings columns of its own, which are added."""
    matrix = selection.choose_matrix(parts, context)
    if isinstance(matrix, EdgeList):
        square, more = read_edge_list(matrix, context)
        columns += [part for part in more if isinstance(part, Column)]
        return square
    has_volatilities = any(column.role in ("volatility", "variance") for column in columns)
    return read_matrix(matrix, has_volatilities, context) if matrix else None


def _assets_used(history: History, settings: Estimation) -> tuple[str, ...]:
    if not (settings.drop or settings.start or settings.end):
        is_empty = np.asarray(np.isnan(history.values).all(axis=0))
        return tuple(compress(history.names, ~is_empty)) or history.names
    frame = in_range(history.frame, settings)
    return tuple(frame.columns[frame.notna().any()]) or history.names


def _roster_of(history: History, settings: Estimation, is_named: bool) -> Roster:
    used = _assets_used(history, settings)
    spare = tuple(sorted(set(history.names) - set(used), key=history.names.index))
    return Roster(history.source, used if is_named else None, len(used), spare, history.names)


def _as_the_sheet_names_them(
    history: History, settings: Estimation, is_named: bool, sheet: AssetSheet
) -> History:
    used, known = _assets_used(history, settings), set(sheet.names)
    if is_named and known.issuperset(history.names):
        return history
    places = sheet.places(used if is_named else None, len(used), history.source)
    names = dict(zip(used, (sheet.names[place] for place in places), strict=True))
    frame = history.frame.rename(columns=names)
    frame = frame.loc[:, frame.columns.isin(known)]
    strays = [names.get(name, name) for name in history.strays]
    return History.of(history.source, frame, history.holds_prices, strays)


def _figures(
    sheet: AssetSheet,
    square: Square | ModelFiles | None,
    history: History | None,
    settings: Estimation,
    lent: AssetFigures,
    title: str,
) -> AssetFigures:
    context, has_mu = sheet.context, "mu" in sheet.by_role

    @cache
    def sampled() -> Sample:
        assert history is not None
        return sample(history, settings)

    if not (square or has_mu) and history is lent.history:
        sheet.compare_volatilities(lambda: _volatilities(lent, sampled), title)
        return lent
    covariance: CheckedRisk | None
    if isinstance(square, ModelFiles):
        covariance, risk_was_percent = square.risk(sheet)
    else:
        covariance, risk_was_percent = sheet.covariance(square) if square else (None, False)
    if lent.covariance and not square:
        order = sheet.places(lent.names, len(lent.names), title)
        covariance = lent.covariance.among(np.argsort(order))
    figures = AssetFigures(sheet.names, None, covariance, history)
    if not square or square.kind != "correlation":
        source = square.source if square else history.source if history else title
        sheet.compare_volatilities(lambda: _volatilities(figures, sampled), source)
    mu, is_compound = None, lent.is_compound
    if has_mu:
        column = sheet.by_role["mu"]
        is_compound = words.says_compound([column.label, *column.table.titles])
        volatilities = _volatilities(figures, sampled)
        mu = sheet.returns(units.typical(volatilities), risk_was_percent)
        if history and not covariance:
            mu = mu * periods.scale_of_means(mu, sheet.names, sampled(), context)
        units.warn_if_mismatched(mu, volatilities, context)
        if isinstance(square, ModelFiles):
            mu[np.isin(sheet.names, square.uncovered)] = 0.0
    elif lent.mu is not None:
        mu = np.full(len(sheet.names), np.nan)
        mu[sheet.places(lent.names, len(lent.names), title, history is None)] = lent.mu
    elif history and square and covariance:
        scale = periods.scale_of_risk(covariance.diagonal(), sampled(), context)
        figures = replace(figures, covariance=covariance.scaled(scale))
        context.note(
            f"Returns come from {history.source}, and risk from {square.source}. "
            "Check that both are for the same period.",
            warning=True,
        )
    history = None if covariance and mu is not None else history
    return replace(figures, mu=mu, history=history, is_compound=is_compound)


def _volatilities(figures: AssetFigures, sampled: Callable[[], Sample]) -> Floats:
    """To judge units by. Those of a history are rough, and NaN for the assets left out."""
    if figures.covariance:
        return np.sqrt(figures.covariance.diagonal())
    used = sampled()
    return np.sqrt(used.periods_a_year * used.returns.var().reindex(figures.names).to_numpy())


def _what_is_missing(parts: list[Part]) -> str:
    if not parts:
        return (
            "No table of returns, covariances or prices was found. Add a file that has one; "
            "the template shows the easiest layout."
        )
    has_mu = any(isinstance(part, Column) and part.role in ("mu", None) for part in parts)
    missing = (
        "The covariance matrix is" if has_mu else "Expected returns and the covariance matrix are"
    )
    return (
        f"{missing} still missing. Add covariances, correlations with volatilities, or a history."
    )


def _set_limits_aside(
    columns: list[Column],
    found: list[LimitTable],
    assets: Names,
    before: Study | None,
    factors: tuple[str, ...],
) -> list[Column]:
    """A table of minimums and maximums whose rows are groups is a constraints table."""
    groups = {text for c in columns if c.role == "group" for text in c.table.texts(c.index)}
    groups.update(factors, *(before.groups.values() if before else ()))
    for table, name_column in dict.fromkeys((c.table, c.name_column) for c in columns):
        own = [column for column in columns if column.table is table]
        if name_column is None or any(column.role in ("mu", "volatility") for column in own):
            continue
        if constraints.names_limits(table.texts(name_column), assets or (), groups):
            found.append(LimitTable(table, name_column))
            columns = [column for column in columns if column not in own]
    return columns
