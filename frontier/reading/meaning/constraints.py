"""A constraints table → a study's limits."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import InputError, counted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming, units
from frontier.reading.meaning.parts import LimitTable
from frontier.schema.kinds import Unit
from frontier.schema.limits import MANDATES, PORTFOLIO_LIMITS, PortfolioLimits, as_budget
from frontier.study.policy import Limit

ACTIVE_WORDS = ("active", "relative", "benchmark-relative", "relative to benchmark")
_ACTIVE = re.compile(r"^active\s+|\s+\(?active\)?$", re.IGNORECASE)
LARGEST_LIKELY_POSITION = 0.2  # as a minimum, and as a fraction


@dataclass(frozen=True, eq=False)
class Draft(PortfolioLimits):
    """The limits read so far, and the assets, groups, scores and factors that a table may name."""

    names: tuple[str, ...]
    groups: dict[str, tuple[str, ...]]
    scores: dict[str, Floats]
    lower: Floats | None
    upper: Floats | None
    own_scores: frozenset[str]  # a row's coefficients may replace any other score of its name
    factors: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()


def names_limits(row_labels: list[str], assets: tuple[str, ...], groups: set[str]) -> bool:
    """Whether a table's rows are groups and mandates rather than assets."""
    keys = {words.key(group) for group in groups}
    known = sum(
        not keys.isdisjoint(map(words.key, [label, _ACTIVE.sub("", label)]))
        or bool(words.mandate(label))
        for label in row_labels
    )
    return known > sum(place is not None for place in naming.lookup(row_labels, assets))


def with_limits(draft: Draft, part: LimitTable, context: Context) -> Draft:
    table, part.is_used = part.table, True
    context.limits.check_constraints(len(draft.limits) + len(table.rows), table.name)
    sides, terms = _columns(part, draft)
    bounds = np.full((len(table.rows), 2), np.nan)
    for side, column in sides.items():
        bounds[:, side] = table.numbers([column], gaps=[cells.EMPTY, cells.MISSING])[:, 0]
        for row, text in enumerate(table.texts(column)):
            if text.startswith("#"):  # a formula that failed was meant to give a limit
                raise table.not_a_number(row, column)
    coefficients = np.nan_to_num(
        table.numbers(terms, gaps=[cells.EMPTY]), posinf=np.inf, neginf=-np.inf
    )
    for row, place in np.argwhere(np.abs(coefficients) > 1e100)[:1]:
        raise table.not_a_number(row, terms[place])
    headings = [table.heading(column) for column in terms]
    places = naming.match(headings, draft.names, f"The header of {table.name}", "the assets", False)

    names = table.texts(part.name_column)
    others = [table.texts(c) for c in table.label_columns if c != part.name_column]
    targets = [
        None if coefficients[row].any() else _target(draft, name, [texts[row] for texts in others])
        for row, name in enumerate(names)
    ]
    scores = np.zeros((len(names), len(draft.names)))
    scores[:, places] = coefficients
    is_share = np.array([_limits_a_share(name) for name in names])
    sizes = np.abs(scores).max(axis=1)
    is_share &= sizes == 0
    for row, (target, asset) in enumerate(
        zip(targets, naming.lookup(names, draft.names), strict=True)
    ):
        if target:
            is_share[row] = target.group is not None
            if not (is_share[row] or target.is_factor):
                sizes[row] = np.abs(draft.scores[target.column]).max()
            elif target.is_factor:
                sizes[row] = 1.0
        elif asset is not None and not sizes[row]:
            scores[row, asset], is_share[row] = 1.0, True
    bounds = _as_fractions(bounds, is_share, sizes, part, sides, context)

    for row, name in enumerate(names):
        context.tick()
        where = table.where(row, part.name_column)
        lower, upper = (None if np.isnan(value) else float(value) for value in bounds[row])
        if scores[row].any():
            name = name or f"Row {table.grid.row_number(table.rows[row])}"
            title = name if name not in draft.own_scores else f"{name} (limit)"
            draft = replace(draft, scores={**draft.scores, title: scores[row]})
            draft = _add(draft, Limit(name, title, None, lower, upper), where)
        elif target := targets[row]:
            limit = replace(target, name=name or target.name, lower=lower, upper=upper)
            draft = _add(draft, limit, where)
        elif words.key(name) == words.key(words.EVERY_ASSET):
            draft = _with_uniform_bounds(draft, lower, upper)
        elif lower is not None or upper is not None:
            draft = _with_mandate(draft, name, lower, upper, where)
    context.note(f"{table.name}: {counted(len(names), 'limit')}.")
    return draft


def _limits_a_share(name: str) -> bool:
    """Whether a row of this name limits a share of the portfolio, and so may be in percent."""
    key = words.mandate(name)
    return PORTFOLIO_LIMITS[key].unit is Unit.SHARE if key else name == words.EVERY_ASSET


def _columns(part: LimitTable, draft: Draft) -> tuple[dict[int, int], list[int]]:
    """The columns of the minimum (0) and maximum (1), and those of coefficients."""
    table = part.table
    sides: dict[int, int] = {}
    terms = []
    named = {c for c in table.label_columns if table.heading(c) in draft.names} - {part.name_column}
    for column in sorted({*table.number_columns, *named}):
        heading = table.heading(column)
        role = None if heading in draft.names else words.column_role(heading)
        if role in ("lower", "upper") and int(role == "upper") not in sides:
            sides[int(role == "upper")] = column
        elif table.kinds[:, column].any():
            terms.append(column)
    if not sides and len(terms) == 1 and all(map(words.mandate, table.texts(part.name_column))):
        is_budget = [words.mandate(name) == "budget" for name in table.texts(part.name_column)]
        if not any(is_budget):  # one figure for it could be a ceiling or the whole of it
            return {1: terms[0]}, []
    if not sides:
        raise InputError(
            f'{table.name} lists constraints, but has no column "Min" or "Max". Add one.'
        )
    return sides, terms


def _target(draft: Draft, name: str, others: list[str]) -> Limit | None:
    """What a row names, in its own name or in another cell; and whether it says "active"."""
    texts = [words.key(text) for text in [*others, name] if text]
    for own in texts[:-1] if name else texts, texts:
        if plain := _named(draft, own, texts):
            return replace(
                plain,
                active=any(text in ACTIVE_WORDS for text in texts if text != words.key(plain.name)),
            )
        if active := _named(draft, [_ACTIVE.sub("", text) for text in own], texts):
            return replace(active, active=True)
    return None


def _named(draft: Draft, texts: list[str], row: list[str]) -> Limit | None:
    """A group goes before a score, and that before a factor, unless the text says "Factor:"."""
    found = [
        (column, group)
        for text in texts
        for column, members in draft.groups.items()
        for group in dict.fromkeys(members)
        if text in (words.key(group), words.key(f"{column}: {group}"))
    ]
    found = [target for target in found if words.key(target[0]) in row] or found
    if len({column for column, group in found if group == found[0][1]}) > 1:
        raise InputError(
            f'"{found[0][1]}" is a group in more than one column. '
            f'Write it as "{found[0][0]}: {found[0][1]}".'
        )
    scores = [(column, None) for column in draft.scores if words.key(column) in texts]
    for column, group in *found[:1], *scores[:1]:
        return Limit(group or column, column, group, None, None)
    for factor in draft.factors:
        if {words.key(factor), words.key(f"Factor: {factor}")}.intersection(texts):
            return Limit(factor, factor, None, None, None, is_factor=True)
    return None


def _as_fractions(
    bounds: np.ndarray,
    shares: np.ndarray,
    sizes: np.ndarray,
    part: LimitTable,
    sides: dict[int, int],
    context: Context,
) -> np.ndarray:
    """Limits on shares may be in percent. `sizes` has the other rows' largest coefficients."""
    table = part.table
    plain = np.zeros(bounds.shape, dtype=bool)
    for side, column in sides.items():
        plain[:, side] = shares & ~table.percent_cells(column)
    mandates = map(words.mandate, table.texts(part.name_column))
    least_percent = np.array(
        [PORTFOLIO_LIMITS[key].least_percent if key else 0 for key in mandates]
    )
    # An exposure of 1.6 is a fraction, and says nothing of the other rows.
    is_small = np.nan_to_num(np.abs(bounds), posinf=0).max(axis=1) < least_percent
    plain &= ~is_small[:, None]
    headed = any(words.says_percent(table.heading(column)) for column in sides.values())
    stated, label = "percent" if headed else None, f"the limits in {table.name}"
    if units.weights_in_percent(bounds[plain], stated, table.grid.file, label, context, None):
        bounds[plain] = units.hundredths(bounds[plain])
        context.note(f"{table.name}: limits on weights are read as percent.")
        plain[:] = False
    for row, side in np.argwhere(plain & (bounds > LARGEST_LIKELY_POSITION)):
        if words.mandate(name := table.texts(part.name_column)[row]) == "min_position":
            doubt = f"{table.name}: a minimum position of {bounds[row, side]:g} may be in percent."
            if _is_percent(name, doubt, context):
                bounds[row, side] = units.hundredths(bounds[row, [side]])[0]
    # No portfolio comes near a limit of 60 on coefficients of 1.
    for row in np.flatnonzero(sizes > 0):
        unsigned = [side for side, column in sides.items() if not table.percent_cells(column)[row]]
        largest = np.nan_to_num(np.abs(bounds[row, unsigned]), posinf=0).max(initial=0)
        if largest > 3 * sizes[row] and largest <= 100 * sizes[row]:
            name = table.texts(part.name_column)[row]
            doubt = (
                f'{table.name}: a limit of {largest:g} on "{name}" is far beyond its coefficients.'
            )
            if _is_percent(name, doubt, context):
                bounds[row, unsigned] = units.hundredths(bounds[row, unsigned])
    return bounds


def _is_percent(name: str, doubt: str, context: Context) -> bool:
    key, label = f"weight_units@{name}", f"Units of the limit on {name}"
    return context.choose(key, label, units.UNITS, None, doubt) == "percent"


def _add(draft: Draft, limit: Limit, where: str) -> Draft:
    if any(other.name == limit.name for other in draft.limits):
        raise InputError(f'{where}: "{limit.name}" appears twice. Give each limit its own name.')
    if limit.lower == np.inf or limit.upper == -np.inf:
        raise InputError(f"{where}: the limit is infinite on the wrong side. Correct it.")
    lower = None if limit.lower == -np.inf else limit.lower
    upper = None if limit.upper == np.inf else limit.upper
    return replace(draft, limits=(*draft.limits, replace(limit, lower=lower, upper=upper)))


def _with_uniform_bounds(draft: Draft, lower: float | None, upper: float | None) -> Draft:
    """They replace the default bounds, and only tighten an asset's own."""
    count = len(draft.names)
    if lower is not None:
        own = np.full(count, -np.inf) if draft.lower is None else draft.lower
        draft = replace(draft, lower=np.maximum(own, lower))
    if upper is not None:
        own = np.full(count, np.inf) if draft.upper is None else draft.upper
        draft = replace(draft, upper=np.minimum(own, upper))
    return draft


def _with_mandate(
    draft: Draft, name: str, lower: float | None, upper: float | None, where: str
) -> Draft:
    fields: dict[str, Any]
    if (key := words.mandate(name)) == "budget":
        try:
            fields = {key: as_budget((lower, upper))}
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
    elif key and MANDATES[key].side == "lower":
        if (lower is None) == (upper is None) or not 0 <= (lower or upper or 0) < np.inf:
            raise InputError(f'{where}: "{name}" takes one size, of zero or more. Correct the row.')
        fields = {key: lower if upper is None else upper}
    elif key:
        if upper is None or (lower and not (key == "max_active" and lower == -upper)):
            raise InputError(f'{where}: "{name}" takes a maximum, and no minimum. Correct the row.')
        fields = {key: None if upper == np.inf else upper}
        if MANDATES[key].unit is Unit.COUNT:
            try:
                fields = {key: MANDATES[key].limit(upper)}
            except InputError as error:
                raise InputError(f"{where}: {error}") from None
    else:
        known = [
            *draft.scores,
            *draft.factors,
            *(group for members in draft.groups.values() for group in members),
        ]
        raise InputError(
            f"{where}: {labels.with_likely_matches([name], known)} is no group or column of the "
            f"asset table{', nor a factor' * bool(draft.factors)}, and its row has no "
            "coefficients. Correct the name, or add coefficients."
        )
    return replace(draft, **fields)
