"""A trace that is given only with its certificate."""

from typing import NamedTuple

import numpy as np

from frontier.engine import noise
from frontier.engine.certificate import Certificate, certify
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.trace import Progress, trace
from frontier.errors import NumericalError


class Traced(NamedTuple):
    path: Path
    shape: Hyperbolas
    certificate: Certificate


def certified(model: Model, progress: Progress | None = None) -> Traced:
    """Raises `NoVertexError`, `ArbitrageError`, or after a second try `NumericalError`."""
    for careful in (False, True):
        try:
            with np.errstate(all="ignore"):  # the certificate rejects whatever overflowed
                path = trace(model, progress, careful)
                shape = Hyperbolas.along(path, model, model.origin).without_dust()
                noise.refuse_hidden_arbitrage(model, path, shape)
                certificate = certify(model, path, shape)
        except (NumericalError, np.linalg.LinAlgError) as error:
            cause = str(error).rstrip(".").lower()
            continue
        if certificate.passed:
            return Traced(path, shape, certificate)
        residuals = certificate.feasibility, certificate.optimality, certificate.consistency
        cause = f"a residual of {np.max(residuals):.1e}"
    raise NumericalError(
        f"The frontier could not be certified ({cause}), so none is given. The data are too "
        "close to singular: remove assets or constraints that nearly repeat others."
    )
