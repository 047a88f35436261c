"""Gives the kernels their machine code, from Numba's cache or from its compiler.

This is the one module that imports Numba, which takes longer than a small solve.
"""

import pickle
from collections.abc import Callable
from functools import cache as once
from types import NoneType
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numba
import numpy as np
from numba.core import config, event, types
from numba.core.caching import InTreeCacheLocator
from numba.extending import register_jitable, typeof_impl

from frontier.compiled import cache
from frontier.compiled.declarations import INNER_LOOPS, KERNELS, ArrayType, Kernel

# Division by zero gives infinity or NaN, as in NumPy.
OPTIONS: dict[str, Any] = {"error_model": "numpy", "no_cfunc_wrapper": True}
SCALARS = {float: types.float64, int: types.intp, bool: types.boolean}


class NotCachedError(Exception):
    """A kernel is not in the cache: it was removed, or is for another processor or Numba."""


class CacheLocator(InTreeCacheLocator):  # type: ignore[misc]
    """Points Numba to a kernel's folder. Unlike Numba's own, it accepts one that is read-only."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        self._folder = cache.folder_of(function.__module__)

    def get_cache_path(self) -> str:
        return str(self._folder)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "CacheLocator":
        return cls(function, file)


class _RefuseToCompile(event.Listener):  # type: ignore[misc]
    """Stops Numba from compiling one of our kernels. Other users of Numba are left alone."""

    def on_start(self, event: Any) -> None:
        if any(event.data["dispatcher"].py_func is kernel.source for kernel in KERNELS):
            raise NotCachedError

    def on_end(self, event: Any) -> None:
        pass


def load_kernels() -> None:
    """Load every kernel from the cache. Raise `NotCachedError` if one is not there."""
    with event.install_listener("numba:compile", _RefuseToCompile()):
        _attach_machine_code(may_compile=False)


def compile_kernels() -> None:
    """Load every kernel that is in the cache, and compile the others into it."""
    _attach_machine_code(may_compile=True)


def _attach_machine_code(may_compile: bool) -> None:
    if config.DISABLE_JIT:
        raise RuntimeError("NUMBA_DISABLE_JIT is set")
    _register_inner_loops()
    for kernel in KERNELS:
        dispatcher = _cached_dispatcher(kernel.source)
        hints = get_type_hints(kernel.source, include_extras=True)
        signature = tuple(_numba_type(hints[name]) for name in hints if name != "return")
        try:
            dispatcher.compile(signature)
        except (EOFError, pickle.UnpicklingError):  # a file was cut short, as by a crash
            if not may_compile:
                raise
            cache.discard(kernel.source.__module__)
            dispatcher.compile(signature)
        dispatcher.disable_compile()
        kernel.compiled = dispatcher


@once
def _register_inner_loops() -> None:
    for function, options in INNER_LOOPS.items():
        register_jitable(**options, **OPTIONS)(function)
    # A kernel is declared after those that it calls, which are therefore compiled before it.
    typeof_impl.register(Kernel)(lambda kernel, _: types.Dispatcher(kernel.compiled))


def _cached_dispatcher(source: Callable[..., Any]) -> Any:
    """Wrap a function for Numba, with our folder as its cache. Numba reads that setting at once."""
    before = config.CACHE_LOCATOR_CLASSES
    config.CACHE_LOCATOR_CLASSES = f"{__name__}.{CacheLocator.__name__}"
    try:
        return numba.njit(cache=True, nogil=True, **OPTIONS)(source)
    finally:
        config.CACHE_LOCATOR_CLASSES = before


def _numba_type(annotation: Any) -> Any:
    """Translate an annotation: a number, an array, a record, or a named tuple, perhaps None."""
    if get_origin(annotation) is Annotated:
        declared = get_args(annotation)[1]
        if not isinstance(declared, ArrayType):
            return numba.from_dtype(declared)
        element = numba.from_dtype(np.dtype(declared.dtype))
        return types.Array(element, declared.dimensions, "C", readonly=declared.is_read_only)
    if NoneType in get_args(annotation):
        return types.Optional(_numba_type(get_args(annotation)[0]))
    if annotation in SCALARS:
        return SCALARS[annotation]
    fields = get_type_hints(annotation, include_extras=True).values()
    return types.BaseTuple.from_types([_numba_type(field) for field in fields], annotation)
