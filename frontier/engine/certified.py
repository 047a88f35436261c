"""The engine's entry point: trace a frontier, and return it only if its certificate passes."""

from typing import NamedTuple

import numpy as np

from frontier.compiled.loading import kernels_are_loaded, loads_kernels
from frontier.engine import noise, tolerances
from frontier.engine.certificate import Certificate, certify
from frontier.engine.hyperbolas import Hyperbolas
from frontier.engine.kernels.arrays import new_run
from frontier.engine.kernels.small_solve import solve_small
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.program import Program
from frontier.engine.progress import Progress, ProgressMeter
from frontier.engine.trace import trace
from frontier.engine.vertex import find_vertex
from frontier.errors import NumericalError

# From this many weights in all the corners, it pays to avoid their product with Σ.
MANY_WEIGHTS = 20_000
# Up to this many assets and limits, one kernel may do a whole solve, in milliseconds at most.
SMALL_SIZE = 256


class CertifiedTrace(NamedTuple):
    """A traced frontier: its corners, their returns and variances, and its certificate."""

    path: Path
    shape: Hyperbolas
    certificate: Certificate


@loads_kernels
def certified(model: Model, progress: Progress | None = None) -> CertifiedTrace:
    """Trace and certify a model's frontier, and repeat the trace carefully if that fails.

    Raises `NoVertexError` if the model is infeasible, `ArbitrageError` if it has an arbitrage, and
    `NumericalError` if the second try fails too.
    """
    meter = ProgressMeter(progress)
    for careful in (False, True):
        try:
            with np.errstate(all="ignore"):  # the certificate rejects whatever overflowed
                traced = None if careful else _small_and_clear(model, meter)
                traced = traced or _with_certificate(model, trace(model, meter, careful), meter)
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


def _small_and_clear(model: Model, meter: ProgressMeter) -> CertifiedTrace | None:
    """Solve a small model by one kernel. Return None unless it is clear and passes."""
    if not kernels_are_loaded() or len(model.mu) + len(model.rows) > SMALL_SIZE:
        return None
    if (cov := model.cov.dense_matrix()) is None:
        return None
    program, run = Program(model), new_run()
    vertex = find_vertex(program, -program.returns, meter.tick)
    bottom, moving, track, lambdas, places, y, figures, (breach, gain, error) = solve_small(
        model.arrays, program.arrays, run, cov, *vertex, model.mu_shift
    )
    if not (certificate := Certificate(breach, gain, tolerances.CERTIFIED, error)).passed:
        return None
    meter.steps = int(run["steps"])
    meter.certified(0.0)
    shape = Hyperbolas(figures[0], figures[1], figures[2, :-1], figures[3, :-1])
    return CertifiedTrace(
        Path(bottom, moving, track, lambdas, places, y, False), shape, certificate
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
