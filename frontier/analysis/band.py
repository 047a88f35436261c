"""The uncertainty band: where resampled portfolios lie, and what they hold."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from frontier.analysis.resampling import POSITIONS, Draws
from frontier.arrays import Floats
from frontier.core.problem import Problem

QUANTILES = (0.05, 0.95)
MOST_BINS, FEWEST_IN_A_BIN = 30, 100
LEAST_HELD = 1e-9


@dataclass(frozen=True, eq=False)
class UncertaintyBand:
    """The range of expected returns of the draws' portfolios, and of their weights.

    At each of the `risks`, nine in ten portfolios earn from `low` to `high`. `holdings` has the
    statistics of `weight_ranges`, each with a row for each of `POSITIONS` and a column an asset.
    """

    risks: Floats
    low: Floats
    high: Floats
    holdings: dict[str, Floats]


def weight_ranges(weights: Floats, problem: Problem) -> dict[str, Floats]:
    """Summarise each asset's weight over the draws, which are the rows.

    "low" and "high" are the 5th and 95th percentiles, "mean" is the mean, and "held" is the share
    of the draws that hold the asset.
    """
    # Between two draws' weights there may be one that a minimum position forbids.
    method: Literal["nearest", "linear"] = "nearest" if problem.min_position else "linear"
    low, high = np.quantile(weights, QUANTILES, axis=0, method=method)
    held = (np.abs(weights) > LEAST_HELD).mean(axis=0)
    return {"low": low, "mean": weights.mean(axis=0), "high": high, "held": held}


def band_of(draws: Draws) -> UncertaintyBand:
    """Judge the draws' portfolios by the original inputs, and find their range in bins of risk."""
    model, shape = draws.exact.problem.model, draws.exact.shape
    variances, returns, holdings = [], [], []
    for position in POSITIONS.tolist():
        weights = draws.stack.at(position)
        active = weights - model.origin
        variances.append(np.einsum("ij,ij->i", model.cov.times(active), active))
        returns.append(weights @ model.mu)
        holdings.append(weight_ranges(weights, draws.exact.problem))
    variance = np.maximum(np.concatenate(variances), 0.0)
    # Shortfalls from the curve, and not returns, so that its slope does not widen a bin's range.
    shortfalls = shape.returns_within(variance, draws.exact.unbounded) - np.concatenate(returns)
    count = min(max(len(variance) // FEWEST_IN_A_BIN, 1), MOST_BINS)
    bins = np.array_split(np.argsort(variance, kind="stable"), count)
    middles = np.array([np.median(variance[members]) for members in bins])
    least, most = np.array([np.quantile(shortfalls[members], QUANTILES) for members in bins]).T
    best = shape.returns_within(middles, draws.exact.unbounded)
    figures = {key: np.array([one[key] for one in holdings]) for key in holdings[0]}
    return UncertaintyBand(np.sqrt(middles), best - most, best - least, figures)
