"""Formatting of figures and periods for a reader."""

import math
from collections.abc import Callable

from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.problem import Problem
from frontier.errors import percent, significant
from frontier.study.study import Study

PER_PERIOD = {
    "annual": "a year",
    "quarterly": "a quarter",
    "monthly": "a month",
    "weekly": "a week",
    "daily": "a trading day",
    "calendar-daily": "a day",
}
NO_VALUE = "–"
MAGNITUDES = ("", "k", "M", "bn", "tn")
SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def per_period(study: Study) -> str:
    """Word the period of a study's figures, such as "a year", or "per period" if it is unknown."""
    return PER_PERIOD.get(study.revised.period or "", "per period")


def figure(value: float | None, digits: int = 2, signed: bool = False) -> str:
    """Format a number with separators and a true minus sign. None and NaN give a dash."""
    if value is None or math.isnan(value):
        return NO_VALUE
    rounded = round(value, digits) + 0.0
    return f"{rounded:{'+' if signed and rounded else ''},.{digits}f}".replace("-", "−")


def share(fraction: float | None, digits: int = 2, signed: bool = False) -> str:
    """Format a fraction as a percentage with `digits` decimals."""
    return NO_VALUE if fraction is None else f"{figure(100 * fraction, digits, signed)}%"


def abbreviated(value: float) -> str:
    """Format a number for a narrow axis: 2500, 10k, 1.5M. Beyond trillions it is a power of ten."""
    thousands = int(math.log10(abs(value)) // 3) if abs(value) >= 1e4 else 0
    if thousands < len(MAGNITUDES):
        return f"{significant(value / 1000**thousands, 4)}{MAGNITUDES[thousands]}".replace("-", "−")
    digits, power = f"{value:.1e}".split("e")
    return f"{float(digits):g}×10{str(int(power)).translate(SUPERSCRIPTS)}"


def amount(value: float) -> str:
    """Format an amount of money as a whole number, abbreviated from ten million on."""
    return figure(value, 0) if value < 1e7 else abbreviated(value)


def basis_points(fraction: float, signed: bool = False) -> str:
    return NO_VALUE if math.isnan(fraction) else f"{figure(1e4 * fraction, 1, signed)} bp"


def percent_test(problem: Problem) -> Callable[[str, str], bool]:
    """Make a test, by a limit's kind and name, of whether its values are shown in percent."""
    is_share = {label.name: label.is_share for label in problem.limit_labels}
    return lambda kind, name: kind == "weight" or is_share[name]


def level(value: float, is_share: bool, digits: int = 4) -> str:
    """Format a limit's value to `digits` significant digits, in percent if it is a share."""
    text = percent(value, digits) if is_share else significant(value, digits)
    return text.replace("-", "−")


def span(ends: Floats, is_share: bool) -> str:
    """Word a limit's lower and upper ends, such as "at most 60%" or "20% to 80%"."""
    lower, upper = ends.tolist()
    low, high = level(lower, is_share), level(upper, is_share)
    if math.isinf(lower):
        return "no limit" if math.isinf(upper) else f"at most {high}"
    if math.isinf(upper):
        return f"at least {low}"
    return low if lower == upper else f"{low} to {high}"


def proof_status(curve: Frontier) -> str:
    """Word how far a search has proven its frontier: "proven", "within 1.2%" or "not proven".

    The gap is rounded up, to two digits.
    """
    if not (gap := curve.certificate.gap):
        return "proven"
    if gap > 1:
        return "not proven"
    unit = 10.0 ** max(math.floor(math.log10(100 * gap)) - 1, -3)
    return f"within {math.ceil(100 * gap / unit) * unit:g}%"
