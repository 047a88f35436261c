from contextlib import nullcontext

import pytest
from backends import HAS_KERNELS, numpy_alone


@pytest.fixture(scope="module", autouse=True, params=["kernels"] * HAS_KERNELS + ["numpy"])
def backend(request):
    """Run each of the engine's tests with the kernels, and without them."""
    with numpy_alone() if request.param == "numpy" else nullcontext():
        yield
