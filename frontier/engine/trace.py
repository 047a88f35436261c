"""The critical line trace: from the top of the frontier down to λ = 0."""

from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.clear_steps import CompiledStart, take_clear_steps
from frontier.engine.knots import Knots
from frontier.engine.model import Model
from frontier.engine.path import Path
from frontier.engine.pivot_loop import NO_EVENT, PivotLoop, PivotOutcome, refuse_endless
from frontier.engine.program import Program
from frontier.engine.progress import ProgressMeter
from frontier.engine.start import start
from frontier.engine.vertex import find_vertex

ESTIMATE_EVERY = 32  # steps


def trace(model: Model, meter: ProgressMeter | None = None, careful: bool = False) -> Path:
    """Trace the efficient frontier of a model, from the highest return down to λ = 0.

    While the basis stands, weights and multipliers run straight to its optimum at λ = 0. Each step
    follows that line to the first event, so rounding errors shrink along with λ. With `careful`,
    the KKT matrix is factorised afresh at every corner, and no kernel takes a step.
    """
    # The tableau's memory is free again before the corners are written out.
    return _knots(Program(model), meter or ProgressMeter(None), careful).path()


def _knots(program: Program, meter: ProgressMeter, careful: bool) -> Knots:
    """Start at the top, by a kernel if that is clear, and record the knots down to λ = 0."""
    vertex, meter.steps = find_vertex(program, -program.returns, meter.tick), 0
    is_compiled = kernels_are_loaded() and not careful
    cov = program.model.cov.dense_matrix() if is_compiled else None
    if cov is not None and (begun := CompiledStart(program, vertex, cov)).is_clear:
        if rest := begun.run(meter):
            _step_down(*rest, begun.knots, meter, is_compiled)
        return begun.knots
    loop, lam = start(program, vertex, meter.tick, careful)
    # Two knots above the first corner give the direction in which the path leaves for λ = ∞.
    knots = Knots(program, loop.z)
    knots.add(loop, lam)
    loop.advance(1.0)
    knots.add(loop, lam / 2)
    _step_down(loop, lam / 2, knots, meter, is_compiled)
    return knots


def _step_down(
    loop: PivotLoop, lam: float, knots: Knots, meter: ProgressMeter, is_compiled: bool
) -> None:
    """Step from λ to 0. If `is_compiled`, a kernel takes the clear steps among them."""
    while True:
        if is_compiled and loop.basis.suits_kernel:
            if (reached := take_clear_steps(loop, lam, knots, meter)) is None:
                return
            lam = reached
        refuse_endless(loop.program, meter.steps)
        meter.tick()
        loop.update_target()
        meter.steps += 1
        if meter.steps % ESTIMATE_EVERY == 0:
            if meter.progress:
                meter.expect(len(loop.breaches()))
            knots.refuse_too_many(len(loop.basis.free))
        ratio, variable = event = loop.next_event()
        loop.advance(ratio)
        lam /= 1 + ratio
        if ratio > 0:
            knots.add(loop, lam)
        if event is NO_EVENT:
            return
        outcome = loop.pivot(variable)
        if outcome is PivotOutcome.SLID:
            knots.add(loop, lam)
        elif outcome is PivotOutcome.ENDLESS:
            loop.widen_limit(variable)
