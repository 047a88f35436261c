"""The sums and products of vectors that kernels share.

Kernels call no BLAS, since Numba would take SciPy's, whose idle threads stall NumPy's.
"""

from frontier.compiled.declarations import (
    FloatMatrix,
    FloatVector,
    IndexVector,
    ReadIndices,
    ReadMatrix,
    ReadVector,
    inner_loop,
    summing_loop,
)


@summing_loop
def dot(one: ReadVector, other: ReadVector) -> float:
    """Return the inner product, over the length of `one`."""
    total = 0.0
    for i in range(len(one)):
        total += one[i] * other[i]
    return total


@summing_loop
def squared_distance(one: ReadVector, other: ReadVector) -> float:
    total = 0.0
    for i in range(len(one)):
        total += (one[i] - other[i]) * (one[i] - other[i])
    return total


@summing_loop
def absolute_distance(one: ReadVector, other: ReadVector) -> float:
    total = 0.0
    for i in range(len(one)):
        total += abs(one[i] - other[i])
    return total


@inner_loop
def fill(out: FloatVector, value: float) -> None:
    for i in range(len(out)):
        out[i] = value


@inner_loop
def copy(out: FloatVector, source: ReadVector) -> None:
    for i in range(len(out)):
        out[i] = source[i]


@summing_loop
def add_multiple(out: FloatVector, share: float, vector: ReadVector) -> None:
    """Add `share` × `vector` to `out`."""
    for i in range(len(out)):
        out[i] += share * vector[i]


@summing_loop
def add_rows(out: FloatVector, matrix: ReadMatrix, rows: ReadIndices, shares: ReadVector) -> None:
    """Add `shares @ matrix[rows]` to `out`. Four rows are read at once, to write `out` less."""
    whole = len(rows) - len(rows) % 4
    for k in range(0, whole, 4):
        a, b, c, d = matrix[rows[k]], matrix[rows[k + 1]], matrix[rows[k + 2]], matrix[rows[k + 3]]
        p, q, r, s = shares[k], shares[k + 1], shares[k + 2], shares[k + 3]
        for i in range(len(out)):
            out[i] += p * a[i] + q * b[i] + r * c[i] + s * d[i]
    for k in range(whole, len(rows)):
        row, share = matrix[rows[k]], shares[k]
        for i in range(len(out)):
            out[i] += share * row[i]


@inner_loop
def worse(worst: float, value: float) -> float:
    """Return the greater of two residuals, or NaN if either is, so that no NaN passes a check."""
    return value if (value > worst) | (value != value) else worst


@inner_loop
def invert(matrix: FloatMatrix, size: int, swaps: IndexVector) -> None:
    """Invert a matrix's first `size` rows and columns in place, by Gauss–Jordan with row pivoting.

    A singular one is left with infinities or NaN. `swaps` is working space.
    """
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[best, k]):
                best = i
        swaps[k] = best
        for j in range(size):
            matrix[k, j], matrix[best, j] = matrix[best, j], matrix[k, j]
        pivot, matrix[k, k] = matrix[k, k], 1.0
        for j in range(size):
            matrix[k, j] /= pivot
        for i in range(size):
            if i != k:
                share, matrix[i, k] = -matrix[i, k], 0.0
                add_multiple(matrix[i, :size], share, matrix[k])
    for k in range(size - 1, -1, -1):
        for i in range(size):
            matrix[i, k], matrix[i, swaps[k]] = matrix[i, swaps[k]], matrix[i, k]
