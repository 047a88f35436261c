"""The tableau of a factor model, which is never written out."""

import math
from functools import cached_property

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.kernels.arrays import FactorArrays
from frontier.engine.program import Program
from frontier.risk.low_rank import LowRank

FIXED_COST = 2e6  # the overhead of setting up a tableau, counted in numbers read


class FactorTableau:
    """The tableau for H = diag(specific) + L'SL, with w = SLx as further unknowns.

    L holds the loadings and S their signs. A free piece with enough specific variance *leads* its
    asset, and follows from w and y by one division. That leaves a small *core* to invert: w, the y
    of the limits that bind, and the *other* free pieces. A row of the tableau is then one product
    with L.
    """

    def __init__(self, program: Program, risk: LowRank, signs: Floats, scale: float) -> None:
        self._program, self._risk, self._root = program, risk, math.sqrt(scale)
        self._specific, self._rank = risk.specific * scale, len(risk.signs)
        asset_of, free = program.asset_of, (signs > 0).nonzero()[0]
        safe, least = program.model.specific_floors
        eligible = free[risk.specific[asset_of[free]] > least]
        self._lead_of = np.full(program.assets, -1)
        self._lead_of[asset_of[eligible]] = eligible
        is_lead = self._lead_of[asset_of[free]] == free
        self._leads, self._others = free[is_lead], free[~is_lead]
        slacks = (signs < 0).nonzero()[0]
        self._binding = slacks - program.pieces
        self._core = np.concatenate([slacks, self._others])
        self._core_signs = signs[self._core]
        self._is_plain = np.ones(program.assets, dtype=bool)
        self._is_plain[asset_of[self._others]] = False
        self._inverse_specific = 1 / self._specific[asset_of[self._leads]]
        # What a piece's entry is for each unit of its gradient from w and y, and of its input.
        self._by_gradient, self._by_input = np.ones(program.pieces), self._specific[asset_of]
        self._by_gradient[self._leads] = self._by_input[self._leads] = -self._inverse_specific

        self._inverse = -np.linalg.inv(self._core_matrix())
        self.norm = max(
            float(np.linalg.norm(self._inverse)), self._inverse_specific.max(initial=0.0)
        )
        self.is_ill_conditioned = bool((risk.specific[asset_of[self._leads]] < safe).any())
        # The batch's size balances reading its terms at every step against setting this up again.
        size = len(self._inverse)
        cost = FIXED_COST + 10 * program.size + size**2 * (len(free) / 8 + size)
        self.batch = 2 + int(math.sqrt(2 * cost / program.size))

    @cached_property
    def arrays(self) -> FactorArrays:
        """This tableau as a kernel takes it."""
        product = self._risk.product
        return FactorArrays(
            inverse=np.ascontiguousarray(self._inverse, float),
            lead_of=self._lead_of,
            is_plain=self._is_plain,
            core=self._core,
            core_signs=self._core_signs,
            binding=self._binding,
            by_gradient=self._by_gradient,
            specific=self._specific,
            loadings=self._risk.loadings,
            root=product.root,
            common=product.common,
            full=product.full,
            places=product.places,
            values=product.values,
        )

    def row(self, variable: int) -> Floats:
        program, inputs = self._program, np.zeros(self._program.size)
        inputs[variable] = 1.0
        if variable >= program.pieces or not self._is_plain[program.asset_of.item(variable)]:
            return self.times(inputs)
        rhs = self._coefficients(variable)
        lead = self._lead_of.item(program.asset_of.item(variable))
        if lead == variable:
            rhs *= self._by_gradient.item(variable)
        elif lead >= 0:
            rhs -= self._coefficients(lead)
        return self._back_substitute(inputs, self._inverse[:, : len(rhs)].dot(rhs))

    def times(self, inputs: Floats) -> Floats:
        outer = inputs.copy()
        outer[self._core] = 0.0
        state, z = self._with_leads_swept(outer, np.zeros(self._rank))
        by_factor = self._risk.loadings.dot(self._program.weights(z)) * self._root
        rhs = np.append(by_factor, state[self._core] + self._core_signs * inputs[self._core])
        return self._back_substitute(outer, self._inverse.dot(rhs))

    def _back_substitute(self, inputs: Floats, solved: Floats) -> Floats:
        """Return the whole state, given the core's `solved` unknowns. `inputs` is overwritten."""
        inputs[self._core] = unknowns = solved[self._rank :]
        needs_slacks = len(self._binding) < self._program.limits
        state, _ = self._with_leads_swept(inputs, solved[: self._rank], needs_slacks)
        state[self._core] = self._core_signs * unknowns
        return state

    def _with_leads_swept(
        self, inputs: Floats, w: Floats, needs_slacks: bool = True
    ) -> tuple[Floats, Floats]:
        """Return the state for these inputs and this w, as if only the leads were swept.

        With `needs_slacks`, the slacks' entries are filled in, and the second result is the pieces'
        values.
        """
        program, leads = self._program, self._leads
        state, z = np.empty(program.size), inputs[: program.pieces]
        by_piece = state[: program.pieces]
        gradients = program.by_piece(self._risk.by_asset(w * self._root))
        gradients += inputs[program.pieces :].dot(program.matrix)[: program.pieces]
        if program.pieces == program.assets:
            np.multiply(gradients, self._by_gradient, out=by_piece)
            by_piece += z * self._by_input
        else:
            led, led_specific = program.asset_of[leads], -(z[leads] + gradients[leads])
            other_weights = program.weights(z * (self._by_gradient > 0))
            specific = self._specific * other_weights
            specific[led] = led_specific
            np.add(gradients, program.by_piece(specific), out=by_piece)
            by_piece[leads] = led_specific * self._inverse_specific - other_weights[led]
        if needs_slacks:
            z = z.copy()
            z[leads] = by_piece[leads]
            state[program.pieces :] = program.coefficients @ z
        return state, z

    def _core_matrix(self) -> Floats:
        """Build the KKT matrix of the core's unknowns, with the leads eliminated."""
        assets, known = self._program.asset_of[self._others], self._rank + len(self._binding)
        if np.count_nonzero(self._specific[assets] <= tolerances.NO_VARIANCE) > known:
            raise np.linalg.LinAlgError("More riskless variables are free than can be determined.")
        matrix = np.zeros((known + len(assets),) * 2)
        rank, roots = self._rank, np.sqrt(self._inverse_specific)[:, None]
        by_factor = self._risk.loadings_by_asset.take(self._program.asset_of[self._leads], 0)
        by_factor *= roots * self._root
        by_limit = self._program.coefficients[self._binding].take(self._leads, 1).T * roots
        matrix[:rank, :rank] = -(by_factor.T @ by_factor)
        matrix[rank:known, rank:known] = -(by_limit.T @ by_limit)
        matrix[rank:known, :rank] = mixed = -(by_limit.T @ by_factor)
        matrix[:rank, rank:known] = mixed.T
        matrix[range(self._rank), range(self._rank)] -= self._risk.signs
        if len(assets):
            leads = self._lead_of[assets]
            border = self._coefficients(self._others) - self._coefficients(np.maximum(leads, 0)) * (
                leads >= 0
            )
            matrix[:known, known:], matrix[known:, :known] = border, border.T
            matrix[known:, known:] = (
                (assets[:, None] == assets) * self._specific[assets] * (leads < 0)
            )
        return matrix

    def _coefficients(self, pieces: int | Indices) -> Floats:
        """Return these pieces' coefficients in the factors, and then in the limits that bind."""
        by_factor = self._risk.loadings.take(self._program.asset_of[pieces], 1) * self._root
        return np.concatenate([by_factor, self._program.coefficients[:, pieces][self._binding]])
