"""The parts of the benchmark, and how one is run.

A part is a function that takes the `Options` and yields the name and the text of each of its
blocks, as soon as that is measured.
"""

import multiprocessing
import os
import signal
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from benchmarks import blocks
from frontier.compiled.loading import LOADER

# Name: function, and blocks. The functions are named and not imported, so that a missing rival
# fails only the parts that need it.
PARTS = {
    "machine": ("machine:run", ["machine"]),
    "experiment": ("experiment:run", ["solvers", "whole-frontier", "one-point"]),
    "ratios": ("ratios:run", ["ratios"]),
    "kernels": ("kernels:run", ["kernels", "kernel-costs"]),
    "harder": ("ratios:harder_problems", ["harder"]),
    "scale": ("scale:run", ["scale"]),
    "memory": ("scale:memory", ["memory"]),
    "large": ("large:run", ["large"]),
    "analyses": ("analyses:run", ["analyses", "searched-analyses", "orders"]),
    "holdings": ("holdings:run", ["holdings"]),
    "orlib": ("holdings:or_library", ["orlib"]),
    "page": ("page:run", ["files", "page"]),
    "load": ("load:run", ["load"]),
}
HUNG_SECONDS, CLEAN_UP_SECONDS = 1200, 30


@dataclass(frozen=True)
class Options:
    """What a run was asked for. `root` has the pages to write, and is None to write nothing."""

    quick: bool
    generator: str | None
    orlib: str | None
    root: Path | None
    against: str | None = None


def run(part, options):
    """Run a part, and return whether it succeeded.

    It gets a new process, so that its crash, its memory and its threads reach no other part.
    """
    process = multiprocessing.get_context("spawn").Process(target=_measure, args=(part, options))
    process.start()
    process.join(HUNG_SECONDS)
    if process.is_alive():
        os.kill(process.pid, signal.SIGTERM)
        process.join(CLEAN_UP_SECONDS)
        process.kill()
        process.join()
    return process.exitcode == 0


def _measure(part, options):
    # As an exception, the signal lets the part stop its servers, and shows where it hung.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    function, names = PARTS[part]
    if part != "machine":
        LOADER.compile_and_load()
    for name, text in resolve_name(f"benchmarks.{function}")(options):
        assert name in names, f"{name} is no block of {part}"
        print(f"\n### {name}\n\n{text}", flush=True)
        if options.root:
            blocks.write(options.root / blocks.PAGE, name, text)
