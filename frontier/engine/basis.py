"""Which variables are free, and the optimum that they reach while the others stay fixed."""

import math

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import RunRecord, TableauArrays
from frontier.engine.kernels.refinement import CHECK_EVERY, MODEST_SIZE
from frontier.engine.program import Program
from frontier.engine.tableau import KernelBase, Tableau


class Basis:
    """A set of free variables, and the minimum of ½ z'Hz + cost'z over them.

    H is the scaled Σ. The limits' multipliers are y, and the reduced costs are d = Hz + cost +
    matrix'y, so a slack's d is its cost less its y. The KKT matrix `[[0, A_F], [A_F', H_FF]]` is
    never singular. With `linear`, H is zero and the basis is a vertex of a linear program. With
    `careful`, the KKT matrix is factorised afresh at every step.

    A *state* has one number for each variable: z if it is free, and d if it is fixed. `fixed_z`
    holds the values of the fixed variables, and zero for the free.
    """

    def __init__(
        self,
        program: Program,
        free: Indices,
        z: Floats,
        cost: Floats,
        d: Floats | None = None,
        *,
        linear: bool = False,
        careful: bool = False,
    ) -> None:
        self.program, self.cost, self.linear = program, cost, linear
        self.primal_size = self.dual_size = 1.0
        self.residual = 0.0
        self.is_checked = False
        self._careful = careful
        self._scale = 0.0 if linear else 1.0 / program.model.cov_scale
        self._last_product: tuple[Floats, Floats] | None = None
        self.is_free = np.zeros(program.size, dtype=bool)
        self.is_free[free] = True
        self.restart(z, np.zeros(program.size) if d is None else d)

    @property
    def free(self) -> Indices:
        return self.is_free.nonzero()[0]

    @property
    def z(self) -> Floats:
        return np.where(self.is_free, self._state, self.fixed_z)

    def restart(self, z: Floats, d: Floats) -> None:
        """Factorise afresh for the present `is_free`, and take the state from `z` and `d`."""
        self.is_swept = self.is_free ^ self.program.is_slack
        self._signs = np.subtract(self.is_free, self.program.is_slack, dtype=float)
        self._factorise()
        self.fixed_z, self._state = np.where(self.is_free, 0.0, z), np.where(self.is_free, z, d)
        self._trusted_steps = 0

    def set_cost(self, cost: Floats) -> None:
        self.cost, self._trusted_steps = cost, 0

    def condition(self) -> float:
        """Estimate the condition number that the KKT matrix had when it was last factorised."""
        return self._tableau.norm

    def optimum(self, check: bool = False) -> Floats:
        """Return the state at the optimum, as an array that the basis never writes to again.

        The state is refined first with `check`, and whenever its accuracy is in doubt.
        """
        self._trusted_steps -= 1
        self.is_checked = check or self._trusted_steps < 0
        if self.is_checked:
            self._refine()
        return self._state

    def slope(self, cost_slope: Floats) -> Floats:
        """Return the change in the optimum's state when `cost_slope` is added to the cost."""
        if self._is_ill_conditioned:
            self._refactor()  # so that `condition` says how exact the answer is
        zeros = np.zeros(self.program.size)
        return self._response(zeros, zeros, cost_slope)

    def release(self, variable: int) -> Floats | None:
        """Free a fixed variable, and return None.

        If the move that this opens has no curvature, the variable stays fixed. The result is then
        the change of state for each unit by which the variable rises.
        """
        column = self._tableau.column(variable)
        if not column.item(variable) > tolerances.SMALL_PIVOT * (1.0 + float(column.dot(column))):
            rise = np.zeros(self.program.size)
            rise[variable] = 1.0
            column = self._response(column, rise, np.zeros(self.program.size))
            # Set after `_response`, which may factorise afresh and so reset the flag.
            self._trusted_steps = 0
            self._is_ill_conditioned = True
            moves = np.where(self.is_free, column, rise)
            if self.linear or self._is_flat(moves):
                return column

        step = -self._state.item(variable) / column.item(variable)
        self._pivot(variable, column, step, self.fixed_z.item(variable), 1.0)
        return None

    def fix(self, variable: int, value: float) -> bool:
        """Fix a free variable at `value`, and return whether that was possible.

        If the equalities alone determine the variable, it stays free.
        """
        column = self._tableau.column(variable)
        pivot = column.item(variable)
        if -pivot > tolerances.SMALL_PIVOT * max(1.0, math.sqrt(column.dot(column))):
            step = (value - self._state.item(variable)) / pivot
            self._pivot(variable, column, step, value, -1.0)
            return True
        self._trusted_steps = 0
        if self._is_determined(variable):
            return False
        z, d = self.z, np.where(self.is_free, 0.0, self._state)
        z[variable], self.is_free[variable] = value, False
        self.restart(z, d)
        return True

    @property
    def suits_kernel(self) -> bool:
        """Whether a kernel can take the next step: the state needs no check, or one it can make."""
        return self._trusted_steps > 0 or self._tableau.base_matrix is not None

    def lend(self, run: RunRecord) -> tuple[Floats, Floats, Floats, TableauArrays, KernelBase]:
        """Give a kernel the state, `fixed_z`, the signs and the tableau, until `take_back`."""
        run["primal_size"], run["dual_size"] = self.primal_size, self.dual_size
        run["residual"], run["trusted_steps"] = self.residual, self._trusted_steps
        run["is_ill_conditioned"] = self._is_ill_conditioned
        self._state = self._state.copy()  # `optimum` may have given the old one away
        return self._state, self.fixed_z, self._signs, *self._tableau.lend(run)

    def take_back(self, run: RunRecord, tableau: TableauArrays) -> None:
        """Go on from where a kernel's run has left the arrays of `lend`."""
        self.primal_size, self.dual_size = float(run["primal_size"]), float(run["dual_size"])
        self.residual, self._trusted_steps = float(run["residual"]), int(run["trusted_steps"])
        self.is_swept = self._signs != 0
        self._tableau.take_back(run, tableau)
        self._keep_room()

    def _pivot(self, variable: int, column: Floats, step: float, value: float, sign: float) -> None:
        """Free a variable from `value` (sign 1) or fix it there (−1), and update the state.

        `column` is its column of the tableau, and `step` the change in its input.
        """
        self._state, state = column * step, self._state
        self._state += state
        self.is_free[variable] = is_freed = sign > 0
        self._state[variable] = value + step if is_freed else -step
        self.fixed_z[variable] = 0.0 if is_freed else value
        self._signs[variable] = swept = self._signs.item(variable) + sign
        self.is_swept[variable] = swept != 0
        self._tableau.pivot(variable, column, sign)
        self._keep_room()

    def _keep_room(self) -> None:
        if self._tableau.is_full and not self._tableau.make_room(self._signs):
            self._factorise()

    def _factorise(self) -> None:
        self.__dict__.pop("_tableau", None)  # two at once would double the peak of memory
        self._tableau = Tableau(self.program, self._signs, self._scale)
        self._is_ill_conditioned = self._careful or self._tableau.is_ill_conditioned
        if self._is_ill_conditioned:
            self._trusted_steps = 0

    def _refactor(self) -> None:
        """Factorise afresh, unless there has been no pivot since the last time."""
        if self._tableau.updates:
            self._factorise()

    def _refine(self) -> None:
        """Reduce the state's residual by iterative refinement, and set when to check it next."""
        if self._careful:
            self._refactor()
        state, pieces = self._state, self.program.pieces
        for attempt in range(8):
            state, errors, z, y = self._residuals(state, self.fixed_z, self.cost, is_change=False)
            self.primal_size = 1.0 + math.sqrt(z.dot(z))
            self.dual_size = self.primal_size + math.sqrt(y.dot(y))
            sizes = np.abs(errors)
            sizes[pieces:] *= self.dual_size / self.primal_size
            self.residual = sizes.item(sizes.argmax()) / self.dual_size
            # Each further round asks for less: the residual may have reached its floor.
            if self.residual <= tolerances.RESIDUAL * (1 + attempt) or attempt == 7:
                break
            if self.residual > tolerances.DRIFT or attempt == 2:
                self._refactor()
            state += self._tableau.times(errors)
        self._state = state
        is_stable = attempt < 2 and self.dual_size < MODEST_SIZE and not self._is_ill_conditioned
        self._trusted_steps = CHECK_EVERY if is_stable else 0

    def _response(self, guess: Floats, rise: Floats, cost: Floats) -> Floats:
        """Refine a `guess` of how the optimum's state responds to a change in its inputs.

        `rise` is the change in the values of the fixed variables, and `cost` that in the linear
        costs.
        """
        error = math.inf
        for attempt in range(6):
            guess, errors, _, _ = self._residuals(guess, rise, cost, is_change=True)
            if error <= tolerances.RESIDUAL or attempt == 5:
                break
            error = np.abs(errors).max() / (1.0 + np.abs(guess[self.is_swept]).max(initial=0.0))
            if error > tolerances.DRIFT or attempt == 2:
                self._refactor()
            guess += self._tableau.times(errors)
        return guess

    def _residuals(
        self, state: Floats, fixed_z: Floats, cost: Floats, is_change: bool
    ) -> tuple[Floats, Floats, Floats, Floats]:
        """Measure a state against the data, or with `is_change` a change of state.

        Returns the state with its unswept entries recomputed from the swept ones, the change of
        inputs that would correct it, z and y.
        """
        program, pieces = self.program, self.program.pieces
        z = np.where(self.is_free, state, fixed_z)
        y = state[pieces:] * self._signs[pieces:] + cost[pieces:]
        found = program.through_limits(z[:pieces], y)
        d = found[:pieces]
        d += cost[:pieces]
        if not is_change:
            found[pieces:] -= program.rhs
        if not self.linear:
            weights = program.weights(z)
            gradient = program.model.cov.times(weights) if is_change else self._gradient(weights)
            d += program.by_piece(gradient) * self._scale
        errors = (found - fixed_z) * self._signs
        np.copyto(found, state, where=self.is_swept)
        return found, errors, z, y

    def _gradient(self, weights: Floats) -> Floats:
        """Return Σ(x − origin). If few weights moved since the last time, multiply only those."""
        model = self.program.model
        active = weights - model.origin
        if len(active) < 256 or model.cov.low_rank:
            return model.cov.times(active)
        if self._last_product:
            last_active, gradient = self._last_product
            moves = active - last_active
            # After a far larger portfolio, the update would carry that one's rounding errors.
            is_near = np.abs(last_active).sum() < 8 * (1 + np.abs(active).sum())
            moved = np.count_nonzero(moves)
            if is_near and 8 * moved < len(moves) and moved < np.count_nonzero(active):
                return gradient + model.cov.times(moves)
        self._last_product = active, model.cov.times(active)
        return self._last_product[1]

    def _is_flat(self, moves: Floats) -> bool:
        """Whether the move has no more curvature than rounding alone could give it."""
        program, cov = self.program, self.program.model.cov
        trade, squares = program.weights(moves), moves**2
        uncorrelated = program.by_piece(cov.diagonal()) @ squares[: program.pieces] * self._scale
        rounding = tolerances.FLAT * uncorrelated + tolerances.NO_VARIANCE * squares.sum()
        return bool(cov.times(trade) @ trade * self._scale <= rounding)

    def _is_determined(self, variable: int) -> bool:
        """Whether the equalities determine a free variable, so that it cannot be fixed.

        They do if the other free pieces lack the rank to meet the limits that would bind.
        """
        program, stays = self.program, self.is_free.copy()
        stays[variable] = False
        others = program.coefficients[~stays[program.pieces :]][:, stays[: program.pieces]]
        if others.shape[1] < len(others) or not others.size:
            return len(others) > 0
        return bool(np.linalg.svd(others, compute_uv=False)[-1] < tolerances.ZERO_ENTRY)
