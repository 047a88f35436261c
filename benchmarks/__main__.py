"""Prints the tables of docs/performance.md."""

import argparse
import os
import platform
from importlib.metadata import version

from benchmarks import analyses, experiment, holdings, load, page, ratios, scale

PARTS = [
    *("ratios", "scale", "harder", "memory", "analyses", "holdings", "experiment", "page", "load")
]


def main():
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--quick", action="store_true", help="small sizes, in about a minute")
    parser.add_argument(
        "--generator", metavar="FILE", help="has the problems for ratios, scale and page"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the experiment there")
    parser.add_argument("--orlib", metavar="DIR", help="has the port*.txt of the OR-Library")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")

    sizes, problems = ([500, 1000], 1) if given.quick else (list(experiment.PAPER), 5)
    actions = {
        "ratios": lambda: ratios.run(
            [n for n in sizes if n in (500, 1000, 3000)], min(problems, 3), given.generator
        ),
        "scale": lambda: scale.run(given.generator),
        "harder": ratios.harder_problems,
        "memory": ratios.memory,
        "experiment": lambda: experiment.run(
            sizes, problems, 10 if given.quick else 120, given.plot
        ),
        "analyses": analyses.run,
        "holdings": lambda: holdings.run(given.orlib),
        "page": lambda: page.run(given.generator),
        "load": load.run,
    }
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "scipy", "cvxcla", "clarabel")
    )
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}, {packages}"
    )
    for part in given.parts or (["ratios", "experiment"] if given.quick else PARTS):
        actions[part]()


if __name__ == "__main__":
    main()
