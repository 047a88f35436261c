"""The critical line trace: from the top of the frontier down to λ = 0."""

from collections import deque
from collections.abc import Callable

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.model import Model
from frontier.engine.path import Path, from_knots
from frontier.engine.program import Program
from frontier.engine.start import start
from frontier.engine.walk import NO_EVENT, Outcome, Walk

Progress = Callable[[int], None]


def trace(model: Model, progress: Progress | None = None, careful: bool = False) -> Path:
    """With `careful`, the KKT matrix is factorised afresh at every corner.

    While the basis stands, weights and multipliers run straight to its optimum at λ = 0. Each
    step follows that line to the first event, so rounding errors shrink along with λ.
    """
    program, knots = Program(model), _Knots()
    tick = (lambda: progress(len(knots.lambdas))) if progress else (lambda: None)
    walk, lam = start(program, tick, careful)
    top = walk.z

    # Two knots above the first corner give the direction in which the path leaves for λ = ∞.
    knots.add(walk, lam)
    walk.advance(1.0)
    knots.add(walk, lam := lam / 2)
    for _ in walk.steps():
        ratio, variable = event = walk.next_event()
        walk.advance(ratio)
        lam /= 1 + ratio
        if ratio > 0:
            knots.add(walk, lam)
        if event is NO_EVENT:
            break
        outcome = walk.pivot(variable)
        if outcome is Outcome.SLID:
            knots.add(walk, lam)
        elif outcome is Outcome.ENDLESS:
            walk.excuse(variable)
    del walk  # its inverse and rows of Σ make room for the corners
    return knots.path(program, top)


class _Knots:
    """Each knot as what changed: the variables fixed since the last, and the unknowns' values."""

    def __init__(self) -> None:
        self.lambdas: list[float] = []
        self._changes: deque[tuple[list[tuple[int, float]], Indices, Floats]] = deque()

    def add(self, walk: Walk, lam: float) -> None:
        unknowns = walk.basis.unknowns
        self.lambdas.append(lam)
        self._changes.append((walk.newly_fixed, unknowns.copy(), walk.now[unknowns]))
        walk.newly_fixed = []

    def path(self, program: Program, top: Floats) -> Path:
        model, size = program.model, program.size
        touched = np.zeros(size + program.limits, dtype=bool)
        touched[self._changes[-1][1]] = True
        touched[[variable for fixed, _, _ in self._changes for variable, _ in fixed]] = True
        moving = np.unique(program.owners[touched[: program.pieces]])
        if 2 * len(moving) > program.assets:  # then Σ is used whole, and no rows are copied
            moving = np.arange(program.assets)

        state = np.concatenate([top, np.zeros(program.limits)])
        track = np.empty((len(self.lambdas), len(moving)))
        y = np.empty((len(self.lambdas), program.limits))
        is_split, multipliers = program.pieces > program.assets, state[size:]
        for knot, row in enumerate(track):
            fixed, unknowns, values = self._changes.popleft()
            for variable, value in fixed:
                state[variable] = value
            state[unknowns] = values
            weights = program.weights(state) if is_split else state
            weights.take(moving, out=row, mode="clip")  # the default mode copies through a buffer
            y[knot] = multipliers

        lambdas = np.array(self.lambdas) * (2 * model.cov_scale / model.mu_scale)
        y *= 2 * model.cov_scale / model.limit_scales
        y[:, 0] += lambdas * model.mu_shift
        return from_knots(model, program.weights(state), moving, track, lambdas, y)
