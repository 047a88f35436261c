"""Problems to try, and a generator of dense covariance matrices."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.estimation.history import History
from frontier.risk.covariance import check_covariance
from frontier.risk.factors import Factors, check_factors
from frontier.risk.interface import ALL
from frontier.study.data import AssetFigures, Columns, Data, as_columns
from frontier.study.method import Method
from frontier.study.policy import Limit, Policy, WeightBound
from frontier.study.revisions import Revisions
from frontier.study.study import Study

SECTORS = (
    *("Technology", "Financials", "Health care", "Industrials", "Consumer"),
    *("Energy", "Materials", "Utilities"),
)
# Each style, and what a unit of it is made to earn.
STYLES = {"Size": -0.004, "Value": 0.006, "Momentum": 0.009, "Quality": 0.004, "Liquidity": -0.002}
FACTORS = ("Market", *STYLES, *SECTORS)
GENERATED_CAP = 0.04
SIMULATED_YEARS = 25

# Illustrative yearly figures, and no forecast: name, type, return, volatility, current weight,
# benchmark weight, and loadings on four unit factors (growth, rates, credit, inflation).
ASSET_CLASSES = (
    ("US equity", "Equity", 0.072, 0.160, 0.30, 0.35, (0.90, 0.00, 0.15, 0.00)),
    ("International equity", "Equity", 0.078, 0.175, 0.15, 0.20, (0.86, 0.00, 0.20, 0.15)),
    ("Emerging equity", "Equity", 0.089, 0.220, 0.05, 0.05, (0.72, 0.00, 0.30, 0.25)),
    ("Government bonds", "Fixed income", 0.039, 0.055, 0.10, 0.25, (-0.15, 0.93, 0.00, -0.10)),
    ("Corporate bonds", "Fixed income", 0.048, 0.072, 0.15, 0.15, (0.25, 0.75, 0.45, 0.00)),
    ("High-yield bonds", "Fixed income", 0.059, 0.098, 0.00, 0.00, (0.60, 0.15, 0.65, 0.05)),
    ("Inflation-linked bonds", "Fixed income", 0.041, 0.058, 0.00, 0.00, (0.10, 0.72, 0.10, 0.45)),
    ("Real estate", "Real assets", 0.069, 0.170, 0.10, 0.00, (0.68, 0.22, 0.20, 0.10)),
    ("Commodities", "Real assets", 0.047, 0.180, 0.10, 0.00, (0.28, -0.15, 0.15, 0.70)),
    ("Gold", "Real assets", 0.046, 0.155, 0.05, 0.00, (0.00, 0.30, 0.00, 0.48)),
)


def dense_covariance(
    count: int,
    rng: np.random.Generator,
    *,
    variance_mean: float = 0.0175,
    variance_spread: float = 0.0055,
    covariance_mean: float = 0.0021,
    covariance_spread: float = 0.0012,
    factors: int = 20,
) -> Floats:
    """A positive definite matrix with no zeros, whose entries have these means and deviations.

    It is FF' + D. With m factors whose loadings are normal with mean a and variance v, a
    covariance has mean m a² and variance m (v² + 2 a² v), which fixes a and v. The lognormal
    diagonal D supplies what the variances still lack.
    """
    if min(covariance_mean, covariance_spread, variance_spread) < 0:
        raise InputError("The mean of the covariances and both spreads must be zero or more.")
    square = covariance_mean / factors
    scatter = math.sqrt(square**2 + covariance_spread**2 / factors) - square
    specific_mean = variance_mean - factors * (square + scatter)
    variance_of_specific = variance_spread**2 - factors * (2 * scatter**2 + 4 * square * scatter)
    if specific_mean <= 0 or variance_of_specific < 0:
        raise InputError(
            "Variances this small or this even cannot carry such covariances. Raise their mean "
            "and spread, or use fewer factors."
        )
    loadings = rng.normal(math.sqrt(square), math.sqrt(scatter), (count, factors))
    shape = math.log1p(variance_of_specific / specific_mean**2)
    matrix = loadings @ loadings.T
    matrix[np.diag_indices(count)] += specific_mean * rng.lognormal(
        -shape / 2, math.sqrt(shape), count
    )
    return matrix


def dense_arrays(count: int, seed: int) -> tuple[Floats, Floats]:
    """Monthly μ and Σ of the kind that the benchmarks use."""
    rng = np.random.default_rng(seed)
    return rng.normal(0.01, 0.006, count), dense_covariance(count, rng)


def three_securities() -> Study:
    """The example of Steuer, Qi and Hirschberger, Decision Support Systems, 2011."""
    names = ("Security 1", "Security 2", "Security 3")
    cov = np.array([[64, -10, 40], [-10, 49, 30], [40, 30, 100]]) / 1e4
    mu = np.array([0.01, 0.08, 0.10])
    return example("Three securities", names, mu, cov, {}, Policy(), period=None)


def asset_classes() -> Study:
    """Ten asset classes with illustrative figures, current weights and a benchmark."""
    names, kinds, *figures = zip(*ASSET_CLASSES, strict=True)
    mu, volatilities, current, benchmark, loadings = map(np.array, figures)
    correlations = loadings @ loadings.T
    np.fill_diagonal(correlations, 1.0)
    return example(
        "Ten asset classes (illustrative figures)",
        names,
        mu,
        correlations * np.outer(volatilities, volatilities),
        as_columns(names, {"Type": kinds}, current=current, benchmark=benchmark),
        Policy(track_benchmark=False),
    )


def simulated_history() -> Study:
    """A study of monthly prices that are drawn from the figures of the asset classes."""
    classes, months = asset_classes(), 12 * SIMULATED_YEARS
    shocks = np.random.default_rng(4).standard_normal((months, len(classes.names)))
    root = np.linalg.cholesky(classes.covariance.rows(ALL) / 12).T
    growth = np.vstack([np.ones(len(root)), 1 + classes.mu / 12 + shocks @ root])
    dates = pd.date_range("2000-12-31", periods=months + 1, freq="ME")
    prices = pd.DataFrame(100 * growth.cumprod(axis=0), dates, classes.names).round(2)
    history = History.of("The simulated history", prices, holds_prices=True)
    data = replace(classes.data, figures=AssetFigures(classes.names, None, None, history))
    return Study.of("Ten asset classes (simulated history)", data, Method(), classes.policy)


def generated(count: int) -> Study:
    """A study of so many securities, with a generated dense Σ and a cap on each weight."""
    mu, cov = dense_arrays(count, seed=0)
    names, sectors = _tickers(count), _sectors(count)
    title, policy = f"{count:,} generated securities", Policy(upper=WeightBound(GENERATED_CAP))
    return example(title, names, 12 * mu, 12 * cov, as_columns(names, sectors), policy)


def factor_arrays(count: int, seed: int) -> tuple[Floats, Floats, Floats, Floats]:
    """Yearly μ, exposures, factor covariance and specific variances, for `FACTORS`."""
    rng = np.random.default_rng(seed)
    beta, styles = rng.normal(1, 0.25, count), rng.standard_normal((count, len(STYLES)))
    sectors = np.arange(count)[:, None] % len(SECTORS) == np.arange(len(SECTORS))
    exposures = np.column_stack([beta.round(3), styles.round(3), sectors])
    risks = np.r_[0.15, rng.uniform(0.015, 0.05, len(STYLES)), rng.uniform(0.04, 0.1, len(SECTORS))]
    correlations = np.corrcoef(rng.standard_normal((len(risks), 60)))
    mu = 0.02 + 0.045 * beta + styles @ list(STYLES.values()) + rng.normal(0, 0.012, count)
    specific = np.square(rng.lognormal(math.log(0.24), 0.3, count))
    return mu, exposures, correlations * np.outer(risks, risks), specific


def factor_model(count: int) -> Study:
    """An equity manager's problem: a broad benchmark is tracked, with one style held near it."""
    mu, *parts = factor_arrays(count, seed=0)
    names, sizes = _tickers(count), np.exp(parts[0][:, FACTORS.index("Size")])
    columns = as_columns(names, _sectors(count), benchmark=sizes / sizes.sum())
    tilt = Limit("Active Size", "Size", None, -0.2, 0.2, is_factor=True, active=True)
    model = check_factors(parts[0], parts[1], parts[2], names, FACTORS)
    title = f"{count:,} generated securities on {len(FACTORS)} factors"
    return example(
        title, names, mu, model, columns, Policy(upper=WeightBound(0.03), limits=(tilt,))
    )


def _tickers(count: int) -> tuple[str, ...]:
    return tuple(f"S{number:04d}" for number in range(1, count + 1))


def _sectors(count: int) -> dict[str, list[str]]:
    return {"Sector": [SECTORS[index % len(SECTORS)] for index in range(count)]}


def example(
    title: str,
    names: tuple[str, ...],
    mu: Floats,
    cov: Floats | Factors,
    columns: Columns,
    policy: Policy,
    period: str | None = "annual",
) -> Study:
    """A study that is marked as an example, with its policy as if files had given it."""
    risk = cov if isinstance(cov, Factors) else check_covariance(cov, names)
    data = Data(AssetFigures(names, mu, risk), columns, is_example=True)
    method = Method(revisions=Revisions(period=period))
    return Study.of(title, data, method, replace(policy, from_files=policy))


# Key: label, and how to make it.
EXAMPLES: dict[str, tuple[str, Callable[[], Study]]] = {
    "three": ("3 securities", three_securities),
    "classes": ("10 asset classes", asset_classes),
    "500": ("500 securities", partial(generated, 500)),
    "3000": ("3,000 securities", partial(generated, 3000)),
    "history": ("Simulated prices", simulated_history),
    "factors": ("A factor model", partial(factor_model, 2000)),
}
