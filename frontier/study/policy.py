"""A study's policy: what may be held. It names assets and groups, and holds no other data."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import Field

from frontier.arrays import Floats
from frontier.schema.limits import PORTFOLIO_LIMITS, PolicySettings
from frontier.schema.stored import ExtendedFloat, NameSet

USUAL_BOUNDS = {"lower": 0.0, "upper": 1.0}
NO_BOUNDS = {"lower": -math.inf, "upper": math.inf}
# A file states each of these as a whole. Each has its fields of a policy, and its name in words.
SECTIONS = {
    "lower": (("lower",), "minimum weights"),
    "upper": (("upper",), "maximum weights"),
    "excluded": (("excluded",), "exclusions"),
    "limits": (("limits", *PORTFOLIO_LIMITS), "constraints"),
}


@dataclass(frozen=True)
class Limit:
    """A linear limit: on the weight in one `group` of a column or, with no group, on a score.

    With `is_factor`, the `column` is a factor's name. An `active` one counts from the benchmark.
    """

    name: str
    column: str
    group: str | None
    lower: float | None
    upper: float | None
    is_factor: bool = False
    active: bool = False

    @property
    def field(self) -> str:
        """The field of the column that the limit applies to."""
        if self.is_factor:
            return f"factor:{self.column}"
        return f"{'score' if self.group is None else 'group'}:{self.column}"


@dataclass(frozen=True)
class WeightBound:
    """The lower or the upper bounds of the weights. `every` holds for those not in `by_asset`."""

    every: ExtendedFloat | None = None
    by_asset: Annotated[Mapping[str, ExtendedFloat], Field(alias="own")] = field(
        default_factory=dict
    )

    @classmethod
    def of(cls, names: Sequence[str], values: Floats) -> "WeightBound":
        """The bounds with these values by asset, kept as one figure if all are equal."""
        if (values == values[0]).all():
            return cls(float(values[0]))
        return cls(None, dict(zip(names, values.tolist(), strict=True)))

    def values(self, names: Sequence[str], usual: float) -> Floats:
        """The bound of each of these assets, which is `usual` where none is set."""
        other = usual if self.every is None else self.every
        if not self.by_asset:
            return np.full(len(names), other)
        return np.array([self.by_asset.get(name, other) for name in names], dtype=float)


@dataclass(frozen=True)
class Policy(PolicySettings):
    """The limits of a study: what may be held, by the names of assets and groups.

    `from_files` is the policy as files gave it, so what differs from it was entered by the user.
    Its sections that are not `stated` by the present files were kept from earlier ones.
    """

    lower: WeightBound = field(default_factory=WeightBound)
    upper: WeightBound = field(default_factory=WeightBound)
    excluded: NameSet = frozenset()
    limits: tuple[Limit, ...] = ()
    from_files: Annotated["Policy | None", Field(alias="filed")] = None
    stated: NameSet = frozenset()

    @property
    def has_entries(self) -> bool:
        """Whether the user has entered any limit, beyond what the files gave."""
        filed, fields = (
            self.from_files or Policy(),
            (f for names, _ in SECTIONS.values() for f in names),
        )
        return any(getattr(self, name) != getattr(filed, name) for name in fields)
