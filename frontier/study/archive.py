"""The stored form of a study: JSON and plain arrays in one .npz file. See docs/formats.md."""

import io
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError, quoted
from frontier.risk.covariance import check_covariance
from frontier.risk.factors import CheckedRisk, Factors, check_factors
from frontier.risk.interface import ALL
from frontier.risk.mending import LARGEST_ERROR
from frontier.schema.stored import dumped, restored
from frontier.study import encoding, migration
from frontier.study.encoding import Arrays
from frontier.study.size_limits import SizeLimits, StudySize, check_names
from frontier.study.stored_form import EarlyStudy, StoredStudy
from frontier.study.study import Study
from frontier.text import parsed_json

FORMAT_VERSION = 6
HEADER = "frontier_explorer"  # the name of the array that holds the JSON
# Those that a problem file of any format may have.
PROBLEM_ARRAYS = (
    *("mu", "cov", "resolution", "exposures", "specific", "loaded", "typed"),
    *("history", "dates", "estimate", "sample_sizes"),
    *("lower", "upper", "current", "benchmark", "scores"),
)
JSON_GROWTH = 20  # bytes of Python's objects, for a byte of their text


def pack(header: Mapping[str, Any], arrays: Arrays) -> bytes:
    """Write a JSON header, with the format's version, and arrays as the bytes of one .npz file."""
    text = json.dumps({"version": FORMAT_VERSION, **header}, allow_nan=False).encode()
    members: dict[str, Any] = {HEADER: np.frombuffer(text, dtype=np.uint8), **arrays}
    buffer = io.BytesIO()
    np.savez(buffer, **members)
    return buffer.getvalue()


def unpack(data: bytes) -> tuple[dict[str, Any], Arrays]:
    """Read the header and the arrays that `pack` wrote."""
    with np.load(io.BytesIO(data), allow_pickle=False) as members:
        arrays = dict(members)
    return _header(arrays.pop(HEADER)), arrays


def _header(array: np.ndarray) -> dict[str, Any]:
    header: dict[str, Any] = parsed_json(array.tobytes())
    require_known_version(header)
    return header


def require_known_version(header: Mapping[str, Any]) -> None:
    """Refuse stored data whose format is newer than this release knows."""
    if header["version"] > FORMAT_VERSION:
        raise InputError(
            f"This was saved in format {header['version']}, by a newer Frontier Explorer. "
            "Upgrade to open it."
        )


def large_arrays(study: Study) -> dict[str, Floats]:
    """A study's Σ, exposures and history, which the server stores apart for edits to share."""
    history, risk = study.data.figures.history, encoding.stored_covariance(study)
    if isinstance(risk, Factors):
        large = {"cov": risk.covariance.rows(ALL), "exposures": risk.exposures}
    else:
        large = {"cov": risk.rows(ALL)}
    return large | ({"history": history.values} if history else {})


def study_from(header: Mapping[str, Any], arrays: Arrays) -> Study:
    """The study in a file of any format that this app wrote. `arrays` include the large ones."""
    description = _description(header)
    return _decoded(description, arrays, encoding.covariance_from(description, arrays))


def problem_file(study: Study) -> bytes:
    """The whole study as an .npz file, for a user to keep."""
    description, arrays = encoding.encoded(study)
    return pack({"study": dumped(description)}, arrays | large_arrays(study))


def read_problem_file(
    data: bytes, name: str = "The file", limits: SizeLimits | None = None
) -> Study:
    """Read a user's problem file, and check all of it again: it may have been altered since."""
    description, arrays = _unpack_within(data, name, limits or SizeLimits.from_environment())
    stored = _decoded(description, arrays, encoding.covariance_from(description, arrays))
    check_names(stored, name)
    figures = stored.data.figures
    names = figures.names if figures.covariance else stored.derivation.inputs.names
    covariance = encoding.stored_covariance(stored)
    encoding.require_length(len(names), covariance.diagonal())
    covariance = _checked(covariance, names)
    if (rounding := covariance.rounding) is not None:
        largest = 2 * LARGEST_ERROR * covariance.diagonal()
        if rounding.shape != largest.shape or not ((rounding >= 0) & (rounding <= largest)).all():
            raise ValueError("its resolution is impossible")
    study = _decoded(description, arrays, covariance)
    study.problem()
    return study


def _unpack_within(
    data: bytes, name: str, limits: SizeLimits
) -> tuple[StoredStudy | EarlyStudy, Arrays]:
    """A problem file's description and arrays. Its size is judged before any array is read."""
    with np.load(io.BytesIO(data), allow_pickle=False) as members:
        described = members.zip.getinfo(f"{HEADER}.npy").file_size
        limits.check_bytes(JSON_GROWTH * described, name)
        description = _description(_header(members[HEADER]))
        limits.check_size(StudySize.of_stored(description), name)
        if unknown := set(members) - {HEADER, *PROBLEM_ARRAYS}:
            raise ValueError(f"it has an unknown array, {quoted(unknown, 1)}")
        arrays = {key: members[key] for key in members if key != HEADER}
    # Narrower numbers would pass the limit on bytes, and then grow.
    if any(array.dtype.itemsize != 8 for array in arrays.values()):
        raise ValueError("its arrays are not of double precision")
    return description, {
        k: v if k == "dates" else np.asarray(v, dtype=float) for k, v in arrays.items()
    }


def with_matrix_checked(study: Study) -> Study:
    """The study with its Σ mended, where format 1 kept a rounded singular matrix as it came."""
    covariance = _checked(study.covariance, study.names)
    figures = replace(study.data.figures, covariance=covariance)
    return study.changed(data=replace(study.data, figures=figures)) if covariance.mending else study


def _checked(stored: CheckedRisk, names: tuple[str, ...]) -> CheckedRisk:
    """A stored Σ, checked again. It keeps the record of what was done to it before."""
    if isinstance(stored, Factors):
        matrix = stored.covariance.rows(ALL)
        model = check_factors(stored.exposures, matrix, stored.specific, names, stored.names)
        return model if model.mending else stored
    checked = check_covariance(stored.rows(ALL), names)
    if checked.mending:
        return replace(checked, repair=stored.repair)
    return replace(checked, rounding=stored.rounding, repair=stored.repair, mending=stored.mending)


def _description(header: Mapping[str, Any]) -> StoredStudy | EarlyStudy:
    """The study's description in a header, as the type that its format has."""
    if header["version"] < 3:
        return restored(EarlyStudy, header["study"])
    return restored(StoredStudy, header["study"])


def _decoded(stored: StoredStudy | EarlyStudy, arrays: Arrays, covariance: CheckedRisk) -> Study:
    if isinstance(stored, EarlyStudy):
        return migration.from_format_2(stored, arrays, covariance)
    return encoding.decoded(stored, arrays, covariance)
