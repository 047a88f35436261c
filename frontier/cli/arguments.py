"""The commands of `frontier`, and the flags that each takes."""

import argparse
from collections.abc import Sequence
from typing import Any

from frontier.cli.flags import add_flag, add_flags, add_scoped_flags, flag
from frontier.schema.analyses import BACKTEST, ORDERS, POSITION, RESAMPLE, SEARCH_TIME
from frontier.schema.estimation import FORECAST
from frontier.schema.kinds import FINITE, Unit
from frontier.schema.limits import OVERRIDES
from frontier.schema.page_state import SPACINGS
from frontier.schema.reading import OPTIONS
from frontier.schema.requests import PointQuery
from frontier.schema.server import SIZES
from frontier.schema.setting import Setting, declarations
from frontier.schema.validation import nearest
from frontier.version import VERSION

FORMATS = ("table", "csv", "json")
# The market is an option of reading, since it names a column of the files.
FORECAST_FLAGS = {name: setting for name, setting in FORECAST.items() if name not in OPTIONS}
# The flags that choose a point on the frontier, by the method of `Frontier` that each calls.
POINT_FLAGS = {
    method: declarations(PointQuery)[key]
    for method, key in (("at_return", "return"), ("at_risk", "risk"), ("max_sharpe", "risk_free"))
}
# The flags whose values may be negative.
SIGNED_FLAGS = {
    flag(name)
    for name, setting in (OVERRIDES | FORECAST_FLAGS | POINT_FLAGS).items()
    if setting.unit is Unit.SHARE
}
LOT = Setting("The shares in every asset's lot; 0 allows any fraction.", FINITE, name="lot")


def parsed(arguments: Sequence[str]) -> argparse.Namespace:
    """Parse a command line. For an unknown flag, the error suggests the nearest."""
    whole = _parser()
    given, unknown = whole.parse_known_args(_with_signs_attached(arguments))
    if unknown:
        misspelt = [word.partition("=")[0] for word in unknown if word.startswith("--")]
        suggestion = nearest(misspelt, map(flag, vars(given)))
        whole.error(f"unrecognized arguments: {' '.join(unknown)}. {suggestion}".strip())
    return given


def _parser() -> argparse.ArgumentParser:
    whole = argparse.ArgumentParser(prog="frontier", description="The exact efficient frontier.")
    whole.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = whole.add_subparsers(dest="command", required=True)
    for add_command in (_add_solve, _add_orders, _add_resample, _add_backtest, _add_store):
        add_command(commands)
    commands.add_parser("compile", help="compile the inner loops now, and not in the background")
    return whole


def _add_solve(commands: Any) -> None:
    command = _reading_command(commands, "solve", "solve the problem in some files")
    command.add_argument("--segments", action="store_true", help="List segments, not corners.")
    command.add_argument("--dots", type=int, metavar="N", help="List N evenly spaced portfolios.")
    command.add_argument("--spacing", choices=SPACINGS, default="return", help="Of the dots.")
    _add_search_time(command, "--time-limit", "--search-time")


def _add_orders(commands: Any) -> None:
    command = _reading_command(commands, "orders", "the trades to one portfolio, in shares")
    add_flags(command, ORDERS | {"lot": LOT})
    _add_search_time(command, "--search-time")
    point = command.add_mutually_exclusive_group(required=True)
    add_flags(point, POINT_FLAGS)
    point.add_argument("--min-variance", action="store_true", help="The point of least risk.")


def _add_resample(commands: Any) -> None:
    purpose = "how far the weights move when inputs are redrawn"
    add_flags(_reading_command(commands, "resample", purpose), RESAMPLE | {"position": POSITION})


def _add_backtest(commands: Any) -> None:
    command = _reading_command(commands, "backtest", "what the frontier earned, walking forward")
    # One risk-free rate serves the implied returns and the cash.
    settings = {name: setting for name, setting in BACKTEST.items() if name not in FORECAST_FLAGS}
    add_flags(command, settings | {"position": POSITION})


def _add_store(commands: Any) -> None:
    store = commands.add_parser(
        "store", help="show what a server's store holds, and reclaim space", allow_abbrev=False
    )
    store.add_argument("--reclaim", action="store_true", help="Delete what is expired or unused.")
    store.add_argument(
        "--older-than",
        type=_days,
        metavar="DAYS",
        help="Also delete unshared work and uploads older than this; links and named studies stay.",
    )


def _add_search_time(command: argparse.ArgumentParser, *flags: str) -> None:
    add_flag(command, SEARCH_TIME, *flags, dest="search_time", default=SEARCH_TIME.default)


def _reading_command(commands: Any, name: str, purpose: str) -> argparse.ArgumentParser:
    """Add a command that reads a problem from files, with the flags that such commands share."""
    command: argparse.ArgumentParser = commands.add_parser(
        name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
    )
    command.add_argument(
        "files", nargs="+", metavar="FILE", help="In any order; - is standard input."
    )
    command.add_argument("--format", choices=FORMATS, default="table")
    limits = command.add_argument_group("limits, which override the files'; as 0.05, 5% or inf")
    add_flags(limits, OVERRIDES)
    limits.add_argument("--total-risk", action="store_true", help="Do not track the benchmark.")
    forecast = command.add_argument_group("Black-Litterman, with --market or a table of views")
    add_flags(forecast, FORECAST_FLAGS)
    reading = command.add_argument_group("reading; NAME=VALUE sets one for one file or column")
    add_scoped_flags(reading, OPTIONS)
    add_flags(command.add_argument_group("the size of the input"), SIZES)
    return command


def _with_signs_attached(arguments: Sequence[str]) -> list[str]:
    """Join `--lower -inf` into one word, or argparse would take the -inf for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if joined and joined[-1] in SIGNED_FLAGS and not argument.startswith("--"):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _days(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of days, such as 7')
    return float(text)
