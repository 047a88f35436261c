"""The hardware and the versions behind the figures."""

import os
import platform
import re
import textwrap
from importlib.metadata import distributions
from pathlib import Path

PACKAGES = [
    "NumPy",
    "SciPy",
    "pandas",
    "Numba",
    "cvxcla",
    "PyPortfolioOpt",
    "Clarabel",
    "PIQP",
    "skfolio",
]


def run(_options):
    yield "machine", description()


def description():
    """The page's paragraph on the hardware and the versions."""
    info = Path("/proc/cpuinfo")
    processors = info.read_text() if info.exists() else ""
    model = re.search(r"model name\s*: (.+)", processors)
    kind = "a virtual machine" if "hypervisor" in processors else "a machine"
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    versions = ", ".join(
        f"{name} {found.version}" for name in PACKAGES for found in distributions(name=name)
    )
    return textwrap.fill(
        f"**Hardware:** {kind} with {os.cpu_count()} cores ({model[1] if model else platform.machine()}) "
        f"and {memory:.0f} GB, on {platform.system()}; Python {platform.python_version()}, {versions}.",
        105,
    )
