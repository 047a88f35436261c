"""A factor model as a caller gives it, and its alignment with a problem's assets."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from frontier.core import labels
from frontier.core.labels import ByAsset
from frontier.errors import InputError, counted, quoted
from frontier.risk.factors import Factors, check_factors, numbered_factors
from frontier.risk.interface import ALL


@dataclass(frozen=True, eq=False, repr=False)
class FactorModel:
    """A covariance matrix in the form B F B' + diag(d), for n assets and k factors.

    Give it to a `Problem` as `cov`, which checks it, and is solved without the n × n matrix.
    Labelled parts are aligned by name. Each parameter is also a read-only attribute.

    Parameters
    ----------
    exposures : array-like or pandas.DataFrame, shape (n, k)
        B, with a row for each asset. Unlabelled factors are "Factor 1", "Factor 2" and so on.
    factor_cov : array-like or pandas.DataFrame, shape (k, k)
        F, the factors' covariance matrix. It may be singular.
    specific_variance : float, array-like, dict or pandas.Series, shape (n,)
        d, each asset's specific variance (not its standard deviation). Any may be zero.

    Examples
    --------
    >>> import frontier
    >>> model = frontier.FactorModel([[0.5], [1.5]], [[0.04]], [0.01, 0.02])
    >>> top = frontier.solve(frontier.Problem([0.04, 0.10], model)).max_return()
    >>> top.exposures.round(4).to_dict()
    {'Factor 1': 1.5}
    >>> round(top.factor_risk, 4), round(top.specific_risk, 4)
    (0.3, 0.1414)
    """

    exposures: ArrayLike
    factor_cov: ArrayLike
    specific_variance: ByAsset

    def __repr__(self) -> str:
        return f"<FactorModel: exposures of shape {np.shape(self.exposures)}>"


def asset_labels(model: FactorModel) -> list[str] | None:
    """The assets' names on the exposures, or else on the specific variances, if there are any."""
    return labels.labels_of(model.exposures) or labels.labels_of(model.specific_variance)


def aligned(model: FactorModel, assets: Sequence[str], repair: bool) -> Factors:
    """Put a caller's factor model in the order of `assets`, and check it."""
    exposures = labels.numbers(model.exposures, "exposures")
    if exposures.ndim == 1:
        exposures = exposures[:, None]
    if (row_labels := labels.labels_of(model.exposures, assets)) is not None:
        order = labels.positions(row_labels, assets, "exposures", whole=True)
        exposures = exposures[np.argsort(order)]
    if exposures.ndim != 2 or len(exposures) != len(assets) or not exposures.size:
        raise InputError(
            f"exposures has shape {exposures.shape}, but there are {len(assets)} assets. "
            "Give a row for each asset, and a column for each of one or more factors."
        )
    factors = _factor_names(model, exposures.shape[1])
    factor_cov = labels.square(model.factor_cov, factors, "factor_cov")
    specific = labels.vector(model.specific_variance, assets, "specific_variance")
    return check_factors(exposures, factor_cov, specific, assets, factors, repair)


def labelled(factors: Factors, assets: Sequence[str]) -> FactorModel:
    """A checked factor model as a `FactorModel` of labelled pandas objects."""
    names = list(factors.names)
    return FactorModel(
        pd.DataFrame(factors.exposures, list(assets), names),
        pd.DataFrame(factors.covariance.rows(ALL), names, names),
        pd.Series(factors.specific, list(assets)),
    )


def _factor_names(model: FactorModel, count: int) -> list[str]:
    """The factors' names, or numbered ones. The exposures and `factor_cov` must agree on them."""
    exposed, covaried = (
        labels.axis_labels(part.columns) if isinstance(part, pd.DataFrame) else None
        for part in (model.exposures, model.factor_cov)
    )
    covaried = covaried or labels.labels_of(model.factor_cov)
    if exposed and covaried and (lone := sorted(set(exposed) ^ set(covaried))):
        raise InputError(
            f"Only one of exposures and factor_cov has {quoted(lone)}. Give both the same factors."
        )
    shape = labels.numbers(model.factor_cov, "factor_cov").shape
    if shape != (count, count) and not (count == 1 == np.prod(shape)):
        raise InputError(
            f"factor_cov has shape {shape}, but exposures has {counted(count, 'factor')}. "
            f"Give a {count} × {count} matrix."
        )
    names = exposed or covaried or list(numbered_factors(count))
    labels.require_unique(names, "The list of factors")
    return names
