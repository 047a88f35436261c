"""How uncertain expected returns are, where they are only the means of a history."""

import math
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.errors import listed
from frontier.risk.interface import RiskModel
from frontier.schema.estimation import PERIODS_A_YEAR


@dataclass(frozen=True, eq=False)
class HistoricalMeans:
    """The length of history behind each asset's expected return, counted in the study's `period`.

    A span is infinite where the expected return is no past mean. `changes` names what has been done
    to the means, such as "shrunk".
    """

    spans: Floats
    period: str | None
    changes: tuple[str, ...] = ()

    @property
    def is_past_mean(self) -> Mask:
        return np.isfinite(self.spans)

    @property
    def error_ratios(self) -> Floats:
        """For each asset, the standard error of its mean over its volatility."""
        return 1 / np.sqrt(self.spans)

    def standard_error(self, weights: Floats, cov: RiskModel) -> float:
        """The standard error of a portfolio's expected return. Errors correlate as returns do."""
        scaled = weights * self.error_ratios
        return math.sqrt(max(float(cov.times(scaled) @ scaled), 0.0))

    @property
    def length_in_words(self) -> str:
        """The history's length: "3.5 years", or "2 to 10 years" where it differs by asset."""
        spans = self.spans[self.is_past_mean] / PERIODS_A_YEAR.get(self.period or "", 1)
        ends = [f"{end:,.0f}" if end >= 9.95 else f"{end:.2g}" for end in (min(spans), max(spans))]
        length = " to ".join(dict.fromkeys(ends))
        return f"{length} {'year' if self.period else 'period'}{'s' * (length != '1')}"

    @property
    def in_words(self) -> str:
        """What the expected returns are, such as "the mean of 3.5 years of history"."""
        words = f"the mean of {self.length_in_words} of history"
        words += f" ({listed(self.changes)})" if self.changes else ""
        return words if self.is_past_mean.all() else f"in part {words}"
