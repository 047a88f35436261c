"""Turn arrays, lists, dicts and pandas objects into arrays in asset order."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from frontier.arrays import Floats, Indices, frozen
from frontier.errors import InputError, listed, quoted
from frontier.schema.kinds import LARGEST_NUMBER

ByAsset = ArrayLike | Mapping[Any, float]


def labels_of(values: object, names: Sequence[str] = ()) -> list[str] | None:
    """A mapping's keys or a pandas object's row labels, as text. None if it has no labels."""
    if isinstance(values, Mapping):
        return [str(key) for key in values]
    if isinstance(values, pd.Series | pd.DataFrame):
        return axis_labels(values.index, names)
    return None


def axis_labels(axis: "pd.Index[Any]", names: Sequence[str] = ()) -> list[str] | None:
    """The labels of a pandas axis as text, or None if it has only the default numbering.

    That numbering does count as labels if the assets' `names` are those very numbers.
    """
    found = [str(label) for label in axis]
    is_default = isinstance(axis, pd.RangeIndex) and axis.equals(pd.RangeIndex(len(axis)))
    return None if is_default and (not names or set(found) != set(names)) else found


def default_names(count: int) -> list[str]:
    """The names of unlabelled assets: "Asset 1", "Asset 2" and so on."""
    return list(_numbered(count))


@lru_cache(maxsize=4)
def _numbered(count: int) -> tuple[str, ...]:
    return tuple(f"Asset {number}" for number in range(1, count + 1))


def numbers(values: object, what: str) -> Floats:
    """The values as an array of floats. `what` names them in the error if they are not."""
    if isinstance(values, Mapping):
        values = list(values.values())
    try:
        if np.iscomplexobj(values):  # type: ignore[arg-type]
            raise TypeError("complex values")
        return np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must hold real numbers, in a regular shape ({error}).") from None


def require_unique(labels: Sequence[str], what: str) -> None:
    if len(set(labels)) < len(labels):
        repeated = [label for label, count in Counter(labels).items() if count > 1]
        raise InputError(f"{what} names {quoted(repeated)} more than once. Keep one of each.")


def with_likely_matches(unknown: Sequence[str], known: Iterable[str]) -> str:
    """The unknown names as a phrase, each with the known name that it most resembles, if any."""
    candidates = {name.casefold(): name for name in known}
    # A prefix that all names share, such as a vendor's, would make every pair look alike.
    starts = {re.split(r"(?<=[\W_])", key)[0] for key in (*candidates, *map(str.casefold, unknown))}
    prefix = starts.pop() if len(starts) == 1 and not starts & candidates.keys() else ""
    candidates = {key.removeprefix(prefix): name for key, name in candidates.items()}
    described = [f'"{name}"' for name in unknown]
    for place, name in enumerate(unknown[:6]):
        unprefixed = name.casefold().removeprefix(prefix)
        matches = get_close_matches(unprefixed, candidates, 2)
        likeness = {SequenceMatcher(None, match, unprefixed).ratio() for match in matches}
        if matches and len(likeness) == len(matches):  # a tie, as among codes, suggests nothing
            described[place] += f' (likely "{candidates[matches[0]]}")'
    return listed(described)


def positions(labels: Sequence[str], names: Sequence[str], what: str, whole: bool) -> Indices:
    """The index of each label among the names. With `whole`, every name must have a label."""
    require_unique(labels, what)
    place = {name: index for index, name in enumerate(names)}
    given = set(labels)
    missing = [name for name in names if name not in given]
    if unknown := [label for label in labels if label not in place]:
        raise InputError(
            f"{what} has names that are not among the assets: "
            f"{with_likely_matches(unknown, missing or names)}. Correct or remove them."
        )
    if whole and missing:
        raise InputError(f"{what} has no value for {quoted(missing)}. Give one for every asset.")
    return np.array([place[label] for label in labels], dtype=np.intp)


def vector(
    values: object, names: Sequence[str], what: str, *, absent: float | None = None
) -> Floats:
    """One number for each asset, in the order of `names`.

    A single number serves for all. Assets that labelled values omit get `absent`, or are an error
    if that is None.
    """
    array = numbers(values, what)
    if array.ndim == 2 and 1 in array.shape:
        if isinstance(values, pd.DataFrame) and array.shape[1] > 1:
            values = values.T
        array = array.ravel()
    labels = labels_of(values, names)
    if array.ndim == 0:
        result = np.full(len(names), float(array))
    elif labels is not None and array.ndim == 1:
        result = np.full(len(names), absent or 0.0)
        result[positions(labels, names, what, whole=absent is None)] = array
    elif array.shape == (len(names),):
        result = array.copy()
    else:
        raise InputError(
            f"{what} has shape {array.shape}, but there are {len(names)} assets. "
            "Give one value for each."
        )
    refuse_where(np.isnan(result), names, f"{what} is not a number")
    return result


def finite(values: object, names: Sequence[str], what: str, absent: float | None = None) -> Floats:
    """Like `vector`, but the result is read-only, and infinite or huge values are refused."""
    found = vector(values, names, what, absent=absent)
    refuse_where(np.abs(found) > LARGEST_NUMBER, names, f"{what} is infinite or too large")
    return frozen(found)


def refuse_where(wrong: np.ndarray, names: Sequence[str], complaint: str) -> None:
    """Raise `InputError` with the complaint and the names of the assets marked `wrong`, if any."""
    if np.count_nonzero(wrong):
        culprits = quoted(names[index] for index in np.flatnonzero(wrong).tolist())
        raise InputError(f"{complaint} for {culprits}. Give a finite number.")


def square(values: object, names: Sequence[str], what: str) -> Floats:
    """A matrix in asset order. Labels on one side alone stand for both."""
    array = numbers(values, what)
    if array.size == 1:
        array = array.reshape(1, 1)
    if isinstance(values, pd.DataFrame):
        rows, columns = axis_labels(values.index, names), axis_labels(values.columns, names)
        sides = [side for side in (rows or columns, columns or rows) if side]
        orders = [np.argsort(positions(side, names, what, whole=True)) for side in sides]
        shuffled = any((np.diff(order) < 0).any() for order in orders)
        if shuffled and array.shape == (len(names),) * 2:
            array = array[np.ix_(*orders)]
    if array.shape != (len(names),) * 2:
        raise InputError(
            f"{what} has shape {array.shape}, but there are {len(names)} assets. "
            f"Give a {len(names)} × {len(names)} matrix."
        )
    return array
