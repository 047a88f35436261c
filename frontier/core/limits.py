"""Linear limits: as a caller gives them, as a problem holds them, and as they are shown."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TypeVar

import numpy as np

from frontier.arrays import Floats
from frontier.core import labels
from frontier.core.labels import ByAsset
from frontier.errors import InputError
from frontier.risk.factors import CheckedRisk, Factors
from frontier.schema.kinds import one_number

Value = TypeVar("Value", float, Floats)


@dataclass(frozen=True, eq=False)
class Constraint:
    """A linear limit on the weights x: lower ≤ coefficients'x ≤ upper.

    The `Problem` that takes it checks it. Each parameter is also a read-only attribute.

    Parameters
    ----------
    name : str
        What messages and `Portfolio.binding` call it.
    coefficients : array-like, dict, pandas.Series or str
        One for each asset. Assets that labelled coefficients omit count as zero. Under a factor
        model, a factor's name stands for the exposures to it.
    lower, upper : float, optional
        The limits. At least one is needed.
    active : bool, default False
        Limit the weights less the benchmark's.

    Examples
    --------
    >>> import frontier
    >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
    >>> cap = frontier.Constraint("Equity", {"Stocks": 1}, upper=0.6)
    >>> curve = frontier.solve(frontier.Problem(mu, cov, constraints=[cap]))
    >>> curve.max_return().weights.round(4).to_dict()
    {'Bonds': 0.4, 'Stocks': 0.6}
    """

    name: str
    coefficients: ByAsset | str
    lower: float | None = None
    upper: float | None = None
    _: KW_ONLY
    active: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class FactorLimit(Constraint):
    """A constraint on a factor's exposure. It keeps the name, and so follows a new factor model."""

    factor: str


@dataclass(frozen=True, eq=False, kw_only=True)
class OffsetConstraint(Constraint):
    """A constraint relative to a benchmark that the problem does not track.

    `level` is the row's value at that benchmark, from which `lower` and `upper` are measured.
    """

    level: float


@dataclass(frozen=True)
class LimitLabel:
    """How one of the model's limits is named and shown to the user.

    `factor` scales its value: turnover is half of the model's distance. `level` is the benchmark's
    value, from which an active limit is measured. A limit that `is_share` is shown in percent.
    `mandate` is the name of the declared limit that sets it, if it is no constraint.
    """

    name: str
    kind: str
    factor: float
    is_share: bool
    level: float = 0.0
    mandate: str = ""

    def shown(self, value: Value) -> Value:
        """Convert a value of this limit from the model's terms to the user's."""
        return (value - self.level) * self.factor


def is_share(coefficients: Floats) -> bool:
    """Whether a row's value reads as a share of the portfolio, and so is shown in percent."""
    return bool(np.abs(coefficients).max() <= 1)


def level_of(row: Constraint, benchmark: Floats | None) -> float:
    """The value from which a constraint's limits are measured: the benchmark's, or else zero."""
    if isinstance(row, OffsetConstraint):
        return row.level
    if benchmark is None or not row.active:
        return 0.0
    return float(benchmark @ np.asarray(row.coefficients))


def aligned(
    row: Constraint, names: Sequence[str], risk: CheckedRisk, has_benchmark: bool
) -> Constraint:
    """Check a caller's constraint, and give it coefficients in asset order and two float limits."""
    if not isinstance(row, Constraint):
        raise InputError(f"constraints must hold Constraint objects, not {type(row).__name__}.")
    name, what = str(row.name), f'Constraint "{row.name}"'
    if row.lower is None and row.upper is None:
        raise InputError(f"{what} limits nothing. Give it a lower limit, an upper limit or both.")
    lower = -math.inf if row.lower is None else one_number(row.lower, f"{what}: lower")
    upper = math.inf if row.upper is None else one_number(row.upper, f"{what}: upper")
    if lower == math.inf or upper == -math.inf:
        raise InputError(f"{what} has an infinite limit on the wrong side. Give a finite number.")
    if row.active and not has_benchmark:
        raise InputError(f"{what} is active, and so needs a benchmark. Give the problem one.")
    factor = row.coefficients if isinstance(row.coefficients, str) else None
    if factor is None and isinstance(row, FactorLimit) and isinstance(risk, Factors):
        factor = row.factor
    if factor is not None:
        exposures = exposures_to(factor, risk, what)
        return FactorLimit(name, exposures, lower, upper, active=row.active, factor=factor)
    values = labels.finite(row.coefficients, names, what, 0.0)
    if isinstance(row, OffsetConstraint):
        return OffsetConstraint(name, values, lower, upper, level=row.level)
    return Constraint(name, values, lower, upper, active=row.active)


def exposures_to(factor: str, risk: CheckedRisk, what: str) -> Floats:
    """Each asset's exposure to the named factor. `what` names the subject of any error."""
    if not isinstance(risk, Factors):
        raise InputError(f'{what} names the factor "{factor}", but there is no factor model.')
    if factor not in risk.names:
        likely = labels.with_likely_matches([factor], risk.names)
        raise InputError(f"{what} names {likely}, which is no factor of the model. Correct it.")
    return risk.exposures[:, risk.names.index(factor)]
