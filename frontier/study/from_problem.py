"""Turns a library `Problem` into a study that has the same frontier, for the page to show."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from frontier.arrays import Floats
from frontier.core.labels import default_names
from frontier.core.limits import Constraint, FactorLimit, level_of
from frontier.core.problem import MANDATE_ARGUMENTS, Problem
from frontier.errors import InputError
from frontier.estimation.source import EstimationSource
from frontier.risk.dense import estimated
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.interface import ALL
from frontier.schema.estimation import PERIODS_A_YEAR
from frontier.study.data import AssetFigures, Data, as_columns
from frontier.study.method import Method
from frontier.study.policy import Limit, Policy, WeightBound
from frontier.study.size_limits import SizeLimits
from frontier.study.study import Study


def study_from_problem(problem: Problem, title: str) -> Study:
    """A study whose `problem()` has exactly this problem's figures and limits.

    It keeps the history that the problem was loaded from. Where μ or Σ is no longer the history's
    estimate, the problem's stands over it, as a table loaded beside a history does.
    """
    names, risk = problem.names, _storable_risk(problem)
    limits, scores = _limits(problem, has_factors=isinstance(risk, Factors))
    shares = problem.current_shares
    columns = as_columns(
        names,
        scores=scores,
        current=problem.current,
        benchmark=problem.benchmark,
        current_shares=shares,
        # A problem has no prices. With these unknown, no price in the page moves its weights.
        valued_at=None if shares is None else np.zeros(len(names)),
    )
    data = Data(
        figures=AssetFigures(names=names, mu=problem.mu, covariance=risk),
        loaded=columns,
        stated=frozenset(columns),
        has_names=list(names) != default_names(len(names)),
    )
    policy = Policy(
        lower=WeightBound.of(names, problem.lower),
        upper=WeightBound.of(names, problem.upper),
        limits=limits,
        budget=problem.budget,
        **{name: getattr(problem, name) for name in MANDATE_ARGUMENTS},
    )
    study = Study.of(title=title, data=data, method=Method(), policy=policy)
    if isinstance(problem.source, EstimationSource):
        with suppress(InputError):  # its settings may name assets that have since been renamed
            return _with_history(study, problem.source) or study
    return study


def _storable_risk(problem: Problem) -> CheckedRisk:
    """The problem's Σ. A factor model that views have widened is stored only as a matrix."""
    risk = problem.risk_model
    if not (isinstance(risk, Factors) and risk.mean_uncertainty):
        return risk
    what = "After update_cov the page needs a factor model as a whole matrix, and this one"
    SizeLimits.from_environment().check_assets(len(problem.names), what)
    return estimated(risk.rows(ALL))


def _limits(problem: Problem, has_factors: bool) -> tuple[tuple[Limit, ...], dict[str, Floats]]:
    """The constraints as a study's limits, and the columns of coefficients that they refer to."""
    limits, scores = [], {}
    for row, name in zip(problem.constraints, _unique_names(problem.constraints), strict=True):
        # A row may be measured from a benchmark that the problem, and so the study, does not have.
        level = 0.0 if row.active else level_of(row, None)
        lower, upper = (
            None if side is None or math.isinf(side) else side + level
            for side in (row.lower, row.upper)
        )
        factor = row.factor if has_factors and isinstance(row, FactorLimit) else None
        if factor is None:
            scores[name] = np.asarray(row.coefficients, dtype=float)
        limit = Limit(
            name=name,
            column=name if factor is None else factor,
            group=None,
            lower=lower,
            upper=upper,
            is_factor=factor is not None,
            active=row.active,
        )
        limits.append(limit)
    return tuple(limits), scores


def _unique_names(rows: Sequence[Constraint]) -> list[str]:
    """The constraints' names, with repeats numbered, since a study tells limits apart by name."""
    names: dict[str, None] = {}
    for row in rows:
        name, number = row.name, 1
        while name in names:
            number += 1
            name = f"{row.name} ({number})"
        names[name] = None
    return list(names)


def _with_history(study: Study, source: EstimationSource) -> Study | None:
    """The study with this history behind it, or None if that would change its assets or figures."""
    names, settings = study.names, source.settings
    new_names = dict(zip(source.names, names, strict=True))
    columns = tuple(new_names.get(name, name) for name in source.history.names)
    if len(set(columns)) < len(columns) or not set(names) <= set(columns):
        return None
    history = replace(source.history, names=columns)

    def having(figures: AssetFigures) -> Study:
        data, method = replace(study.data, figures=figures), Method(estimation=settings)
        found = Study.of(title=study.title, data=data, method=method, policy=study.policy)
        if source.scale == 1:
            return found
        periods = (name for name, count in PERIODS_A_YEAR.items() if count == source.scale)
        return found.with_revisions(period=next(periods, None), yearly=True)

    def is_same(other: Study) -> bool:
        return (
            other.names == names
            and np.array_equal(other.mu, study.mu)
            and _is_same_risk(other.covariance, study.covariance)
        )

    # The assets that were left out stay among the figures, so that the page can bring them back.
    dropped = (name for name in settings.drop if name in columns)
    estimate = having(AssetFigures((*names, *dropped), mu=None, covariance=None, history=history))
    if is_same(estimate):
        return estimate
    mu = None if np.array_equal(estimate.mu, study.mu) else study.mu
    risk = None if _is_same_risk(estimate.covariance, study.covariance) else study.covariance
    overridden = having(AssetFigures(names, mu=mu, covariance=risk, history=history))
    return overridden if is_same(overridden) else None


def _is_same_risk(one: CheckedRisk, other: CheckedRisk) -> bool:
    """Whether two risk models are equal. Factor models are compared part by part."""
    if isinstance(one, Factors) and isinstance(other, Factors):
        return (
            one.names == other.names
            and np.array_equal(one.exposures, other.exposures)
            and np.array_equal(one.specific, other.specific)
            and _is_same_risk(one.covariance, other.covariance)
        )
    if isinstance(one, Factors) or isinstance(other, Factors):
        return False
    return np.array_equal(one.rows(ALL), other.rows(ALL))
