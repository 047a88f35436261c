"""The library's errors and warnings, and helpers for wording their messages."""

from collections.abc import Iterable, Sequence


class FrontierError(Exception):
    """The base of every error that the library raises on purpose."""


class InputError(FrontierError, ValueError):
    """The input cannot be used. The message gives the cause and the remedy."""


class IndefiniteError(InputError):
    """The covariance matrix is not positive semidefinite; `repair=True` would repair it."""


class InfeasibleError(FrontierError):
    """No portfolio meets the limits. `conflict` names limits that cannot hold together."""

    def __init__(self, message: str, conflict: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)


class NumericalError(FrontierError):
    """The frontier could not be certified, so none is returned."""


class TimeLimitError(FrontierError):
    """A search found no portfolio in its time. One may still exist."""


class FrontierWarning(UserWarning):
    """The input was used, but was changed or looks doubtful."""


def too_many_constraints(what: str, most: int) -> str:
    """The message that `what` has more than `most` constraints, with the remedies."""
    return (
        f"{what} has more than the limit of {most:,} constraints. Give limits on single assets as "
        "their Min and Max, use fewer rows, or raise FRONTIER_MAX_CONSTRAINTS."
    )


def quoted(names: Iterable[object], most: int = 6) -> str:
    """The names in double quotes, joined as `listed` joins them."""
    return listed([f'"{name}"' for name in names], most)


def listed(items: Sequence[str], most: int = 6) -> str:
    """The items as "a, b and c". Those after the first `most` are only counted."""
    if len(items) > most:
        return f"{', '.join(items[:most])} and {len(items) - most:,} more"
    if len(items) > 1:
        return f"{', '.join(items[:-1])} and {items[-1]}"
    return "".join(items)


def counted(count: int, noun: str) -> str:
    """A count with its noun, in the plural if need be: "1 asset", "1,200 assets"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def significant(value: float, digits: int) -> str:
    """A number rounded to significant digits, and written out: 120, and not 1.2e+02."""
    return f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 15)}g}"


def percent(fraction: float, digits: int = 6) -> str:
    """A fraction as a percentage, to that many significant digits: 0.075 is "7.5%"."""
    return f"{significant(100 * fraction, digits)}%"
