"""The flags of the commands."""

import argparse
from collections.abc import Sequence
from typing import Any

from frontier.analysis.resampling import DRAWS
from frontier.core.curve import SPACINGS
from frontier.core.holdings import TIME_LIMIT as SEARCH_TIME
from frontier.core.orders import TIME_LIMIT
from frontier.estimation.views import RISK_AVERSION, TAU
from frontier.reading.context import OPTIONS

FORMATS = ("table", "csv", "json")
LIMIT_HELP = {
    "lower": "minimum weight of every asset, such as 0, -0.1, -10%% or -inf",
    "upper": "maximum weight of every asset",
    "max_turnover": "limit on one-way turnover from the current weights",
    "max_gross": "limit on the sum of absolute weights; 130/30 is 1.6",
    "max_active": "limit on each weight's distance from the benchmark's",
    "min_position": "each weight is zero, or at least this in size",
}
BUDGET_HELP = (
    "what the weights add up to: 1 by default, 0 for dollar neutral, or a range as 0.9,1.1"
)


def reading_options(given: argparse.Namespace) -> dict[str, str]:
    """`--units percent` holds for all; `--role prices.csv=history` for one file or column."""
    options = {}
    for option in OPTIONS:
        for text in getattr(given, option) or []:
            scope, _, value = text.rpartition("=")
            options[f"{option}@{scope}" if scope else option] = value
    return options


def parser() -> argparse.ArgumentParser:
    whole = argparse.ArgumentParser(prog="frontier", description="The exact efficient frontier.")
    commands = whole.add_subparsers(dest="command", required=True)
    command = _with_files(commands, "solve", "solve the problem in some files")
    output = command.add_argument_group("output")
    output.add_argument("--format", choices=FORMATS, default="table")
    output.add_argument(
        "--segments", action="store_true", help="list the segments, not the corners"
    )
    output.add_argument("--dots", type=int, metavar="N", help="list N evenly spaced portfolios")
    output.add_argument("--spacing", choices=SPACINGS, default="return", help="of the dots")
    _add_search_time(command, "--time-limit", "--search-time")
    _add_orders(commands)
    _add_trials(commands)
    store = commands.add_parser(
        "store", help="show what a server's store holds, and reclaim space", allow_abbrev=False
    )
    store.add_argument("--reclaim", action="store_true", help="delete what is expired or unused")
    store.add_argument(
        "--older-than",
        type=_days,
        metavar="DAYS",
        help="also delete unshared work and uploads older than this; links stay",
    )
    return whole


def _add_search_time(command: argparse.ArgumentParser, *flags: str) -> None:
    text = f"for the search under --max-holdings or --min-position; default: {SEARCH_TIME:g}"
    command.add_argument(
        *flags, dest="search_time", type=float, default=SEARCH_TIME, metavar="SECONDS", help=text
    )


def _add_orders(commands: Any) -> None:
    command = _with_files(commands, "orders", "the trades to one portfolio, in shares")
    command.add_argument(
        "--value", type=float, help="of the portfolio; default: that of the shares held"
    )
    _add_search_time(command, "--search-time")
    command.add_argument(
        "--lot", type=float, metavar="N", help="shares in every asset's lot; 0 allows any fraction"
    )
    command.add_argument(
        "--time-limit", type=float, default=TIME_LIMIT, metavar="SECONDS", help="for the rounding"
    )
    command.add_argument("--format", choices=FORMATS, default="table")
    point = command.add_mutually_exclusive_group(required=True)
    point.add_argument("--at-return", type=_share, metavar="X")
    point.add_argument("--at-risk", type=_share, metavar="X")
    point.add_argument("--max-sharpe", type=_share, metavar="RATE", help="at this risk-free rate")
    point.add_argument("--min-variance", action="store_true")


def _add_trials(commands: Any) -> None:
    resample = _with_files(commands, "resample", "how far the weights move when inputs are redrawn")
    resample.add_argument("--draws", type=int, metavar="N", help=f"default: {DRAWS}")
    resample.add_argument("--seed", type=int, metavar="N")
    resample.add_argument("--periods", type=int, metavar="N", help="draw this many normal returns")
    resample.add_argument("--periods-per-year", type=float, metavar="N", help="of those returns")
    backtest = _with_files(commands, "backtest", "what the frontier earned, walking forward")
    backtest.add_argument("--window", type=int, metavar="N", help="periods to estimate from")
    backtest.add_argument("--every", type=int, metavar="N", help="periods between trades")
    backtest.add_argument(
        "--cost", type=_share, metavar="X", help="of each trade: 0.001 or 0.1%% is 10 bp"
    )
    for command, shown in (resample, "weights"), (backtest, "returns"):
        text = f"list the {shown} here, from 0 at the least risk to 1 at the top"
        command.add_argument("--position", type=_share, metavar="X", help=text)
        command.add_argument("--format", choices=FORMATS, default="table")


def _with_files(commands: Any, name: str, purpose: str) -> argparse.ArgumentParser:
    """A command that reads a problem."""
    command: argparse.ArgumentParser = commands.add_parser(
        name, help=purpose, description=f"{purpose.capitalize()}.", allow_abbrev=False
    )
    command.add_argument(
        "files", nargs="+", metavar="FILE", help="in any order; - is standard input"
    )
    limits = command.add_argument_group("limits, which override the files'")
    for key, description in LIMIT_HELP.items():
        limits.add_argument(flag(key), type=_share, metavar="X", help=description)
    limits.add_argument("--max-holdings", type=int, metavar="N", help="hold at most N assets")
    limits.add_argument("--total-risk", action="store_true", help="do not track the benchmark")
    limits.add_argument("--budget", type=_budget, metavar="X", help=BUDGET_HELP)
    views = command.add_argument_group("Black-Litterman, with --market or a table of views")
    views.add_argument("--risk-aversion", type=float, metavar="X", help=f"default: {RISK_AVERSION}")
    views.add_argument(
        "--risk-free",
        type=_share,
        metavar="X",
        help="added to implied returns; a backtest's rate on cash",
    )
    views.add_argument("--tau", type=float, metavar="X", help=f"default: {TAU}")
    views.add_argument(
        "--update-cov", action="store_const", const=True, help="add the means' doubt to the risks"
    )
    reading = command.add_argument_group("reading; NAME=VALUE sets one for one file or column")
    for key, description in OPTIONS.items():
        if description.startswith("yes: "):
            reading.add_argument(
                flag(key), action="append_const", const="yes", help=description[5:]
            )
        else:
            reading.add_argument(flag(key), action="append", metavar="VALUE", help=description)
    reading.add_argument("--max-assets", type=int, metavar="N", help="refuse more assets than this")
    reading.add_argument("--max-constraints", type=int, metavar="N", help="or more constraints")
    reading.add_argument(
        "--max-mb", type=float, metavar="N", help="refuse more megabytes than this"
    )
    return command


def with_signs_attached(arguments: Sequence[str]) -> list[str]:
    """argparse would take the -inf of `--lower -inf` for a flag."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and joined[-1]
            in ("--lower", "--upper", "--budget", "--at-return", "--max-sharpe", "--risk-free")
            and not argument.startswith("--")
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number such as 0.05 or 5%') from None


def _days(text: str) -> float:
    if not text.replace(".", "", 1).isdecimal():
        raise argparse.ArgumentTypeError(f'"{text}" is not a number of days, such as 7')
    return float(text)


def _budget(text: str) -> float | list[float]:
    try:
        ends = [_share(end) for end in text.split(",", 1)]
    except argparse.ArgumentTypeError as error:
        raise argparse.ArgumentTypeError(f"{error}, or a range such as 0.9,1.1 or -inf,1") from None
    return ends if len(ends) > 1 else ends[0]


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")
