"""What the columns of a history are, told by their figures: a close, a volume, a derived series.

`values` is a run of rows, oldest first, with a column for each candidate and NaN in its gaps.
"""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.reading import words

FEWEST_ROWS = 6
SURE_ROWS = 20  # in fewer, assets can look like fields by chance
MOST_COMPARED = 150  # columns; a wider table is a vendor's, with nothing worked out in it
MOST_FIELDS = 40
MOST_PRICES = 12  # of one asset; among more columns, some pass for a day's range by chance
RETURNS, COPY, AVERAGE = "returns worked out from the prices", "copies", "moving averages"
VOLUME, VALUE, COUNTER = "volumes", "market values", "flags, counts or codes"
WORKINGS = "workings beside the prices"
_NAMED_AVERAGE = re.compile(r"(^|[^a-z])[sew]?ma(vg)?[ _-]?\d|moving av|rolling")


@contextmanager
def _quietly() -> Iterator[None]:
    """Columns may be empty or constant."""
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        yield


def are_prices(values: Floats) -> Mask:
    """Above zero, and near the row before as no return is."""
    with _quietly():
        logs = np.log(values)
        steps, spread = np.diff(logs, axis=0), np.nanvar(logs, axis=0)
        remembers = ~(np.nanvar(steps, axis=0) > 1.2 * spread) | (np.nanmin(values, axis=0) > 3)
        is_smooth = np.nanmean(np.abs(steps), axis=0) < 0.25
        return np.asarray((np.nanmin(values, axis=0) > 0) & is_smooth & remembers)


def close_among(values: Floats) -> int | None:
    """If some columns are a high, a low and prices between them: the one that is the close."""
    for complete, prices, high, low, inner in _ranges(values):
        if (close := _close_within(complete, high, low, inner)) is not None:
            return _adjusted(complete, close, prices)
    return None


def may_be_one_asset(values: Floats) -> bool:
    """Where that is not sure: whether four columns keep within a narrow range all the same."""
    for complete, _, high, low, inner in _ranges(values):
        highs = complete[:, high]
        if (
            len(inner) > 1
            and np.median(highs - complete[:, low]) < 3 * np.abs(np.diff(highs)).mean()
        ):
            return True
    return False


def _ranges(values: Floats) -> Iterator[tuple[Floats, list[int], int, int, list[int]]]:
    """The complete rows, the columns of prices, and each high and low with those between them."""
    if len(values) < FEWEST_ROWS or not 3 <= values.shape[1] <= MOST_FIELDS:
        return
    prices = np.flatnonzero(are_prices(values)).tolist()
    values = values[np.isfinite(values[:, prices]).all(axis=1)]
    if len(values) < FEWEST_ROWS or len(prices) > MOST_PRICES:
        return
    is_above = (values[:, :, None] >= values[:, None, :]).mean(axis=0) > 0.97
    levels, moves = np.median(values, axis=0), np.abs(np.diff(values, axis=0)).mean(axis=0)
    is_near = levels[:, None] - levels < 15 * moves[:, None]
    for high, low in np.argwhere(is_above & ~is_above.T & is_near).tolist():
        if high in prices and low in prices:
            between = np.flatnonzero(is_above[high] & is_above[:, low]).tolist()
            if inner := [k for k in between if k in prices and k not in (high, low)]:
                yield values, prices, high, low, inner


def _close_within(values: Floats, high: int, low: int, inner: list[int]) -> int | None:
    """Assets that merely keep their order fail these tests of a day's range."""
    spans, highs, lows = values[:, high] - values[:, low], *np.diff(values[:, [high, low]].T)
    is_tight = np.median(spans) < 10 * np.abs(highs).mean()
    if np.count_nonzero(spans > 0) < FEWEST_ROWS or not is_tight:
        return None

    def gap(close: int) -> float:
        """A day opens near the last close, and does not close near the last open."""
        gaps = (np.abs(values[1:, k] - values[:-1, close]).mean() for k in inner if k != close)
        move = np.abs(np.diff(values[:, close])).mean()
        return float(min(gaps, default=np.inf) / move) if move else np.inf

    if gap(close := min(inner, key=gap)) < 0.6:
        return close
    # Or else the range is new each day, and a price is now here in it and now there.
    is_fresh = (
        np.abs(np.diff(spans)).mean() > 0.15 * spans.mean() and _correlation(highs, lows) > 0.2
    )
    places = ((values[:, inner] - values[:, [low]]) / spans[:, None])[spans > 0]
    inner = np.array(inner)[np.abs(np.diff(places, axis=0)).mean(axis=0) > 0.17].tolist()
    return min(inner, key=gap) if inner and is_fresh and len(values) >= SURE_ROWS else None


def _adjusted(values: Floats, close: int, prices: list[int]) -> int:
    """An adjusted close is the close times a factor that seldom changes, and ends near 1."""
    for other in prices:
        factors = values[:, other] / values[:, close]
        is_steady = np.quantile(np.abs(np.diff(np.log(factors))), 0.85) < 3e-4
        if is_steady and 0.3 < factors[-1] < 1.001 and factors[0] < 0.9999:
            return other
    return close


def no_assets(values: Floats, headings: Sequence[str]) -> dict[int, str]:
    """The columns that are no assets, each with what it is instead."""
    found = {k: VOLUME for k, heading in enumerate(headings) if words.is_volume(heading)}
    if len(values) >= FEWEST_ROWS and values.shape[1] > 1:
        with _quietly():
            found = _by_figures(values, headings) | found
    return found if len(found) < len(headings) else {}


def _by_figures(values: Floats, headings: Sequence[str]) -> dict[int, str]:
    found = dict.fromkeys(np.flatnonzero(_are_counters(values, headings)).tolist(), COUNTER)
    is_price = are_prices(values)
    is_price[list(found)] = False
    if not is_price.any():
        return found
    found |= dict.fromkeys(np.flatnonzero((values == 0).all(axis=0)).tolist(), COUNTER)
    volumes = np.flatnonzero(_are_volumes(values)).tolist()
    is_price[volumes] = False
    found |= dict.fromkeys(volumes, VOLUME)
    if values.shape[1] > MOST_COMPARED:
        return found
    prices = np.flatnonzero(is_price).tolist()
    found |= _derived_prices(values, prices, headings)
    is_other = ~is_price & ~np.isnan(values).all(axis=0)
    others = [k for k in np.flatnonzero(is_other).tolist() if k not in found]
    derived = [k for k in others if are_returns_of(values[:, k], values[:, prices])]
    found |= dict.fromkeys(others if derived else [], WORKINGS)
    return found | dict.fromkeys(derived, RETURNS)


def _are_counters(values: Floats, headings: Sequence[str]) -> Mask:
    """Whole numbers that take few values, count, or are dates or parts of them."""
    is_whole = ((values % 1 == 0) | np.isnan(values)).all(axis=0) & ~np.isnan(values).all(axis=0)
    found = np.zeros(len(headings), dtype=bool)
    for k in np.flatnonzero(is_whole).tolist():
        own = values[:, k][~np.isnan(values[:, k])]
        steps, low, high = np.diff(own), own.min(), own.max()
        is_flag = -1 <= low < high <= 1
        is_code = low == high >= 1000 or (low == high and words.name_rank(headings[k]) is not None)
        counts = (
            len(own) > 5 and (np.abs(steps) == 1).mean() > 0.75 and abs(np.sign(steps).mean()) > 0.5
        )
        is_year = 1900 < low <= high < 2100 and ((steps == 0) | (steps == 1)).all()
        is_date = (
            19000101 < low <= high < 21000101
            and (own // 100 % 100 <= 12).all()
            and (own % 100 <= 31).all()
        )
        found[k] = is_flag or is_code or counts or is_year or is_date or words.is_date(headings[k])
    return found


def _are_volumes(values: Floats) -> Mask:
    """Large and restless, and apt to undo each move, as no price is."""
    steps = np.diff(np.log(np.where(values > 0, values, np.nan)), axis=0)
    undone = np.nansum(steps[1:] * steps[:-1], axis=0) / np.nansum(steps**2, axis=0)
    size, is_large = np.nanmean(np.abs(steps), axis=0), np.nanmean(values, axis=0) > 500
    is_whole = ((values % 1 == 0) | np.isnan(values)).all(axis=0)
    is_plain = is_whole | (np.nanmean(values, axis=0) > 1e6)
    is_large &= is_plain | ((undone < -0.35) & (len(values) >= 3 * SURE_ROWS))
    found = is_large & (np.nanmin(values, axis=0) >= 0) & (size > 0.1)
    found &= (undone < -0.15) | (is_whole & (size > 0.3))
    # One bad tick makes a price restless on average, but not as a rule.
    found[found] = np.nanmedian(np.abs(steps[:, found]), axis=0) > 0.08
    quietest = np.nanmin(size[~found & (size > 0)], initial=np.inf)
    return np.asarray(found & (size > 2.5 * quietest))


def _derived_prices(values: Floats, prices: list[int], headings: Sequence[str]) -> dict[int, str]:
    """Market values, moving averages, and copies under the same heading."""
    found: dict[int, str] = {}
    levels = np.nanmean(values[:, prices], axis=0)
    moves = np.diff(np.log(values[:, prices]), axis=0)
    filled = np.nan_to_num(moves - np.nanmean(moves, axis=0))
    filled /= np.linalg.norm(filled, axis=0)
    for a, b in np.argwhere(filled.T @ filled > 0.9).tolist():
        gaps = np.abs(moves[:, a] - moves[:, b])
        is_alike = np.nanmedian(gaps) < 0.25 * np.nanmean(np.abs(moves[:, a]))
        is_same = np.nanmax(gaps) < 0.05 * np.nanstd(moves[:, a])
        if levels[b] > levels[a] * (100 if is_same else 1e5 if is_alike else np.inf):
            found[prices[b]] = VALUE
        elif a < b and headings[prices[a]] == headings[prices[b]] and np.nanmax(gaps) < 1e-3:
            found[prices[b]] = COPY
    is_named = np.array([bool(_NAMED_AVERAGE.search(headings[k].casefold())) for k in prices], bool)
    is_smooth = (filled[1:] * filled[:-1]).sum(axis=0) > 0.25
    for b in np.flatnonzero(is_smooth | is_named).tolist():
        near = np.flatnonzero(np.abs(np.log(levels / levels[b])) < 0.5).tolist()
        sources = [values[:, prices[a]] for a in near if a != b]
        if (is_named[b] and sources) or any(
            _is_average(values[:, prices[b]], one) for one in sources
        ):
            found[prices[b]] = AVERAGE
    return found


def _is_average(average: Floats, price: Floats) -> bool:
    """An exponential average steps by the price's lead, and a plain one by the price's change."""
    steps = np.diff(average)
    lead = price[1:] - average[:-1]
    if _correlation(steps, lead) > 0.99 and np.nanmean(np.abs(steps)) < 0.7 * np.nanmean(
        np.abs(lead)
    ):
        return True
    windows = [k for k in (*range(2, 31), 40, 50, 60, 90, 100, 120, 150, 200) if k < len(price) - 5]
    pairs = ((steps[k - 1 :], (price[k:] - price[:-k]) / k) for k in windows)
    return any(np.nanmean(np.abs(own - due)) < 0.1 * np.nanmean(np.abs(own)) for own, due in pairs)


def are_returns_of(returns: Floats, prices: Floats) -> bool:
    """Whether they are the returns or changes of any of these, on the same row or on the next."""
    ratios = prices[1:] / prices[:-1]
    moves = np.hstack([ratios, np.log(ratios), np.diff(prices, axis=0), 1 / ratios])
    for own in returns[1:], returns[:-1]:
        known = np.isfinite(moves) & np.isfinite(own)[:, None]
        counts = np.maximum(known.sum(axis=0), 1)
        x, y = (np.where(known, one, 0.0) for one in (moves, own[:, None]))
        x, y = (np.where(known, one - one.sum(axis=0) / counts, 0.0) for one in (x, y))
        fits = (x * y).sum(axis=0) ** 2 > 0.99 * (x * x).sum(axis=0) * (y * y).sum(axis=0)
        if (fits & (counts >= FEWEST_ROWS - 1)).any():
            return True
    return False


def _correlation(one: Floats, other: Floats) -> float:
    known = np.isfinite(one) & np.isfinite(other)
    if known.sum() < FEWEST_ROWS - 1:
        return 0.0
    with _quietly():
        return float(np.nan_to_num(np.corrcoef(one[known], other[known])[0, 1]))
