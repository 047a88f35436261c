"""The engine's input: a problem as plain arrays, in the user's units."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices, greatest, least
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import ModelArrays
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

    The scaled problem has its own units. `mu_shift` is taken off all returns, since with a fixed
    budget only their differences count. `mu_scale` is their range, `cov_scale` the largest variance
    of any asset, and `limit_scales` has each limit's largest coefficient.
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

    # What follows from those. Every solve needs it, and it is quicker made at once than on demand.
    has_fixed_budget: bool = field(init=False)
    mu_shift: float = field(init=False)
    mu_scale: float = field(init=False)
    cov_scale: float = field(init=False)
    limit_scales: Floats = field(init=False)
    limit_lower: Floats = field(init=False)
    limit_upper: Floats = field(init=False)

    def __post_init__(self) -> None:
        is_fixed = self.row_lower.item(0) == self.row_upper.item(0)
        high, low, distances = greatest(self.mu), least(self.mu), len(self.radii)
        # The floor keeps returns that differ by rounding alone from being stretched apart.
        floor = (1e-3 if is_fixed else 1.0) * max(high, -low)
        sizes = [greatest(np.abs(self.rows[k])) or 1.0 for k in range(len(self.rows))]
        vars(self).update(
            has_fixed_budget=is_fixed,
            mu_shift=high if is_fixed else 0.0,
            mu_scale=max(high - low, floor) or 1.0,
            cov_scale=greatest(self.cov.diagonal()) or 1.0,
            limit_scales=np.array(sizes + [1.0] * distances),
            limit_lower=np.array(self.row_lower.tolist() + [-math.inf] * distances, float),
            limit_upper=np.array(self.row_upper.tolist() + self.radii.tolist(), float),
        )

    def with_figures(self, mu: Floats, cov: RiskModel) -> "Model":
        """Return the model of the same limits with another μ and Σ."""
        limits = self.rows, self.row_lower, self.row_upper, self.centres, self.radii
        return Model(mu, cov, self.origin, self.lower, self.upper, *limits)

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
        safe, lowest = (max(share * typical, negligible) for share in tolerances.SPECIFIC_FLOORS)
        between = np.count_nonzero((lowest < risk.specific) & (risk.specific <= safe))
        return safe, safe if between <= len(risk.signs) else lowest

    @cached_property
    def resolution(self) -> Floats:
        """Each asset's share of the noise from Σ's rounding, capped at `MOST_NOISE`.

        A variance up to `resolution @ x²` counts as zero.
        """
        if self.cov.rounding is None:
            return np.zeros(len(self.mu))
        return np.minimum(self.cov.rounding, tolerances.MOST_NOISE * self.cov.diagonal())

    @property
    def arrays(self) -> ModelArrays:
        """The model as a kernel takes it."""
        return ModelArrays(
            *(self.mu.copy(), self.origin.copy(), self.lower.copy(), self.upper.copy()),
            *(self.rows.copy(), self.centres.copy(), self.limit_lower, self.limit_upper),
            *(self.limit_scales, self.mu_scale, self.cov_scale),
        )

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
