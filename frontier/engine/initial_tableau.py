"""The tableau while every piece is fixed and every slack is free."""

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.engine.program import Program

BLOCK = 256  # rows of a large matrix that are made, or updated, together


class InitialTableau:
    """The unswept tableau [[H, A'], [A, 0]], read from the data as it is needed."""

    def __init__(self, program: Program, scale: float) -> None:
        self._program, self._cov, self._scale = program, program.model.cov, np.array(scale)
        self._limits_by_piece = program.coefficients.T
        self._row = np.zeros(program.size)
        self._by_piece, self._by_limit = self._row[: program.pieces], self._row[program.pieces :]

    def row(self, variable: int) -> Floats:
        """Return one row, in a buffer that the next call overwrites."""
        program = self._program
        if variable >= program.pieces:
            self._by_piece[:] = program.coefficients[variable - program.pieces]
            self._by_limit[:] = 0.0
            return self._row
        by_asset = self._cov.rows(program.asset_of.item(variable))
        np.multiply(program.by_piece(by_asset), self._scale, self._by_piece)
        self._by_limit[...] = self._limits_by_piece[variable]
        return self._row

    def rows(self, variables: Indices, out: Floats | None = None) -> Floats:
        """Return the rows of these variables, which must be in rising order."""
        program, pieces = self._program, self._program.pieces
        out = np.empty((len(variables), program.size)) if out is None else out
        count = int(variables.searchsorted(pieces))
        for first in range(0, count, BLOCK):
            block = variables[first : min(first + BLOCK, count)]
            by_asset = np.zeros((len(block), program.assets))
            if self._scale:
                self._cov.copy_rows(program.asset_of[block], by_asset)
            rows = out[first : first + len(block), :pieces]
            np.multiply(program.by_piece(by_asset), self._scale, out=rows)
        out[:count, pieces:] = self._limits_by_piece[variables[:count]]
        out[count:, :pieces] = program.coefficients[variables[count:] - pieces]
        out[count:, pieces:] = 0.0
        return out

    def times(self, inputs: Floats) -> Floats:
        program = self._program
        product = program.through_limits(inputs[: program.pieces], inputs[program.pieces :])
        if self._scale:
            gradient = self._cov.times(program.weights(inputs))
            product[: program.pieces] += program.by_piece(gradient) * self._scale
        return product
