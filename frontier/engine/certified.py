"""The engine's entry point: trace a frontier, and return it only if its certificate passes."""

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

# From this many weights in all the corners, it pays to avoid their product with Σ.
MANY_WEIGHTS = 20_000


class CertifiedTrace(NamedTuple):
    """A traced frontier: its corners, their returns and variances, and its certificate."""

    path: Path
    shape: Hyperbolas
    certificate: Certificate


def certified(model: Model, progress: Progress | None = None) -> CertifiedTrace:
    """Trace and certify a model's frontier, and repeat the trace carefully if that fails.

    Raises `NoVertexError` if the model is infeasible, `ArbitrageError` if it has an arbitrage, and
    `NumericalError` if the second try fails too.
    """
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
    """Compute a path's returns and variances, from λ if that is exact enough, and certify them."""
    # Curvatures that will be compared with the noise must come from Σ itself.
    if path.track.size > MANY_WEIGHTS and not (path.open_top or model.resolution.any()):
        shape = Hyperbolas.from_lambdas(path, model).without_rounding_errors()
        certificate = certify(model, path, shape, meter.certified)
        if certificate.passed and certificate.consistency <= tolerances.RESIDUAL:
            return CertifiedTrace(path, shape, certificate)
    shape = Hyperbolas.along(path, model, model.origin).without_rounding_errors()
    noise.refuse_hidden_arbitrage(model, path, shape)
    return CertifiedTrace(path, shape, certify(model, path, shape, meter.certified))
