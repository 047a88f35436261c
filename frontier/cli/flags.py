"""Flags that are made from the settings' declarations, and their values."""

import argparse
from collections.abc import Mapping
from functools import partial
from typing import Any

from frontier.errors import InputError
from frontier.schema.kinds import Switch, Unit
from frontier.schema.setting import REQUIRED, Setting

METAVARS = {Unit.COUNT: "N", Unit.SECONDS: "SECONDS"}


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def add_flags(group: Any, settings: Mapping[str, Setting]) -> None:
    """Add a flag for each setting to an argparse parser or group."""
    for name, setting in settings.items():
        add_flag(group, setting, flag(setting.outside_name or name), dest=name)


def add_flag(group: Any, setting: Setting, *flags: str, **options: Any) -> None:
    """Add one setting's flag. Its value is None unless it is given, and is checked where used."""
    if isinstance(setting.kind, Switch):
        group.add_argument(*flags, action="store_const", const=True, help=_help(setting), **options)
    else:
        parse, metavar = partial(_parsed, setting), METAVARS.get(setting.unit, "X")
        group.add_argument(*flags, type=parse, metavar=metavar, help=_help(setting), **options)


def add_scoped_flags(group: Any, options: Mapping[str, Setting]) -> None:
    """Add a flag for each option of reading. It may be repeated, and scoped as NAME=VALUE."""
    for name, option in options.items():
        if isinstance(option.kind, Switch):
            group.add_argument(flag(name), action="append_const", const="yes", help=_help(option))
        else:
            group.add_argument(flag(name), action="append", metavar="VALUE", help=_help(option))


def given_values(given: argparse.Namespace, settings: Mapping[str, Setting]) -> dict[str, Any]:
    """The values of those settings whose flags were given."""
    return {name: value for name in settings if (value := getattr(given, name)) is not None}


def scoped_values(given: argparse.Namespace, options: Mapping[str, Setting]) -> dict[str, str]:
    """The options of reading that were given. `--role a.csv=history` has the key role@a.csv."""
    found = {}
    for name in options:
        for text in getattr(given, name) or []:
            scope, _, value = text.rpartition("=")
            found[f"{name}@{scope}" if scope else name] = value
    return found


def _help(setting: Setting) -> str:
    words = [setting.full_help.replace("`", "")]
    if setting.default is not REQUIRED and setting.default:
        words.append(f"Default: {setting.default_text}.")
    return " ".join(words).replace("%", "%%")


def _parsed(setting: Setting, text: str) -> object:
    try:
        return setting.from_text(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
