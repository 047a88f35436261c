"""The JSON that describes a stored study, as declared types. docs/formats.md explains each key.

pydantic reads and writes these. A key that an earlier format lacks has a default. The arrays are
stored beside the JSON; see `encoding.py`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from frontier.estimation.settings import Estimation
from frontier.notes import Note
from frontier.risk.mending import Mending
from frontier.risk.repair import Repair
from frontier.schema.limits import PolicySettings
from frontier.schema.stored import OMITTED_IF_NONE, NameSet
from frontier.study.forecast import Forecast, StatedView
from frontier.study.policy import Limit, Policy
from frontier.study.revisions import Revisions

# By field: a group's labels, where None is no entry; or None for a row of the array of numbers.
StoredColumns = dict[str, list[str | None] | None]


@dataclass(frozen=True)
class StoredHistory:
    """A history, without its dates and values."""

    source: str
    names: tuple[str, ...]
    holds_prices: bool
    strays: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class StoredData:
    """A study's `Data`. Its columns cover the `names`, and then the `former` assets."""

    names: tuple[str, ...]
    former: tuple[str, ...]
    loaded: StoredColumns
    typed: StoredColumns
    stated: NameSet
    is_example: bool
    has_names: bool
    layouts: Mapping[str, Mapping[str, str]]
    renamed: Mapping[str, str] = field(default_factory=dict)
    is_titled: bool = False
    market: str | None = None
    views: tuple[StatedView, ...] = ()
    is_compound: bool = False
    has_covariance: bool
    history: Annotated[StoredHistory | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class StoredMethod(Estimation):
    """The settings of the estimate, and the expected `returns` that were typed over."""

    returns: Mapping[str, float]


@dataclass(frozen=True)
class StoredEstimate:
    """What was estimated from a history. `periods` of the history make one of the estimate's."""

    names: tuple[str, ...]
    notes: tuple[Note, ...]
    periods: Annotated[float | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class StoredRisk:
    """The record of any repair or mending of Σ, any warning about it, and its `factors`' names."""

    repair: Repair | None
    mending: Mending | None = None
    caution: str | None = None
    factors: Annotated[tuple[str, ...] | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class StoredStudy(StoredRisk):
    """A study in format 3 or later."""

    title: str
    data: StoredData
    method: StoredMethod
    revisions: Revisions = field(default_factory=Revisions)
    forecast: Forecast = field(default_factory=Forecast)
    policy: Policy
    estimate: Annotated[StoredEstimate | None, OMITTED_IF_NONE] = None


@dataclass(frozen=True, kw_only=True)
class EarlyStudy(StoredRisk, PolicySettings):
    """A study in format 1 or 2, which had no history and no method."""

    title: str
    names: tuple[str, ...]
    groups: dict[str, list[str]]
    scores: list[str]
    excluded: NameSet
    limits: tuple[Limit, ...]
