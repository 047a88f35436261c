"""Yearly μ and Σ of a sample, and what is to be said of them."""

from typing import NamedTuple

from frontier.arrays import Floats
from frontier.errors import counted, percent
from frontier.estimation.estimators import Estimated, estimate_by
from frontier.estimation.history import span_in_words
from frontier.estimation.sample import Sample
from frontier.estimation.settings import Estimation
from frontier.notes import Note, Remedy, warning
from frontier.risk.factors import CheckedRisk, Factors

FEW_PERIODS_AN_ASSET = 3


class Moments(NamedTuple):
    mu: Floats
    risk: CheckedRisk
    notes: list[Note]


def moments(sample: Sample, settings: Estimation, given: str = "") -> Moments:
    """What is `given` from elsewhere, "mu" or "cov", is not spoken of."""
    returns, periods = sample.returns.to_numpy(), sample.periods_a_year
    result = estimate_by(settings, returns, list(sample.returns.columns))
    notes = [*sample.notes, Note(_described(result, sample, settings, given))]
    is_plain = settings.estimator == "sample" and not settings.factors
    if is_plain and len(returns) < FEW_PERIODS_AN_ASSET * returns.shape[1]:
        text = (
            f"{len(returns):,} periods are few for {returns.shape[1]:,} assets, so the least risks "
            "are understated. Ledoit–Wolf shrinkage is suggested."
        )
        notes.append(warning(text, Remedy("Shrink", [{"method": {"estimator": "ledoit-wolf"}}])))
    return Moments(result.mu * periods, result.risk.scaled(periods), notes)


def _described(result: Estimated, sample: Sample, settings: Estimation, given: str) -> str:
    means = "Mean" if settings.uses_every_date else "Arithmetic mean"
    if settings.means == "shrunk":
        means = f"Means shrunk {percent(result.mean_shrinkage, 2)} towards their average"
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
