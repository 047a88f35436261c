"""The active-set step: move a feasible point towards its basis's optimum, and pivot if blocked."""

import math
from collections.abc import Iterator
from enum import Enum, auto
from itertools import count

import numpy as np

from frontier.arrays import Floats, Indices, Mask
from frontier.engine import tolerances
from frontier.engine.basis import Basis
from frontier.engine.kernels import events
from frontier.engine.program import Program
from frontier.engine.progress import Tick
from frontier.errors import NumericalError

# A stop after `ratio / (1 + ratio)` of the way, and the variable that causes it.
Event = tuple[float, int]
NO_EVENT: Event = (math.inf, -1)
NOT_ZERO = np.array(events.NOT_ZERO)  # NumPy adds an array sooner than a float


class PivotOutcome(Enum):
    """What a pivot did to the basis and the point."""

    CHANGED = auto()  # the basis changed, or a limit was widened; the point stayed
    SLID = auto()  # the point moved along a riskless direction until a bound stopped it
    ENDLESS = auto()  # no bound stops that direction, which is now in `ray`


class PivotLoop:
    """A feasible point that moves towards the optimum of its basis, one event at a time.

    `current` is the point's state, and `target` the optimum's. Variables that are `locked` stay
    fixed.

    Each entry of a state has a floor and a ceiling: its bounds while the variable is free, and
    the sign that makes it optimal while it is fixed. Every event is an entry reaching one of them.
    """

    def __init__(self, basis: Basis, z: Floats, tick: Tick, locked: Mask | None = None) -> None:
        self.basis, self.program, self._tick = basis, basis.program, tick
        program, size = self.program, self.program.size
        self.is_free = basis.is_free
        self.current = np.where(self.is_free, z, 0.0)
        self.target = self.current.copy()
        self._to_target = np.zeros(len(self.current))
        self.ray = np.zeros(size)
        # For the trace's record: pieces newly fixed, with their z, and slacks freed, with their d.
        self.unswept: list[tuple[int, float]] = []
        self._movable = program.lower < program.upper
        if locked is not None:
            self._movable &= ~locked
        self.floor = np.where(self._movable & (z < program.upper), 0.0, -np.inf)
        self.ceiling = np.where(self._movable & (z > program.lower), 0.0, np.inf)
        np.copyto(self.floor, program.lower, where=self.is_free)
        np.copyto(self.ceiling, program.upper, where=self.is_free)

    @property
    def z(self) -> Floats:
        return np.where(self.is_free, self.current, self.basis.fixed_z)

    def steps(self, check: bool = False) -> Iterator[int]:
        """Count the steps, and update the target before each."""
        for step in count():
            refuse_endless(self.program, step)
            self._tick()
            self.update_target(check)
            yield step

    def update_target(self, check: bool = False) -> None:
        """Take the basis's optimum as the target. With `check`, it is refined first."""
        self.target = self.basis.optimum(check)
        self._to_target = self.target - self.current

    def next_event(self) -> Event:
        """Find the first event on the way to the target, or `NO_EVENT`.

        One that is clearly an event takes a few passes over the state. In any doubt, the target is
        refined and every breach is compared.
        """
        excess = self._excess()
        remaining = self._to_target + NOT_ZERO
        np.divide(excess, remaining, out=remaining)
        variable = int(remaining.argmax())
        share = remaining.item(variable)
        beyond = excess.item(variable)
        clear = tolerances.CLEAR * self.basis.dual_size
        if abs(beyond) > clear and 0 < share < 1 - tolerances.CLEAR:
            # Not from 1 − share, which has few digits left when the target is far away.
            limit = (self.ceiling if beyond > 0 else self.floor).item(variable)
            return (limit - self.current.item(variable)) / beyond, variable
        if not self.basis.is_checked:
            # Which of several is first may turn on rounding, but not that this one is an event.
            event = self.first_of(self.breaches())
            if event is not NO_EVENT and abs(excess[event[1]]) > clear:
                return event
            self.update_target(check=True)
        return self.first_of(self.breaches())

    def breaches(self) -> Indices:
        """Return the variables whose target is past a floor or ceiling by more than rounding."""
        basis = self.basis
        sizes = np.where(self.is_free, basis.primal_size, basis.dual_size)
        return (np.abs(self._excess()) > self._noise() * sizes).nonzero()[0]

    def first_of(self, variables: Indices) -> Event:
        """Return the earliest event among these breaching variables, or `NO_EVENT` for none."""
        if not len(variables):
            return NO_EVENT
        target = self.target[variables]
        limits = np.minimum(np.maximum(target, self.floor[variables]), self.ceiling[variables])
        return _least(variables, (limits - self.current[variables]) / (target - limits))

    def advance(self, ratio: float) -> None:
        """Move the point `ratio / (1 + ratio)` of the way to the target.

        The move is measured from the nearer end, which keeps the most digits.
        """
        if ratio > 1:
            self.current = self.target - self._to_target / (1 + ratio)
        elif ratio > 0:
            self.current += self._to_target * (ratio / (1 + ratio))

    def pivot(self, variable: int) -> PivotOutcome:
        """Fix the variable if it is free, and free it if it is fixed."""
        basis, target = self.basis, self.target.item(variable)
        if self.is_free[variable]:
            lower = self.program.lower.item(variable)
            bound = lower if target < lower else self.program.upper.item(variable)
            if basis.fix(variable, bound):
                self._mark_fixed(variable, bound)
            else:
                self.widen_limit(variable)
            return PivotOutcome.CHANGED
        value = basis.fixed_z.item(variable)
        if (response := basis.release(variable)) is not None:
            return self._slide(variable, response)
        self._mark_free(variable, value)
        return PivotOutcome.CHANGED

    def widen_limit(self, variable: int) -> None:
        """Widen the floor or ceiling that a variable breaches by rounding alone."""
        excess = self._excess().item(variable)
        (self.ceiling if excess > 0 else self.floor)[variable] += 2 * excess

    def _excess(self) -> Floats:
        """Return how far each entry of the target is above its ceiling, or below its floor.

        The result is negative below a floor.
        """
        allowed = np.maximum(self.target, self.floor)
        np.minimum(allowed, self.ceiling, out=allowed)
        excess: Floats = np.subtract(self.target, allowed, out=allowed)
        return excess

    def _slide(self, variable: int, response: Floats) -> PivotOutcome:
        """Move along a riskless direction, as in a simplex step, until a bound blocks it.

        `variable` enters the basis, and the variable that blocks leaves it.
        """
        basis, program = self.basis, self.program
        sign = -math.copysign(1.0, self.target[variable])
        change = sign * response
        dz = np.where(self.is_free, change, 0.0)
        dz[variable] = sign
        z = self.z
        rounding = self._noise() * basis.primal_size * math.sqrt(dz @ dz)
        if abs(self.target[variable]) <= min(
            rounding, tolerances.NEGLIGIBLE_GAIN * (1 + math.sqrt(z @ z))
        ):
            self.widen_limit(variable)
            return PivotOutcome.CHANGED

        moving = np.flatnonzero(np.abs(dz) > tolerances.ZERO_ENTRY * np.abs(dz).max())
        bounds = np.where(dz[moving] > 0, program.upper[moving], program.lower[moving])
        length, blocker = _least(moving, (bounds - z[moving]) / dz[moving])
        if length == math.inf:
            self.ray = dz
            return PivotOutcome.ENDLESS
        z += length * dz
        z[blocker] = bounds[moving == blocker][0]
        self.current += length * change
        self._mark_free(variable, z.item(variable))
        self._mark_fixed(blocker, z.item(blocker))
        self.is_free[variable] = True
        self.is_free[blocker] = False
        basis.restart(z, self.current)
        return PivotOutcome.SLID

    def _mark_fixed(self, variable: int, bound: float) -> None:
        self.current[variable] = 0.0
        movable, at_lower = self._movable[variable], bound == self.program.lower.item(variable)
        self.floor[variable] = 0.0 if movable and at_lower else -math.inf
        self.ceiling[variable] = 0.0 if movable and not at_lower else math.inf
        if variable < self.program.pieces:
            self.unswept.append((variable, bound))

    def _mark_free(self, variable: int, value: float) -> None:
        self.current[variable] = value
        if variable >= self.program.pieces:
            self.unswept.append((variable, 0.0))
        self.floor[variable] = self.program.lower.item(variable)
        self.ceiling[variable] = self.program.upper.item(variable)

    def _noise(self) -> float:
        """Return the relative size up to which a breach counts as rounding."""
        return max(tolerances.EVENT, 10 * self.basis.residual)


def refuse_endless(program: Program, steps: int) -> None:
    """Raise `NumericalError` at a count of steps that is far above any real path's length."""
    if steps >= 2000 + 100 * program.size:
        raise NumericalError("The trace did not end.")


def _least(variables: Indices, ratios: Floats) -> Event:
    """Return the event with the least ratio. Ties go to the least index, which prevents cycling."""
    place = np.maximum(ratios, 0.0, out=ratios).argmin()
    return ratios.item(place), variables.item(place)
