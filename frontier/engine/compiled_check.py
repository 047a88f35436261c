"""The certificate's check of a run of knots, by kernels between the products with Σ."""

from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.kernels import certificate, figures, products
from frontier.engine.model import Model
from frontier.engine.path import Path


class CompiledKnotCheck:
    """Makes the checks of `_KnotCheck` and `FixedAssetCheck`, and collects the same residuals."""

    def __init__(self, model: Model, path: Path, shape: Hyperbolas) -> None:
        self._model, self._path, self._shape = model, path, shape.arrays
        self._arrays, self.width = model.arrays, len(path.bottom)
        self._track = np.ascontiguousarray(path.track)
        self._moving_bottom = path.bottom[path.moving]
        self._bottom_gradient = model.cov.times(path.bottom - model.origin)
        self.breaches: list[float] = []
        self.gains: list[float] = []
        self.errors: list[float] = []
        if low_rank := model.cov.low_rank:
            self._mixing = low_rank.loadings[:, path.moving].T * low_rank.signs

    def check(self, knots: slice) -> None:
        """Check one run of consecutive knots, and record its residuals."""
        model, path, places = self._arrays, self._path, self._path.places[knots]
        (x, moves), count = np.empty((2, len(places), len(path.moving))), len(places)
        certificate.interpolate_moves(self._track, places, self._moving_bottom, x, moves)
        gradients, values = self._gradients(moves), np.empty((count, len(model.limit_scales)))
        table = certificate.KnotTable(x, values, np.empty(count), np.empty(count))
        at_bottom = path.bottom, self._bottom_gradient, path.moving
        prices = path.lambdas[knots], path.multipliers[knots]
        breach, gain = certificate.check_conditions(
            model, *at_bottom, table, gradients, *prices, knots.start == 0
        )
        self.breaches.append(breach)
        self.gains.append(gain)
        self.errors.append(
            figures.check_figures(model, self._shape, *at_bottom, table, moves, gradients, places)
        )

    def _gradients(self, moves: Floats) -> Floats:
        """Multiply moves of the moving assets by Σ, for all assets."""
        cov = self._model.cov
        if low_rank := cov.low_rank:
            gradients: Floats = moves.dot(self._mixing).dot(low_rank.loadings)
            certificate.add_specific(gradients, moves, self._path.moving, low_rank.specific)
            return gradients
        moving = self._path.moving
        if len(moving) == self.width:
            return np.ascontiguousarray(cov.times(moves))
        gradients = np.empty((len(moves), self.width))
        products.multiply_moves(gradients, moves, *self._moving_rows)
        return gradients

    @cached_property
    def _moving_rows(self) -> tuple[Floats, Indices]:
        """A matrix that has the moving assets' rows of Σ, and where it has them."""
        cov, moving = self._model.cov, self._path.moving
        if (matrix := cov.dense_matrix()) is not None:
            return matrix, moving
        cov.copy_rows(moving, matrix := np.empty((len(moving), self.width)))
        return matrix, np.arange(len(moving))
