"""The product of a path's moves with a matrix Σ, which its figures and its certificate need."""

import numpy as np

from frontier.compiled.declarations import (
    FloatMatrix,
    IndexVector,
    Kernel,
    ReadIndices,
    ReadMatrix,
    summing_loop,
)
from frontier.compiled.vectors import add_rows, copy, fill

NEAR = 16  # moves that are multiplied together
STRIP = 256  # columns that are summed together, so that their part of Σ stays in the cache


@Kernel
def multiply_moves(out: FloatMatrix, moves: ReadMatrix, cov: ReadMatrix, rows: ReadIndices) -> None:
    """Write `moves @ cov[rows]`.

    Few weights change between knots that are near, so the others are multiplied once for them all.
    """
    width = len(rows)
    chosen, shares = np.empty(width + 2, np.intp), np.empty((NEAR, width + 2))
    is_varying = np.empty(width, np.bool_)
    for first in range(0, len(moves), NEAR):
        near, products, count = moves[first : first + NEAR], out[first : first + NEAR], 0
        for k in range(width):
            is_varying[k] = False
        for knot in range(1, len(near)):
            for k in range(width):
                is_varying[k] |= near[knot, k] != near[0, k]
        for k in range(width):
            chosen[count], shares[0, count] = rows[k], near[0, k]
            count += not is_varying[k] and near[0, k] != 0
        fill(products[0], 0.0)
        add_rows(products[0], cov, chosen[:count], shares[0])
        for knot in range(1, len(near)):
            copy(products[knot], products[0])

        count = 0
        for k in range(width):
            if is_varying[k]:
                chosen[count] = rows[k]
                for knot in range(len(near)):
                    shares[knot, count] = near[knot, k]
                count += 1
        whole, triples = len(near) - len(near) % 4, count - count % 3
        for start in range(0, out.shape[1], STRIP):
            for knot in range(0, whole, 4):
                _add_strip(products[knot:], shares[knot:], cov, chosen[:triples], start)
        for knot in range(len(near)):
            done = triples if knot < whole else 0
            add_rows(products[knot], cov, chosen[done:count], shares[knot, done:])


@summing_loop
def _add_strip(
    out: FloatMatrix, shares: FloatMatrix, cov: ReadMatrix, rows: IndexVector, start: int
) -> None:
    """Add `shares @ cov[rows]` to a strip of four rows of `out`, three rows of `cov` at a time."""
    strip = slice(start, start + STRIP)
    p, q, r, s = out[0, strip], out[1, strip], out[2, strip], out[3, strip]
    for k in range(0, len(rows), 3):
        a, b, c = cov[rows[k], strip], cov[rows[k + 1], strip], cov[rows[k + 2], strip]
        pa, pb, pc = shares[0, k], shares[0, k + 1], shares[0, k + 2]
        qa, qb, qc = shares[1, k], shares[1, k + 1], shares[1, k + 2]
        ra, rb, rc = shares[2, k], shares[2, k + 1], shares[2, k + 2]
        sa, sb, sc = shares[3, k], shares[3, k + 1], shares[3, k + 2]
        for j in range(len(p)):
            x, y, z = a[j], b[j], c[j]
            p[j] = p[j] + pa * x + pb * y + pc * z
            q[j] = q[j] + qa * x + qb * y + qc * z
            r[j] = r[j] + ra * x + rb * y + rc * z
            s[j] = s[j] + sa * x + sb * y + sc * z
