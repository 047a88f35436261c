"""Hands a trace to the kernel for its clear steps, and back to NumPy for each doubtful one."""

import math

import numpy as np

from frontier.arrays import Floats
from frontier.engine.basis import Basis
from frontier.engine.kernels import steps, top
from frontier.engine.kernels.arrays import PointArrays, RunRecord, TableauArrays, new_run
from frontier.engine.knots import Knots
from frontier.engine.pivot_loop import PivotLoop, refuse_endless
from frontier.engine.program import Program
from frontier.engine.progress import ProgressMeter
from frontier.engine.tableau import BATCH, KernelBase, most_unstored
from frontier.engine.vertex import Vertex

NO_ROW = np.zeros(0)
# Between two reports of progress, the kernel takes steps on about this many variables in all.
VARIABLES_A_RUN = 400_000


class CompiledStart:
    """A trace that a kernel started, and that has needed no `PivotLoop` so far.

    Building one takes longer than a small problem's whole trace, so it waits for the first doubt.
    """

    def __init__(self, program: Program, vertex: Vertex, cov: Floats) -> None:
        size = program.size
        swept = 2 * int(np.count_nonzero(vertex.free < program.pieces))
        room = min(max(swept + BATCH, math.ceil(most_unstored(size))), size + 1)
        current, floor, ceiling, target, fixed_z, signs, kept = np.empty((7, size))
        self._program, self._base = program, KernelBase(cov, None, None)
        self._point = PointArrays(
            current, floor, ceiling, target, fixed_z, signs, np.empty(size, bool)
        )
        self._tableau = TableauArrays(
            np.empty((room, size)), np.empty((room, room)), NO_ROW, np.empty(room, np.intp), kept
        )
        self._run, self.knots = new_run(), Knots(program, vertex.z)
        self.is_clear = top.start_at_vertex(
            program.arrays,
            self._point,
            self._tableau,
            self.knots.open_chunk(),
            self._run,
            cov,
            *vertex,
        )

    def run(self, meter: ProgressMeter) -> tuple[PivotLoop, float] | None:
        """Take the clear steps. Return the loop and the λ to go on from, or None at the end."""
        program, point, run = self._program, self._point, self._run
        if _run(program, point, self._tableau, self._base, self.knots, run, meter) == steps.ENDED:
            return None
        del self._tableau  # two at once would double the peak of memory
        z = np.where(point.is_free, point.target, point.fixed_z)
        basis = Basis(program, point.is_free.nonzero()[0], z, np.zeros(program.size), point.target)
        loop = PivotLoop(basis, z, meter.tick)
        loop.current = point.current
        return loop, float(run["lam"])


def take_clear_steps(
    loop: PivotLoop, lam: float, knots: Knots, meter: ProgressMeter
) -> float | None:
    """Take the clear steps that come next. Return the λ at a doubtful one, or None at the end."""
    basis, run, stop = loop.basis, new_run(), steps.FULL
    run["lam"], run["steps"] = lam, meter.steps
    knots.add_unswept(loop)
    while stop == steps.FULL:
        target, fixed_z, signs, tableau, base = basis.lend(run)
        point = PointArrays(
            loop.current, loop.floor, loop.ceiling, target, fixed_z, signs, loop.is_free
        )
        stop = _run(loop.program, point, tableau, base, knots, run, meter)
        basis.take_back(run, tableau)
    return None if stop == steps.ENDED else float(run["lam"])


def _run(
    program: Program,
    point: PointArrays,
    tableau: TableauArrays,
    base: KernelBase,
    knots: Knots,
    run: RunRecord,
    meter: ProgressMeter,
) -> int:
    """Call the kernel until the trace ends, the tableau is full or a step is doubtful."""
    stride, row = max(VARIABLES_A_RUN // program.size, 8), NO_ROW
    last_step = meter.steps + stride
    while True:
        chunk = knots.open_chunk()
        stop = steps.take_clear_steps(
            program.arrays, point, tableau, chunk, run, base.cov, base.factors, row, last_step
        )
        meter.steps, row = int(run["steps"]), NO_ROW
        if stop == steps.WANTS_ROW:
            assert base.row is not None
            row = base.row(int(run["wanted_row"]))
            continue
        if stop == steps.ENDED:
            meter.tick()
            return stop
        if meter.progress:
            breaches = (point.target < point.floor) | (point.target > point.ceiling)
            meter.expect(int(np.count_nonzero(breaches)))
            meter.tick()
        knots.refuse_too_many(int(np.count_nonzero(point.is_free)))
        refuse_endless(program, meter.steps)
        if stop != steps.PAUSED:
            return stop
        last_step = meter.steps + stride
