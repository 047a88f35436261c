"""The exact mean-variance efficient frontier. docs/library.md lists the public interface."""

from frontier.analysis.resampling import resample
from frontier.analysis.walk_forward import backtest
from frontier.core.curve import Frontier
from frontier.core.factor_model import FactorModel
from frontier.core.limits import Constraint
from frontier.core.portfolio import Portfolio
from frontier.core.problem import Problem
from frontier.core.solver import solve
from frontier.errors import (
    FrontierError,
    FrontierWarning,
    InfeasibleError,
    InputError,
    NumericalError,
    TimeLimitError,
)
from frontier.estimation.views import View, black_litterman
from frontier.launch import explore
from frontier.reading import load
from frontier.version import VERSION

__version__ = VERSION

__all__ = [
    "Constraint",
    "FactorModel",
    "Frontier",
    "FrontierError",
    "FrontierWarning",
    "InfeasibleError",
    "InputError",
    "NumericalError",
    "Portfolio",
    "Problem",
    "TimeLimitError",
    "View",
    "backtest",
    "black_litterman",
    "explore",
    "load",
    "resample",
    "solve",
]
