"""The tableau of a factor model, which is never written out."""

import math

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine import tolerances
from frontier.engine.program import Program
from frontier.risk.low_rank import LowRank

FIXED_COST = 1e6  # of setting one up, in numbers read


class FactorTableau:
    """With H = diag(own) + L'SL, the factors' pulls w = SLx are further unknowns.

    A free piece with a variance of its own *leads* its asset, and follows from w and y by one
    division. That leaves a small *core* to invert: w, the y of the limits that bind, and the
    *other* free pieces. A row of the tableau is then one product with L.
    """

    def __init__(self, program: Program, risk: LowRank, signs: Floats, scale: float) -> None:
        self._program, self._risk, self._root = program, risk, math.sqrt(scale)
        self._own, self._rank = risk.own * scale, len(risk.signs)
        owners, free = program.owners, (signs > 0).nonzero()[0]
        safe, least = program.model.own_floors
        able = free[risk.own[owners[free]] > least]
        self._lead_of = np.full(program.assets, -1)
        self._lead_of[owners[able]] = able
        is_lead = self._lead_of[owners[free]] == free
        self._leads, self._others = free[is_lead], free[~is_lead]
        slacks = (signs < 0).nonzero()[0]
        self._binding = slacks - program.pieces
        self._core = np.concatenate([slacks, self._others])
        self._core_signs = signs[self._core]
        self._is_plain = np.ones(program.assets, dtype=bool)
        self._is_plain[owners[self._others]] = False
        self._softness = 1 / self._own[owners[self._leads]]
        # What a piece's entry is for each unit of its pull, and of its input.
        self._by_pull, self._by_input = np.ones(program.pieces), self._own[owners]
        self._by_pull[self._leads] = self._by_input[self._leads] = -self._softness

        self._inverse = -np.linalg.inv(self._core_matrix())
        self.norm = max(float(np.linalg.norm(self._inverse)), self._softness.max(initial=0.0))
        self.is_delicate = bool((risk.own[owners[self._leads]] < safe).any())
        # The terms of a batch are read at every step, and this is set up again after them.
        size = len(self._inverse)
        cost = FIXED_COST + 10 * program.size + size**2 * (len(free) / 8 + size)
        self.batch = 2 + int(math.sqrt(2 * cost / program.size))

    def row(self, variable: int) -> Floats:
        program, inputs = self._program, np.zeros(self._program.size)
        inputs[variable] = 1.0
        if variable >= program.pieces or not self._is_plain[program.owners.item(variable)]:
            return self.times(inputs)
        push, lead = self._pulls(variable), self._lead_of.item(program.owners.item(variable))
        if lead == variable:
            push *= self._by_pull.item(variable)
        elif lead >= 0:
            push -= self._pulls(lead)
        return self._answer(inputs, self._inverse[:, : len(push)].dot(push))

    def times(self, inputs: Floats) -> Floats:
        outer = inputs.copy()
        outer[self._core] = 0.0
        state, z = self._with_leads_swept(outer, np.zeros(self._rank))
        by_factor = self._risk.loadings.dot(self._program.weights(z)) * self._root
        push = np.append(by_factor, state[self._core] + self._core_signs * inputs[self._core])
        return self._answer(outer, self._inverse.dot(push))

    def _answer(self, inputs: Floats, solved: Floats) -> Floats:
        inputs[self._core] = unknowns = solved[self._rank :]
        needs_slacks = len(self._binding) < self._program.limits
        state, _ = self._with_leads_swept(inputs, solved[: self._rank], needs_slacks)
        state[self._core] = self._core_signs * unknowns
        return state

    def _with_leads_swept(
        self, inputs: Floats, w: Floats, needs_slacks: bool = True
    ) -> tuple[Floats, Floats]:
        """The state if only the leads were swept; and with `needs_slacks`, the pieces' values."""
        program, leads = self._program, self._leads
        state, z = np.empty(program.size), inputs[: program.pieces]
        by_piece = state[: program.pieces]
        pulls = program.by_piece(self._risk.by_asset(w * self._root))
        pulls += inputs[program.pieces :].dot(program.matrix)[: program.pieces]
        if program.pieces == program.assets:
            np.multiply(pulls, self._by_pull, out=by_piece)
            by_piece += z * self._by_input
        else:
            led, tension = program.owners[leads], -(z[leads] + pulls[leads])
            beside = program.weights(z * (self._by_pull > 0))
            specific = self._own * beside
            specific[led] = tension
            np.add(pulls, program.by_piece(specific), out=by_piece)
            by_piece[leads] = tension * self._softness - beside[led]
        if needs_slacks:
            z = z.copy()
            z[leads] = by_piece[leads]
            state[program.pieces :] = program.coefficients @ z
        return state, z

    def _core_matrix(self) -> Floats:
        owners, known = self._program.owners[self._others], self._rank + len(self._binding)
        if np.count_nonzero(self._own[owners] <= tolerances.NO_VARIANCE) > known:
            raise np.linalg.LinAlgError("More riskless variables are free than can be determined.")
        matrix = np.zeros((known + len(owners),) * 2)
        by_lead = self._pulls(self._leads) * np.sqrt(self._softness)
        matrix[:known, :known] = -(by_lead @ by_lead.T)
        matrix[range(self._rank), range(self._rank)] -= self._risk.signs
        if len(owners):
            leads = self._lead_of[owners]
            border = self._pulls(self._others) - self._pulls(np.maximum(leads, 0)) * (leads >= 0)
            matrix[:known, known:], matrix[known:, :known] = border, border.T
            matrix[known:, known:] = (owners[:, None] == owners) * self._own[owners] * (leads < 0)
        return matrix

    def _pulls(self, pieces: int | Indices) -> Floats:
        """Their coefficients in the factors, and then in the limits that bind."""
        by_factor = self._risk.loadings.take(self._program.owners[pieces], 1) * self._root
        return np.concatenate([by_factor, self._program.coefficients[:, pieces][self._binding]])
