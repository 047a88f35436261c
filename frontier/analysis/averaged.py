"""Michaud's resampled frontier: the averages of many frontiers' portfolios, and their mixes."""

import math
from dataclasses import fields, replace
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.orders import limits_breached
from frontier.core.portfolio import BINDING_COLUMNS, Portfolio
from frontier.engine import tolerances
from frontier.engine.certificate import Certificate
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.errors import InputError

NEGLIGIBLE = 1e-12  # of the scale of returns, and of variances


class AveragedPortfolio(Portfolio):
    """A portfolio on an averaged frontier.

    It minimises nothing, so its λ and the costs of its limits are NaN.
    """

    @cached_property
    def binding(self) -> pd.DataFrame:
        """The limits that the portfolio reaches, with NaN for their multipliers and costs."""
        is_range = not self.problem.model.has_fixed_budget
        reached = limits_breached(self.problem, self.vector, is_range, -tolerances.FEASIBLE)
        return pd.DataFrame(reached, columns=BINDING_COLUMNS[:4]).reindex(columns=BINDING_COLUMNS)


class AveragedFrontier(Frontier):
    """A frontier of averaged portfolios, judged by the original inputs.

    It meets every limit but is not optimal. Its certificate says by how much.
    """

    is_averaged = True

    def at_place(self, place: float, knot: float | None = None) -> Portfolio:
        point = super().at_place(place, knot)
        parts = {field.name: getattr(point, field.name) for field in fields(point)}
        return replace(AveragedPortfolio(**parts), lam=math.nan)

    def at_lambda(self, lam: float) -> Portfolio:
        """Raise `InputError`, since an averaged frontier has no λ."""
        raise InputError("An averaged frontier has no λ. Ask by return or by risk.")


def averaged_frontier(exact: Frontier, averages: Floats) -> AveragedFrontier:
    """Join averaged portfolios, one a row, into a frontier, and measure it against `exact`."""
    problem, model = exact.problem, exact.problem.model
    corners = _efficient_corners(model, averages)
    moving, count = np.flatnonzero(np.ptp(corners, axis=0)), len(corners)
    knots, multipliers = np.arange(float(count)), np.zeros((count, len(model.limit_lower)))
    path = Path(corners[-1], moving, corners[:, moving], np.zeros(count), knots, multipliers, False)
    measured = Hyperbolas.along(path, model, model.origin)
    shape = measured.without_rounding_errors()
    least = [
        exact.shape.at(exact.shape.place_of_return(r, exact.unbounded))[1] for r in shape.returns
    ]
    values = model.limit_values(corners)
    breaches = [
        np.maximum(model.lower - corners, corners - model.upper).max(),
        (
            np.maximum(model.limit_lower - values, values - model.limit_upper) / model.limit_scales
        ).max(),
    ]
    certificate = Certificate(
        float(max(0.0, *breaches)),
        max(float((shape.variances - least).max()) / model.cov_scale, 0.0),
        exact.certificate.tolerance,
        float(np.abs(shape.variances - measured.variances).max()) / model.cov_scale,
        _gap(shape.variances, np.array(least)),
    )
    return AveragedFrontier(problem, path, shape, certificate)


def _gap(variances: Floats, least: Floats) -> float:
    """Give the largest relative excess of risk over the `least`, among the corners."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.sqrt(np.fmax(variances / least, 1.0).max()) - 1)


def _efficient_corners(model: Model, averages: Floats) -> Floats:
    """Choose the corners of the averaged frontier, from the highest return down.

    The path runs towards each next average for as long as the risk falls.
    """
    ranked = averages[np.argsort(-(averages @ model.mu), kind="stable")]
    kept = [ranked[0]]
    for weights in ranked[1:]:
        step = weights - kept[-1]
        cov_step = model.cov.times(step)
        slope, curvature = float(cov_step @ (kept[-1] - model.origin)), float(cov_step @ step)
        if slope < -NEGLIGIBLE * model.cov_scale:
            point = weights if curvature <= -slope else kept[-1] - slope / curvature * step
            if step @ model.mu > -NEGLIGIBLE * model.mu_scale:
                kept.pop()  # the same return for less risk
            kept.append(point)
    return np.array(kept)
