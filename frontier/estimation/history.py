"""A history of prices or returns, as it was loaded."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.estimation.calendars import LONGEST_HOLIDAY, Dates, frequency_of


@dataclass(frozen=True, eq=False)
class History:
    """Prices or simple returns, with a row a period, oldest first, and NaN in the gaps.

    `source` names the history in messages. `strays` are the assets whose series stood alone in a
    file that has the other assets in one table.
    """

    source: str
    names: tuple[str, ...]
    dates: Dates | None
    values: Floats
    holds_prices: bool
    strays: tuple[str, ...] = ()

    @classmethod
    def of(
        cls, source: str, frame: pd.DataFrame, holds_prices: bool, strays: Iterable[str] = ()
    ) -> "History":
        """Make a history from a table with a column an asset, whose index may be dates."""
        dates = frame.index.to_numpy("datetime64[s]") if is_dated(frame) else None
        names = tuple(map(str, frame.columns))
        return cls(source, names, dates, frame.to_numpy(float), holds_prices, tuple(strays))

    @property
    def frame(self) -> pd.DataFrame:
        """The values as a table that shares their memory, indexed by date if there are dates."""
        index = None if self.dates is None else pd.DatetimeIndex(self.dates, name="date")
        return pd.DataFrame(self.values, index, list(self.names), copy=False)

    @cached_property
    def frequency(self) -> str | None:
        return None if self.dates is None else frequency_of(self.dates)

    def last_prices(self, names: Sequence[str]) -> Floats:
        """Give these assets' prices at the history's end.

        The price is 0 for an asset whose series has ended, and for all if it holds returns.
        """
        if not self.holds_prices:
            return np.zeros(len(names))
        # A stock has no price on the weekend or holiday on which a coin's history ends.
        days_off = LONGEST_HOLIDAY + 1 if self.frequency in ("daily", "calendar-daily") else 0
        last = pd.DataFrame(self.values[-1 - days_off :], columns=list(self.names)).ffill().iloc[-1]
        return last.reindex([*names]).fillna(0.0).to_numpy(float)


def is_dated(frame: pd.DataFrame) -> bool:
    return isinstance(frame.index, pd.DatetimeIndex)


def frequency_in(frame: pd.DataFrame) -> str | None:
    """Name the frequency of a table's dates. It is None without dates, or with irregular ones."""
    return frequency_of(frame.index.to_numpy()) if is_dated(frame) else None


def span_in_words(frame: pd.DataFrame) -> str:
    """Give a table's first and last dates as ", 2020-01-31 to 2024-12-31", or "" if it has none."""
    return f", {frame.index[0].date()} to {frame.index[-1].date()}" if is_dated(frame) else ""
