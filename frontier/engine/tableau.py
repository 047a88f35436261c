"""The KKT matrix swept on the free variables: how a state responds to each of its inputs."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from frontier.arrays import Floats
from frontier.engine import tolerances
from frontier.engine.explicit_tableau import ExplicitTableau
from frontier.engine.factor_tableau import FactorTableau
from frontier.engine.initial_tableau import InitialTableau
from frontier.engine.kernels.arrays import FactorArrays, RunRecord, TableauArrays
from frontier.engine.program import Program

# Rank-one terms wait until this many can be added by one matrix product. Adding each at once
# would write the whole tableau at every corner, which is bound by memory and far slower.
BATCH = 96
# A step on an explicit tableau costs as much as reading this share of its rows.
STORING_PAYS = 1 / 14

NO_MATRIX = np.zeros((0, 0))


class KernelBase(NamedTuple):
    """A tableau's base for a kernel: Σ or the `factors`, and each `row` that it cannot read."""

    cov: Floats
    factors: FactorArrays | None
    row: Callable[[int], Floats] | None


def most_unstored(size: int) -> float:
    """Return the count of swept variables, among this many, from which a stored tableau pays."""
    return BATCH + STORING_PAYS * size


class Tableau:
    """The symmetric G for which a change of state is G @ a change of inputs.

    A fixed variable's input is its value, and a free one's is minus its reduced cost. While every
    piece is fixed and every slack is free, G is [[H, A'], [A, 0]]. The variables that differ from
    that are *swept*, and `signs` is 1 for those that are pieces, −1 for slacks, and otherwise 0.

    G is held as a base, less the rows and columns pivoted on since, plus `terms' @ mix @ terms`.
    """

    def __init__(self, program: Program, signs: Floats, scale: float) -> None:
        """Factorise from the data, or raise `LinAlgError` if the swept part is singular.

        `scale` turns Σ into H.
        """
        self._program, self._size, self.updates = program, program.size, 0
        self._count = self._head = 0
        self._kept, self._has_small_divisors = np.ones(program.size), False
        self._base: InitialTableau | ExplicitTableau | FactorTableau
        swept = signs.nonzero()[0]
        if scale and (low_rank := program.model.cov.low_rank):
            self._base = sweep = FactorTableau(program, low_rank, signs, scale)
            self.norm, self._has_small_divisors = sweep.norm, sweep.is_ill_conditioned
            self._allocate(0, sweep.batch)
            return
        self._base = InitialTableau(program, scale)
        self._allocate(len(swept), min(BATCH, 2 * program.size) if scale else 0)
        terms = self._base.rows(swept, self._terms[: len(swept)])
        inverse = np.linalg.inv(terms.take(swept, 1))
        self.norm = float(np.sqrt(np.vdot(inverse, inverse)))  # as it was at the start
        self._kept[swept] = 0.0
        terms *= self._kept
        terms[np.arange(len(swept)), swept] = signs[swept]
        np.negative(inverse, out=self._mix[: len(swept), : len(swept)])

    @property
    def is_ill_conditioned(self) -> bool:
        """Whether the tableau was nearly singular when factorised, and so has lost digits."""
        return self._has_small_divisors or self.norm > 1 / tolerances.SMALL_PIVOT

    @property
    def base_matrix(self) -> Floats | None:
        """Σ, if that is the base and is held as a matrix that a kernel can read. Otherwise None."""
        is_initial = isinstance(self._base, InitialTableau)
        return self._program.model.cov.dense_matrix() if is_initial else None

    def lend(self, run: RunRecord) -> tuple[TableauArrays, KernelBase]:
        """Give a kernel the terms and the base, until `take_back`."""
        base, head, cov = self._base, self._head, self.base_matrix
        run["term_count"] = self._count
        factors = base.arrays if isinstance(base, FactorTableau) else None
        mix = self._mix[:head, :head].copy(), self._mix.diagonal().copy()
        arrays = TableauArrays(self._terms, *mix, np.zeros(0, np.intp), self._kept)
        return arrays, KernelBase(NO_MATRIX if cov is None else cov, factors, base.row)

    def take_back(self, run: RunRecord, arrays: TableauArrays) -> None:
        """Count the terms that a kernel's run has added."""
        np.fill_diagonal(self._mix, arrays.diagonal)
        self.updates += int(run["term_count"]) - self._count
        self._count = int(run["term_count"])
        self.is_full = self._count == len(self._terms)

    def column(self, variable: int) -> Floats:
        """Return one column of G, as a new array."""
        count = self._count
        terms = self._terms[:count]
        column: Floats = (self._mix[:count, :count] @ terms[:, variable]).dot(terms)
        if self._kept.item(variable):
            row = self._base.row(variable)
            row *= self._kept
            column += row
        return column

    def times(self, inputs: Floats) -> Floats:
        """Return G @ `inputs`."""
        product = self._base.times(inputs * self._kept) * self._kept
        terms, mix = self._terms[: self._count], self._mix[: self._count, : self._count]
        product += (mix @ terms.dot(inputs)).dot(terms)
        return product

    def pivot(self, variable: int, column: Floats, sign: float) -> None:
        """Free the variable (sign 1) or fix it (−1). Its `column` is overwritten."""
        count = self._count
        self._mix[count, count] = -1.0 / column.item(variable)
        self._terms[:count, variable] = self._kept[variable] = 0.0
        column[variable] = sign
        self._terms[count] = column
        self._count += 1
        self.updates += 1
        self.is_full = self._count == len(self._terms)

    def make_room(self, signs: Floats) -> bool:
        """Fold the rank-one terms into an explicit base, to make room for more.

        Returns False, and changes nothing, if a new tableau would be quicker.
        """
        base, is_few = self._base, np.count_nonzero(signs) < most_unstored(self._size)
        if is_few or isinstance(base, FactorTableau):
            return False
        stored = (
            ExplicitTableau(self._program, base, signs)
            if isinstance(base, InitialTableau)
            else base
        )
        stored.update(self._kept, self._terms, self._mix, signs, self.column)
        self._base = stored
        self._kept[:] = 1.0
        self._allocate(0, BATCH)
        return True

    def _allocate(self, count: int, room: int) -> None:
        """Allocate the arrays for `count` terms in use, and `room` more."""
        self._terms, self._mix = np.empty((count + room, self._size)), np.zeros((count + room,) * 2)
        self._count = count
        self._head = count  # after its first rows, `mix` is diagonal
        self.is_full = False
