"""The certificate's check of the assets that never move."""

import numpy as np

from frontier.arrays import Floats, greatest
from frontier.engine import tolerances
from frontier.engine.model import Model
from frontier.engine.path import CELLS_AT_ONCE, Path


class FixedAssetCheck:
    """Checks the optimality conditions of the assets that never move along the frontier.

    Their weights are fixed, so only their reduced costs change. At a knot, each is `rows` times
    that knot's prices, plus the effect of the other assets' moves from the minimum variance
    portfolio. `values`, `expected_return` and `squared_norm` are what these assets add to every
    portfolio's limits, return and x'x.
    """

    def __init__(self, model: Model, path: Path, rows: Floats) -> None:
        is_fixed = np.ones(len(model.mu), dtype=bool)
        is_fixed[path.moving] = False
        x, margin = path.bottom, tolerances.CERTIFIED
        fixed = x * is_fixed
        distances = np.abs(x - model.centres) @ is_fixed
        self.values = np.concatenate([model.rows.dot(fixed), distances])
        self.squared_norm = float(fixed.dot(fixed))
        self.expected_return = float(fixed.dot(model.mu))
        self.breach = greatest(np.maximum(model.lower - x, x - model.upper))
        self._can_rise = is_fixed & (x + margin < model.upper)
        self._can_fall = is_fixed & (x - margin > model.lower)
        self._rising = np.concatenate([rows, np.where(x + margin < model.centres, -1.0, 1.0)])
        self._falling = np.concatenate([rows, np.where(x - margin > model.centres, 1.0, -1.0)])
        self._has_kinks = len(model.centres) > 0
        # A move changes the other assets' gradients by move @ mixing @ loadings.
        self._mixing = None
        if low_rank := model.cov.low_rank:
            self._mixing = low_rank.loadings[:, path.moving].T * low_rank.signs
            self._loadings = low_rank.loadings
        else:
            self._loadings = np.empty((len(path.moving), len(x)))
            model.cov.copy_rows(path.moving, self._loadings)

    def gain(self, moves: Floats, prices: Floats) -> float:
        """Return the most that an allowed move of a fixed asset gains, at any of these knots."""
        mixes = np.hstack([moves if self._mixing is None else moves @ self._mixing, prices])
        least, most = np.zeros((2, len(self._can_rise)))
        width = max(CELLS_AT_ONCE // len(mixes), 256)
        for assets in (slice(first, first + width) for first in range(0, len(least), width)):
            costs = mixes @ np.concatenate([self._loadings[:, assets], self._rising[:, assets]])
            least[assets] = costs.min(axis=0)
            if self._can_fall[assets].any():
                if self._has_kinks:
                    costs += prices @ (self._falling[:, assets] - self._rising[:, assets])
                most[assets] = costs.max(axis=0)
        return greatest(np.maximum(-least * self._can_rise, most * self._can_fall))
