"""What a portfolio may grow to, if each period's growth is lognormal and independent."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from frontier.arrays import Floats
from frontier.schema.estimation import PERIODS_A_YEAR
from frontier.study.study import Study

LARGEST_LOG = 700.0  # beyond it a double overflows


@dataclass(frozen=True)
class Growth:
    """A portfolio's lognormal growth.

    `drift` and `volatility` are the mean and the standard deviation of the logarithm of a year's
    growth. The mean was estimated from `history_years` of history, so over T years the logarithm
    has the variance volatility² T (1 + T / history_years).
    """

    drift: float
    volatility: float
    history_years: float = math.inf

    @classmethod
    def of(
        cls,
        mean: float,
        risk: float,
        periods_a_year: float,
        years: float,
        history_years: float = math.inf,
    ) -> "Growth | None":
        """Fit the growth to one period's arithmetic mean and risk.

        Returns None if no lognormal has them, or if wealth would overflow within `years`.
        """
        if mean <= -1:
            return None
        variance = math.log1p((risk / (1 + mean)) ** 2)
        drift = periods_a_year * (math.log1p(mean) - variance / 2)
        growth, span = (
            cls(drift, math.sqrt(periods_a_year * variance), history_years),
            max(years, 1),
        )
        return (
            growth if abs(drift) * span + 2 * growth.volatility_over(span) < LARGEST_LOG else None
        )

    def volatility_over(self, years: Floats | float) -> Floats:
        """The standard deviation of the logarithm of the growth over these years."""
        return np.asarray(self.volatility * np.sqrt(years * (1 + years / self.history_years)))

    @property
    def compound_return(self) -> float:
        """The yearly rate of the median outcome, over any horizon."""
        return math.expm1(self.drift)

    def chance_of_loss(self, years: float) -> float:
        """Give the probability that wealth ends below its start after these years."""
        if self.volatility == 0:
            return float(self.drift < 0)
        return float(ndtr(-self.drift * years / self.volatility_over(years)))

    def wealth(self, years: Floats | float, quantile: float) -> Floats:
        """Give this quantile of what 1 becomes after these years."""
        return np.asarray(
            np.exp(self.drift * years + ndtri(quantile) * self.volatility_over(years))
        )


def growth_of(
    study: Study,
    weights: Floats,
    risk: float,
    standard_error: float | None,
    risk_free: float,
    years: float,
) -> Growth | None:
    """Give a portfolio's growth, compounded from the period that the figures were measured for.

    `risk` is its total risk. `standard_error` is that of its expected return, or None if that is no
    historical mean. What the weights leave of 1 earns `risk_free`.
    """
    means, steps = _means_as_measured(study)
    mean = float(weights @ means + (1 - weights.sum()) * risk_free / steps)
    a_year = PERIODS_A_YEAR[study.revised.period or "annual"]
    history_years = (risk / standard_error) ** 2 / a_year if standard_error and risk else math.inf
    return Growth.of(mean, risk / math.sqrt(steps), steps * a_year, years, history_years)


def _means_as_measured(study: Study) -> tuple[Floats, float]:
    """Give the assets' means for one period of the data, and the number of those in the study's.

    A history's mean was multiplied by that number, and so is divided by it. A yearly return that
    was typed or loaded beside the history includes the compounding already, so its root is taken.
    """
    sizes = study.derivation.sample_sizes
    if sizes is None or sizes.periods == 1:
        return study.mu / study.revised.scale, study.revised.scale
    steps = sizes.periods
    is_multiplied = study.historical_means.is_past_mean if study.historical_means else False
    compounding = np.maximum(1 + study.mu, 0.0) ** (1 / steps) - 1
    return np.where(is_multiplied, study.mu / steps, compounding), steps
