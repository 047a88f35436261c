"""The history and settings behind a problem, from which an analysis can estimate it again."""

from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd

from frontier.arrays import Floats, Mask
from frontier.estimation.calendars import aggregated, dates_per_year
from frontier.estimation.estimators import PeriodEstimate, estimate_by
from frontier.estimation.history import History, frequency_in
from frontier.estimation.sample import LONG_GAP, SAME_COUNT, Sample, chosen_figures, sample
from frontier.estimation.settings import Estimation
from frontier.schema.estimation import PERIODS_A_YEAR

# The longest run of missing prices that counts as standing still, in a history that is not daily.
LONGEST_BRIDGED = 2


@dataclass(frozen=True, eq=False)
class Replay:
    """A history prepared for a backtest: nothing in a row depends on a later row.

    The arrays have a row a period and a column an asset. `known` has the returns to estimate from,
    and NaN where there is none. `earned` has those that a holder gets: every move up to the last
    price, nothing while there is no price, and the whole move once there is one again. An asset
    `is_quoted` in the periods at whose end it can be traded. The first `opening_rows` may be
    holidays, so an asset that starts within them counts as listed from the start.
    """

    known: pd.DataFrame
    earned: Floats
    is_quoted: Mask
    periods_a_year: float | None
    opening_rows: int


@dataclass(frozen=True, eq=False)
class EstimationSource:
    """The history and the settings that a problem's μ and Σ were estimated from.

    `names` are the problem's assets, of which one added by hand has no history. The problem's
    figures are `scale` times those of the estimate.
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
        """The number of the sample's periods in the period of the problem's μ and Σ."""
        return self.sample.periods_a_year * self.scale

    def returns(self) -> pd.DataFrame | None:
        """Give the sample's returns in asset order, or None if an asset has no history."""
        used = self.sample.returns
        return used[list(self.names)] if set(self.names).issubset(used.columns) else None

    def estimate(
        self, returns: Floats, assets: Mask | None = None, ages: Floats | None = None
    ) -> PeriodEstimate:
        """Estimate μ and Σ for one period from `returns`, for all assets or for these `assets`."""
        if assets is None:
            return estimate_by(self.settings, returns, self.names, ages)
        names = list(compress(self.names, assets))
        return estimate_by(self.settings, returns[:, assets], names, ages)

    @cached_property
    def replay(self) -> Replay:
        """The history for a backtest, with every date and not only those that all assets share."""
        history, settings = self.history, self.settings
        frame = given = chosen_figures(history, settings, []).reindex(columns=list(self.names))
        if settings.interval not in ("given", history.frequency):
            frame = aggregated(frame, settings.interval, history.holds_prices, per_asset=True)[0]
        frame = frame.dropna(how="all")
        frequency = frequency_in(frame)
        # A market's holidays are days on which its prices stand still.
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
        """The number of the replay's periods in the period of the problem's μ and Σ."""
        return 1.0 if self.periods == 1 else self.replay.periods_a_year or self.scale

    def _periods_a_year(self, frame: pd.DataFrame, frequency: str | None) -> float | None:
        """Give the replay's periods in a year: as stated, or by its dates, or None if unknown."""
        if self.settings.frequency not in ("auto", "none"):
            return self.sample.periods_a_year
        if frequency is None:
            return None
        usual, real = PERIODS_A_YEAR[frequency], dates_per_year(frame.index.to_numpy(), frequency)
        return usual if abs(real / usual - 1) < SAME_COUNT else real


def _earned(given: pd.DataFrame, ends: pd.Index, holds_prices: bool) -> Floats:
    """Give each asset's return over the periods with these `ends`, from all the figures `given`."""
    if holds_prices:
        prices = given.ffill().loc[ends]
        return (prices / prices.shift() - 1).fillna(0.0).to_numpy(float)
    if len(given := given.dropna(how="all")) == len(ends):
        return given.fillna(0.0).to_numpy(float)
    growth = (1 + given).groupby(ends.searchsorted(given.index)).prod()
    return np.asarray(growth.to_numpy()[: len(ends)] - 1)
