"""The trace's record of its knots, and the path that it makes."""

from collections import deque

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.compiled.loading import kernels_are_loaded
from frontier.engine.kernels import corners
from frontier.engine.kernels.arrays import KnotChunk
from frontier.engine.kernels.events import has_room, record_unswept
from frontier.engine.path import Path, from_knots
from frontier.engine.pivot_loop import PivotLoop
from frontier.engine.program import Program
from frontier.errors import InputError

# A chunk has room for this many values, or for this many knots at which every variable is swept.
LEAST_VALUES, FULL_KNOTS = 4096, 64
KNOTS_A_CHUNK = 512
# A dense Σ is as large as its corners can be. A factor model's may outgrow any memory.
MOST_WEIGHTS = 150_000_000


class Knots:
    """A sparse record of the knots of a trace, to which NumPy's steps and the kernel's both add.

    A knot holds the values of the swept variables, and of those that were unswept since the last
    knot. `top` is z where the trace starts.
    """

    def __init__(self, program: Program, top: Floats) -> None:
        self._program, self._top = program, top
        self._chunks = deque([self._new_chunk()])

    def __len__(self) -> int:
        return sum(chunk.used.item(1) for chunk in self._chunks)

    def open_chunk(self) -> KnotChunk:
        """Return a chunk with room for one more knot, and the pivot after it."""
        if not has_room(self._chunks[-1], self._program.size):
            self._chunks.append(self._new_chunk())
        return self._chunks[-1]

    def add_unswept(self, loop: PivotLoop) -> None:
        """Record the values of the variables that the loop's pivots have unswept."""
        for variable, value in loop.unswept:
            record_unswept(self.open_chunk(), variable, value)
        loop.unswept.clear()

    def add(self, loop: PivotLoop, lam: float) -> None:
        """Record the loop's point as a knot."""
        self.add_unswept(loop)
        chunk, swept = self.open_chunk(), loop.basis.is_swept.nonzero()[0]
        first, knot = chunk.used.tolist()
        end = first + len(swept)
        chunk.variables[first:end], chunk.values[first:end] = swept, loop.current[swept]
        chunk.ends[knot], chunk.lambdas[knot] = end, lam
        chunk.used[0], chunk.used[1] = end, knot + 1

    def refuse_too_many(self, free: int) -> None:
        """Raise `InputError` if corners of `free` weights each would take too much memory."""
        if self._program.model.cov.low_rank and len(self) * free > MOST_WEIGHTS:
            raise InputError(
                f"The frontier has over {len(self):,} corners at which {free:,} weights move, "
                "which is more than can be kept. A broad benchmark does this, since all its "
                "members end up held. Narrow the benchmark or the universe to about "
                f"{MOST_WEIGHTS**0.5:,.0f} assets."
            )

    def path(self) -> Path:
        """Replay the record, which that empties, and return the path in the user's units."""
        program, model, moving = self._program, self._program.model, self._moving()
        state, count, first = self._top.copy(), len(self), 0
        state[program.pieces :] = 0.0
        track, y = np.empty((count, len(moving))), np.empty((count, program.limits))
        lambdas = np.empty(count)
        while self._chunks:
            chunk = self._chunks.popleft()
            knots = slice(first, first := first + chunk.used.item(1))
            lambdas[knots] = chunk.lambdas[: chunk.used.item(1)]
            if kernels_are_loaded():
                corners.replay(
                    chunk, state, program.asset_of, program.assets, moving, track[knots], y[knots]
                )
            else:
                self._replay(chunk, state, moving, track[knots], y[knots])
        lambdas *= 2 * model.cov_scale / model.mu_scale
        y *= -2 * model.cov_scale / model.limit_scales
        y[:, 0] += lambdas * model.mu_shift
        return from_knots(model, program.weights(state), moving, track, lambdas, y)

    def _replay(
        self, chunk: KnotChunk, state: Floats, moving: Indices, track: Floats, y: Floats
    ) -> None:
        """Apply a chunk to the state, and write the moving weights and y at each of its knots."""
        program, first = self._program, 0
        weights, slacks = state[: program.pieces], state[program.pieces :]
        for knot, end in enumerate(chunk.ends[: len(track)].tolist()):
            state[chunk.variables[first:end]] = chunk.values[first:end]
            if program.pieces > program.assets:
                weights = program.weights(state)
            track[knot] = weights if len(moving) == program.assets else weights[moving]
            y[knot], first = slacks, end
        rest = slice(first, chunk.used.item(0))
        state[chunk.variables[rest]] = chunk.values[rest]

    def _moving(self) -> Indices:
        """Return the assets whose weights may move, or all assets if picking them saves little."""
        program = self._program
        if program.assets > corners.FEW_ASSETS:
            touched, moves = np.zeros(program.size, bool), np.zeros(program.assets, bool)
            for chunk in self._chunks:
                touched[chunk.variables[: chunk.used.item(0)]] = True
                moves[program.asset_of[touched[: program.pieces]]] = True
                # With more, using Σ whole is cheaper than copying their rows.
                if 2 * np.count_nonzero(moves) > program.assets:
                    break
            else:
                return moves.nonzero()[0]
        return np.arange(program.assets)

    def _new_chunk(self) -> KnotChunk:
        size = max(LEAST_VALUES, FULL_KNOTS * self._program.size)
        return KnotChunk(
            np.empty(size, np.intp),
            np.empty(size),
            np.empty(KNOTS_A_CHUNK, np.intp),
            np.empty(KNOTS_A_CHUNK),
            np.zeros(2, np.intp),
        )
