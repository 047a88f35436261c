"""A mean-variance problem: checked, aligned by name, and read-only."""

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from frontier import labels
from frontier.arrays import Floats, frozen
from frontier.covariance import Covariance, check_covariance
from frontier.engine.model import Model
from frontier.errors import FrontierWarning, InputError, quoted
from frontier.labels import ByAsset
from frontier.repair import Repair

ARGUMENTS = (
    *("mu", "cov", "lower", "upper", "names", "constraints"),
    *("current", "benchmark", "max_turnover", "max_gross"),
)
# Squares and products of the data must stay within double precision.
LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class Constraint:
    """`lower ≤ coefficients'x ≤ upper`. Assets that a dict of coefficients omits count as zero."""

    name: str
    coefficients: ByAsset
    lower: float | None = None
    upper: float | None = None


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """Expected returns μ (n), a covariance matrix Σ (n × n), and limits on the weights.

    Weights add up to 1, within bounds that may be infinite. With a `benchmark` b, risk is the
    tracking error √((x − b)'Σ(x − b)). `max_turnover` limits ½ Σ|x − current|, and `max_gross`
    limits Σ|x|. With `repair`, a Σ that is not positive semidefinite is moved to the nearest
    correlation matrix, with a warning; `problem.repair` then reports the largest change.
    """

    names: tuple[str, ...]
    mu: Floats
    cov: Floats
    lower: Floats
    upper: Floats
    constraints: tuple[Constraint, ...]
    current: Floats | None
    benchmark: Floats | None
    max_turnover: float | None
    max_gross: float | None
    repair: Repair | None
    _covariance: Covariance

    def __init__(
        self,
        mu: ByAsset,
        cov: ArrayLike | Covariance,
        lower: ByAsset | None = 0.0,
        upper: ByAsset | None = 1.0,
        names: Iterable[object] | None = None,
        constraints: Iterable[Constraint] | None = (),
        current: ByAsset | None = None,
        benchmark: ByAsset | None = None,
        max_turnover: float | None = None,
        max_gross: float | None = None,
        *,
        repair: bool = False,
    ) -> None:
        assets = _asset_names(names, mu, cov)
        if isinstance(constraints, Constraint):
            constraints = [constraints]
        if max_turnover is not None and current is None:
            raise InputError("A turnover limit needs the current weights. Give them as well.")
        fields = {
            "names": assets,
            "mu": _finite(mu, assets, "mu"),
            "lower": _bounds(lower, assets, "lower", -math.inf),
            "upper": _bounds(upper, assets, "upper", math.inf),
            "constraints": tuple(_aligned(row, assets) for row in constraints or ()),
            "current": _portfolio(current, assets, "current"),
            "benchmark": _portfolio(benchmark, assets, "benchmark"),
            "max_turnover": _ceiling(max_turnover, "max_turnover"),
            "max_gross": _ceiling(max_gross, "max_gross"),
        }
        if not isinstance(cov, Covariance):
            cov = check_covariance(labels.square(cov, assets, "cov"), assets, repair)
            if cov.note:
                warnings.warn(cov.note, FrontierWarning, stacklevel=2)
        labels.refuse_where(cov.matrix.diagonal() > LARGEST, assets, "The variance is too large")
        self.__dict__.update(fields, cov=cov.matrix, repair=cov.repair, _covariance=cov)

    def replace(self, **changes: Any) -> "Problem":
        """A problem with some arguments changed. Σ is neither copied nor checked again."""
        if unknown := set(changes) - {*ARGUMENTS, "repair"}:
            raise InputError(f"replace takes {quoted(ARGUMENTS, 10)}, not {quoted(unknown)}.")
        arguments = {name: getattr(self, name) for name in ARGUMENTS}
        arguments["cov"] = self._covariance
        if "names" in changes:
            changes["names"] = renamed = _asset_names(changes["names"], self.mu, None)
            if len(renamed) != len(self.names):
                raise InputError(f"names has {len(renamed)} names for {len(self.names)} assets.")
        return Problem(**(arguments | changes))

    def __repr__(self) -> str:
        return f"<Problem: {len(self.names)} assets, {len(self.constraints)} constraints>"

    @cached_property
    def _model(self) -> Model:
        count = len(self.names)
        distances = self._distances
        rows, resolution = self.constraints, self._covariance.resolution
        return Model(
            mu=self.mu,
            cov=self.cov,
            resolution=np.zeros(count) if resolution is None else resolution,
            is_noisy=self._covariance.is_noisy,
            origin=np.zeros(count) if self.benchmark is None else self.benchmark,
            lower=self.lower,
            upper=self.upper,
            rows=np.array([np.ones(count), *(row.coefficients for row in rows)]),
            row_lower=np.array([1.0, *(row.lower for row in rows)]),
            row_upper=np.array([1.0, *(row.upper for row in rows)]),
            centres=np.array([centre for _, centre, _ in distances]).reshape(-1, count),
            radii=np.array([radius for _, _, radius in distances]),
        )

    @cached_property
    def _distances(self) -> list[tuple[str, Floats, float]]:
        distances = []
        if self.max_turnover is not None and self.current is not None:
            distances.append(("Turnover", self.current, 2 * self.max_turnover))
        if self.max_gross is not None:
            distances.append(("Gross exposure", np.zeros(len(self.names)), self.max_gross))
        return distances

    @cached_property
    def _limits(self) -> list["LimitLabel"]:
        """How the model's limits are shown, in the model's order."""
        rows = [
            LimitLabel(row.name, "constraint", 1.0, is_share(values))
            for row, values in zip(self.constraints, self._model.rows[1:], strict=True)
        ]
        distances = [
            LimitLabel(name, name.lower(), 0.5 if name == "Turnover" else 1.0, True)
            for name, _, _ in self._distances
        ]
        return [LimitLabel("Budget", "budget", 1.0, True), *rows, *distances]


@dataclass(frozen=True)
class LimitLabel:
    """`factor` turns the model's value into the user's: turnover is half a distance."""

    name: str
    kind: str
    factor: float
    is_share: bool


def is_share(coefficients: Floats) -> bool:
    """Whether a row's value reads as a share of the portfolio, and so is shown in percent."""
    return bool(np.abs(coefficients).max() <= 1)


def _asset_names(names: Iterable[object] | None, mu: object, cov: object) -> tuple[str, ...]:
    found: list[str] | None
    if isinstance(names, str):
        raise InputError("names must be a list of names, not one string.")
    if names is not None:
        found = [str(name) for name in names]
    else:
        values = labels.numbers(mu, "mu")
        if isinstance(mu, pd.DataFrame) and len(mu) == 1 < values.size:
            mu = mu.T
        found = labels.labels_of(mu) or labels.labels_of(cov)
        if found is None and isinstance(cov, pd.DataFrame):
            found = labels.axis_labels(cov.columns)
        found = found or labels.default_names(values.size)
    if not found:
        raise InputError("There are no assets. Give at least one expected return.")
    labels.require_unique(found, "The list of assets")
    return tuple(found)


def _finite(values: object, names: Sequence[str], what: str, absent: float | None = None) -> Floats:
    vector = labels.vector(values, names, what, absent=absent)
    labels.refuse_where(np.abs(vector) > LARGEST, names, f"{what} is infinite or too large")
    return frozen(vector)


def _portfolio(values: object, names: Sequence[str], what: str) -> Floats | None:
    if values is None:
        return None
    weights = _finite(values, names, what)
    if abs(weights.sum() - 100) < 1:
        raise InputError(f"{what} adds up to {weights.sum():g}. Give fractions, not percent.")
    return weights


def _bounds(values: object, names: Sequence[str], what: str, unlimited: float) -> Floats:
    if isinstance(values, list | tuple):
        values = [unlimited if value is None else value for value in values]
    elif isinstance(values, dict):
        values = {name: unlimited if value is None else value for name, value in values.items()}
    vector = labels.vector(unlimited if values is None else values, names, what)
    labels.refuse_where(vector == -unlimited, names, f"{what} is {-unlimited}")
    return frozen(vector)


def _number(value: object, what: str) -> float:
    number = labels.numbers(value, what)
    if number.ndim or np.isnan(number):
        raise InputError(f"{what} must be one number, not {value!r}.")
    return float(number)


def _ceiling(value: float | None, what: str) -> float | None:
    if value is None or (number := _number(value, what)) == math.inf:
        return None
    if number < 0:
        raise InputError(f"{what} is {number:g}. Give a limit of zero or more.")
    return number


def _aligned(row: Constraint, names: Sequence[str]) -> Constraint:
    if not isinstance(row, Constraint):
        raise InputError(f"constraints must hold Constraint objects, not {type(row).__name__}.")
    what = f'Constraint "{row.name}"'
    if row.lower is None and row.upper is None:
        raise InputError(f"{what} limits nothing. Give it a lower limit, an upper limit or both.")
    lower = -math.inf if row.lower is None else _number(row.lower, f"{what}: lower")
    upper = math.inf if row.upper is None else _number(row.upper, f"{what}: upper")
    if lower == math.inf or upper == -math.inf:
        raise InputError(f"{what} has an infinite limit on the wrong side. Give a finite number.")
    return Constraint(str(row.name), _finite(row.coefficients, names, what, 0.0), lower, upper)
