"""Measures the figures of docs/performance.md, and writes them there and into the README."""

import argparse
import os
import shutil
import sys
from functools import partial
from pathlib import Path

from benchmarks import blocks, machine, parts
from benchmarks.measure import seconds, timed

QUICK_PARTS = ["machine", "experiment", "ratios"]
THREAD_LIMITS = ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"]


def main():
    given = _arguments()
    options = parts.Options(given.quick, given.generator, given.orlib, _root(given), given.against)
    if not given.quick:
        for name in THREAD_LIMITS:  # the page says which parts have one thread
            os.environ.pop(name, None)
    failed = []
    for part in given.parts:
        took, succeeded = timed(partial(parts.run, part, options))
        print(f"\n{part} {'took' if succeeded else 'FAILED after'} {seconds(took)}.", flush=True)
        if not succeeded:
            failed.append(part)
    if options.root:
        page = blocks.read(options.root / blocks.PAGE)
        blocks.write(options.root / blocks.README, "headline", blocks.headline(page))
        print(f"\nWrote {blocks.PAGE} and {blocks.README} in {options.root}.")
        if page["machine"] != machine.description():
            print("The page names other hardware or versions. Run every part before you commit it.")
    if failed:
        sys.exit(f'Some blocks keep their old figures. Run: make bench ARGS="{" ".join(failed)}"')


def _arguments():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"all, or any of {', '.join(parts.PARTS)}"
    )
    parser.add_argument("--quick", action="store_true", help="small sizes; writes nothing")
    parser.add_argument(
        "--generator",
        metavar="FILE",
        help="has the problems for ratios, kernels, scale, memory and page; writes nothing",
    )
    parser.add_argument("--orlib", metavar="DIR", help="has the port*.txt of the OR-Library")
    parser.add_argument(
        "--against", metavar="COMMIT", help="the part kernels compares with it; writes nothing"
    )
    parser.add_argument(
        "--into",
        metavar="DIR",
        type=Path,
        help="write to copies of the pages there, whatever the other flags",
    )
    given = parser.parse_args()
    if unknown := set(given.parts) - {"all", *parts.PARTS}:
        parser.error(f"no such part: {', '.join(unknown)}")
    if "orlib" in given.parts and not given.orlib:
        parser.error("the part orlib needs --orlib DIR")
    if given.quick and not given.parts:
        given.parts = QUICK_PARTS
    elif "all" in given.parts or not given.parts:
        given.parts = [part for part in parts.PARTS if part != "orlib"]
    if given.orlib and not given.against and "orlib" not in given.parts:
        given.parts = [*given.parts, "orlib"]
    return given


def _root(given):
    """The folder whose pages get the results, or None. Only the standard problems go in ours."""
    if not given.into:
        return None if given.quick or given.generator or given.against else blocks.ROOT
    for name in (blocks.PAGE, blocks.README, blocks.PLOT):
        if not (copy := given.into / name).exists():
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(blocks.ROOT / name, copy)
    return given.into


if __name__ == "__main__":
    main()
