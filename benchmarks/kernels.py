"""What the kernels gain over NumPy alone, or over an earlier release; and what they cost a start."""

import os
import pickle
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.blocks import ROOT
from benchmarks.measure import megabytes, seconds, settle, table, timed
from benchmarks.problems import generators, or_library_figures

ROUNDS = 7
SMALL_PROBLEM = "Asset,Return,A,B\nA,0.04,0.01,0\nB,0.1,0,0.04\n"
LOADING = """
import mmap, time, frontier
from frontier.compiled.loading import LOADER
resident = lambda: mmap.PAGESIZE * int(open("/proc/self/statm").read().split()[1])
before, started = resident(), time.perf_counter()
LOADER.compile_and_load()
print(time.perf_counter() - started, resident() - before)
"""


def run(options):
    with tempfile.TemporaryDirectory() as name:
        yield "kernels", _gains(options, Path(name))
        if not (options.quick or options.against):
            yield "kernel-costs", _costs(Path(name))


def _inputs(options):
    dense = generators(options.generator).dense
    figures = {n: (case.mu, case.cov) for n in (30, 500, 1000) for case in [dense(n, 0)]}
    holdings = {"30 assets": figures[30]}
    if options.orlib:
        paths = [Path(options.orlib, f"port{number}.txt") for number in (1, 2, 5)]
        holdings = {path.stem: or_library_figures(path) for path in paths}
    history = np.random.default_rng(0).multivariate_normal(*figures[30], 300)
    return {"dense": figures, "history": history, "holdings": holdings}


def _gains(options, folder):
    """Time each case in two lasting processes, by turns, so that a busy host slows both alike."""
    (inputs := folder / "inputs").write_bytes(pickle.dumps(_inputs(options)))
    other = folder if options.against else ROOT
    if options.against:
        archive = subprocess.check_output(["git", "archive", options.against, "frontier"], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    with ExitStack() as stack:
        sides = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", ROOT / "benchmarks/kernel_cases.py", inputs],
                    env=os.environ | {"PYTHONPATH": str(tree), "FRONTIER_KERNELS": mode},
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for tree, mode in ((other, "never"), (ROOT, "always"))
        ]
        _, names = (side.stdout.readline().rstrip("\n").split("\t") for side in sides)
        rows = [_row(name, sides, 1 if options.quick else ROUNDS) for name in names]
    return table(["", options.against or "NumPy alone", "with kernels", "ratio"], rows)


def _row(name, sides, rounds):
    def time_of(side):
        settle()
        print(name, file=side.stdin, flush=True)
        return float(side.stdout.readline())

    _, *pairs = [[time_of(side) for side in sides] for _ in range(1 + rounds)]
    slow, quick = np.median(pairs, axis=0)
    return [name, seconds(slow), seconds(quick), f"{slow / quick:.1f}×"]


def _costs(folder):
    """Time a small command on a fresh install, the compiler, and loading what it made."""
    (path := folder / "small.csv").write_text(SMALL_PROBLEM)

    def output(*arguments, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")} | variables
        return subprocess.check_output(
            [sys.executable, *arguments], cwd=ROOT, env=environment, stderr=subprocess.DEVNULL
        )

    def command(mode):
        return timed(lambda: output("-m", "frontier", "solve", path, FRONTIER_KERNELS=mode))[0]

    fresh, never = np.median([[command("auto"), command("never")] for _ in range(ROUNDS)], axis=0)
    compiling, _ = timed(lambda: output("-m", "frontier", "compile"))
    loads = [list(map(float, output("-c", LOADING).split())) for _ in range(3)]
    took, memory = map(median, zip(*loads, strict=True))
    rows = [
        ["`frontier solve` of two assets, on a fresh install", seconds(fresh)],
        ["the same with `FRONTIER_KERNELS=never`", seconds(never)],
        ["`frontier compile`, once for an install", seconds(compiling)],
        ["loading the kernels, once for a process", f"{seconds(took)}, and {megabytes(memory)}"],
    ]
    return table(["", "time"], rows)
