"""Warnings about figures that look wrong, since an optimiser favours the errors in its data.

The checks change nothing. Their warnings offer remedies, which the user may apply.
"""

import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.errors import quoted
from frontier.estimation.corrections import row_labels
from frontier.estimation.history import frequency_in, is_dated
from frontier.estimation.settings import Estimation
from frontier.notes import Note, Remedy, warning

MOST_NAMED = 5  # findings of one kind
FEWEST_MOVES = 8
NEIGHBOURS = 7  # moves on either side
SPLITS = [(3, 2), *((k, 1) for k in (2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100))]
# A move is suspect if it exceeds both a factor and a number of the asset's robust deviations.
BAD_TICK, SPLIT, SMALL_SPLIT, JUMP = (1.2, 8), (1.8, 6), (1.4, 15), (1.6, 15)
STALE_PERIODS = {"daily": 10, "calendar-daily": 10, "weekly": 6}
STALE_OTHERWISE = 5
MOST_MONTHS = 240  # more periods than this, with no dates, are judged as days
SAMPLED_ROWS = 500
CRASH, FEWEST_IN_A_MARKET = 0.08, 5  # a log return, and a number of assets
SAME_SERIES = 0.04  # of the usual move; two funds on one index differ by more


class _Finding(NamedTuple):
    """A warning about the asset `name`.

    If the move looks like a split, `split` is the entry of that setting which would adjust for it.
    """

    name: str
    note: Note
    split: str | None = None


def data_warnings(frame: pd.DataFrame, holds_prices: bool, settings: Estimation) -> list[Note]:
    """Warn of suspect moves, stale or repeated series, and series that total the others.

    `frame` has the chosen assets and dates, with their gaps.
    """
    if len(frame) <= FEWEST_MOVES:
        return []
    with (
        np.errstate(all="ignore"),
        warnings.catch_warnings(action="ignore", category=RuntimeWarning),
    ):
        moves = _Moves.of(frame, holds_prices, settings)
        jumps = moves.jumps()
        return [
            *_first_notes(jumps, "suspect moves", *_adjust_all_splits(jumps, settings)),
            *_first_notes(moves.stale_runs(), "stale series"),
            *_first_notes(moves.repeats(), "repeated series"),
            *moves.totals(),
        ]


def _adjust_all_splits(jumps: list[_Finding], settings: Estimation) -> list[Remedy]:
    """Offer one remedy that adjusts for every suspected split, if there are several."""
    splits = [jump.split for jump in jumps if jump.split]
    changes = [{"method": {"split": [*settings.split, *splits]}}]
    return [Remedy(f"Adjust all {len(splits)} splits", changes)] if len(splits) > 1 else []


def _first_notes(found: Iterable[_Finding], what: str, *remedies: Remedy) -> list[Note]:
    """Give the notes of the first few findings, and one more that names the other assets."""
    named = list(found)
    notes = [one.note for one in named[:MOST_NAMED]]
    if others := list(dict.fromkeys(one.name for one in named[MOST_NAMED:])):
        notes.append(warning(f"There are more {what}, in {quoted(others, 12)}.", *remedies))
    return notes


@dataclass(frozen=True, eq=False)
class _Moves:
    """The checks on a history's log returns.

    Each of the `moves` runs from the asset's previous figure, and is NaN where it has none. `rows`
    has the rows' labels.
    """

    frame: pd.DataFrame
    moves: Floats
    holds_prices: bool
    settings: Estimation
    rows: np.ndarray

    @classmethod
    def of(cls, frame: pd.DataFrame, holds_prices: bool, settings: Estimation) -> "_Moves":
        values = frame.to_numpy()
        if holds_prices:
            earlier = frame.ffill().to_numpy() if np.isnan(values).any() else values
            moves = np.full(values.shape, np.nan)
            np.log(values[1:] / earlier[:-1], out=moves[1:])
        else:  # a loss of everything or more is as suspect as can be
            moves = np.log1p(np.maximum(values, 1e-9 - 1))
        return cls(frame, moves, holds_prices, settings, row_labels(frame))

    def jumps(self) -> list[_Finding]:
        """Find bad ticks, unadjusted splits and other outlying moves, the largest first."""
        large = np.abs(self.moves) > np.log(BAD_TICK[0])
        found = []
        for asset in np.flatnonzero(large.any(axis=0)).tolist():
            rows = np.flatnonzero(~np.isnan(self.moves[:, asset]))
            series = self.moves[rows, asset]
            moved = series[series != 0]
            if len(moved) < FEWEST_MOVES:
                continue
            # 1.4826 times the median absolute deviation estimates a normal standard deviation.
            overall = 1.4826 * float(np.median(np.abs(moved - np.median(moved))))
            reversal = -1
            for k in np.flatnonzero(
                large[rows, asset] & (np.abs(series) > SPLIT[1] * overall)
            ).tolist():
                if k == reversal or self._is_market_wide(rows[k], asset):
                    continue
                # A split or a bad figure stands alone, and a crash has wild days around it.
                around = np.r_[
                    series[max(k - NEIGHBOURS, 0) : k], series[k + 2 : k + 2 + NEIGHBOURS]
                ]
                deviation = max(overall, 1.4826 * float(np.median(np.abs(around))))
                is_undone = (
                    k + 1 < len(series) and abs(series[k] + series[k + 1]) < abs(series[k]) / 4
                )
                if is_undone and _is_beyond(series[k], deviation, BAD_TICK):
                    reversal = k + 1
                    found.append((abs(series[k]), self._bad_tick(asset, rows[k], rows[k + 1])))
                elif jump := self._jump(asset, rows[k], deviation):
                    found.append((abs(series[k]), jump))
        return [finding for _, finding in sorted(found, key=lambda one: -one[0])]

    def stale_runs(self) -> Iterator[_Finding]:
        """Find the assets that stand still for many periods, each with its longest such run."""
        guess = "daily" if len(self.frame) > MOST_MONTHS else ""
        least = STALE_PERIODS.get(frequency_in(self.frame) or guess, STALE_OTHERWISE)
        least = max(least, min(len(self.frame) // 100, 2 * least))  # shorter runs barely move Σ
        is_still = self.moves == 0
        if not is_still.any():
            return
        # A day on which nothing moved is a holiday that was filled in.
        is_open = (np.abs(self.moves) > 0).any(axis=1) | (self.moves.shape[1] == 1)
        for asset in np.flatnonzero(is_still[is_open].sum(axis=0) >= least).tolist():
            rows = np.flatnonzero(is_open & ~np.isnan(self.moves[:, asset]))
            edges = np.flatnonzero(np.diff(is_still[rows, asset], prepend=False, append=False))
            start, end = max(edges.reshape(-1, 2).tolist(), key=lambda run: run[1] - run[0])
            if end - start >= least:
                name, first, last = self._name(asset), *self.rows[rows[[start, end - 1]]]
                text = (
                    f'"{name}" does not move for {end - start:,} periods, from {first} to {last}, '
                    "which hides its risk."
                )
                remedies = [self._omit(f"{name} {first}..{last}", label="Leave out these figures")]
                note = warning(text, *remedies[: end - start < len(rows)], self._drop(name))
                yield _Finding(name, note)

    def repeats(self) -> Iterator[_Finding]:
        """Find pairs of series with the same returns.

        Sorting the series by one arbitrary projection of their moves puts such pairs side by side.
        """
        shared = self.moves[~np.isnan(self.moves).any(axis=1)][-SAMPLED_ROWS:]
        if len(shared) < FEWEST_MOVES:
            return
        projections = np.sin(np.arange(len(shared)) ** 2.0) @ shared
        order = np.argsort(projections, kind="stable")
        shared = shared[:, order]
        is_same = np.abs(np.diff(shared)).max(axis=0) < SAME_SERIES * shared[:, 1:].std(axis=0)
        for k in np.flatnonzero(is_same).tolist():
            first, copy = sorted(map(self._name, np.sort(order[k : k + 2])), key=len)
            text = f'"{first}" and "{copy}" have the same returns, as if one were loaded twice.'
            yield _Finding(copy, warning(text, self._drop(copy)))

    def totals(self) -> Iterator[Note]:
        """Warn of a series that is the sum or the average of the others."""
        values = self.frame.to_numpy()[-SAMPLED_ROWS:]
        values = values[~np.isnan(values).any(axis=1)]
        if len(values) < FEWEST_MOVES or values.shape[1] < 3:
            return
        for what, parts in ("sum", 2), ("average", values.shape[1]):
            total = values.sum(axis=1, keepdims=True) / parts
            is_total = np.abs(values - total).max(axis=0) < SAME_SERIES * np.diff(total[:, 0]).std()
            if is_total.sum() == 1:
                name = self._name(int(is_total.argmax()))
                text = f'"{name}" is the {what} of the other series, but counts as an asset.'
                yield warning(text, self._drop(name))

    def _is_market_wide(self, row: int, asset: int) -> bool:
        """Whether the market shared an asset's move.

        It did if a third of the others made a good part of the move, or if most of many others made
        a move as large as a crash, in the same direction.
        """
        others = np.delete(self.moves[row], asset) / self.moves[row, asset]
        others = others[~np.isnan(others)]
        least = max(CRASH / abs(self.moves[row, asset]), 0.1)
        if len(others) >= FEWEST_IN_A_MARKET and np.median(others) > least:
            return True
        return 3 * int((others > 0.3).sum()) >= len(others) > 0

    def _bad_tick(self, asset: int, row: int, back: int) -> _Finding:
        """Report a move at `row` that is reversed at the row `back`."""
        name = self._name(asset)
        text = f"{self._described(asset, row)}, and straight back. That looks like a bad figure."
        points = [f"{name} {self.rows[at]}" for at in ([row] if self.holds_prices else [row, back])]
        return _Finding(name, warning(text, self._omit(*points), self._drop(name)))

    def _jump(self, asset: int, row: int, deviation: float) -> _Finding | None:
        """Report a lasting move as a split or as an outlier, or give None if it is neither."""
        name, move = self._name(asset), float(self.moves[row, asset])
        point, split = f"{name} {self.rows[row]}", None
        new, old = min(SPLITS, key=lambda pair: abs(np.log(pair[0] / pair[1]) - abs(move)))
        fits = abs(np.log(new / old) - abs(move)) < min(max(3 * deviation, 0.03), 0.15)
        if fits and _is_beyond(move, deviation, SPLIT if old == 1 else SMALL_SPLIT):
            ratio = f"{new}:{old}" if move < 0 else f"{old}:{new}"
            text = (
                f"{self._described(asset, row)}, as a split of {ratio} would if it is not adjusted."
            )
            split = f"{point} {ratio}"
            remedies = [self._split(split, f"Adjust for {ratio}")]
            remedies += [] if self.holds_prices else [self._omit(point)]
        elif _is_beyond(move, deviation, JUMP):
            text = f"{self._described(asset, row)}, far outside its other moves. Check that figure."
            is_end = not self.holds_prices or row in (1, len(self.rows) - 1)
            end = f"{name} {self.rows[0]}" if self.holds_prices and row == 1 else point
            flat = f"{point} {max(np.exp(-move), 1):.4f}:{max(np.exp(move), 1):.4f}"
            remedies = [self._omit(end) if is_end else self._split(flat, "Take out this move")]
        else:
            return None
        return _Finding(name, warning(text, *remedies, self._drop(name)), split)

    def _described(self, asset: int, row: int) -> str:
        """Put a move in words, such as '"Acme" falls 50% on 2024-06-10'."""
        size = np.expm1(self.moves[row, asset])
        size = size if self.holds_prices else self.frame.iloc[:, asset].to_numpy()[row]
        when = f"on {self.rows[row]}" if is_dated(self.frame) else f"in period {self.rows[row]}"
        verb = "rises" if size > 0 else "falls"
        return f'"{self._name(asset)}" {verb} {abs(size):,.0%} {when}'

    def _name(self, asset: int) -> str:
        return str(self.frame.columns[asset])

    def _omit(self, *points: str, label: str = "Leave out this figure") -> Remedy:
        """Make the remedy that leaves out these figures, each given as an asset and a date."""
        return Remedy(label, [{"method": {"omit": [*self.settings.omit, *points]}}])

    def _split(self, split: str, label: str) -> Remedy:
        """Make the remedy that adds this entry to the splits."""
        return Remedy(label, [{"method": {"split": [*self.settings.split, split]}}])

    def _drop(self, name: str) -> Remedy:
        """Make the remedy that leaves out this asset."""
        return self.settings.leaving_out([name])


def _is_beyond(move: float, deviation: float, limits: tuple[float, int]) -> bool:
    """Whether a log return exceeds both `limits`: a factor, and a number of deviations."""
    return bool(abs(move) > max(np.log(limits[0]), limits[1] * deviation))
