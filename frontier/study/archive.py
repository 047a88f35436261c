"""The stored form of a study: JSON and plain arrays in one .npz file. See docs/formats.md."""

import io
import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from frontier.arrays import Floats
from frontier.errors import InputError
from frontier.risk.covariance import check_covariance
from frontier.risk.factors import CheckedRisk, Factors, check_factors
from frontier.risk.interface import ALL
from frontier.risk.mending import LARGEST_ERROR
from frontier.study import encoding, migration
from frontier.study.encoding import Arrays
from frontier.study.study import Study

FORMAT_VERSION = 6
HEADER = "frontier_explorer"  # the name of the array that holds the JSON


def pack(header: Mapping[str, Any], arrays: Arrays) -> bytes:
    text = json.dumps({"version": FORMAT_VERSION, **header}, allow_nan=False).encode()
    members: dict[str, Any] = {HEADER: np.frombuffer(text, dtype=np.uint8), **arrays}
    buffer = io.BytesIO()
    np.savez(buffer, **members)
    return buffer.getvalue()


def unpack(data: bytes) -> tuple[dict[str, Any], Arrays]:
    with np.load(io.BytesIO(data), allow_pickle=False) as members:
        arrays = dict(members)
    header: dict[str, Any] = json.loads(arrays.pop(HEADER).tobytes())
    require_known_version(header)
    return header, arrays


def require_known_version(header: Mapping[str, Any]) -> None:
    if header["version"] > FORMAT_VERSION:
        raise InputError(
            f"This was saved in format {header['version']}, by a newer Frontier Explorer. "
            "Upgrade to open it."
        )


def large_arrays(study: Study) -> dict[str, Floats]:
    """Σ and the history, which the server keeps apart so that edits share them."""
    history, risk = study.data.figures.history, encoding.stored_covariance(study)
    if isinstance(risk, Factors):
        large = {"cov": risk.covariance.rows(ALL), "exposures": risk.exposures}
    else:
        large = {"cov": risk.rows(ALL)}
    return large | ({"history": history.values} if history else {})


def study_from(header: Mapping[str, Any], arrays: Arrays) -> Study:
    """Of any format. `arrays` include the large ones."""
    covariance = encoding.covariance_from(header["study"], arrays)
    return _with_covariance(header, arrays, covariance)


def problem_file(study: Study) -> bytes:
    description, arrays = encoding.encoded(study)
    return pack({"study": description}, arrays | large_arrays(study))


def read_problem_file(data: bytes) -> Study:
    """The file may have been altered since it was written, so all of it is checked again."""
    header, arrays = unpack(data)
    arrays = {k: v if k == "dates" else np.asarray(v, dtype=float) for k, v in arrays.items()}
    stored = study_from(header, arrays)
    figures = stored.data.figures
    names = figures.names if figures.covariance else stored.derivation.inputs.names
    covariance = encoding.stored_covariance(stored)
    encoding.require_length(len(names), covariance.diagonal())
    covariance = _checked(covariance, names)
    if (rounding := covariance.rounding) is not None:
        largest = 2 * LARGEST_ERROR * covariance.diagonal()
        if rounding.shape != largest.shape or not ((rounding >= 0) & (rounding <= largest)).all():
            raise ValueError("its resolution is impossible")
    study = _with_covariance(header, arrays, covariance)
    study.problem()
    return study


def with_matrix_checked(study: Study) -> Study:
    """Format 1 kept a rounded singular matrix as it came, and this mends it."""
    covariance = _checked(study.covariance, study.names)
    figures = replace(study.data.figures, covariance=covariance)
    return study.changed(data=replace(study.data, figures=figures)) if covariance.mending else study


def _checked(stored: CheckedRisk, names: tuple[str, ...]) -> CheckedRisk:
    if isinstance(stored, Factors):
        matrix = stored.covariance.rows(ALL)
        model = check_factors(stored.exposures, matrix, stored.specific, names, stored.names)
        return model if model.mending else stored
    checked = check_covariance(stored.rows(ALL), names)
    if checked.mending:
        return replace(checked, repair=stored.repair)
    return replace(checked, rounding=stored.rounding, repair=stored.repair, mending=stored.mending)


def _with_covariance(header: Mapping[str, Any], arrays: Arrays, covariance: CheckedRisk) -> Study:
    decode = encoding.decoded if header["version"] >= 3 else migration.from_format_2
    return decode(header["study"], arrays, covariance)
