"""How finely a covariance matrix was saved, told from the last digits of its entries."""

import math
from dataclasses import dataclass

import numpy as np

from frontier.arrays import Floats

SAMPLED = 48  # assets, whose rows and columns are looked at
# Entries with more digits than this are as good as unrounded.
MOST_DIGITS = 12
# How far some steps of arithmetic may move a round number, in units of that last digit.
ROUND_ENOUGH = 4e-3
# A matrix in single precision was mostly computed in it too, and is off by a few roundings.
SINGLE_PRECISION = 2.0**-22
# Fewer distinct entries may share a factor by chance.
FEWEST_FOR_COMMON_FACTOR = 4


@dataclass(frozen=True, eq=False)
class Rounding:
    """How a covariance matrix was rounded when it was saved.

    The correlation of assets i and j may be off by √(errors[i] × errors[j]). `words` describes the
    rounding for messages, as in "entries rounded to 4 decimals". It is not `plausible` if the
    figures look exact, as 0.04 and 0.09 do.
    """

    errors: Floats
    words: str
    plausible: bool = True


def rounding_of(matrix: Floats) -> Rounding | None:
    """Infer a matrix's rounding from a sample of its entries, or None if they use all digits.

    An asset with a variance of zero has an error of zero.
    """
    variances = matrix.diagonal()
    risky = np.flatnonzero(variances)
    chosen = risky[:: -(-len(risky) // SAMPLED) or 1]
    if len(chosen) < 2 or _uses_all_digits(matrix, *chosen[:2].tolist()):
        return None
    block = matrix[chosen[:, None], chosen]
    volatilities = np.sqrt(block.diagonal())
    with np.errstate(all="ignore"):
        found = _of_covariances(block, np.where(variances > 0, variances, np.inf))
        # Correlations are often saved apart, and multiplied by the volatilities.
        sizes = _sizes(block / volatilities / volatilities[:, None])
        step = None if (units := _last_units(sizes)) is None else _common_step(sizes, units)
    if step and (found is None or step / 2 > 1.5 * np.median(found.errors[risky])):
        errors = np.where(variances > 0, step / 2, 0.0)
        return Rounding(errors, f"correlations {_in_words(step)}", step < 0.02)
    return found


def _uses_all_digits(matrix: Floats, i: int, j: int) -> bool:
    """Whether entry (i, j) is unrounded, both as a covariance and as a correlation.

    That one entry settles it for most computed matrices, far sooner than a sample does.
    """
    size = abs(matrix.item(i, j))
    if not 1e-30 < size < 1e30 or float(np.float32(size)) == size:
        return False
    correlation = size / math.sqrt(matrix.item(i, i)) / math.sqrt(matrix.item(j, j))
    texts = (f"{number:.{MOST_DIGITS + 1}e}" for number in (size, correlation))
    return all(text[MOST_DIGITS + 1 : MOST_DIGITS + 3] not in ("00", "01", "99") for text in texts)


def _of_covariances(block: Floats, variances: Floats) -> Rounding | None:
    """Detect covariances rounded to decimals, to significant digits or to single precision.

    `block` is the sample. `variances` are those of all assets, with infinity for zero.
    """
    sizes = _sizes(block)
    if (units := _last_units(sizes)) is None:
        if len(sizes) > 2 and (sizes.astype(np.float32) == sizes).all():
            errors = np.where(np.isfinite(variances), SINGLE_PRECISION, 0.0)
            return Rounding(errors, "entries in single precision")
        return None
    decades = np.floor(np.log10(sizes))
    lengths = np.bincount(np.rint(decades + 1 - np.log10(units)).astype(np.intp))
    step = _common_step(sizes, units)
    # Do more entries end at the same decimal, or after the same number of digits?
    if step and np.count_nonzero(np.rint(sizes / step) % 10) >= lengths[3:].max(initial=0):
        # Digits that only the diagonal has were put there on purpose.
        is_used = (np.rint(np.tril(block, -1) / step) % 10).any()
        plausible = is_used and (step < 2e-4 or sizes[-1] > 10 * step)
        return Rounding(step / 2 / variances, f"entries {_in_words(step)}", bool(plausible))
    # Each decade has a different unit, also where a spreadsheet mixes decimals and digits.
    variance_decades, steps = np.floor(np.log10(variances)), np.zeros(len(variances))
    for decade in np.unique(variance_decades[np.isfinite(variance_decades)]):
        near = decades >= min(decade - 1, decades[-1])
        steps[variance_decades == decade] = (units * 10 ** np.maximum(decade - decades, 0))[
            near
        ].min()
    # A whole step, since a covariance may lie in the decade of the larger of its two variances.
    return Rounding(steps / variances, f"entries rounded to {lengths.argmax()} digits")


def _sizes(block: Floats) -> Floats:
    """Return the distinct absolute values of the entries, in rising order and without zero."""
    return np.unique(np.abs(block[block != 0]))


def _last_units(sizes: Floats) -> Floats | None:
    """Find the power of ten at which each number's digits end, or None if some have too many."""
    exponents = np.floor(np.log10(sizes)) + 1 - MOST_DIGITS
    scaled = sizes / 10**exponents
    if not np.abs(scaled - np.rint(scaled)).max() < ROUND_ENOUGH:
        return None
    tens = 10 ** np.arange(1, MOST_DIGITS + 1, dtype=np.int64)
    zeros = (np.rint(scaled).astype(np.int64)[:, None] % tens == 0).sum(axis=1)
    return np.asarray(10 ** (exponents + zeros))


def _common_step(sizes: Floats, units: Floats) -> float | None:
    """Find the step of which all sizes are multiples, or None if it is too fine to tell.

    It may be 1e-6, for example, or 52e-6 once weekly figures are made yearly.
    """
    finest = float(units.min())
    if not sizes[-1] / finest < 10**MOST_DIGITS:
        return None
    if len(sizes) < FEWEST_FOR_COMMON_FACTOR:
        return finest
    return finest * int(np.gcd.reduce(np.rint(sizes / finest).astype(np.int64)))


def _in_words(step: float) -> str:
    decimals = -np.log10(step)
    if decimals > 0.5 and abs(decimals - round(decimals)) < 1e-9:
        return f"rounded to {round(decimals)} decimal{'s' * (round(decimals) > 1)}"
    return f"rounded to multiples of {step:.3g}"
