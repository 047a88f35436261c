"""Reading formats 1 and 2, which kept μ, Σ and the limits as arrays, and no history."""

import numpy as np

from frontier.arrays import Floats
from frontier.risk.factors import CheckedRisk
from frontier.schema.limits import POLICY_SETTINGS
from frontier.study.data import AssetFigures, Data, as_columns
from frontier.study.encoding import Arrays, require_length
from frontier.study.method import Method
from frontier.study.policy import USUAL_BOUNDS, Policy, WeightBound
from frontier.study.stored_form import EarlyStudy
from frontier.study.study import Study


def from_format_2(stored: EarlyStudy, arrays: Arrays, covariance: CheckedRisk) -> Study:
    """The study that format 1 or 2 stored.

    Neither tells the user's limits from those of the files, so all count as the user's, and stay.
    """
    names = stored.names
    require_length(len(names), arrays["mu"], arrays["lower"], arrays["upper"])
    columns = as_columns(
        names,
        stored.groups,
        dict(zip(stored.scores, arrays["scores"], strict=True)),
        current=arrays.get("current"),
        benchmark=arrays.get("benchmark"),
    )
    lower, upper = (
        WeightBound() if (arrays[side] == usual).all() else WeightBound.of(names, arrays[side])
        for side, usual in USUAL_BOUNDS.items()
    )
    settings = {name: getattr(stored, name) for name in POLICY_SETTINGS}
    policy = Policy(lower, upper, stored.excluded, stored.limits, **settings)
    data = Data(AssetFigures(names, arrays["mu"], covariance), columns)
    return Study.of(stored.title, data, Method(), policy)


def multipliers_in_force(study: Study, stored: Floats) -> Floats:
    """A stored frontier's multipliers, without those of limits on groups that have no members.

    Formats 1 and 2 solved such a limit as a row of zeros, and the study's problem leaves it out.
    The columns are the budget, the limits that have a bound, and then turnover and gross exposure.
    """
    rows = [one for one in study.policy.limits if one.lower is not None or one.upper is not None]
    idle = [column for column, one in enumerate(rows, 1) if one not in study.in_force.limits]
    return np.delete(stored, idle, axis=1)
