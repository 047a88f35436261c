"""Black–Litterman expected returns: a prior, such as the market's, revised by views."""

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

RISK_AVERSION, TAU, CONFIDENCE = 2.5, 0.05, 0.5
ZERO_EIGENVALUE = 1e-11  # an eigenvalue of the views' correlations that counts as zero
AGREEMENT_TOLERANCE = 1e-9  # for views that repeat each other, relative to their returns
# A return looks like a percentage if it exceeds this size, and the mean by this many volatilities.
LEAST_SUSPECT_RETURN, SUSPECT_VOLATILITIES = 0.25, 4


@dataclass(frozen=True, eq=False)
class View:
    """The portfolio of these `weights` earns `value`. Assets that labelled weights omit are zero.

    Its variance is τ p'Σp (1 − c) / c for the `confidence` c: 1 is certainty, and 0 has no effect.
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
    risk_aversion: float = RISK_AVERSION,
    tau: float = TAU,
    risk_free: float = 0.0,
    update_cov: bool = False,
) -> Problem:
    """The problem with μ = π + ΣP'(PΣP' + Ω/τ)⁻¹(q − Pπ), for views Pμ = q of variance Ω.

    π is risk_free + risk_aversion × Σw, for market weights or values w scaled to a total of 1.
    With None for them it is the problem's own μ. `update_cov` adds the posterior's covariance to Σ.
    """
    prior, doubts = problem.mu, []
    if market_weights is not None:
        market = labels.vector(market_weights, problem.names, "market_weights", absent=0.0)
        prior = implied(problem.risk_model, market, risk_aversion, risk_free)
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


def implied(cov: CheckedRisk, market: Floats, risk_aversion: float, risk_free: float) -> Floats:
    """Give the equilibrium returns r + δΣw, under which the market's weights w are optimal."""
    if not 0 < market.sum() < np.inf:
        raise InputError(f"The market weights add up to {market.sum():g}. Give a total above zero.")
    aversion = positive(risk_aversion, "The risk aversion")
    return labels.number(risk_free, "risk_free") + aversion * cov.times(market / market.sum())


def positive(value: object, what: str) -> float:
    if not 0 < (number := labels.number(value, what)) < np.inf:
        raise InputError(f"{what} is {number:g}. Give a number above zero.")
    return number


def as_confidence(value: object, what: str) -> float:
    if not 0 <= (number := labels.number(value, f"The confidence of {what}")) <= 1:
        raise InputError(f"The confidence of {what} is {100 * number:g}%. Give 0% to 100%.")
    return number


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
    tau, titles = positive(tau, "τ"), []
    picks, values, confidences = np.zeros((len(views), len(names))), *np.zeros((2, len(views)))
    for row, view in enumerate(views):
        if not isinstance(view, View):
            raise InputError(f"views must hold View objects, not {type(view).__name__}.")
        titles.append(title := f'"{view.name}"' if view.name else f"view {row + 1}")
        picks[row] = labels.vector(view.weights, names, f"The weights of {title}", absent=0.0)
        values[row] = labels.number(view.value, f"The return of {title}")
        confidences[row] = as_confidence(view.confidence, title)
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
    return Posterior(mu, cov.widened(tau, whitened) if update_cov else cov)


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
