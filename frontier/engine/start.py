"""The top of the frontier: a basis that is optimal for every large enough λ."""

import math

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.engine import tolerances
from frontier.engine.basis import Basis
from frontier.engine.pivot_loop import NO_EVENT, PivotLoop, PivotOutcome
from frontier.engine.program import Program
from frontier.engine.progress import Tick
from frontier.engine.vertex import Vertex, find_vertex
from frontier.errors import NumericalError

# After this many steps without moving, the least index enters, which cannot cycle.
MOST_STALLED_STEPS = 30
WELL_CONDITIONED = 1e6
RUNAWAY_SIZE = 1e6


class ArbitrageError(Exception):
    """Any amount of `trade` may be added to a portfolio: it has no risk, and earns a return."""

    def __init__(self, trade: Floats) -> None:
        self.trade = trade


def minimise_linear(program: Program, cost: Floats, tick: Tick) -> tuple[PivotLoop, bool]:
    """Minimise a linear cost. Return a loop at a feasible vertex, and whether that is optimal.

    It is not optimal only if the cost falls without end.
    """
    return _primal_simplex(program, cost, find_vertex(program, cost, tick), tick)


def start(program: Program, vertex: Vertex, tick: Tick, careful: bool) -> tuple[PivotLoop, float]:
    """Return a pivot loop at the top of the frontier, with its target at λ = 0, and its λ.

    `vertex` is at or next to the highest return. That λ is over twice the λ of any corner.
    """
    cost, bounded = -program.returns, True
    if not careful and (slope := _clear_reduced_costs(program, cost, vertex)) is not None:
        basis = Basis(program, vertex.free, vertex.z, np.zeros(program.size))
    else:
        highest, bounded = _primal_simplex(program, cost, vertex, tick)
        basis, slope = (_bounded_top_basis if bounded else _unbounded_top_basis)(
            highest, tick, careful
        )

    loop = PivotLoop(basis, basis.z, tick)
    loop.update_target(check=True)
    first_corner = -float(_distances(loop, -slope).min(initial=0.0))
    lam = max(4 * first_corner, 1.0)
    if not bounded:
        lam = max(lam, 1.0 / float(np.abs(slope[basis.free]).max()))
    loop.current = loop.target + lam * slope
    loop.update_target()
    return loop, lam


def _primal_simplex(
    program: Program, cost: Floats, vertex: Vertex, tick: Tick
) -> tuple[PivotLoop, bool]:
    """Minimise a linear cost from a vertex. Return the loop, and whether a minimum exists."""
    loop = PivotLoop(Basis(program, vertex.free, vertex.z, cost, linear=True), vertex.z, tick)
    return loop, _minimise(loop)


def _clear_reduced_costs(program: Program, cost: Floats, vertex: Vertex) -> Floats | None:
    """Return a vertex's reduced costs if it is clearly the only optimum, as most are, or None."""
    y = cost[vertex.free].dot(vertex.inverse)
    reduced, size = cost - y.dot(program.matrix), 1 + math.sqrt(y.dot(y))
    left_over, margin = reduced[vertex.free], tolerances.CLEAR * size
    reduced[vertex.free] = 0.0
    would_move = (vertex.z < program.upper) & (reduced < margin)
    would_move |= (vertex.z > program.lower) & (reduced > -margin)
    would_move[vertex.free] = False
    is_exact = math.sqrt(left_over.dot(left_over)) <= tolerances.RESIDUAL * size
    return reduced if is_exact and not np.count_nonzero(would_move) else None


def _bounded_top_basis(vertex: PivotLoop, tick: Tick, careful: bool) -> tuple[Basis, Floats]:
    """Minimise variance among the portfolios of highest return, over the tied variables.

    Returns the basis, and the slope of its state in λ.
    """
    program, z = vertex.program, vertex.z
    reduced, tie = vertex.target, tolerances.TIE * vertex.basis.dual_size
    held_down = (reduced > tie) & (z <= program.lower)
    held_up = (reduced < -tie) & (z >= program.upper)
    untied = (held_down | held_up) & ~vertex.is_free
    basis = _widest_basis(program, vertex.basis.free, z, ~untied, careful)
    if (~untied & ~vertex.is_free & (program.lower < program.upper)).any():
        _minimise(PivotLoop(basis, z, tick, locked=untied))
    return basis, np.where(untied, reduced, 0.0)


def _unbounded_top_basis(vertex: PivotLoop, tick: Tick, careful: bool) -> tuple[Basis, Floats]:
    """Return the basis of a last segment with no top, and the slope of its state in λ."""
    program, z = vertex.program, vertex.z
    basis = _widest_basis(program, vertex.basis.free, z, np.ones(program.size, bool), careful)
    slope = _raise_lambda(basis, z, tick)
    basis.set_cost(np.zeros(program.size))
    return basis, slope


def _minimise(loop: PivotLoop) -> bool:
    """Minimise the basis's cost by the primal active-set method. Return False if unbounded."""
    stalled = 0
    for _ in loop.steps(check=True):
        before, breaches = loop.z, loop.breaches()
        ratio, variable = event = loop.first_of(breaches[loop.is_free[breaches]])
        loop.advance(ratio)
        if event is NO_EVENT:
            if _has_run_away(loop):
                loop.ray = loop.z
                return False
            if not len(breaches):
                break
            steepest = np.abs(loop.target[breaches]).argmax()
            variable = int(breaches[steepest if stalled < MOST_STALLED_STEPS else 0])
        if loop.pivot(variable) is PivotOutcome.ENDLESS:
            if abs(loop.basis.cost @ loop.ray) > _tie_tolerance(loop):
                return False
            loop.widen_limit(variable)
        moved = np.abs(loop.z - before).max() > tolerances.SAME_POINT
        stalled = 0 if moved else stalled + 1
    return True


def _has_run_away(loop: PivotLoop) -> bool:
    """Whether the point has become an enormous riskless trade.

    Steepest steps can close in on an arbitrage through ever worse bases, none of them singular.
    """
    if loop.basis.linear or loop.basis.primal_size < RUNAWAY_SIZE or not loop.basis.cost.any():
        return False
    model, trade = loop.program.model, loop.program.weights(loop.z)
    riskless = 100 * tolerances.FLAT * (model.cov.diagonal() @ trade**2)
    return bool(model.cov.times(trade) @ trade < riskless)


def _tie_tolerance(loop: PivotLoop) -> float:
    """Return the change of cost along the loop's ray that still counts as a tie."""
    return tolerances.TIE * float(np.abs(loop.basis.cost).max() * np.abs(loop.ray).sum())


def _widest_basis(
    program: Program, free: Indices, z: Floats, movable: Mask, careful: bool
) -> Basis:
    """Build a basis of the `free` variables and, if Σ allows, all movable unbounded weights.

    One factorisation is quicker than freeing those one by one.
    """
    zero = np.zeros(program.size)
    unbounded = np.flatnonzero(movable & np.isinf(program.lower) & np.isinf(program.upper))
    if len(unbounded) and not careful:
        try:
            basis = Basis(program, np.union1d(free, unbounded), z, zero)
            if basis.condition() < WELL_CONDITIONED:
                return basis
        except np.linalg.LinAlgError:
            pass
    return Basis(program, free, z, zero, careful=careful)


def _raise_lambda(basis: Basis, z: Floats, tick: Tick) -> Floats:
    """Raise λ until the basis stays optimal for every larger λ, and return the state's slope in λ.

    This is for returns that have no ceiling. Raises `ArbitrageError` if the objective has no
    minimum.
    """
    program, lam = basis.program, 1.0
    for _ in range(200):
        basis.set_cost(-lam * program.returns)
        loop = PivotLoop(basis, z, tick)
        if not _minimise(loop):
            raise ArbitrageError(program.weights(loop.ray))
        z, slope = loop.z, basis.slope(-program.returns)
        noise = min(tolerances.SLOPE_NOISE * basis.condition(), tolerances.MOST_SLOPE_NOISE)
        size = 1 + np.linalg.norm(slope[basis.is_free | basis.is_swept])
        slope[np.abs(slope) < max(noise, tolerances.EVENT) * size] = 0.0
        distance = float(_distances(loop, slope).min(initial=np.inf))
        if distance == np.inf:
            return slope
        lam = 2 * (lam + max(distance, lam))
    raise NumericalError("The last segment of the frontier was not found.")


def _distances(loop: PivotLoop, direction: Floats) -> Floats:
    """Return the step in `direction` that takes each moving entry of the target to its limit."""
    moving = direction != 0
    ahead = np.where(direction > 0, loop.ceiling, loop.floor)
    return np.asarray((ahead - loop.target)[moving] / direction[moving])
