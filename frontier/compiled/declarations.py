"""The decorators and the array types with which kernels are written. They import no Numba."""

from collections.abc import Callable
from typing import Annotated, Any, Generic, NamedTuple, ParamSpec, TypeVar

import numpy as np

from frontier.arrays import Floats, Indices, Mask

Parameters = ParamSpec("Parameters")
Returned = TypeVar("Returned")
Function = TypeVar("Function", bound=Callable[..., Any])


class ArrayType(NamedTuple):
    """What the compiler must know of a C-contiguous array. A read-only one accepts any other."""

    dtype: type
    dimensions: int
    is_read_only: bool = False


FloatVector = Annotated[Floats, ArrayType(np.float64, 1)]
FloatMatrix = Annotated[Floats, ArrayType(np.float64, 2)]
IndexVector = Annotated[Indices, ArrayType(np.intp, 1)]
IndexMatrix = Annotated[Indices, ArrayType(np.intp, 2)]
MaskVector = Annotated[Mask, ArrayType(np.bool_, 1)]
# These are for a kernel's own arguments. Within a named tuple, every array must be writable.
ReadVector = Annotated[Floats, ArrayType(np.float64, 1, is_read_only=True)]
ReadMatrix = Annotated[Floats, ArrayType(np.float64, 2, is_read_only=True)]
ReadIndices = Annotated[Indices, ArrayType(np.intp, 1, is_read_only=True)]


class Kernel(Generic[Parameters, Returned]):
    """Marks a function that Python calls compiled, for the types that its annotations give.

    It may be called only while `loading.kernels_are_loaded()`. It releases the GIL, and checks no
    index. It may call other kernels, and the functions that the decorators below mark.
    """

    compiled: Callable[Parameters, Returned]

    def __init__(self, source: Callable[Parameters, Returned]) -> None:
        self.source = source
        KERNELS.append(self)

    def __call__(self, *arguments: Parameters.args, **named: Parameters.kwargs) -> Returned:
        return self.compiled(*arguments, **named)


KERNELS: list[Kernel[..., Any]] = []
# Each function that kernels call, with the options that Numba compiles it with.
INNER_LOOPS: dict[Callable[..., Any], dict[str, Any]] = {}


def inner_loop(function: Function) -> Function:
    """Mark a function that kernels call. Its arithmetic is done exactly as it is written.

    It can make no array and return no view, which spares it the counting of references.
    """
    INNER_LOOPS[function] = {"_nrt": False, "fastmath": False}
    return function


def summing_loop(function: Function) -> Function:
    """Like `inner_loop`, but sums may be taken in any order, as BLAS does, for vector units."""
    # Neither of these lets the compiler assume that numbers are finite.
    INNER_LOOPS[function] = {"_nrt": False, "fastmath": {"reassoc", "contract"}}
    return function


def allocating_loop(function: Function) -> Function:
    """Like `inner_loop`, but it may make arrays, and call kernels."""
    INNER_LOOPS[function] = {"fastmath": False}
    return function
