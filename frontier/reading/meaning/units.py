"""Percent or fraction: taken from signs and headings, else from size, else asked."""

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning.parts import Column

UNITS = {"fraction": "Fractions: 0.05 is 5%", "percent": "Percent: 5 is 5%"}
# A typical volatility above the first is no fraction, and one below the second is no percentage.
SURELY_PERCENT, SURELY_FRACTION = 2.0, 1.2
# Return over volatility lies between these for any plausible assets and period.
LEAST_RATIO, MOST_RATIO = 0.004, 4.0
LEAST_AMOUNT = 1000  # no weights in percent add up to this


def hundredths(values: Floats, times: int = 1) -> Floats:
    """Divide by 100 in decimal, so that 5.1 becomes exactly the number written 0.051."""
    if values.size > 100_000:
        return values / 100.0**times
    shifted = [float(f"{value / 100.0**times:.15g}") for value in values.ravel().tolist()]
    return np.array(shifted).reshape(values.shape)


def declared(column: Column, values: Floats) -> str | None:
    """Returns "signs" for % signs in the cells, applied already; "percent" for one above them."""
    signs = column.table.percent_cells(column.index)
    if not signs.any():
        titles = column.table.titles[:1] if column.table.above else []
        headed = words.says_percent(column.table.heading(column.index))
        titled = any(_announces_percent(title) for title in titles)
        return "percent" if headed or titled else None
    plain = (column.table.kinds[:, column.index] == cells.NUMBER) & np.isfinite(values)
    if (odd := plain & (np.abs(values) > 1)).any():
        raise InputError(
            f"{column.table.where(int(odd.argmax()), column.index)}: this number has no % sign, "
            "and others in its column do. Write them all the same way."
        )
    return "signs"


def _announces_percent(title: str) -> bool:
    return any(phrase in title.casefold() for phrase in ("(%)", "in %", "in percent"))


def typical(values: Floats) -> float:
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return float(np.median(sizes)) if len(sizes) else 0.0


def risk_in_percent(
    volatilities: Floats,
    stated: str | None,
    source: str,
    context: Context,
    key: str = "risk_units",
    label: str = "Units of risk",
) -> bool:
    if stated == "signs":
        return False
    size = typical(volatilities)
    default = "fraction" if size < SURELY_FRACTION else None
    if stated or SURELY_PERCENT < size < 150:
        # Excel shows 0.15 as 15% under a heading that says so, and stores the fraction.
        default = "percent" if size > 0.6 else None
    doubt = f"{source}: a typical volatility of {size:.3g} could be a fraction or percent."
    return context.choose(key, label, UNITS, default, doubt) == "percent"


def returns_in_percent(
    mu: Floats, stated: str | None, volatility: float, risk_was_percent: bool, context: Context
) -> bool:
    """`volatility` is typical of the assets, as a fraction."""
    if stated == "signs":
        return False
    size, largest = typical(mu), float(np.abs(mu).max())
    ratio = size / volatility if volatility else 1.0
    as_fraction = not (ratio > MOST_RATIO and largest > 0.5) and size < SURELY_PERCENT
    default: str | None = "fraction" if as_fraction else None
    if stated or risk_was_percent:
        default = "percent" if not as_fraction or (stated and largest > 0.3) else None
    doubt = (
        f"Returns (typically {size:.3g}) and risk (volatility of about {100 * volatility:.3g}%) "
        "look to be in different units. Are the returns fractions or percent?"
    )
    if size == 0:
        default = "fraction"
    return context.choose("return_units", "Units of returns", UNITS, default, doubt) == "percent"


def warn_if_mismatched(mu: Floats, volatilities: Floats, context: Context) -> None:
    size, volatility = typical(mu), typical(volatilities)
    if size and volatility and not LEAST_RATIO < size / volatility < MOST_RATIO:
        context.note(
            f"Returns (about {100 * size:.3g}%) and volatilities ({100 * volatility:.3g}%) look "
            "to be in different units, or for different periods. Check that they match.",
            warning=True,
        )


def weights_in_percent(
    values: Floats, stated: str | None, key: str, label: str, context: Context, total: float | None
) -> bool:
    """`total` is the most that the limits allow in all, which can rule a reading out."""
    sizes = np.abs(values[np.isfinite(values)])
    if stated == "signs" or not sizes.any():
        return False
    fits_percent = total is None or total >= 100 - 1e-6
    default: str | None = "fraction"
    if stated:
        default = "percent" if sizes.max() > 1 or (total is not None and fits_percent) else None
    elif sizes.max() > 1 and fits_percent:
        default = "percent" if sizes.max() > 3 else None
    elif sizes.max() > 3:
        default = None
    doubt = f"{label}: {sizes.max():g} could be a fraction ({100 * sizes.max():g}%) or percent."
    return (
        context.choose(f"weight_units@{key}", f"Units of {label}", UNITS, default, doubt)
        == "percent"
    )


def portfolio_units(
    values: Floats,
    role: str,
    label: str,
    source: str,
    context: Context,
    says_percent: bool = False,
    may_be_counts: bool = False,
) -> str:
    """Whether a portfolio is in "fraction", "percent", "amounts" of money, or "shares"."""
    total = float(values.sum())
    default = "fraction" if abs(total) < 2 else "percent" if 50 < total < 200 else None
    if default == "fraction" and np.abs(values).max() > 3:  # long and short cancel out
        default = None
    default = "percent" if says_percent else "amounts" if total > LEAST_AMOUNT else default
    options = UNITS | ({"amounts": "Amounts: each is a share of their total"} if total > 0 else {})
    if may_be_counts:
        options |= {"shares": "Numbers of shares, to be valued at their prices"}
        default = "shares" if words.holding(label) == "shares" else default
    doubt = f'{source}: "{label}" adds up to {total:g}, not to 1 or 100.'
    return context.choose(f"weight_units@{role}", f"Units of {label}", options, default, doubt)


def as_weights(values: Floats, unit: str, described: str, context: Context) -> Floats:
    """A portfolio as fractions, from fractions, percent, or amounts of money."""
    if unit == "amounts":
        context.note(f"{described} is taken as shares of its total, {values.sum():,.0f}.")
        return values / float(values.sum())
    return hundredths(values) if unit == "percent" else values
