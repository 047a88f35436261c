"""The engine's input: a problem as plain arrays, in the user's units."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.risk.interface import RiskModel


@dataclass(frozen=True, eq=False)
class Model:
    """A mean-variance problem as arrays.

    For every λ ≥ 0, it is to minimise (x − origin)'Σ(x − origin) − λ μ'x, subject to

        lower ≤ x ≤ upper
        row_lower ≤ rows @ x ≤ row_upper        (the first row is the budget)
        Σ|x − centres[k]| ≤ radii[k]            (turnover, gross exposure)

    `origin` is the benchmark, or zero. The *limits* are the rows, followed by the *distances* from
    the centres.
    """

    mu: Floats
    cov: RiskModel
    origin: Floats
    lower: Floats
    upper: Floats
    rows: Floats
    row_lower: Floats
    row_upper: Floats
    centres: Floats
    radii: Floats

    @cached_property
    def has_fixed_budget(self) -> bool:
        return bool(self.row_lower[0] == self.row_upper[0])

    @cached_property
    def mu_shift(self) -> float:
        """A constant to subtract from all returns: with a fixed budget, only differences count."""
        return float(self.mu.max()) if self.has_fixed_budget else 0.0

    @cached_property
    def mu_scale(self) -> float:
        """The unit of return in the scaled problem: the range of μ, or a floor if that is tiny."""
        # The floor keeps returns that differ by rounding alone from being stretched apart.
        floor = (1e-3 if self.has_fixed_budget else 1.0) * np.abs(self.mu).max()
        return float(max(np.ptp(self.mu), floor)) or 1.0

    @cached_property
    def cov_scale(self) -> float:
        """The unit of variance in the scaled problem: the largest variance of any asset."""
        return float(self.cov.diagonal().max()) or 1.0

    @cached_property
    def specific_floors(self) -> tuple[float, float]:
        """Two thresholds for dividing by a factor model's specific variances.

        A division by more than the first is safe. The tableau divides by any above the second,
        which is lower than the first only if more assets lie between the two than there are
        factors.
        """
        risk = self.cov.low_rank
        assert risk is not None
        typical = float(np.median(self.cov.diagonal()))
        negligible = tolerances.FLAT * self.cov_scale
        safe, least = (max(share * typical, negligible) for share in tolerances.SPECIFIC_FLOORS)
        between = np.count_nonzero((least < risk.specific) & (risk.specific <= safe))
        return safe, safe if between <= len(risk.signs) else least

    @cached_property
    def resolution(self) -> Floats:
        """Each asset's share of the noise from Σ's rounding, capped at `MOST_NOISE`.

        A variance up to `resolution @ x²` counts as zero.
        """
        if self.cov.rounding is None:
            return np.zeros(len(self.mu))
        return np.minimum(self.cov.rounding, tolerances.MOST_NOISE * self.cov.diagonal())

    @cached_property
    def limit_scales(self) -> Floats:
        """The largest coefficient of each limit: the rows, then the distances."""
        sizes = np.abs(self.rows).max(axis=1)
        return np.concatenate([np.where(sizes > 0, sizes, 1.0), np.ones(len(self.radii))])

    @cached_property
    def limit_lower(self) -> Floats:
        return np.concatenate([self.row_lower, np.full(len(self.radii), -np.inf)])

    @cached_property
    def limit_upper(self) -> Floats:
        return np.concatenate([self.row_upper, self.radii])

    def limit_values(self, points: Floats, assets: Indices | slice = slice(None)) -> Floats:
        """Sum what `assets` add to each limit: a row for each portfolio, a column a limit."""
        distances = [np.abs(points - centre[assets]).sum(axis=1) for centre in self.centres]
        return np.column_stack([points @ self.rows[:, assets].T, *distances])

    def asset_risks(self) -> Floats:
        """Return the risk of holding each asset alone, measured from the origin."""
        gradient = self.cov.times(self.origin)
        variances = self.cov.diagonal() - 2 * gradient + gradient @ self.origin
        return np.asarray(np.sqrt(np.maximum(variances, 0.0)))

    def noise_floor(self, weights: Floats) -> float:
        """Return the variance that arithmetic or Σ's rounding could give these active weights."""
        by_asset = self.resolution + tolerances.LAST_DIGITS * self.cov.diagonal()
        return float(by_asset @ weights**2) + tolerances.RISKLESS * self.cov_scale

    def risk(self, weights: Floats) -> float:
        """Return the volatility √(x'Σx), or zero if the variance is within the noise floor."""
        variance = float(self.cov.times(weights) @ weights)
        return math.sqrt(variance) if variance > self.noise_floor(weights) else 0.0
