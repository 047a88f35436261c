"""The matrix of a node's relaxation."""

from frontier.compiled.declarations import FloatMatrix, Kernel, ReadMatrix, ReadVector


@Kernel
def write_penalised(
    out: FloatMatrix, base: ReadMatrix, shift: ReadVector, roots: ReadVector
) -> None:
    """Write `base` + diag(`shift`) + `roots` `roots`', which `_PenalisedRisk` stands for."""
    for i in range(len(roots)):
        row, given, root = out[i], base[i], roots[i]
        for j in range(len(roots)):
            row[j] = given[j] + root * roots[j]
        row[i] += shift[i]
