"""Apply the volatilities and correlations that a user typed to a checked Σ."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from frontier.arrays import Floats, Indices, frozen
from frontier.errors import IndefiniteError, InputError, percent, quoted
from frontier.risk.covariance import check_covariance
from frontier.risk.dense import Covariance
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.interface import ALL

Risk = TypeVar("Risk", Covariance, Factors, CheckedRisk)
NEW = -1  # stands for the index of an asset that the base matrix lacks
Entries = Mapping[tuple[int, int], float]  # correlations, by their two assets; the newest last
MOST_RANGES_TRIED = 4
FLAT = 1e-10  # an eigenvalue of the correlations that counts as zero
CLEAR_PIVOT = 1e-3
RANGE_DIGITS = 3


class InvalidEntryError(IndefiniteError):
    """A typed correlation makes Σ indefinite.

    `pair` names its assets, and `valid` is the range that the other correlations allow it, if there
    is one. The message gives the `cause` and the `remedies`, and then that of a repair.
    """

    def __init__(
        self,
        cause: str,
        remedies: Sequence[str],
        pair: Sequence[str] = (),
        valid: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(f"{cause} {', '.join(remedies)}, or repair the matrix.")
        self.without_repair = f"{cause} {', or '.join(remedies)}."
        self.pair, self.valid = tuple(pair), valid


def correlations_of(base: CheckedRisk, rows: Indices, columns: Indices) -> Floats:
    """Return the correlations between two lists of assets. A `NEW` or riskless asset has none."""
    if not len(sizes := np.sqrt(base.diagonal())):
        return np.zeros((len(rows), len(columns)))
    scales = np.append(np.divide(1, sizes, out=np.zeros(len(sizes)), where=sizes > 0), 0.0)
    if isinstance(base, Factors):
        assets, at = np.unique(np.append(rows, columns), return_inverse=True)
        block = base.among(assets).rows(ALL)[np.ix_(at[: len(rows)], at[len(rows) :])]
    else:
        block = base.rows(ALL)[np.ix_(rows, columns)]
    return np.asarray(block * np.outer(scales[rows], scales[columns]))


def placed(base: Risk, places: Indices) -> Risk:
    """Return the risk model of the assets at these places. A `NEW` one has no exposure or risk."""
    is_known = places != NEW
    if isinstance(base, Covariance):
        return Covariance(
            frozen(
                base.among(places % len(base.diagonal())).rows(ALL) * np.outer(is_known, is_known)
            )
        )
    exposures = frozen(base.exposures[places] * is_known[:, None])
    return replace(base, exposures=exposures, specific=frozen(base.specific[places] * is_known))


def with_volatilities(
    base: Factors, volatilities: Mapping[int, float], names: Sequence[str]
) -> Factors:
    """Return a factor model in which some assets have the given volatilities.

    Only specific variances change, since limits depend on the exposures. A volatility below what
    the factors alone give raises `InputError`.
    """
    specific, shared = base.specific.copy(), base.diagonal() - base.specific
    for asset, risk in volatilities.items():
        if risk**2 < shared[asset] * (1 - FLAT):
            raise InputError(
                f'The volatility typed for "{names[asset]}" is {percent(risk, 4)}, but its factors '
                f"alone give it {percent(math.sqrt(shared[asset]), 4)}. Type a higher one, or none."
            )
        specific[asset] = max(risk**2 - shared[asset], 0.0)
    return replace(base, specific=frozen(specific))


def revised(
    base: Covariance,
    places: Indices,
    volatilities: Floats,
    entries: Entries,
    names: Sequence[str],
    repair: bool,
) -> Covariance:
    """Build Σ for the assets at `places`, with these volatilities and typed correlations.

    Only a typed correlation can make it invalid. That raises `InvalidEntryError`, unless `repair`
    is set.
    """
    correlations = correlations_of(base, places, places)
    np.fill_diagonal(correlations, 1.0)
    for (i, j), value in entries.items():
        correlations[i, j] = correlations[j, i] = value
    matrix = correlations * np.outer(volatilities, volatilities)
    rounding = None
    if base.rounding is not None:
        shares = np.append(base.rounding / np.maximum(base.diagonal(), 1e-300), 0.0)
        rounding = shares[places] * volatilities**2
    if not entries:
        return Covariance(frozen(matrix), rounding, base.repair, base.mending, base.caution)
    try:
        checked = check_covariance(matrix, names, repair)
    except IndefiniteError:
        raise _refusal(correlations, entries, names) from None
    return checked if checked.repair or checked.mending else replace(checked, rounding=rounding)


def valid_range(correlations: Floats, i: int, j: int) -> tuple[float, float] | None:
    """Find the range of correlation (i, j) that keeps the matrix valid, or None if there is none.

    Both assets are regressed on the others, and their residuals may be correlated from −1 to 1.
    """
    others = np.delete(np.arange(len(correlations)), [i, j])
    rest, pair = (correlations[np.ix_(others, columns)] for columns in (others, np.array([i, j])))
    if (loadings := _whitened(rest, pair)) is None:
        return None
    explained = loadings.T @ loadings
    left = 1 - explained.diagonal()
    if (left < -FLAT).any():
        return None
    reach = math.sqrt(np.maximum(left, 0.0).prod())
    return float(explained[0, 1] - reach), float(explained[0, 1] + reach)


def _whitened(rest: Floats, pair: Floats) -> Floats | None:
    """Return the pair's loadings on uncorrelated mixes of the other assets.

    `rest` holds the others' correlations, and `pair` theirs with the two. Returns None if no valid
    matrix contains both.
    """
    with suppress(np.linalg.LinAlgError):
        factor = np.linalg.cholesky(rest)  # far quicker, where the rest is clearly definite
        if factor.diagonal().min(initial=1.0) > CLEAR_PIVOT:
            return np.asarray(np.linalg.solve(factor, pair), dtype=float)
    values, vectors = np.linalg.eigh(rest)
    loadings, spans = vectors.T @ pair, values > FLAT
    if (values < -FLAT).any() or (loadings[~spans] ** 2 > FLAT).any():
        return None
    return np.asarray(loadings[spans] / np.sqrt(values[spans, None]))


def _refusal(correlations: Floats, entries: Entries, names: Sequence[str]) -> InvalidEntryError:
    """Build the error for invalid typed correlations, with a valid range for one of the latest."""
    cause = "no real assets can have them all"
    for i, j in list(entries)[: -MOST_RANGES_TRIED - 1 : -1]:
        if (valid := valid_range(correlations, i, j)) is None:
            continue
        step, pair = 10**RANGE_DIGITS, (names[i], names[j])
        low, high = (
            math.ceil(valid[0] * step - FLAT) / step,
            math.floor(valid[1] * step + FLAT) / step,
        )
        start = f"A correlation of {entries[i, j]:g} for {quoted(pair)} does not fit the others"
        if low >= high:
            return InvalidEntryError(
                f"{start}: {cause}. Some assets repeat others, so they fix it at {valid[0]:.3f}.",
                ["Remove assets that you do not need"],
                pair,
            )
        return InvalidEntryError(
            f"{start}: {cause}. They allow {low + 0.0:g} to {high + 0.0:g}.",
            ["Type a value in that range", "change others too"],
            pair,
            (low, high),
        )
    return InvalidEntryError(
        f"The correlations that you typed do not fit the others: {cause}, and no change to one "
        "of the latest mends that.",
        ["Change several"],
    )
