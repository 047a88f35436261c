"""The `frontier` command."""

import io
import os
import sys
from collections.abc import Sequence

from frontier.cli import commands
from frontier.cli.arguments import parsed
from frontier.cli.flags import flag
from frontier.errors import FrontierError, IndefiniteError
from frontier.notes import QuestionError

COMMANDS = {
    "solve": commands.solve_command,
    "orders": commands.orders_command,
    "resample": commands.resample_command,
    "backtest": commands.backtest_command,
    "store": commands.store_command,
    "compile": commands.compile_command,
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. A refusal is printed, and exits with 1."""
    given = parsed(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        sys.stdout.write(COMMANDS[given.command](given))
        sys.stdout.flush()
    except FrontierError as error:
        print(f"error: {error_text(error)}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130  # as a shell reports it
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def error_text(error: FrontierError) -> str:
    """An error's message for the command line, with the flag that is its remedy."""
    if isinstance(error, IndefiniteError):
        return f"{error} The flag for that is --repair."
    if isinstance(error, QuestionError) and error.choice:
        option, _, scope = error.choice.key.partition("@")
        prefix = f'"{scope}="' if option in ("column", "role") else ""
        flags = [f"  {flag(option)} {prefix}{_word(value)}" for value in error.choice.options]
        return "\n".join([f"{error.question} Add one of:", *flags])
    return str(error)


def _word(value: str) -> str:
    return f'"{value}"' if " " in value else value
