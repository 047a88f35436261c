"""The compiled loop of the check of a covariance matrix."""

from frontier.compiled.declarations import Kernel, ReadMatrix

BAND = 8  # rows, whose mirror image is one line of the processor's cache wide


@Kernel
def is_symmetric(matrix: ReadMatrix) -> bool:
    """Whether every entry equals its mirror image, which no NaN does."""
    whole, differs = len(matrix) - len(matrix) % BAND, False
    for first in range(0, whole, BAND):
        band = matrix[first:]
        for j in range(first + BAND):
            mirror = matrix[j, first:]
            for i in range(BAND):
                differs |= band[i, j] != mirror[i]
        if differs:
            return False
    for i in range(whole, len(matrix)):
        for j in range(i + 1):
            differs |= matrix[i, j] != matrix[j, i]
    return not differs
