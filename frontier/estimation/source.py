"""The history behind a problem, and its method: what it takes to estimate again."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from frontier.arrays import Floats, Mask
from frontier.estimation.calendars import PERIODS_A_YEAR, aggregated, dates_per_year
from frontier.estimation.estimators import PeriodEstimate, estimate_by
from frontier.estimation.history import History, frequency_in
from frontier.estimation.sample import LONG_GAP, SAME_COUNT, Sample, chosen, sample
from frontier.estimation.settings import Estimation

# The longest run of missing prices that counts as standing still, in a history that is not daily.
LONGEST_BRIDGED = 2


@dataclass(frozen=True, eq=False)
class Replay:
    """Every period's returns, a column an asset. Nothing in a row depends on a later one.

    `known` is NaN where an asset has no return to estimate from. `earned` is what a holder gets:
    every move up to the last price, nothing while there is none, and the whole move once there is
    one again. An asset `is_quoted` in the periods at whose end it can be traded. The first
    `opening_rows` may be holidays, so one that starts within them was listed from the start.
    """

    known: pd.DataFrame
    earned: Floats
    is_quoted: Mask
    periods_a_year: float | None
    opening_rows: int


@dataclass(frozen=True, eq=False)
class EstimationSource:
    """`names` are the problem's assets, of which an added one has no history.

    The problem's figures are `scale` times those of the estimate.
    """

    history: History
    settings: Estimation
    names: tuple[str, ...]
    scale: float = 1.0

    @cached_property
    def sample(self) -> Sample:
        return sample(self.history, self.settings)

    @property
    def periods(self) -> float:
        """The count of the history's periods in one of the problem's."""
        return self.sample.periods_a_year * self.scale

    def returns(self) -> pd.DataFrame | None:
        used = self.sample.returns
        return used[list(self.names)] if set(self.names).issubset(used.columns) else None

    def estimate(
        self, returns: Floats, assets: Mask | None = None, ages: Floats | None = None
    ) -> PeriodEstimate:
        """For one period, and of these `assets` alone."""
        if assets is None:
            return estimate_by(self.settings, returns, self.names, ages)
        names = list(compress(self.names, assets))
        return estimate_by(self.settings, returns[:, assets], names, ages)

    @cached_property
    def replay(self) -> Replay:
        """With each asset's own dates, and not only those that all of them turn out to share."""
        history, settings = self.history, self.settings
        frame = given = chosen(history, settings, []).reindex(columns=list(self.names))
        if settings.interval not in ("given", history.frequency):
            frame = aggregated(frame, settings.interval, history.holds_prices, per_asset=True)[0]
        frame = frame.dropna(how="all")
        frequency = frequency_in(frame)
        # A market's own holidays are days on which its prices stand still.
        is_daily = frequency in ("daily", "calendar-daily")
        bridged = frame.ffill(limit=LONG_GAP // 2 if is_daily else LONGEST_BRIDGED)
        is_quoted = (bridged if is_daily else frame).notna().to_numpy()
        earned = _earned(given, frame.index, history.holds_prices)
        periods_a_year, opening = (
            self._periods_a_year(frame, frequency),
            LONG_GAP // 2 if is_daily else 1,
        )
        if history.holds_prices:
            known = bridged / bridged.shift() - 1
            return Replay(known.iloc[1:], earned[1:], is_quoted[1:], periods_a_year, opening)
        return Replay(
            frame.fillna(0.0).where(is_quoted), earned, is_quoted, periods_a_year, opening
        )

    @property
    def replay_periods(self) -> float:
        """The count of the replay's periods in one of the problem's."""
        return 1.0 if self.periods == 1 else self.replay.periods_a_year or self.scale

    def _periods_a_year(self, frame: pd.DataFrame, frequency: str | None) -> float | None:
        if self.settings.frequency not in ("auto", "none"):
            return self.sample.periods_a_year
        if frequency is None:
            return None
        usual, real = PERIODS_A_YEAR[frequency], dates_per_year(frame.index.to_numpy(), frequency)
        return usual if abs(real / usual - 1) < SAME_COUNT else real


def _earned(given: pd.DataFrame, ends: pd.Index, holds_prices: bool) -> Floats:
    """What each asset returned in the periods with these `ends`, from all the figures `given`."""
    if holds_prices:
        prices = given.ffill().loc[ends]
        return (prices / prices.shift() - 1).fillna(0.0).to_numpy(float)
    if len(given := given.dropna(how="all")) == len(ends):
        return given.fillna(0.0).to_numpy(float)
    growth = (1 + given).groupby(ends.searchsorted(given.index)).prod()
    return np.asarray(growth.to_numpy()[: len(ends)] - 1)
