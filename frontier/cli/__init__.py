"""The `frontier` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from dataclasses import replace

from frontier.cli.arguments import flag, parser, with_signs_attached
from frontier.cli.commands import solve_command, store_command
from frontier.core.curve import SPACINGS
from frontier.core.solver import solve
from frontier.errors import FrontierError, IndefiniteError, InputError, counted
from frontier.notes import QuestionError
from frontier.reading import OVERRIDES, read
from frontier.reading.context import OPTIONS, Context, Limits
from frontier.reading.formats.sources import opened
from frontier.study.edits import apply_changes
from frontier.study.remarks import remarks
from frontier.writing import export, tables
from frontier.writing.tables import Report


def main(arguments: Sequence[str] | None = None) -> int:
    given = parser().parse_args(
        with_signs_attached(sys.argv[1:] if arguments is None else arguments)
    )
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    try:
        sys.stdout.write(store_command(given) if given.command == "store" else solve_command(given))
        sys.stdout.flush()
    except FrontierError as error:
        print(f"error: {error_text(error)}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def error_text(error: FrontierError) -> str:
    """With the flag that is the remedy."""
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
