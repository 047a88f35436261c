"""Black–Litterman expected returns: a prior, such as the market's, revised by views."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats
from frontier.core import labels
from frontier.core.labels import ByAsset
from frontier.core.problem import Problem
from frontier.errors import FrontierWarning, InputError, listed, percent, quoted
from frontier.risk.factors import CheckedRisk
from frontier.schema.estimation import CONFIDENCE, CONFIDENCE_KIND, FORECAST
from frontier.schema.kinds import one_number

ZERO_EIGENVALUE = 1e-11  # an eigenvalue of the views' correlations that counts as zero
AGREEMENT_TOLERANCE = 1e-9  # for views that repeat each other, relative to their returns
# A return looks like a percentage if it exceeds this size, and the mean by this many volatilities.
LEAST_SUSPECT_RETURN, SUSPECT_VOLATILITIES = 0.25, 4


@dataclass(frozen=True, eq=False)
class View:
    """An opinion on the expected return of an asset or a portfolio, for `black_litterman`.

    Parameters
    ----------
    weights : array_like, dict or pandas.Series
        The portfolio p that the view is about, in asset order or by name. Assets that labelled
        weights omit are zero. Weights of 1 and −1 say that one asset beats another.
    value : float
        The portfolio's expected return, as a fraction and for the same period as μ.
    confidence : float, default 0.5
        From 0, which has no effect, to 1, which is certainty. A confidence c gives the view the
        variance τ p'Σp (1 − c) / c, so 0.5 is He and Litterman's choice.
    name : str, optional
        What errors and warnings call the view. By default they use its number.

    Examples
    --------
    Stocks will beat bonds by 2 points, for certain:

    >>> import frontier
    >>> view = frontier.View({"Stocks": 1, "Bonds": -1}, 0.02, confidence=1)
    >>> cov = [[0.04, 0.0], [0.0, 0.01]]
    >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
    >>> frontier.black_litterman(problem, None, [view]).mu.round(4).tolist()
    [0.056, 0.036]
    """

    weights: ByAsset
    value: float
    confidence: float = CONFIDENCE
    name: str | None = None


class Posterior(NamedTuple):
    """The expected returns and the covariance after the views."""

    mu: Floats
    covariance: CheckedRisk


def black_litterman(
    problem: Problem,
    market_weights: ByAsset | None,
    views: Iterable[View] = (),
    risk_aversion: float = FORECAST["risk_aversion"].default,
    tau: float = FORECAST["tau"].default,
    risk_free: float = 0.0,
    update_cov: bool = False,
) -> Problem:
    """Give a problem Black and Litterman's expected returns: a prior, revised by views.

    The prior is π = risk_free + risk_aversion × Σw, for the market's weights w. For the views
    Pμ = q, whose variances Ω follow from their confidences, the result is

        μ = π + ΣP'(PΣP' + Ω/τ)⁻¹(q − Pπ)

    Parameters
    ----------
    problem : Problem
        Supplies Σ, the assets and the limits.
    market_weights : array_like, dict, pandas.Series or None
        The market's weights or values, in asset order or by name. They are scaled to a total of 1.
        With None, the prior is the problem's μ.
    views : iterable of View, optional
        With none, the result is the prior.
    risk_aversion : float, default 2.5
        The market's excess return over its variance.
    tau : float, default 0.05
        The prior's covariance is τΣ. It cancels out of μ, and matters only with `update_cov`.
    risk_free : float, default 0.0
        The risk-free rate in the market's prior, for the same period as Σ.
    update_cov : bool, default False
        Whether to add the posterior covariance of the expected returns to Σ.

    Returns
    -------
    Problem
        A copy of `problem` with the new μ and, with `update_cov`, the new Σ.

    Raises
    ------
    InputError
        If an argument is out of range or names an unknown asset, if a view's portfolio has no
        risk, or if views that are certain contradict each other.

    Warns
    -----
    FrontierWarning
        If labelled market weights omit an asset, or a return looks like a percentage.

    Examples
    --------
    >>> import frontier
    >>> cov = [[0.04, 0.0], [0.0, 0.01]]
    >>> problem = frontier.Problem([0.08, 0.03], cov, names=["Stocks", "Bonds"])
    >>> market = {"Stocks": 600, "Bonds": 400}
    >>> frontier.black_litterman(problem, market).mu.round(4).tolist()
    [0.06, 0.01]

    A view of the default confidence moves its return halfway:

    >>> view = frontier.View({"Stocks": 1}, 0.10)
    >>> frontier.black_litterman(problem, market, [view]).mu.round(4).tolist()
    [0.08, 0.01]
    """
    prior, doubts = problem.mu, []
    if market_weights is not None:
        market = labels.vector(market_weights, problem.names, "market_weights", absent=0.0)
        prior = implied_returns(problem.risk_model, market, risk_aversion, risk_free)
        given = set(labels.labels_of(market_weights, problem.names) or problem.names)
        if absent := [name for name in problem.names if name not in given]:
            doubts.append(not_in_market(absent))
        if looks_like_percent(risk_free, market / market.sum(), problem.mu, problem.risk_model):
            doubts.append(in_percent_doubt("The risk-free rate", risk_free))
    views = [views] if isinstance(views, View) else list(views)
    mu, cov = posterior(prior, problem.risk_model, views, problem.names, tau, update_cov)
    for number, view in enumerate(views, 1):
        weights = labels.vector(view.weights, problem.names, "The weights", absent=0.0)
        if looks_like_percent(view.value, weights, prior, problem.risk_model):
            title = f'"{view.name}"' if view.name else f"view {number}"
            doubts.append(in_percent_doubt(f"The return of {title}", view.value))
    for doubt in doubts:
        warnings.warn(doubt, FrontierWarning, stacklevel=2)
    return problem.quietly(mu=mu, cov=cov)


def looks_like_percent(value: float, weights: Floats, mu: Floats, cov: CheckedRisk) -> bool:
    """Whether a return is so far beyond a portfolio's range that it may be meant in percent."""
    plausible = abs(weights @ mu) + SUSPECT_VOLATILITIES * np.sqrt(
        abs(cov.times(weights) @ weights)
    )
    return bool(abs(float(value)) > max(plausible, LEAST_SUSPECT_RETURN))


def in_percent_doubt(what: str, value: float) -> str:
    """Word the warning that `value` may be a percentage where a fraction is due."""
    value = float(value)
    return (
        f"{what} is {value:g}, which is {percent(value)}. If {value:g}% is meant, give "
        f"{value / 100:g}."
    )


def not_in_market(names: Sequence[str]) -> str:
    """Word the warning that these assets have no market weight."""
    return (
        f"Not in the market's weights: {quoted(names)}. The market is taken to hold none, so their "
        "implied returns come from their correlations alone. Give them weights if it does."
    )


def implied_returns(
    cov: CheckedRisk, market: Floats, risk_aversion: float, risk_free: float
) -> Floats:
    """Give the equilibrium returns r + δΣw, under which the market's weights w are optimal."""
    if not 0 < market.sum() < np.inf:
        raise InputError(f"The market weights add up to {market.sum():g}. Give a total above zero.")
    aversion = FORECAST["risk_aversion"].number(risk_aversion)
    return FORECAST["risk_free"].number(risk_free) + aversion * cov.times(market / market.sum())


def posterior(
    prior: Floats,
    cov: CheckedRisk,
    views: Sequence[View],
    names: Sequence[str],
    tau: float,
    update_cov: bool,
) -> Posterior:
    """Revise the `prior` expected returns by the views, with the formula of `black_litterman`.

    With `update_cov`, the posterior's covariance of the means is added to Σ.
    """
    tau, titles = FORECAST["tau"].number(tau), []
    picks, values, confidences = np.zeros((len(views), len(names))), *np.zeros((2, len(views)))
    for row, view in enumerate(views):
        if not isinstance(view, View):
            raise InputError(f"views must hold View objects, not {type(view).__name__}.")
        titles.append(title := f'"{view.name}"' if view.name else f"view {row + 1}")
        picks[row] = labels.vector(view.weights, names, f"The weights of {title}", absent=0.0)
        values[row] = one_number(view.value, f"The return of {title}")
        confidences[row] = CONFIDENCE_KIND.from_argument(
            view.confidence, f"The confidence of {title}"
        )
        if not (np.isfinite(picks[row]).all() and np.isfinite(values[row])):
            raise InputError(f"A figure of {title} is infinite. Give a finite number.")
    used = np.flatnonzero(confidences)
    picks, confidences, titles = picks[used], confidences[used], [titles[row] for row in used]
    covariances = cov.times(picks)
    variances = np.einsum("ij,ij->i", covariances, picks)
    for row in np.flatnonzero(variances <= ZERO_EIGENVALUE * (picks**2 @ cov.diagonal()))[:1]:
        raise InputError(
            f"The portfolio of {titles[row]} has no risk, so no view can move its return. "
            "Remove the view, and change that return itself."
        )
    # Scaled so that the matrix has a diagonal of ones, whatever the risks and the confidences.
    scales = np.sqrt(confidences / variances)
    covariances, surprises = covariances * scales[:, None], (values[used] - picks @ prior) * scales
    matrix = (covariances @ picks.T) * scales
    np.fill_diagonal(matrix, 1.0)
    sizes = (np.abs(values[used]) + np.abs(picks) @ np.abs(prior)) * scales
    if (conflict := _contradiction(matrix, surprises, sizes)) is not None:
        raise InputError(
            f"These certain views contradict each other: {listed([titles[k] for k in conflict])}. "
            "Change one, or give it a confidence below 100%."
        )
    eigenvalues, vectors = np.linalg.eigh(matrix)
    whitening = vectors[:, eigenvalues > ZERO_EIGENVALUE] / np.sqrt(
        eigenvalues[eigenvalues > ZERO_EIGENVALUE]
    )
    whitened = whitening.T @ covariances
    mu = prior + (surprises @ whitening) @ whitened
    return Posterior(mu, cov.with_mean_uncertainty(tau, whitened) if update_cov else cov)


def _contradiction(matrix: Floats, surprises: Floats, sizes: Floats) -> list[int] | None:
    """Find a minimal set of views that cannot all hold, or None if they agree."""

    def clash(rows: list[int]) -> bool:
        eigenvalues, vectors = np.linalg.eigh(matrix[np.ix_(rows, rows)])
        unmet = surprises[rows] @ vectors[:, eigenvalues <= ZERO_EIGENVALUE]
        return bool(np.linalg.norm(unmet) > AGREEMENT_TOLERANCE * np.linalg.norm(sizes[rows]))

    rows = list(range(len(matrix)))
    if not rows or not clash(rows):
        return None
    for row in rows.copy():
        if clash(fewer := [other for other in rows if other != row]):
            rows = fewer
    return rows
