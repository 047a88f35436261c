"""A tableau that is stored entry by entry, for when many variables are free."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array

from frontier.arrays import Floats, Indices
from frontier.engine.initial_tableau import BLOCK, InitialTableau
from frontier.engine.program import Program


class ExplicitTableau:
    """A stored tableau, with rows and columns only for its *members*.

    The members are the slacks, and about one piece of each asset. Two pieces of an asset differ in
    nothing but the limits, so their reduced costs differ by a sum of multipliers. That gives the
    entry of any other piece from the members' entries and inputs:

        G = by_entry @ stored @ by_entry' + by_input @ by_entry' + by_entry @ by_input'
    """

    def __init__(self, program: Program, base: InitialTableau, signs: Floats) -> None:
        self._program = program
        spare = min(len(program.model.radii), program.pieces - program.assets)
        self._members = np.r_[: program.assets + spare, program.pieces : program.size]
        self._members = members = np.sort(self._members_for(signs))
        self._stored = _BlockTriangle(
            len(members), lambda slots: base.rows(members[slots]).take(members, 1)
        )

    def update(
        self,
        kept: Floats,
        terms: Floats,
        mix: Floats,
        signs: Floats,
        column: Callable[[int], Floats],
    ) -> None:
        """Absorb the pivots of the `Tableau` that has this one as its base.

        Rows and columns that are not `kept` are cleared, and `terms' @ mix @ terms` is added.
        `signs` and `column` are that tableau's, and supply the new members and their rows.
        """
        before, members = self._members, self._members_for(signs)
        rows = {
            slot: column(members.item(slot))[members]
            for slot in np.flatnonzero(members != before).tolist()
        }
        member_terms = np.asarray(terms.take(before, 1))
        self._stored.update(np.flatnonzero(kept[before] == 0), member_terms, mix @ member_terms)
        for slot, row in rows.items():
            self._stored.put(slot, row)
        self._members = members
        self._by_entry, self._by_input = self._maps(signs)

    def row(self, variable: int) -> Floats:
        entries: Floats = np.zeros(len(self._members))
        inputs = entries.copy()
        for slot, share in _row_entries(self._by_entry, variable):
            entries[:] += self._stored.row(slot) * share
            inputs[slot] = share
        if len(entries) == self._program.size:
            return entries
        for slot, share in _row_entries(self._by_input, variable):
            entries[slot] += share
        return np.asarray(self._by_entry @ entries + self._by_input @ inputs)

    def times(self, inputs: Floats) -> Floats:
        folded = self._by_entry.T @ inputs
        entries = self._stored.times(folded) + self._by_input.T @ inputs
        return np.asarray(self._by_entry @ entries + self._by_input @ folded)

    def _members_for(self, signs: Floats) -> Indices:
        """Choose the members, so that every free piece is one.

        A newly free piece takes the slot of a fixed piece whose asset has another member.
        """
        program, members = self._program, self._members.copy()
        newcomers = np.setdiff1d(np.flatnonzero(signs > 0), members)
        assets = program.asset_of[members[members < program.pieces]]
        counts = np.bincount(np.append(assets, program.asset_of[newcomers]))
        spared = np.flatnonzero((counts[assets] > 1) & (signs[members[: len(assets)]] == 0))
        waiting = newcomers.tolist()
        for slot in spared.tolist():
            if waiting and counts[assets[slot]] > 1:
                counts[assets[slot]] -= 1
                members[slot] = waiting.pop()
        if waiting:
            raise np.linalg.LinAlgError("More pieces are free than the limits can tell apart.")
        return np.asarray(members)

    def _maps(self, signs: Floats) -> tuple[csr_array, csr_array]:
        """Build the sparse matrices `by_entry` and `by_input` of the class's formula."""
        program, members, slots = self._program, self._members, np.arange(len(self._members))
        slot_of_asset = np.empty(program.assets, dtype=np.intp)
        slot_of_asset[program.asset_of[members[: -program.limits]]] = slots[: -program.limits]
        others = np.setdiff1d(np.arange(program.pieces), members)
        siblings, kinked = slot_of_asset[program.asset_of[others]], len(program.model.rows)
        differences = program.matrix[kinked:, members[siblings]] - program.matrix[kinked:, others]
        # A piece's reduced cost is a sum of these shares of members' reduced costs.
        shares = np.append(np.ones(len(others)), differences)
        sources = np.append(siblings, np.repeat(slots[-program.limits :][kinked:], len(others)))
        targets = np.tile(others, 1 + len(differences))
        is_free = (signs[members] + program.is_slack[members] > 0)[sources]
        shape = program.size, len(members)
        itself = csr_array((np.ones(len(members)), (members, slots)), shape)
        by_entry, by_input = (
            csr_array((shares[chosen], (targets[chosen], sources[chosen])), shape)
            for chosen in (~is_free, is_free)
        )
        return csr_array(itself + by_entry), -by_input


def _row_entries(matrix: csr_array, row: int) -> "zip[tuple[int, float]]":
    """Return the column and the value of each stored entry in a row of a sparse matrix."""
    span = slice(matrix.indptr[row], matrix.indptr[row + 1])
    return zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)


class _BlockTriangle:
    """A symmetric matrix, kept as blocks of rows from the diagonal rightwards to halve the work."""

    def __init__(self, size: int, rows: Callable[[slice], Floats]) -> None:
        self._size = size
        self._blocks = {
            first: rows(slice(first, first + BLOCK))[:, first:].copy()
            for first in range(0, size, BLOCK)
        }

    def update(self, cleared: Indices, terms: Floats, scaled: Floats) -> None:
        """Zero the `cleared` rows and columns, and add `terms' @ scaled`."""
        spare = np.empty(BLOCK * self._size)
        for first, block in self._blocks.items():
            local = cleared[cleared >= first] - first
            block[:, local] = block[local[local < BLOCK]] = 0.0
            added = spare[: block.size].reshape(block.shape)
            block += np.matmul(terms[:, first : first + BLOCK].T, scaled[:, first:], out=added)

    def row(self, index: int) -> Floats:
        start = index - index % BLOCK
        above = [self._blocks[first][:, index - first] for first in range(0, start, BLOCK)]
        return np.concatenate([*above, self._blocks[start][index - start]])

    def put(self, index: int, row: Floats) -> None:
        """Overwrite one row, and so its column too."""
        start = index - index % BLOCK
        for first in range(0, start + 1, BLOCK):
            self._blocks[first][:, index - first] = row[first : first + BLOCK]
        self._blocks[start][index - start] = row[start:]

    def times(self, vector: Floats) -> Floats:
        product = np.zeros(len(vector))
        for first, block in self._blocks.items():
            span = slice(first, first + BLOCK)
            product[span] += block @ vector[first:]
            product[span.stop :] += vector[span] @ block[:, BLOCK:]
        return product
