"""The exact mean-variance efficient frontier.

State a `Problem` from expected returns, a covariance matrix or a `FactorModel`, and limits such as
bounds and each `Constraint`; or `load` one from files of figures or prices. `solve` gives its whole
`Frontier`, which gives the `Portfolio` at any return or risk, and draws itself with `plot`.
`explore` opens the problem in the interactive page.

`black_litterman` blends each `View` into the expected returns. `resample` shows how much the
weights owe to estimation error, and `backtest` how they would have done.

Returns, risks and weights are fractions: 0.07 is 7%. Every deliberate error is a `FrontierError`,
and doubtful input draws a `FrontierWarning`. docs/library.md lists the public interface.

Examples
--------
>>> import frontier
>>> problem = frontier.Problem(
...     {"Gold": 0.01, "Bonds": 0.08, "Stocks": 0.10},
...     [[0.0064, -0.0010, 0.0040], [-0.0010, 0.0049, 0.0030], [0.0040, 0.0030, 0.0100]],
... )
>>> curve = frontier.solve(problem)
>>> point = curve.at_return(0.07)
>>> round(point.risk, 3)
0.056
>>> point.weights.round(3).to_dict()
{'Gold': 0.185, 'Bonds': 0.667, 'Stocks': 0.148}
>>> capped = frontier.solve(problem.replace(upper=0.5))
>>> round(capped.max_return().expected_return, 3)
0.09
"""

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
