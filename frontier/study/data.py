"""What was loaded or typed: the figures that μ and Σ come from, and columns by asset name."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from frontier.arrays import Floats
from frontier.estimation.history import History
from frontier.risk.factors import CheckedRisk
from frontier.study.forecast import StatedView

WEIGHTS = ("current", "benchmark")
# The counts behind the current weights, and the prices at which they had those weights.
SHARE_COUNTS = ("current_shares", "valued_at")
# By field, as an edit names it: "current", "benchmark", "price", "lot", "group:<name>" or
# "score:<name>"; or one of `SHARE_COUNTS`.
Columns = Mapping[str, pd.Series]


@dataclass(frozen=True, eq=False)
class AssetFigures:
    """The loaded figures that μ and Σ come from.

    A history supplies whichever of `mu` and `covariance` is None. `mu` is NaN for an asset that has
    none. It `is_compound` if it was headed as compound or geometric returns.
    """

    names: tuple[str, ...]
    mu: Floats | None
    covariance: CheckedRisk | None
    history: History | None = None
    is_compound: bool = False


@dataclass(frozen=True, eq=False)
class Data:
    """A study's data: its figures, and the columns of its asset table.

    `typed` cells stand over the `loaded` ones, and both may name assets that are not there now. Of
    the loaded columns, those not `stated` by the present files were kept from earlier ones.
    """

    figures: AssetFigures
    loaded: Columns = field(default_factory=dict)
    typed: Columns = field(default_factory=dict)
    stated: frozenset[str] = frozenset()
    is_example: bool = False
    has_names: bool = True  # if not, the assets are numbered
    # The options that files were read with, by a fingerprint of their layout.
    layouts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    # The user's names for assets, by those that they came with.
    renamed: Mapping[str, str] = field(default_factory=dict)
    is_titled: bool = False  # by the user, so that new files leave the title alone
    market: str | None = None  # the field whose implied returns the files start from
    views: tuple[StatedView, ...] = ()

    @property
    def fields(self) -> list[str]:
        """The field of each column, loaded or typed."""
        return list({**self.loaded, **self.typed})

    def has(self, name: str) -> bool:
        """Whether there is a column of this field."""
        return name in self.loaded or name in self.typed

    def column(self, name: str) -> pd.Series | None:
        """A column's cells by asset, with the typed ones over the loaded. None if there is none."""
        return _overlaid(self.loaded.get(name), self.typed.get(name))

    @property
    def has_share_counts(self) -> bool:
        """Whether counts of shares give the current holdings. Typed weights end loaded counts."""
        is_overruled = len(self.typed.get("current", ())) > 0
        return "current_shares" in (self.typed if is_overruled else self.loaded)

    def titles(self, kind: str) -> list[str]:
        """The titles of the columns of one `kind`: "group" or "score"."""
        return [name.partition(":")[2] for name in self.fields if name.startswith(f"{kind}:")]

    def with_typed(self, name: str, cells: pd.Series) -> "Data":
        """These data with more cells typed into one column."""
        typed = _overlaid(self.typed.get(name), cells)
        assert typed is not None
        return replace(self, typed={**self.typed, name: typed})


def without_share_counts(columns: Columns) -> dict[str, pd.Series]:
    return {name: cells for name, cells in columns.items() if name not in SHARE_COUNTS}


class AssetOrder:
    """One order of assets to lay columns out in. pandas is too slow to reindex hundreds of them."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._places = {name: place for place, name in enumerate(self.names)}

    def spread(self, cells: pd.Series, absent: str | float | None) -> np.ndarray:
        """A column's cells as an array in this order, with `absent` for assets that it lacks.

        The array holds floats if `absent` is one, and otherwise objects.
        """
        kind, given_names = float if isinstance(absent, float) else object, cells.index.tolist()
        if given_names == self.names:
            return cells.to_numpy(kind)
        found = np.full(len(self.names) + 1, absent, kind)  # the last place takes other assets
        found[[self._places.get(name, -1) for name in given_names]] = cells.to_numpy(kind)
        return found[:-1]


def as_columns(
    names: Sequence[str],
    groups: Mapping[str, Sequence[str]] | None = None,
    scores: Mapping[str, Floats] | None = None,
    **others: Floats | None,
) -> dict[str, pd.Series]:
    """Columns by field, from values in the order of `names`. Those that are None are left out."""
    found = {
        **others,
        **{f"group:{title}": list(members) for title, members in (groups or {}).items()},
        **{f"score:{title}": values for title, values in (scores or {}).items()},
    }
    index = pd.Index(names)
    return {name: pd.Series(cells, index) for name, cells in found.items() if cells is not None}


def field_in_words(name: str) -> str:
    """How a message names a column, such as "the current weights"."""
    if ":" in name:
        return f'the column "{name.partition(":")[2]}"'
    return f"the {name} weights" if name in WEIGHTS else f"the {name}s"


def _overlaid(below: pd.Series | None, above: pd.Series | None) -> pd.Series | None:
    """The cells of both columns, with those `above` in place of those `below`."""
    if above is None or below is None or below.empty:
        return below if above is None else above
    cells = dict(zip(below.index.tolist(), below.tolist(), strict=True))
    return pd.Series(cells | dict(zip(above.index.tolist(), above.tolist(), strict=True)))
