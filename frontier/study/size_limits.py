"""How large a study may be. Files, edits and problem files are all judged here."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from frontier.errors import InputError, too_many_constraints
from frontier.risk.factors import Factors
from frontier.schema.server import SIZES, SizeSettings, read_environment
from frontier.study.stored_form import EarlyStudy, StoredStudy
from frontier.study.study import Study

LONGEST_NAME = 1_000  # characters
# Beside the one column that each constraint may have for its coefficients.
FURTHER_COLUMNS = 2_000


class TooLargeError(InputError):
    """The input is beyond a limit on its size."""


class StudySize(NamedTuple):
    """The counts that a study's memory and time grow with. They are known before μ and Σ are."""

    assets: int = 0
    by_factors: bool = False
    constraints: int = 0
    views: int = 0
    columns: int = 0

    @classmethod
    def of(cls, study: Study) -> "StudySize":
        figures, method = study.data.figures, study.method
        is_estimated_by_factors = figures.covariance is None and bool(method.estimation.factors)
        return cls(
            len(figures.names) + len(method.revisions.added),
            isinstance(figures.covariance, Factors) or is_estimated_by_factors,
            len(study.policy.limits),
            max(len(study.data.views), len(method.forecast.views or ())),
            len(study.data.loaded.keys() | study.data.typed.keys()),
        )

    @classmethod
    def of_stored(cls, stored: StoredStudy | EarlyStudy) -> "StudySize":
        """The size of a stored study, from its description alone."""
        if isinstance(stored, EarlyStudy):
            columns = len(stored.groups) + len(stored.scores)
            return cls(len(stored.names), False, len(stored.limits), 0, columns)
        data, policy = stored.data, stored.policy
        return cls(
            max(len(part.names) for part in (data, data.history, stored.estimate) if part)
            + len(stored.revisions.added),
            stored.factors is not None and bool(data.has_covariance or stored.method.factors),
            max(len(one.limits) for one in (policy, policy.from_files or policy)),
            max(len(stored.forecast.views or ()), len(data.views)),
            len(data.loaded.keys() | data.typed.keys()),
        )


@dataclass(frozen=True)
class SizeLimits(SizeSettings):
    """The limits on the size of an input, and the checks against them."""

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "SizeLimits":
        return cls(**read_environment(SIZES, environment))

    def check_size(self, size: StudySize, what: str, before: StudySize | None = None) -> None:
        """Refuse a study that is too large.

        What has not grown since `before` passes: it may have been stored under wider limits.
        """
        before = before or StudySize()
        if size.assets > before.assets or size.by_factors < before.by_factors:
            self.check_assets(size.assets, what, size.by_factors)
        if size.constraints > before.constraints:
            self.check_constraints(size.constraints, what)
        for noun, count, earlier, most in (
            ("views", size.views, before.views, self.max_constraints),
            ("columns", size.columns, before.columns, self.max_constraints + FURTHER_COLUMNS),
        ):
            if count > max(earlier, most):
                raise TooLargeError(
                    f"{what} has more than the limit of {most:,} {noun}. "
                    "Use fewer, or raise FRONTIER_MAX_CONSTRAINTS."
                )
            if count > earlier:
                self.check_shape(count, size.assets, f"{what}, in its {noun}")

    def check_bytes(self, count: int, what: str) -> None:
        if count > self.max_bytes:
            raise TooLargeError(
                f"{what} takes more than the limit of {self.max_bytes / 1e6:,g} MB, unpacked. "
                "Send less, or raise FRONTIER_MAX_MB."
            )

    @property
    def max_assets_by_factors(self) -> int:
        return 10 * self.max_assets

    def check_assets(self, count: int, what: str, by_factors: bool = False) -> None:
        if count > (most := self.max_assets_by_factors if by_factors else self.max_assets):
            raise TooLargeError(
                f"{what} has more than the limit of {most:,} assets. "
                "Use fewer, or raise FRONTIER_MAX_ASSETS."
            )

    def check_constraints(self, count: int, what: str) -> None:
        if count > self.max_constraints:
            raise TooLargeError(too_many_constraints(what, self.max_constraints))

    def check_shape(self, rows: int, columns: int, what: str) -> None:
        """Refuse a table that is too large in memory, where a cell takes eight bytes."""
        self.check_bytes(8 * rows * columns, f"{what}, with {rows:,} × {columns:,} cells,")


def _names_in(study: Study) -> set[str]:
    """The names of a study's assets, columns, groups and limits, and of its views' subjects."""
    data, found = study.data, {study.title, *study.method.revisions.added}
    found.update(data.figures.names, data.fields, (limit.name for limit in study.policy.limits))
    found.update(side or "" for view in study.views for side in (view.subject, view.versus))
    if isinstance(risk := data.figures.covariance, Factors):
        found.update(risk.names)
    for field, cells in (*data.loaded.items(), *data.typed.items()):
        found.update(cells.unique() if field.startswith("group:") else ())
    return found


def check_names(study: Study, what: str, before: Study | None = None) -> None:
    """Refuse a name so long that it would fill every table and message, unless `before` had it."""
    names = _names_in(study) - (_names_in(before) if before else set())
    if len(longest := max(names, key=len, default="")) > LONGEST_NAME:
        raise TooLargeError(
            f'{what} has a name of {len(longest):,} characters, which starts "{longest[:30]}". '
            f"Shorten it to {LONGEST_NAME:,} at most."
        )
