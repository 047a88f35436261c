"""A mean-variance problem: checked, aligned by name, and read-only."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from frontier.arrays import Floats, frozen, greatest
from frontier.core import factor_model, labels, limits
from frontier.core.budget import budget_ends, odd_total
from frontier.core.displays import problem_html
from frontier.core.factor_model import FactorModel
from frontier.core.labels import ByAsset
from frontier.core.limits import Constraint, LimitLabel, is_share
from frontier.engine.model import Model
from frontier.errors import FrontierWarning, InputError
from frontier.risk.covariance import check_covariance
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.interface import ALL
from frontier.risk.repair import Repair
from frontier.schema.kinds import LARGEST_NUMBER, Budget
from frontier.schema.limits import MANDATES, as_budget
from frontier.schema.validation import refuse_unknown

NO_RETURNS = (
    "mu is missing. For the minimum variance portfolio alone, give every asset the same return: "
    "solve(Problem(0, cov)).min_variance()."
)


class HistorySource(Protocol):
    """The history that a problem's μ and Σ were estimated from."""

    def returns(self) -> pd.DataFrame | None:
        """The returns used, with a column for each asset in order. None if an asset has none."""


class DistanceLimit(NamedTuple):
    """The limit `factor` × Σ|x − `centre`| ≤ `limit` on the weights x, which `mandate` sets."""

    mandate: str
    name: str
    centre: Floats
    factor: float
    limit: float


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Problem:
    """A mean-variance problem: expected returns, covariances, and limits on the weights.

    An argument that has a value for each asset may be an array, a list, a dict or a pandas object,
    and one number serves for every asset. Whatever has labels is aligned by label. Each argument is
    also a read-only attribute, in the order of `names`.

    Parameters
    ----------
    mu : by asset
        The expected returns μ, as fractions.
    cov : matrix or FactorModel
        The covariances Σ. A positive semidefinite matrix is used as given. One that rounding alone
        has made indefinite is mended, with a warning.
    lower, upper : by asset, default 0 and 1
        The bounds on each weight. None or infinity is no limit.
    names : list of str, optional
        The assets' names. By default they are the labels of `mu` or `cov`, or else numbers.
    constraints : list of Constraint, optional
        Linear limits, such as on the weight of a sector.
    current : by asset, optional
        The weights held now. An asset that labelled weights omit holds nothing.
    benchmark : by asset, optional
        The weights b of a benchmark. Risk is then the tracking error, √((x − b)'Σ(x − b)).
    max_turnover : float, optional
        Limits one-way turnover, ½ Σ|x − current|.
    max_gross : float, optional
        Limits gross exposure, Σ|x|; 130/30 is 1.6.
    repair : bool, default False
        Move an indefinite Σ to the nearest correlation matrix, with a warning. The attribute is
        then None, or reports the `largest_change`.
    budget : float or (low, high), default 1
        What the weights add up to. 0 is dollar neutral, and None at an end is no limit.
    max_holdings : int, optional
        At most this many weights are not zero.
    min_position : float, optional
        Each weight is zero, or at least this in size.

    Attributes
    ----------
    factor_model : FactorModel or None
        The labelled parts of Σ, if it is a factor model.
    history : DataFrame or None
        The returns that μ and Σ were estimated from, if `load` read a history.

    Raises
    ------
    InputError
        If an argument cannot be used. The message gives the cause and the remedy.

    See Also
    --------
    load : Read a problem from files.
    solve : Compute its efficient frontier.

    Examples
    --------
    >>> import frontier
    >>> mu = {"Bonds": 0.04, "Stocks": 0.10}
    >>> problem = frontier.Problem(mu, [[0.01, 0.0], [0.0, 0.04]], upper=0.7)
    >>> problem.names
    ('Bonds', 'Stocks')
    >>> frontier.solve(problem).max_return().weights.round(2).to_dict()
    {'Bonds': 0.3, 'Stocks': 0.7}
    """

    names: tuple[str, ...]
    mu: Floats
    lower: Floats
    upper: Floats
    constraints: tuple[Constraint, ...]
    current: Floats | None
    benchmark: Floats | None
    max_turnover: float | None
    max_gross: float | None
    budget: Budget
    max_holdings: int | None
    min_position: float | None
    repair: Repair | None
    risk_model: CheckedRisk
    source: HistorySource | None
    current_shares: Floats | None  # the counts behind `current`, where a file gave them

    def __init__(
        self,
        mu: ByAsset,
        cov: ArrayLike | FactorModel | CheckedRisk,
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
        budget: float | Sequence[float | None] = 1.0,
        max_holdings: int | None = None,
        min_position: float | None = None,
    ) -> None:
        self._fill(locals())
        self._warn(ARGUMENTS)

    @cached_property
    def cov(self) -> Floats:
        """Σ as a read-only matrix. That of a factor model is built only when it is asked for."""
        return self.risk_model.rows(ALL)

    @property
    def factor_model(self) -> FactorModel | None:
        """Σ as a factor model whose parts are labelled and in asset order. None for a matrix."""
        risk = self.risk_model
        return factor_model.labelled(risk, self.names) if isinstance(risk, Factors) else None

    @property
    def limits_holdings(self) -> bool:
        """Whether the number or the size of holdings is limited, so that solving takes a search."""
        return self.max_holdings is not None or bool(self.min_position)

    @property
    def history(self) -> pd.DataFrame | None:
        """The simple returns that μ and Σ were estimated from: a row a period."""
        return None if self._returns is None else self._returns.copy(deep=False)

    @cached_property
    def _returns(self) -> pd.DataFrame | None:
        """The history's returns, worked out only when asked for: a change of limits needs none."""
        returns = self.source.returns() if self.source else None
        return None if returns is None else returns.set_axis(list(self.names), axis=1)

    def replace(self, **changes: Any) -> Problem:
        """Return a new problem with some arguments changed. Σ is neither copied nor checked again.

        Parameters
        ----------
        **changes
            Any arguments of `Problem`.

        Returns
        -------
        Problem

        Examples
        --------
        >>> import frontier
        >>> problem = frontier.Problem([0.04, 0.10], [[0.01, 0.0], [0.0, 0.04]])
        >>> problem.replace(upper=0.6).upper.tolist(), problem.upper.tolist()
        ([0.6, 0.6], [1.0, 1.0])
        """
        problem = self.quietly(**changes)
        problem._warn(changes)
        return problem

    def quietly(self, **changes: Any) -> Problem:
        """Like `replace`, but issues no warnings."""
        refuse_unknown(changes, (*ARGUMENTS, "repair"), "argument", "help(frontier.Problem)")
        arguments = {name: getattr(self, name) for name in ARGUMENTS if name != "cov"}
        arguments["cov"] = self.risk_model
        if "names" in changes:
            changes["names"] = renamed = _asset_names(changes["names"], self.mu, None)
            if len(renamed) != len(self.names):
                raise InputError(f"names has {len(renamed)} names for {len(self.names)} assets.")
        counts = None if "current" in changes else self.current_shares
        problem = Problem.__new__(Problem)
        kept = {"source": self.source, "current_shares": counts}
        problem._fill(
            arguments | changes | kept, () if "names" in changes else arguments.keys() - changes
        )
        return problem

    def with_estimates(self, mu: Floats, cov: CheckedRisk) -> Problem:
        """Like `quietly` for an estimator's μ and Σ, but quicker, since it keeps the limits.

        A limit on a factor therefore keeps its present exposures.
        """
        if not greatest(np.maximum(np.abs(mu), cov.diagonal())) <= LARGEST_NUMBER:
            return self.quietly(mu=mu, cov=cov)  # which names what is wrong
        problem, model = Problem.__new__(Problem), self.model.with_figures(frozen(mu), cov)
        vars(problem).update(vars(self), mu=mu, risk_model=cov, repair=cov.repair, model=model)
        vars(problem).pop("cov", None)
        return problem

    def _fill(self, given: Mapping[str, Any], checked: Container[str] = ()) -> None:
        """Check and align the `given` arguments, and set the attributes.

        Those that are `checked` come from a problem of the same assets.
        """
        if given["mu"] is None:
            raise InputError(NO_RETURNS)

        def check(name: str, how: Callable[..., Any], *arguments: Any) -> Any:
            return given[name] if name in checked else how(given[name], *arguments)

        cov, rows = given["cov"], given["constraints"]
        assets, budget = check("names", _asset_names, given["mu"], cov), check("budget", as_budget)
        if isinstance(rows, Constraint):
            rows = [rows]
        mandates = {name: MANDATES[name] for name in MANDATE_ARGUMENTS}
        for name, mandate in mandates.items():
            if given[name] is not None and mandate.needs and given[mandate.needs] is None:
                raise mandate.without_weights()
        fields: dict[str, Any] = {
            "names": assets,
            "mu": check("mu", labels.finite, assets, "mu"),
            "lower": check("lower", _bounds, assets, "lower", -math.inf),
            "upper": check("upper", _bounds, assets, "upper", math.inf),
            "current": _portfolio(given["current"], assets, "current", budget),
            "benchmark": _portfolio(given["benchmark"], assets, "benchmark", budget),
            "budget": budget,
            **{name: check(name, mandate.limit) for name, mandate in mandates.items()},
        }
        if isinstance(cov, FactorModel):
            cov = factor_model.aligned(cov, assets, given.get("repair", False))
        elif not isinstance(cov, CheckedRisk):
            matrix = labels.square(cov, assets, "cov")
            cov = check_covariance(matrix, assets, given.get("repair", False))
        labels.refuse_where(cov.diagonal() > LARGEST_NUMBER, assets, "The variance is too large")
        has_benchmark = fields["benchmark"] is not None
        fields["constraints"] = tuple(
            limits.aligned(row, assets, cov, has_benchmark) for row in rows or ()
        )
        fields |= {name: given.get(name) for name in ("source", "current_shares")}
        self.__dict__.update(fields, repair=cov.repair, risk_model=cov)

    def _warn(self, new: Container[str]) -> None:
        """Warn of what is doubtful in the `new` arguments. The others were warned of before."""
        doubts = [self.risk_model.note] if "cov" in new else []
        for name, weights in ("current", self.current), ("benchmark", self.benchmark):
            if name in new or "budget" in new:
                doubts.append(odd_total(name, weights, self.budget))
        for doubt in filter(None, doubts):
            warnings.warn(doubt, FrontierWarning, stacklevel=3)

    def __repr__(self) -> str:
        return f"<Problem: {len(self.names)} assets, {len(self.constraints)} constraints>"

    def _repr_html_(self) -> str:
        return problem_html(self)

    @cached_property
    def model(self) -> Model:
        """The problem as the engine takes it: plain arrays, with the budget as the first row."""
        count, (least, most) = len(self.names), budget_ends(self.budget)
        distances, rows = self._distances, self.constraints
        ends = np.array([(least, most), *((row.lower, row.upper) for row in rows)]).T
        row_lower, row_upper = ends + self._levels
        return Model(
            mu=self.mu,
            cov=self.risk_model,
            origin=np.zeros(count) if self.benchmark is None else self.benchmark,
            lower=self.lower,
            upper=self.upper,
            rows=np.array([np.ones(count), *(row.coefficients for row in rows)]),
            row_lower=row_lower,
            row_upper=row_upper,
            centres=np.array([distance.centre for distance in distances]).reshape(-1, count),
            radii=np.array([distance.limit / distance.factor for distance in distances]),
        )

    @property
    def _levels(self) -> list[float]:
        """For each row, the benchmark's value that its limits are measured from, or else 0."""
        return [0.0, *(limits.level_of(row, self.benchmark) for row in self.constraints)]

    @property
    def _distances(self) -> list[DistanceLimit]:
        """The mandates that limit the distance of the weights from some portfolio."""
        distances = []
        if self.max_turnover is not None and self.current is not None:
            distances.append(
                DistanceLimit("max_turnover", "Turnover", self.current, 0.5, self.max_turnover)
            )
        if self.max_gross is not None:
            nothing = np.zeros(len(self.names))
            distances.append(
                DistanceLimit("max_gross", "Gross exposure", nothing, 1.0, self.max_gross)
            )
        return distances

    @cached_property
    def limit_labels(self) -> list[LimitLabel]:
        """How the model's limits are shown, in the model's order."""
        rows = [
            LimitLabel(row.name, "constraint", 1.0, is_share(values), level)
            for row, values, level in zip(
                self.constraints, self.model.rows[1:], self._levels[1:], strict=True
            )
        ]
        distances = [
            LimitLabel(one.name, one.name.lower(), one.factor, True, mandate=one.mandate)
            for one in self._distances
        ]
        return [LimitLabel("Budget", "budget", 1.0, True, mandate="budget"), *rows, *distances]

    def label_of(self, number: int) -> LimitLabel:
        """A limit's label by its number: first the model's limits, then each asset's bounds."""
        if (asset := number - len(self.limit_labels)) < 0:
            return self.limit_labels[number]
        return LimitLabel(self.names[asset], "weight", 1.0, True)


# The arguments that a problem keeps, and that `replace` therefore passes on.
ARGUMENTS = tuple(name for name in inspect.signature(Problem).parameters if name != "repair")
# The mandates whose mathematics is here. A study turns the others into bounds.
MANDATE_ARGUMENTS = tuple(name for name in MANDATES if name in ARGUMENTS)


def quiet_problem(**arguments: Any) -> Problem:
    """Build a problem with no warnings, for a caller that reports doubts itself.

    The caller gives all of `ARGUMENTS`, and may add the `source` and the `current_shares`.
    """
    problem = Problem.__new__(Problem)
    problem._fill(arguments)
    return problem


def _asset_names(names: Iterable[object] | None, mu: object, cov: object) -> tuple[str, ...]:
    """The assets' names: those given, or else the labels of μ or Σ, or else numbers."""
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
        if found is None and isinstance(cov, FactorModel):
            found = factor_model.asset_labels(cov)
            if values.ndim == 0:
                values = np.zeros(len(np.atleast_1d(labels.numbers(cov.exposures, "exposures"))))
        elif found is None and values.ndim == 0 and not isinstance(cov, CheckedRisk):
            values = np.atleast_2d(labels.numbers(cov, "cov"))[0]  # one return serves for all
        found = found or labels.default_names(values.size)
    if not found:
        raise InputError("There are no assets. Give at least one expected return.")
    labels.require_unique(found, "The list of assets")
    return tuple(found)


def _portfolio(values: object, names: Sequence[str], what: str, budget: Budget) -> Floats | None:
    """Current or benchmark weights in asset order. Weights in percent are refused."""
    if values is None:
        return None
    weights = labels.finite(values, names, what, absent=0.0)
    if abs(weights.sum() - 100) < 1 and odd_total(what, weights, budget):
        raise InputError(f"{what} adds up to {weights.sum():g}. Give fractions, not percent.")
    return weights


def _bounds(values: object, names: Sequence[str], what: str, unlimited: float) -> Floats:
    """One side's bounds in asset order, with the infinity `unlimited` for None."""
    if isinstance(values, list | tuple):
        values = [unlimited if value is None else value for value in values]
    elif isinstance(values, dict):
        values = {name: unlimited if value is None else value for name, value in values.items()}
    vector = labels.vector(unlimited if values is None else values, names, what)
    labels.refuse_where(vector == -unlimited, names, f"{what} is {-unlimited}")
    return frozen(vector)
