"""Σ as a factor model. Only `rows(ALL)` makes an n × n array."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices, frozen
from frontier.errors import InputError, quoted
from frontier.risk.covariance import EntryError, check_covariance
from frontier.risk.dense import Covariance
from frontier.risk.interface import is_all_assets
from frontier.risk.low_rank import LowRank
from frontier.risk.mending import Mending
from frontier.risk.repair import Repair
from frontier.risk.sparse import SparseProduct

LARGEST_EXPOSURE = 1e50


@dataclass(frozen=True, eq=False)
class Factors:
    """A checked factor model: the `RiskModel` B F B' + diag(`specific`).

    B is `exposures` (n × k), and F is `covariance`. Views may add the `mean_uncertainty` that
    remains about the means, which is semidefinite by itself.
    """

    names: tuple[str, ...]
    exposures: Floats
    covariance: Covariance
    specific: Floats
    mean_uncertainty: LowRank | None = None
    rounding: None = None

    @property
    def repair(self) -> Repair | None:
        return self.covariance.repair

    @property
    def mending(self) -> Mending | None:
        return self.covariance.mending

    @property
    def caution(self) -> str | None:
        return self.covariance.caution

    @property
    def note(self) -> str | None:
        """The warning about the factor covariance matrix, if it has one."""
        return self.covariance.note and about_factors(self.covariance.note)

    @cached_property
    def low_rank(self) -> LowRank:
        root = self.covariance.root()
        sparse_product = (
            None if self.mean_uncertainty else SparseProduct.if_quicker(root, self.exposures)
        )
        base = LowRank(self.specific, root @ self.exposures.T, np.ones(len(root)), sparse_product)
        return base + self.mean_uncertainty if self.mean_uncertainty else base

    def dense_matrix(self) -> None:
        return None

    def diagonal(self) -> Floats:
        return self._diagonal

    @cached_property
    def _diagonal(self) -> Floats:
        return frozen(self.low_rank.diagonal())

    def rows(self, assets: int | slice) -> Floats:
        if isinstance(assets, slice):
            return frozen(self.low_rank.rows(np.arange(len(self.specific))[assets]))
        row: Floats = self.low_rank.rows(np.array([assets]))[0]
        return row

    def copy_rows(self, assets: Indices, out: Floats) -> None:
        self.low_rank.rows(assets, out)

    def times(self, weights: Floats) -> Floats:
        return self.low_rank.times(weights)

    def specific_alone(self) -> "Factors":
        """Return the risk model of the specific variances alone, with no factor risk."""
        nothing = Covariance(np.zeros((1, 1)))
        return Factors(("",), np.zeros((len(self.specific), 1)), nothing, self.low_rank.specific)

    def scaled(self, factor: float) -> "Factors":
        """Return Σ multiplied by `factor`."""
        if factor == 1:
            return self
        assets = np.arange(len(self.specific))
        uncertainty = self.mean_uncertainty and self.mean_uncertainty.rearranged(
            assets, np.full(1, np.sqrt(factor))
        )
        covariance, specific = self.covariance.scaled(factor), frozen(factor * self.specific)
        return replace(self, covariance=covariance, specific=specific, mean_uncertainty=uncertainty)

    def with_mean_uncertainty(self, tau: float, reduction: Floats) -> "Factors":
        """Return Σ + τ (Σ − L'L), which adds Black–Litterman's uncertainty about the means.

        L is `reduction`: τ L'L is the part of that uncertainty which the views remove.
        """
        left = self.low_rank + LowRank(np.zeros(1), reduction, -np.ones(len(reduction)))
        uncertainty = left.rearranged(np.arange(len(self.specific)), np.full(1, np.sqrt(tau)))
        return replace(
            self,
            mean_uncertainty=self.mean_uncertainty + uncertainty
            if self.mean_uncertainty
            else uncertainty,
        )

    def among(self, assets: Indices) -> "Factors":
        if is_all_assets(assets, len(self.specific)):
            return self
        uncertainty = self.mean_uncertainty and self.mean_uncertainty.rearranged(assets, np.ones(1))
        exposures, specific = frozen(self.exposures[assets]), frozen(self.specific[assets])
        return replace(self, exposures=exposures, specific=specific, mean_uncertainty=uncertainty)


CheckedRisk = Covariance | Factors


def check_factors(
    exposures: Floats,
    factor_cov: Floats,
    specific: Floats,
    assets: Sequence[str],
    factors: Sequence[str],
    repair: bool = False,
) -> Factors:
    """Check a factor model's figures, and return a copy. The arrays' shapes must already fit."""
    if not np.abs(exposures).max(initial=0.0) <= LARGEST_EXPOSURE:
        asset, factor = np.argwhere(~(np.abs(exposures) <= LARGEST_EXPOSURE))[0]
        raise InputError(
            f'The exposure of "{assets[asset]}" to "{factors[factor]}" is missing or infinite. '
            "Give a number, and 0 for none."
        )
    if len(wrong := np.flatnonzero(~(np.isfinite(specific) & (specific >= 0)))):
        raise InputError(
            f"The specific variance of {quoted(assets[asset] for asset in wrong.tolist())} is "
            "negative, missing or infinite. Give every asset a finite one of zero or more."
        )
    try:
        covariance = check_covariance(factor_cov, factors, repair)
    except EntryError as error:
        raise EntryError(about_factors(str(error)), error.row, error.column) from None
    except InputError as error:
        raise type(error)(about_factors(str(error))) from None
    exposures, specific = np.array(exposures, order="C"), np.array(specific)
    return Factors(tuple(factors), frozen(exposures), covariance, frozen(specific))


def numbered_factors(count: int) -> tuple[str, ...]:
    """Name factors that have no names: "Factor 1", "Factor 2" and so on."""
    return tuple(f"Factor {number}" for number in range(1, count + 1))


def about_factors(text: str) -> str:
    """Reword a message about assets' covariances for factors'. Names in quotes stay as they are."""
    parts = text.split('"')
    for old, new in ("asset", "factor"), ("covariance matrix", "factor covariance matrix"):
        parts[::2] = [part.replace(old, new) for part in parts[::2]]
    return '"'.join(parts)
