"""Give a singular matrix back the zero eigenvalues that rounding turned into noise."""

import math
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats, Mask
from frontier.errors import DETAILS
from frontier.risk.digits import Rounding

# No correlation moves further than this unless a repair is asked for.
MOST_CHANGE = 1e-3
# How far below zero, in units of √n, an eigenvalue of the correlations may lie: by arithmetic
# alone, and by rounding to seven digits, which is granted whatever the entries look like.
ARITHMETIC, SEVEN_DIGITS = 1e-13, 1e-7
# An asset whose variance has only a digit or two must not make a real risk pass for noise.
LARGEST_ERROR = 0.01
# Noise has both signs. So more small eigenvalues than this, with none below zero, are real.
MOST_BY_LUCK = 4


@dataclass(frozen=True)
class Mending:
    """The report of a matrix that was made singular again, by zeroing its noisy eigenvalues.

    `rank` of the `assets` eigenvalues were kept, and no correlation moved by more than
    `largest_change`. `words` says how the matrix was rounded. Unless the mending `is_whole`, larger
    eigenvalues that may be noise too had to stay.
    """

    words: str
    assets: int
    rank: int
    largest_change: float
    is_whole: bool

    def __str__(self) -> str:
        rank = f" (rank {self.rank:,} of {self.assets:,})" * self.is_whole
        doubt = " Its least risks may still be noise: save it with more digits." * (
            not self.is_whole
        )
        return (
            f"Some mixes of these assets have no risk, but for rounding: the matrix has "
            f"{self.words}. That noise was taken out.{doubt}{DETAILS}within its rounding the "
            f"covariance matrix is singular{rank}, and it was mended to be so. No correlation "
            f"moved by more than {self.largest_change:.2g}, and volatilities are unchanged."
        )


def noise_reach(zeros: int) -> float:
    """Estimate how far rounding spreads that many zero eigenvalues, in units of its largest error.

    A rounding error's standard deviation is 1/√3 of the largest. k eigenvalues reach 2√k
    deviations, and somewhat more if they are few.
    """
    return (2 * math.sqrt(zeros) + 4) / math.sqrt(3)


class Spectrum:
    """The eigenvalues of a correlation matrix, compared with the noise that rounding gives each."""

    def __init__(self, correlations: Floats, rounding: Rounding | None) -> None:
        self._correlations = correlations
        self.values, self.vectors = np.linalg.eigh(correlations)
        count = len(correlations)
        self._arithmetic_noise = ARITHMETIC * math.sqrt(count)
        self._seven_digit_noise = SEVEN_DIGITS * math.sqrt(count)
        self._negatives = int(np.count_nonzero(self.values < -self._arithmetic_noise))
        self._reach = noise_reach(2 * self._negatives + 3)
        self._errors = rounding.errors if rounding and rounding.plausible else np.zeros(count)
        self.words = rounding.words if rounding and rounding.plausible else "rounded entries"
        # Noise is symmetric, so the lowest eigenvalue shows how far it reaches above zero too.
        self._observed_noise = 3 * -float(self.values[0]) if self._negatives else 0.0

    @property
    def is_indefinite(self) -> bool:
        return self._negatives > 0

    @property
    def is_explained(self) -> bool:
        """Whether rounding can have pushed every negative eigenvalue that far."""
        likely, worst = self._noise(self._errors, slice(self._negatives))
        allowed = np.maximum(np.minimum(1.5 * likely, worst), self._seven_digit_noise)
        return bool((-self.values[: self._negatives] <= allowed).all())

    @property
    def resolution(self) -> Floats:
        """For each asset, the share of its variance that cannot be told from zero in a mix."""
        noise = np.maximum(
            self._reach * self._errors, min(self._observed_noise, 3 * self._seven_digit_noise)
        )
        return np.asarray(np.minimum(noise, LARGEST_ERROR))

    @property
    def may_be_singular(self) -> bool:
        """Whether a valid matrix has eigenvalues that rounding could have made of zeros."""
        likely, worst = self._noise(np.minimum(self._errors, LARGEST_ERROR), slice(None))
        # A correlation typed as 0.999 is not 1.
        ceiling = np.minimum(np.minimum(likely, 0.75 * worst), MOST_CHANGE * len(self.values))
        doubtful = np.count_nonzero(
            (self.values > self._arithmetic_noise) & (self.values < ceiling)
        )
        return bool(0 < doubtful <= MOST_BY_LUCK)

    def mended(self) -> tuple[Floats, Mending] | None:
        """Return the correlations with their noisy eigenvalues zeroed, and a report of that.

        Returns None if a correlation would move by more than `MOST_CHANGE`.
        """
        likely, worst = self._noise(np.minimum(self._errors, LARGEST_ERROR), slice(None))
        is_noise = self.values < np.minimum(likely, worst)
        surely = self.values < min(self._observed_noise, 3 * self._seven_digit_noise)
        mended = self._without(is_noise | surely | (self.values < self._observed_noise / 3))
        # Figures that only look coarse, such as 0.3, may still be off in their last bits.
        if mended is None and self.values[0] >= -self._seven_digit_noise:
            return self._without(surely, is_whole=False)
        return mended

    def _noise(self, errors: Floats, which: slice) -> tuple[Floats, Floats]:
        """Estimate how far rounding moves each of these eigenvalues: likely, and at worst."""
        sizes = np.abs(self.vectors[:, which])
        worst = (np.sqrt(errors) @ sizes) ** 2
        return self._reach * (errors @ np.square(sizes, out=sizes)), worst

    def _without(self, is_noise: Mask, is_whole: bool = True) -> tuple[Floats, Mending] | None:
        """Rebuild the correlations without the marked eigenvalues, or None if they move too far."""
        kept = ~is_noise & (self.values > self._arithmetic_noise)
        rows = self.vectors[:, kept] * np.sqrt(self.values[kept])
        lengths = np.linalg.norm(rows, axis=1)
        if lengths.min() < 0.5:
            return None
        rows /= lengths[:, None]
        mended = rows @ rows.T
        change = float(np.abs(mended - self._correlations).max())
        if change > MOST_CHANGE:
            return None
        return mended, Mending(self.words, len(kept), int(kept.sum()), change, is_whole)
