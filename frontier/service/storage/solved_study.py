"""A solved study, and its stored form."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Annotated

import numpy as np

from frontier.analysis.averaged import AveragedFrontier
from frontier.arrays import Floats
from frontier.core.curve import Frontier
from frontier.core.pieces import PiecedFrontier
from frontier.engine.certificate import Certificate
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.path import Path
from frontier.engine.tolerances import CERTIFIED
from frontier.notes import Note
from frontier.schema.stored import OMITTED_IF_NONE, dumped, restored
from frontier.study import archive, encoding, migration
from frontier.study.remarks import is_about_removed_assets, remarks, updated_note
from frontier.study.study import Study
from frontier.writing.export import certificate_json
from frontier.writing.tables import cautions

SHAPE_ARRAYS = [field.name for field in fields(Hyperbolas)]
PATH_ARRAYS = ["lambdas", "places", "multipliers"]
INCONSISTENT = (
    "This saved frontier is wrong: rounding in the covariances led an earlier release to returns "
    "that the weights do not earn. Enter any limit to solve it again."
)


@dataclass(frozen=True, eq=False)
class SolvedStudy:
    """A study with its frontier.

    `notes` are those of the reading. `news` say what became of earlier work, and last until the
    next edit. `version` is that of the format in which it was stored.
    """

    study: Study
    curve: Frontier
    notes: tuple[Note, ...]
    seconds: float
    version: int = archive.FORMAT_VERSION
    news: tuple[Note, ...] = ()

    @property
    def all_notes(self) -> list[Note]:
        """The news, the reading's notes that still apply, and the remarks on the study."""
        read = [
            updated_note(note, self.study)
            for note in self.notes
            if not is_about_removed_assets(note, self.study)
        ]
        notes = [*self.news, *read, *remarks(self.study)]
        return list({note.text: note for note in notes}.values())

    @property
    def lasting_notes(self) -> list[Note]:
        """The reading's notes that stay true when the study is solved again."""
        return [note for note in self.notes if note.text != INCONSISTENT]

    def editable_study(self) -> Study:
        """The study to apply edits to. One from format 1 has its Σ mended first."""
        return archive.with_matrix_checked(self.study) if self.version == 1 else self.study

    @property
    def warnings(self) -> list[str]:
        """The text of each warning, and the cautions about this frontier."""
        found = [note.text for note in self.all_notes if note.warning]
        return found + cautions(self.study, self.curve)

    @property
    def remarks(self) -> list[str]:
        """The text of each note, and the cautions about this frontier."""
        return [*(note.text for note in self.all_notes), *cautions(self.study, self.curve)]


@dataclass(frozen=True, kw_only=True)
class StoredResult:
    """The JSON that a record has beside its study's. The corners are in arrays."""

    notes: tuple[Note, ...]
    news: tuple[Note, ...] = ()
    seconds: float
    certificate: dict[str, float | None]
    open_top: bool
    is_averaged: bool = False
    is_unlimited_open: Annotated[bool | None, OMITTED_IF_NONE] = None


def changed_weights(path: Path) -> tuple[np.ndarray, np.ndarray, Floats]:
    """For each corner, the count, assets and values of the weights that differ from the last's."""
    top = path.weights(np.zeros(1))[0]
    changed = path.track[1:] != path.track[:-1]
    counts = np.append(np.count_nonzero(top), changed.sum(axis=1))
    assets = np.append(np.flatnonzero(top), path.moving[changed.nonzero()[1]])
    weights = np.append(top[top != 0], path.track[1:][changed])
    return counts.astype("<i4"), assets.astype("<i4"), weights


def encode(solved: SolvedStudy) -> bytes:
    """A solved study's record: all of it but the large arrays."""
    curve = solved.curve
    description, arrays = encoding.encoded(solved.study)
    result = StoredResult(
        notes=solved.notes,
        news=solved.news,
        seconds=solved.seconds,
        certificate=certificate_json(curve),
        open_top=curve.unbounded,
        is_averaged=curve.is_averaged,
        is_unlimited_open=curve.is_unlimited_open if isinstance(curve, PiecedFrontier) else None,
    )
    header = {"study": dumped(description), **dumped(result)}
    arrays |= {name: getattr(curve.shape, name) for name in SHAPE_ARRAYS}
    arrays |= {name: getattr(curve.path, name) for name in PATH_ARRAYS}
    if isinstance(curve, PiecedFrontier):
        arrays["breaks"] = curve.breaks
        arrays |= {f"unlimited_{name}": getattr(curve.unlimited, name) for name in SHAPE_ARRAYS}
    counts, assets, weights = changed_weights(curve.path)
    return archive.pack(header, arrays | {"counts": counts, "assets": assets, "weights": weights})


def decode(data: bytes, large: Mapping[str, Floats]) -> SolvedStudy:
    """The solved study in a record, given its `large` arrays.

    The corners are read back and not solved again, so a link shows the same in every release.
    """
    header, arrays = archive.unpack(data)
    study = archive.study_from(header, {**arrays, **large})
    result = restored(StoredResult, header)
    ends = np.cumsum(arrays["counts"])
    moving = np.unique(arrays["assets"][ends[0] :]).astype(np.intp)
    weights, track = np.zeros(len(study.names)), np.empty((len(ends), len(moving)))
    for corner, (start, end) in enumerate(zip(ends - arrays["counts"], ends, strict=True)):
        weights[arrays["assets"][start:end]] = arrays["weights"][start:end]
        track[corner] = weights[moving]
    lambdas, places, multipliers = (arrays[name] for name in PATH_ARRAYS)
    problem = study.problem()
    if multipliers.shape[1] > len(problem.limit_labels):  # a later format may have kept them too
        multipliers = migration.multipliers_in_force(study, multipliers)
    path = Path(weights, moving, track, lambdas, places, multipliers, result.open_top)
    # Format 1 left its dust for each look-up to clear.
    shape = Hyperbolas(**{name: arrays[name] for name in SHAPE_ARRAYS}).without_rounding_errors()
    kind = AveragedFrontier if result.is_averaged else Frontier
    # Before format 5 there was no gap: an exact frontier's is 0, and an average has no bound.
    figures = {"gap": None if result.is_averaged else 0.0} | result.certificate
    certificate = Certificate(**{k: math.inf if v is None else v for k, v in figures.items()})
    curve = kind(problem, path, shape, certificate)
    if "breaks" in arrays:
        unlimited = Hyperbolas(**{name: arrays[f"unlimited_{name}"] for name in SHAPE_ARRAYS})
        more = arrays["breaks"], unlimited, bool(result.is_unlimited_open)
        curve = PiecedFrontier(curve.problem, path, shape, certificate, *more)
    notes = list(result.notes)
    if header["version"] == 1 and not _is_consistent(study, path, shape):
        notes.append(Note(INCONSISTENT, warning=True))
    return SolvedStudy(study, curve, tuple(notes), result.seconds, header["version"], result.news)


def _is_consistent(study: Study, path: Path, shape: Hyperbolas) -> bool:
    """Whether the stored returns are those of the weights, which format 1 did not certify."""
    earned = path.track @ study.mu[path.moving]
    errors = (earned - earned[-1] + path.bottom @ study.mu) - shape.returns
    size = max(1.0, float(np.abs(path.track).max(initial=0.0)))
    return bool(np.abs(errors).max() <= CERTIFIED * size * np.abs(study.mu).max())
