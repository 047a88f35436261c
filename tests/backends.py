"""Switches between the kernels and NumPy alone."""

import os
from contextlib import contextmanager

import pytest

from frontier.compiled.loading import LOADER

# With FRONTIER_KERNELS=never, all tests run on NumPy alone.
HAS_KERNELS = os.environ.get("FRONTIER_KERNELS") != "never"
SERVER_KERNELS = "auto" if HAS_KERNELS else "never"
needs_kernels = pytest.mark.skipif(not HAS_KERNELS, reason="FRONTIER_KERNELS is never")


@contextmanager
def numpy_alone():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRONTIER_KERNELS", "never")
        patch.setattr(LOADER, "is_loaded", False)
        yield
