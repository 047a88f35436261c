"""What a portfolio may grow to, if each period's growth is lognormal and independent."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from frontier.arrays import Floats

LARGEST_LOG = 700.0  # beyond it a double overflows


@dataclass(frozen=True)
class Growth:
    """The mean and the standard deviation of the logarithm of a year's growth."""

    drift: float
    spread: float

    @classmethod
    def of(cls, mean: float, risk: float, periods_a_year: float, years: float) -> "Growth | None":
        """From one period's arithmetic mean and risk. None if no lognormal has them."""
        if mean <= -1:
            return None
        variance = math.log1p((risk / (1 + mean)) ** 2)
        drift = periods_a_year * (math.log1p(mean) - variance / 2)
        spread = math.sqrt(periods_a_year * variance)
        is_finite = (abs(drift) + 2 * spread) * max(years, 1) < LARGEST_LOG
        return cls(drift, spread) if is_finite else None

    @property
    def compound_return(self) -> float:
        """The yearly rate of the median outcome, over any horizon."""
        return math.expm1(self.drift)

    def chance_of_loss(self, years: float) -> float:
        if self.spread == 0:
            return float(self.drift < 0)
        return float(ndtr(-self.drift * math.sqrt(years) / self.spread))

    def wealth(self, years: Floats | float, share: float) -> Floats:
        """What 1 becomes, at most, in this share of outcomes."""
        return np.asarray(np.exp(self.drift * years + ndtri(share) * self.spread * np.sqrt(years)))
