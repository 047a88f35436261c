"""Expected returns and covariances from a history of returns."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.estimation.components import principal_factors
from frontier.estimation.likelihood import maximum_likelihood
from frontier.estimation.settings import Estimation
from frontier.estimation.shrunk_means import shrunk_means
from frontier.risk.dense import estimated
from frontier.risk.factors import CheckedRisk, Factors


class MatrixEstimate(NamedTuple):
    """Estimates of μ and of the matrix Σ, for one period.

    A shrinkage is the share of the way, from 0 to 1, that an estimate was moved to its target.
    """

    mu: Floats
    cov: Floats
    cov_shrinkage: float
    mean_shrinkage: Floats


class PeriodEstimate(NamedTuple):
    """Like `MatrixEstimate`, but with Σ as a risk model: a matrix or a factor model."""

    mu: Floats
    risk: CheckedRisk
    cov_shrinkage: float
    mean_shrinkage: Floats


def estimate(
    returns: Floats,
    *,
    estimator: str = "sample",
    halflife: float | None = None,
    shrink_means: bool = False,
    names: Sequence[str] = (),
    ages: Floats | None = None,
) -> MatrixEstimate:
    """Estimate μ and the matrix Σ for one period, from returns with a row a period.

    The rows are oldest first, unless `ages` gives the age of each. `halflife` is in periods. Only
    maximum likelihood accepts gaps, and it needs the assets' `names` for its error messages.
    """
    weights = _weights(len(returns), halflife, ages)
    concentration = float(weights @ weights)  # one over the effective number of periods
    if estimator == "maximum-likelihood":
        mu, cov = maximum_likelihood(returns, weights, names)
    else:
        mu, deviations = _centred(returns, weights)
        weighted = deviations * np.sqrt(weights)[:, None]
        cov = weighted.T @ weighted
        cov /= 1 - concentration

    mean_shrinkage, cov_shrinkage = np.zeros(len(mu)), 0.0
    if shrink_means:
        errors = _error_variances(cov.diagonal(), cov.sum(), _effective_counts(returns, weights))
        mu, mean_shrinkage = shrunk_means(mu, errors)
    if estimator == "ledoit-wolf":
        cov *= 1 - concentration
        target = np.trace(cov) / len(mu)
        cov_shrinkage = _ledoit_wolf_shrinkage(deviations, weights, cov)
        cov *= 1 - cov_shrinkage
        cov[np.diag_indices(len(mu))] += cov_shrinkage * target
    elif estimator == "constant-correlation":
        cov, cov_shrinkage = _towards_constant_correlation(deviations, weights, cov)
    return MatrixEstimate(mu, cov, cov_shrinkage, mean_shrinkage)


def _factor_estimate(
    returns: Floats, count: int, halflife: float | None, shrink_means: bool, ages: Floats | None
) -> tuple[Floats, Factors, Floats]:
    """Estimate the means, a model of `count` statistical factors, and the means' shrinkage."""
    weights = _weights(len(returns), halflife, ages)
    concentration, (mu, deviations) = float(weights @ weights), _centred(returns, weights)
    deviations *= np.sqrt(weights / (1 - concentration))[:, None]
    if not np.isfinite(np.vdot(deviations, deviations)):
        raise InputError("The history's returns are too large to estimate from. Correct them.")
    shrinkage = np.zeros(len(mu))
    if shrink_means:
        variances, total = (
            np.square(deviations).sum(axis=0),
            np.square(deviations.sum(axis=1)).sum(),
        )
        errors = _error_variances(variances, total, _effective_counts(returns, weights))
        mu, shrinkage = shrunk_means(mu, errors)
    return mu, principal_factors(deviations, count), shrinkage


def _weights(count: int, halflife: float | None, ages: Floats | None) -> Floats:
    """Weight the periods equally, or exponentially by age, to a total of 1."""
    if halflife is None:
        return np.full(count, 1 / count)
    ages = np.arange(count, dtype=float)[::-1] if ages is None else ages - ages.min()
    weights = 0.5 ** (ages / halflife)
    return np.asarray(weights / weights.sum())


def _centred(returns: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Give the weighted means, and the returns' deviations from them."""
    mu = weights.dot(returns)
    deviations = returns - mu
    # A constant return has no risk, whatever rounding did to its mean.
    if len(alike := (returns[0] == returns[-1]).nonzero()[0]):
        deviations[:, alike[np.ptp(returns[:, alike], axis=0) == 0]] = 0.0
    return mu, deviations


def effective_counts(returns: Floats, halflife: float | None) -> Floats:
    """Give each asset's effective sample size.

    That is the number of equally weighted returns whose mean would be as precise.
    """
    return _effective_counts(returns, _weights(len(returns), halflife, None))


def _effective_counts(returns: Floats, weights: Floats) -> Floats:
    is_known = ~np.isnan(returns)
    if is_known.all():
        return np.full(returns.shape[1], 1 / (weights @ weights))
    return np.asarray((weights @ is_known) ** 2 / (weights**2 @ is_known))


def _error_variances(variances: Floats, total: float, counts: Floats) -> Floats:
    """Give the variance of the sampling error that moves each mean apart from the others.

    `total` is the sum of all entries of Σ, and `counts` has the effective sample sizes.
    """
    if len(variances) < 2 or not (trace := variances.sum()):
        return np.zeros(len(variances))
    # What all assets share moves their means together, and so does not scatter them.
    unshared = (len(variances) - total / trace) / (len(variances) - 1)
    return np.asarray(max(unshared, 0.0) * variances / counts)


def estimate_by(
    settings: Estimation, returns: Floats, names: Sequence[str], ages: Floats | None = None
) -> PeriodEstimate:
    """Estimate μ and a risk model for one period, by the method that `settings` describes."""
    shrinks = settings.means == "shrunk"
    if settings.factors is None:
        options: dict[str, Any] = {"halflife": settings.halflife, "names": names, "ages": ages}
        found = estimate(returns, estimator=settings.estimator, shrink_means=shrinks, **options)
        return PeriodEstimate(found.mu, estimated(found.cov), *found[2:])
    if settings.estimator != "sample":
        raise InputError(
            "Statistical factors come from the sample covariance, and take the place of "
            "shrinkage. Choose the sample covariance, or give no number of factors."
        )
    mu, model, mean_shrinkage = _factor_estimate(
        returns, settings.factors, settings.halflife, shrinks, ages
    )
    return PeriodEstimate(mu, model, 0.0, mean_shrinkage)


def _ledoit_wolf_shrinkage(deviations: Floats, weights: Floats, cov: Floats) -> float:
    """Give Ledoit and Wolf's intensity of shrinkage towards a multiple of the identity.

    It is the squared sampling error of `cov` over its squared distance from that target.
    """
    distance = float(np.vdot(cov, cov)) - np.trace(cov) ** 2 / len(cov)
    return _intensity(float(np.square(weights) @ _squared_errors(deviations, cov)), distance)


def _towards_constant_correlation(
    deviations: Floats, weights: Floats, cov: Floats
) -> tuple[Floats, float]:
    """Shrink each correlation towards their average, and give the new Σ and the intensity.

    The variances stay as they are (Ledoit and Wolf, 2004).
    """
    variances = cov.diagonal()
    volatilities, risky = np.sqrt(variances), np.count_nonzero(variances)
    if risky < 3:  # the average is then the only correlation
        return cov, 0.0
    inverse = np.divide(1, volatilities, out=np.zeros(len(cov)), where=variances > 0)
    average = (inverse @ cov @ inverse - risky) / (risky * (risky - 1))
    target = average * np.outer(volatilities, volatilities)
    np.fill_diagonal(target, variances)
    # The target is estimated too, so the error that it shares with cov is taken off, by period.
    excess = np.square(deviations) - variances
    crossed = deviations * (deviations @ volatilities)[:, None] - cov @ volatilities
    diagonal = np.square(excess).sum(axis=1)
    shared = diagonal + average * ((excess * crossed) @ inverse - diagonal)
    error = np.square(weights) @ (_squared_errors(deviations, cov) - shared)
    gap = target - cov
    shrinkage = _intensity(error, float(np.vdot(gap, gap)))
    return cov + shrinkage * gap, shrinkage


def _squared_errors(deviations: Floats, cov: Floats) -> Floats:
    """Give ‖x x' − cov‖² for each period's deviations x."""
    lengths = np.square(deviations).sum(axis=1)
    overlaps = np.einsum("ij,ij->i", deviations @ cov, deviations)
    return np.asarray(lengths**2 - 2 * overlaps + np.vdot(cov, cov))


def _intensity(error: float, distance: float) -> float:
    """Give the shrinkage intensity, error / distance, within 0 to 1."""
    return float(np.clip(error / distance, 0.0, 1.0)) if distance > 0 else 0.0
