"""Expected returns or a matrix beside a history, whose own figures are made yearly."""

import numpy as np

from frontier.arrays import Floats
from frontier.estimation.sample import Sample
from frontier.reading.context import Context
from frontier.reading.meaning.units import typical
from frontier.schema.estimation import PERIODS_A_YEAR

PERIODS = {name: name.replace("-", " ").capitalize() for name in reversed(PERIODS_A_YEAR)}
SAME_MEANS = 0.35  # misfit; log returns and a few other dates stay below it
SAME_RISK = 2.0  # times the variance
LEAST_YEARLY_RATIO = 0.08  # of return to risk


def scale_of_means(mu: Floats, names: tuple[str, ...], used: Sample, context: Context) -> float:
    means = used.returns.mean().reindex(names).to_numpy()
    known = np.isfinite(mu) & np.isfinite(means)
    are_own = np.linalg.norm((mu - means)[known]) < SAME_MEANS * np.linalg.norm(means[known])
    risk = typical(used.returns.std().to_numpy()) * np.sqrt(used.periods_a_year)
    is_doubtful = 0 < typical(mu) < LEAST_YEARLY_RATIO * risk
    return _scale("expected returns", bool(are_own), is_doubtful, used, context)


def scale_of_risk(variances: Floats, used: Sample, context: Context) -> float:
    ratio = typical(variances) / typical(used.returns.var().to_numpy())
    is_doubtful = ratio < used.periods_a_year / SAME_RISK**2
    return _scale("covariances", 1 / SAME_RISK < ratio < SAME_RISK, is_doubtful, used, context)


def _scale(what: str, are_own: bool, is_doubtful: bool, used: Sample, context: Context) -> float:
    """Figures that `are_own` match the history's for one of its periods."""
    if used.periods_a_year == 1:
        return 1.0
    found = used.frequency if are_own and used.frequency else "annual"
    period = context.choose("period", f"The {what} are", PERIODS, found)
    count = used.periods_a_year if period == used.frequency else PERIODS_A_YEAR[period]
    if count != 1:
        text = f"The {what} are taken as {period}, and multiplied by {count:.4g} for a year."
        context.note(text, warning=not context.given("period"))
    elif is_doubtful and not context.given("period"):
        context.note(
            f"The {what} are taken as yearly, as the history's figures are, but look small for "
            'that. If they are daily or monthly, say so with the option "period".',
            warning=True,
        )
    return float(count)
