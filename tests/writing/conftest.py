"""One small study with hard names, and a report on it."""

from dataclasses import replace

import numpy as np
import pytest

import frontier
from frontier.study.data import as_columns
from frontier.study.examples import example
from frontier.study.policy import Limit, Policy, WeightBound
from frontier.writing.tables import Pin, Report

# One would run as a formula, one would be markup, and one has the name of a column of figures.
NAMES = ("=SUM(A1)", "<i>Bonds</i> & co", "risk", "Never held")
MU = np.array([0.09, 0.03, 0.06, -0.05])
VOLATILITIES = np.array([0.2, 0.05, 0.12, 0.4])
CORRELATIONS = np.array(
    [[1, 0.1, 0.4, 0.8], [0.1, 1, 0.2, 0.4], [0.4, 0.2, 1, 0.5], [0.8, 0.4, 0.5, 1]]
)


@pytest.fixture(scope="session")
def study():
    columns = as_columns(
        NAMES,
        {"Type": ("Growth", "Safe", "Growth", "Safe")},
        current=np.array([0.5, 0.4, 0.1, 0.0]),
    )
    policy = Policy(upper=WeightBound(0.7), limits=(Limit("Growth", "Type", "Growth", None, 0.8),))
    cov = CORRELATIONS * np.outer(VOLATILITIES, VOLATILITIES)
    return example("</title><b>Fund", NAMES, MU, cov, columns, policy)


@pytest.fixture(scope="session")
def report_on():
    """Solve a study, and pin its two ends."""

    def made(study):
        curve = frontier.solve(study.problem())
        ends = {"@Low": curve.min_variance(), '"><u>Top': curve.max_return()}
        pins = [Pin(name, point, study) for name, point in ends.items()]
        return Report(study, curve, risk_free=0.01, pins=pins)

    return made


@pytest.fixture(scope="session")
def report(study, report_on):
    report = report_on(study)
    return replace(report, dots=report.curve.dots(5), notes=["+1 <br> note"])


@pytest.fixture(scope="session")
def figures_of():
    """The return and the risk of weights, or of each row of them, by plain sums."""

    def figures(weights):
        scaled = np.asarray(weights, float) * VOLATILITIES
        return weights @ MU, np.sqrt(((scaled @ CORRELATIONS) * scaled).sum(axis=-1))

    return figures
