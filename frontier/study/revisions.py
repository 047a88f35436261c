"""What the user has made of the data's μ and Σ: assets added and removed, and risks typed over."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, BeforeValidator, PlainSerializer

from frontier.arrays import Floats, Indices
from frontier.core.limits import exposures_to
from frontier.errors import InputError
from frontier.risk.factors import CheckedRisk, Factors
from frontier.risk.revision import NEW, correlations_of, placed, revised, with_volatilities
from frontier.schema.estimation import PERIODS_A_YEAR
from frontier.schema.stored import NameSet
from frontier.study.compound_returns import as_arithmetic
from frontier.study.derivation import Derivation

Pair = tuple[str, str]  # in alphabetical order


def pair_of(one: str, other: str) -> Pair:
    """Two assets in the order in which their correlation is kept."""
    return (one, other) if one < other else (other, one)


# Stored as a list of [asset, asset, correlation], since a key in JSON cannot be a pair.
TypedCorrelations = Annotated[
    Mapping[Pair, float],
    BeforeValidator(lambda entries: {pair_of(a, b): value for a, b, value in entries}),
    PlainSerializer(lambda by_pair: [[*pair, value] for pair, value in by_pair.items()]),
]


@dataclass(frozen=True)
class Revisions:
    """The user's changes to the data's assets and risks.

    Its figures are for the data's `period`, which is None until that is stated. An `added` asset
    has an expected return and a volatility. With `repair`, typed correlations that do not fit are
    moved to the nearest valid matrix. With `to_arithmetic`, the loaded returns are compound ones,
    and are converted. Once assets are `chosen`, new data add no others.
    """

    added: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    removed: NameSet = frozenset()
    volatilities: Mapping[str, float] = field(default_factory=dict)
    correlations: TypedCorrelations = field(default_factory=dict)
    repair: bool = False
    period: str | None = None
    yearly: bool = False
    to_arithmetic: bool = False
    chosen: Annotated[NameSet | None, AfterValidator(lambda names: names or None)] = None


@dataclass(frozen=True, eq=False)
class RevisedInputs:
    """The data's μ and Σ with the user's revisions applied, for the study's period.

    Each figure is worked out once, for all studies that share the derivation and the revisions.
    Only `covariance` checks anything.
    """

    derivation: Derivation
    revisions: Revisions

    @cached_property
    def added(self) -> dict[str, tuple[float, float]]:
        """The return and volatility of each added asset, unless new data have since brought it."""
        entered = self.revisions.added
        known = set(self.derivation.inputs.names) if entered else set()
        return {name: figures for name, figures in entered.items() if name not in known}

    @cached_property
    def removed(self) -> tuple[str, ...]:
        """The data's assets that the user has removed."""
        gone = self.revisions.removed
        return tuple(name for name in self.derivation.inputs.names if name in gone) if gone else ()

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The study's assets: those of the data that remain, and then the added ones."""
        given = self.derivation.inputs.names
        if not (self.removed or self.added):
            return given
        if not (names := (*(n for n in given if n not in self.revisions.removed), *self.added)):
            raise InputError("That would remove every asset. Keep at least one.")
        return names

    @cached_property
    def data_period(self) -> str | None:
        """The period of the data's figures, if known. For an estimate, its settings decide."""
        history, settings = self.derivation.figures.history, self.derivation.estimation
        if history is None:
            return self.revisions.period
        if settings.frequency == "none" or (settings.frequency == "auto" and history.dates is None):
            interval = history.frequency if settings.interval == "given" else settings.interval
            return interval or self.revisions.period
        return "annual"

    @property
    def scale(self) -> float:
        """The count of the data's periods in the study's."""
        return PERIODS_A_YEAR[self.data_period] if self.data_period and self.revisions.yearly else 1

    @property
    def period(self) -> str | None:
        """The period that the study's figures are for, if known."""
        return self.data_period if self.scale == 1 else "annual"

    @cached_property
    def data_mu(self) -> Floats:
        """The expected returns before any is typed over."""
        mu = self._laid_out(self.derivation.inputs.mu, 0)
        if self.converts_returns:
            converted = as_arithmetic(mu, self.volatilities / math.sqrt(self.scale))
            mu = np.where(self._places == NEW, mu, converted)
        return mu * self.scale

    @property
    def converts_returns(self) -> bool:
        """Whether loaded compound returns are made arithmetic."""
        return self.revisions.to_arithmetic and self.derivation.figures.mu is not None

    @cached_property
    def history_spans(self) -> Floats | None:
        """For each asset, how many of the study's periods its history is worth.

        That is infinite for an added asset, and None without a history.
        """
        if (sample_sizes := self.derivation.sample_sizes) is None:
            return None
        spans = sample_sizes.counts / (sample_sizes.periods * self.scale)
        return np.where(self._places == NEW, np.inf, spans[self._places])

    @cached_property
    def data_volatilities(self) -> Floats:
        """The volatilities before any is typed over."""
        given = np.sqrt(self.derivation.inputs.covariance.diagonal())
        return self._laid_out(given, 1) * math.sqrt(self.scale)

    @cached_property
    def volatilities(self) -> Floats:
        """The volatilities, with the typed ones in place of the data's."""
        return self.overlaid(self.data_volatilities, self.revisions.volatilities, self.scale**0.5)

    @cached_property
    def entries(self) -> dict[tuple[int, int], float]:
        """The typed correlations that apply, by their assets' places."""
        if self.factors:
            return {}
        at = self.place_of
        typed = self.revisions.correlations.items()
        return {(at[a], at[b]): value for (a, b), value in typed if a in at and b in at}

    @cached_property
    def place_of(self) -> dict[str, int]:
        """Each asset's index, by its name."""
        return {name: place for place, name in enumerate(self.names)}

    @cached_property
    def covariance(self) -> CheckedRisk:
        """Σ with the typed volatilities and correlations. It is refused if they make it invalid."""
        base, revisions = self.derivation.inputs.covariance, self.revisions
        is_typed = (self.volatilities != self.data_volatilities) | (self._places == NEW)
        if not (self.entries or is_typed.any()):
            return base.among(self._places).scaled(self.scale)
        if isinstance(base, Factors):
            typed = {i: float(self.volatilities[i]) for i in np.flatnonzero(is_typed).tolist()}
            scaled = placed(base, self._places).scaled(self.scale)
            return with_volatilities(scaled, typed, self.names)
        return revised(
            base, self._places, self.volatilities, self.entries, self.names, revisions.repair
        )

    @property
    def factors(self) -> tuple[str, ...]:
        """The factors' names, if the risks come from a factor model."""
        base = self.derivation.inputs.covariance
        return base.names if isinstance(base, Factors) else ()

    def exposures(self, factor: str) -> Floats:
        """Each asset's exposure to one factor. That of an added asset is zero."""
        base = self.derivation.inputs.covariance
        return np.where(
            self._places == NEW, 0.0, exposures_to(factor, base, "The limit")[self._places]
        )

    def data_correlations(self, rows: Indices, columns: Indices) -> Floats:
        """A block of the correlations, before any is typed over."""
        base = self.derivation.inputs.covariance
        return self._with_ones(base, self._places, rows, columns)

    def correlations(self, rows: Indices, columns: Indices) -> Floats:
        """A block of the correlations: as typed, valid or not, or as a repair has left them."""
        if self.revisions.repair and self.entries:
            return self._with_ones(self.covariance, np.arange(len(self.names)), rows, columns)
        block = self.data_correlations(rows, columns)
        for (i, j), value in self.entries.items():
            block[np.ix_(rows == i, columns == j)] = block[np.ix_(rows == j, columns == i)] = value
        return block

    def overlaid(self, values: Floats, typed: Mapping[str, float], scale: float) -> Floats:
        """A copy of some `values` by asset, in which the `typed` ones, times `scale`, stand."""
        if not typed:
            return values
        pairs = zip(self.names, values.tolist(), strict=True)
        return np.array([typed[name] * scale if name in typed else value for name, value in pairs])

    @staticmethod
    def _with_ones(cov: CheckedRisk, places: Indices, rows: Indices, columns: Indices) -> Floats:
        """A block of the correlations of the assets at these `places`, with 1 on the diagonal."""
        block = correlations_of(cov, places[rows], places[columns])
        return np.where(rows[:, None] == columns, 1.0, block)

    @cached_property
    def _places(self) -> Indices:
        """Each asset's index in the data, or `NEW` for an added one."""
        given = self.derivation.inputs.names
        if self.names is given:
            return np.arange(len(given))
        at = {name: place for place, name in enumerate(given)}
        return np.array([at.get(name, NEW) for name in self.names])

    def _laid_out(self, values: Floats, figure: int) -> Floats:
        """The data's `values` for the assets that remain, and then one figure of each added asset.

        `figure` is 0 for its return, and 1 for its volatility.
        """
        added = [figures[figure] for figures in self.added.values()]
        return np.append(values[self._places[self._places != NEW]], added)
