"""A trace that is given only with its certificate."""

from typing import NamedTuple

import numpy as np

from frontier.engine import noise, tolerances
from frontier.engine.certificate import Certificate, certify
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.progress import Progress, ProgressMeter
from frontier.engine.trace import trace
from frontier.errors import NumericalError

MANY_WEIGHTS = 20_000  # in all the corners, from which their product with Σ is worth saving


class CertifiedTrace(NamedTuple):
    path: Path
    shape: Hyperbolas
    certificate: Certificate


def certified(model: Model, progress: Progress | None = None) -> CertifiedTrace:
    """Raises `NoVertexError`, `ArbitrageError`, or after a second try `NumericalError`."""
    meter = ProgressMeter(progress)
    for careful in (False, True):
        try:
            with np.errstate(all="ignore"):  # the certificate rejects whatever overflowed
                traced = _with_certificate(model, trace(model, meter, careful), meter)
        except (NumericalError, np.linalg.LinAlgError) as error:
            cause = str(error).rstrip(".").lower()
            continue
        if (certificate := traced.certificate).passed:
            return traced
        residuals = certificate.feasibility, certificate.optimality, certificate.consistency
        cause = f"a residual of {np.max(residuals):.1e}"
    raise NumericalError(
        f"The frontier could not be certified ({cause}), so none is given. The data are too "
        "close to singular: remove assets or constraints that nearly repeat others."
    )


def _with_certificate(model: Model, path: Path, meter: ProgressMeter) -> CertifiedTrace:
    # Curvatures that are held against noise must come from Σ itself.
    if path.track.size > MANY_WEIGHTS and not (path.open_top or model.resolution.any()):
        shape = Hyperbolas.from_lambdas(path, model).without_dust()
        certificate = certify(model, path, shape, meter.certified)
        if certificate.passed and certificate.consistency <= tolerances.RESIDUAL:
            return CertifiedTrace(path, shape, certificate)
    shape = Hyperbolas.along(path, model, model.origin).without_dust()
    noise.refuse_hidden_arbitrage(model, path, shape)
    return CertifiedTrace(path, shape, certify(model, path, shape, meter.certified))
