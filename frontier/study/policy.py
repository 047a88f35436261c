"""What may be held. It names assets and groups, and knows nothing else of the data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from frontier.arrays import Floats
from frontier.core.budget import Budget

USUAL_BOUNDS = {"lower": 0.0, "upper": 1.0}
MANDATES = {
    "max_turnover": "the turnover limit",
    "max_gross": "the limit on gross exposure",
    "max_active": "the limit on active weights",
    "max_holdings": "the limit on holdings",
    "min_position": "the minimum position",
}
# The weights that a mandate is measured from.
NEEDS = {"max_turnover": "current", "max_active": "benchmark"}
# A file states each of these as a whole. Each has its fields of a policy, and its name in words.
SECTIONS = {
    "lower": (("lower",), "minimum weights"),
    "upper": (("upper",), "maximum weights"),
    "excluded": (("excluded",), "exclusions"),
    "limits": (("limits", *MANDATES, "budget"), "constraints"),
}


@dataclass(frozen=True)
class Limit:
    """Limits the weight in one `group` of a group column or, with no group, a score's total.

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
        if self.is_factor:
            return f"factor:{self.column}"
        return f"{'score' if self.group is None else 'group'}:{self.column}"


@dataclass(frozen=True)
class WeightBound:
    """One side of the weights. `every` holds for the assets that have none of their `own`."""

    every: float | None = None
    own: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of(cls, names: Sequence[str], values: Floats) -> "WeightBound":
        if (values == values[0]).all():
            return cls(float(values[0]))
        return cls(None, dict(zip(names, values.tolist(), strict=True)))

    def values(self, names: Sequence[str], usual: float) -> Floats:
        other = usual if self.every is None else self.every
        if not self.own:
            return np.full(len(names), other)
        return np.array([self.own.get(name, other) for name in names], dtype=float)


@dataclass(frozen=True)
class Policy:
    """`max_active` keeps each weight within that distance of the benchmark's.

    `filed` is the policy as files gave it, so what differs from it was entered by the user. Its
    sections that are not `stated` by the present files were kept from earlier ones.
    """

    lower: WeightBound = field(default_factory=WeightBound)
    upper: WeightBound = field(default_factory=WeightBound)
    excluded: frozenset[str] = frozenset()
    limits: tuple[Limit, ...] = ()
    max_turnover: float | None = None
    max_gross: float | None = None
    max_active: float | None = None
    budget: Budget = 1.0
    track_benchmark: bool = True
    max_holdings: int | None = None
    min_position: float | None = None
    filed: "Policy | None" = None
    stated: frozenset[str] = frozenset()

    @property
    def has_entries(self) -> bool:
        filed, fields = self.filed or Policy(), (f for own, _ in SECTIONS.values() for f in own)
        return any(getattr(self, name) != getattr(filed, name) for name in fields)
