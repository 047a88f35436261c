"""How data become μ and Σ."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from frontier.estimation.settings import Estimation
from frontier.study.forecast import Forecast
from frontier.study.revisions import Revisions


@dataclass(frozen=True)
class Method:
    """How a study's data become μ and Σ: the estimate, the user's revisions, and the views.

    `returns` are the expected returns that were typed over, by asset, for the data's period.
    """

    estimation: Estimation = field(default_factory=Estimation)
    returns: Mapping[str, float] = field(default_factory=dict)
    revisions: Revisions = field(default_factory=Revisions)
    forecast: Forecast = field(default_factory=Forecast)
