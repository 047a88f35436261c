"""The yearly μ and Σ of a sample, with notes on how they were estimated."""

from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.errors import counted, listed, percent
from frontier.estimation.estimators import PeriodEstimate, effective_counts, estimate_by
from frontier.estimation.history import span_in_words
from frontier.estimation.sample import Sample
from frontier.estimation.settings import Estimation
from frontier.notes import Note, Remedy, warning
from frontier.risk.factors import CheckedRisk, Factors

FEW_PERIODS_AN_ASSET = 3
# Ledoit–Wolf shrinkage moves every variance towards their average. It does not suit assets whose
# typical volatility is this many times the least, and a volatility moved by this factor is named.
UNLIKE_RISKS, DISTORTED = 2.5, 1.5
KEEP_VOLATILITIES = Remedy(
    "Shrink the correlations alone", [{"method": {"estimator": "constant-correlation"}}]
)


class SampleSizes(NamedTuple):
    """The history behind an estimate.

    `counts` has each asset's effective number of returns. μ and Σ were multiplied by `periods`,
    such as 252 for daily returns made yearly.
    """

    counts: Floats
    periods: float


def sample_sizes_of(sample: Sample, settings: Estimation, assets: Indices) -> SampleSizes:
    """Give the sample sizes behind the estimates of these `assets`."""
    counts = effective_counts(sample.returns.to_numpy(), settings.halflife)
    return SampleSizes(counts[assets], sample.periods_a_year)


class Moments(NamedTuple):
    """Estimates of μ and Σ, yearly where the frequency is known, and the notes on them."""

    mu: Floats
    risk: CheckedRisk
    notes: list[Note]


def moments(sample: Sample, settings: Estimation, given: str = "") -> Moments:
    """Estimate a sample's μ and Σ, and scale them by its periods in a year.

    `given` is "mu" or "cov" if that part comes from elsewhere. The notes then do not mention it.
    """
    returns, periods = sample.returns.to_numpy(), sample.periods_a_year
    result = estimate_by(settings, returns, list(sample.returns.columns))
    notes = [*sample.notes, Note(_described(result, sample, settings, given))]
    is_plain = settings.estimator == "sample" and not settings.factors
    if given != "cov" and is_plain and len(returns) < FEW_PERIODS_AN_ASSET * returns.shape[1]:
        notes.append(_too_few_periods(len(returns), result.risk.diagonal()))
    if given != "cov" and settings.estimator == "ledoit-wolf":
        notes += _distorted_volatilities(sample, result.risk.diagonal())
    return Moments(result.mu * periods, result.risk.scaled(periods), notes)


def _too_few_periods(count: int, variances: Floats) -> Note:
    """Warn that the sample is short for so many assets, and suggest a shrinkage that suits them."""
    text = (
        f"{count:,} periods are few for {len(variances):,} assets, so the least risks are "
        "understated."
    )
    if variances.mean() > UNLIKE_RISKS**2 * variances.min():
        advice = "Their risks differ widely, so shrinkage to constant correlation is suggested."
        return warning(f"{text} {advice}", KEEP_VOLATILITIES)
    shrink = Remedy("Shrink", [{"method": {"estimator": "ledoit-wolf"}}])
    return warning(f"{text} Ledoit–Wolf shrinkage is suggested.", shrink)


def _distorted_volatilities(sample: Sample, shrunk_variances: Floats) -> list[Note]:
    """Warn of the volatilities that Ledoit–Wolf shrinkage has moved far."""
    before, after = (
        np.sqrt(variances * sample.periods_a_year)
        for variances in (sample.returns.to_numpy().var(axis=0), shrunk_variances)
    )
    moved = np.flatnonzero((after > DISTORTED * before) | (before > DISTORTED * after))
    if not len(moved):
        return []
    changes = [
        f'"{sample.returns.columns[i]}" from {percent(before[i], 2)} to {percent(after[i], 2)}'
        for i in moved[np.argsort(before[moved] / after[moved], kind="stable")].tolist()
    ]
    text = (
        "Ledoit–Wolf shrinkage moves all volatilities towards their average, and takes "
        f"{listed(changes, 4)}. Shrinkage to constant correlation keeps them."
    )
    return [warning(text, KEEP_VOLATILITIES)]


def _described(result: PeriodEstimate, sample: Sample, settings: Estimation, given: str) -> str:
    """Describe the estimators and the sample in one sentence."""
    means = "Mean" if settings.uses_every_date else "Arithmetic mean"
    if settings.means == "shrunk":
        ends = (f"{end:.0%}" for end in (result.mean_shrinkage.min(), result.mean_shrinkage.max()))
        means = f"Means shrunk {' to '.join(dict.fromkeys(ends))} towards their average"
    shrunk = f"shrunk {percent(result.cov_shrinkage, 2)}"
    covariance = {
        "sample": "sample covariance",
        "ledoit-wolf": f"Ledoit–Wolf covariance ({shrunk})",
        "constant-correlation": f"covariance ({shrunk} towards constant correlation)",
        "maximum-likelihood": "covariance, by maximum likelihood from every one",
    }[settings.estimator]
    if isinstance(risk := result.risk, Factors):
        explained = 1 - risk.specific.sum() / (risk.diagonal().sum() or 1.0)
        factors = counted(len(risk.names), "statistical factor")
        covariance = f"{factors} (with {percent(explained, 3)} of the variance)"
    count, periods = len(sample.returns), sample.periods_a_year
    parts = {"mu": f"The {covariance}", "cov": means}.get(given, f"{means} and {covariance}")
    return (
        f"{parts} of {count:,} {sample.frequency or 'simple'} returns"
        + span_in_words(sample.returns)
        + (f", weighted with a half-life of {settings.halflife:g}" if settings.halflife else "")
        + (f",{'' if given else ' both'} times {periods:.4g} for a year." if periods != 1 else ".")
    )
