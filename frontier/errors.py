"""The library's errors and warnings, and helpers for wording their messages."""

from collections.abc import Iterable, Sequence

# What follows this in a message is for specialists. The page folds it away.
DETAILS = " Details: "


class FrontierError(Exception):
    """The base of every error that the library raises on purpose.

    Examples
    --------
    >>> import frontier
    >>> try:
    ...     frontier.solve(frontier.Problem([0.04, 0.10], [[0.01, 0], [0, 0.04]], upper=0.4))
    ... except frontier.FrontierError as error:
    ...     print(type(error).__name__)
    InfeasibleError
    """


class InputError(FrontierError, ValueError):
    """The input cannot be used. The message gives the cause and the remedy.

    It is also a `ValueError`.

    Examples
    --------
    >>> import frontier
    >>> try:
    ...     frontier.Problem([0.04, 0.10], [[0.01]])
    ... except frontier.InputError as error:
    ...     print(error)
    cov has shape (1, 1), but there are 2 assets. Give a 2 × 2 matrix.
    """


class IndefiniteError(InputError):
    """The covariance matrix is not positive semidefinite; `repair=True` would repair it."""


class InfeasibleError(FrontierError):
    """No portfolio meets the limits. The message says which to ease, and by how much.

    Attributes
    ----------
    conflict : tuple of str
        The names of limits that cannot hold together.

    Examples
    --------
    >>> import frontier
    >>> mu, cov = {"Bonds": 0.04, "Stocks": 0.10}, [[0.01, 0.0], [0.0, 0.04]]
    >>> try:
    ...     frontier.solve(frontier.Problem(mu, cov, upper=0.4))
    ... except frontier.InfeasibleError as error:
    ...     print(error.conflict)
    ('the maximum weight of "Bonds"', 'the maximum weight of "Stocks"')
    """

    def __init__(self, message: str, conflict: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.conflict = tuple(conflict)


class NumericalError(FrontierError):
    """The frontier could not be certified, so none is returned.

    This is rare. Its usual cause is assets or constraints that nearly repeat others.

    Examples
    --------
    >>> import frontier
    >>> def frontier_or_none(problem):
    ...     try:
    ...         return frontier.solve(problem)
    ...     except frontier.NumericalError:
    ...         return None
    >>> frontier_or_none(frontier.Problem([0.04, 0.10], [[0.01, 0], [0, 0.04]]))
    <Frontier: 2 assets, 2 corners>
    """


class TimeLimitError(FrontierError):
    """A search for few holdings found no portfolio in its time. One may still exist.

    A search that has found any portfolio does not raise this: it returns its best frontier, with a
    `certificate.gap` above zero if that is not proven.

    Examples
    --------
    >>> import frontier
    >>> problem = frontier.Problem([0.04, 0.10], [[0.01, 0], [0, 0.04]], max_holdings=1)
    >>> try:
    ...     curve = frontier.solve(problem, time_limit=5)
    ... except frontier.TimeLimitError:
    ...     curve = frontier.solve(problem, time_limit=600)
    >>> curve.corner_count
    2
    """


class FrontierWarning(UserWarning):
    """The input was used, but was changed or looks doubtful.

    Examples
    --------
    >>> import frontier
    >>> import warnings
    >>> with warnings.catch_warnings(record=True) as caught:
    ...     warnings.simplefilter("always", frontier.FrontierWarning)
    ...     problem = frontier.Problem([0.04, 0.10], [[0.01, 0], [0, 0.04]], current=[0.5, 0.4])
    >>> print(caught[0].message)
    The current weights add up to 90%, not 100%.
    """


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
