"""The critical line trace: from the top of the frontier down to λ = 0."""

from collections import deque

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.model import Model
from frontier.engine.path import Path, from_knots
from frontier.engine.pivot_loop import NO_EVENT, PivotLoop, PivotOutcome
from frontier.engine.program import Program
from frontier.engine.progress import ProgressMeter
from frontier.engine.start import start
from frontier.errors import InputError

FEW_ASSETS = 64  # up to this many, it does not pay to pick out the assets that move
ESTIMATE_EVERY = 32  # steps
# A dense Σ is as large as its corners can be. A factor model's may outgrow any memory.
MOST_WEIGHTS = 150_000_000


def trace(model: Model, meter: ProgressMeter | None = None, careful: bool = False) -> Path:
    """Trace the efficient frontier of a model, from the highest return down to λ = 0.

    While the basis stands, weights and multipliers run straight to its optimum at λ = 0. Each step
    follows that line to the first event, so rounding errors shrink along with λ. With `careful`,
    the KKT matrix is factorised afresh at every corner.
    """
    program, knots, meter = Program(model), _Knots(), meter or ProgressMeter(None)
    loop, lam = start(program, meter.tick, careful)
    top = loop.z

    # Two knots above the first corner give the direction in which the path leaves for λ = ∞.
    knots.add(loop, lam)
    loop.advance(1.0)
    knots.add(loop, lam := lam / 2)
    for meter.steps in loop.steps():
        if meter.steps % ESTIMATE_EVERY == ESTIMATE_EVERY - 1:
            if meter.progress:
                meter.expect(len(loop.breaches()))
            if model.cov.low_rank:
                _refuse_too_many(len(knots.lambdas), len(loop.basis.free))
        ratio, variable = event = loop.next_event()
        loop.advance(ratio)
        lam /= 1 + ratio
        if ratio > 0:
            knots.add(loop, lam)
        if event is NO_EVENT:
            break
        outcome = loop.pivot(variable)
        if outcome is PivotOutcome.SLID:
            knots.add(loop, lam)
        elif outcome is PivotOutcome.ENDLESS:
            loop.widen_limit(variable)
    del loop  # free the tableau's memory before the corners are written out
    return knots.path(program, top)


def _refuse_too_many(corners: int, free: int) -> None:
    """Raise `InputError` if the corners' weights would take too much memory."""
    if corners * free > MOST_WEIGHTS:
        raise InputError(
            f"The frontier has over {corners:,} corners at which {free:,} weights move, which is "
            "more than can be kept. A broad benchmark does this, since all its members end up "
            f"held. Narrow the benchmark or the universe to about {MOST_WEIGHTS**0.5:,.0f} assets."
        )


class _Knots:
    """A sparse record of the knots of a trace.

    A knot holds the values of the swept variables, and of those that were unswept since the last
    knot.
    """

    def __init__(self) -> None:
        self.lambdas: list[float] = []
        self._changes: deque[tuple[list[tuple[int, float]], Indices, Floats]] = deque()

    def add(self, loop: PivotLoop, lam: float) -> None:
        swept = loop.basis.is_swept.nonzero()[0]
        self.lambdas.append(lam)
        self._changes.append((loop.unswept, swept, loop.current[swept]))
        loop.unswept = []

    def path(self, program: Program, top: Floats) -> Path:
        """Replay the record from z at the `top`, and return the path in the user's units."""
        model, moving = program.model, self._moving(program)
        state, count = np.where(program.is_slack, 0.0, top), len(self.lambdas)
        is_split = program.pieces > program.assets
        weights, slacks = state[: program.pieces], state[program.pieces :]
        track, y = np.empty((count, len(moving))), np.empty((count, program.limits))
        for knot in range(count):
            unswept, swept, values = self._changes.popleft()
            for variable, value in unswept:
                state[variable] = value
            state[swept] = values
            if is_split:
                weights = program.weights(state)
            track[knot] = weights if len(moving) == program.assets else weights[moving]
            y[knot] = slacks

        lambdas = np.array(self.lambdas) * (2 * model.cov_scale / model.mu_scale)
        y *= -2 * model.cov_scale / model.limit_scales
        y[:, 0] += lambdas * model.mu_shift
        return from_knots(model, program.weights(state), moving, track, lambdas, y)

    def _moving(self, program: Program) -> Indices:
        """Return the assets whose weights may move, or all assets if picking them saves little."""
        if program.assets > FEW_ASSETS:
            touched = np.zeros(program.size, dtype=bool)
            touched[self._changes[-1][1]] = True
            touched[[variable for unswept, _, _ in self._changes for variable, _ in unswept]] = True
            moving = np.unique(program.asset_of[touched[: program.pieces]])
            # With more, using Σ whole is cheaper than copying their rows.
            if 2 * len(moving) <= program.assets:
                return moving
        return np.arange(program.assets)
