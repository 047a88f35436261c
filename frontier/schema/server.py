"""The settings that come from the environment, as FRONTIER_ and their names in capitals."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any

from frontier.errors import InputError
from frontier.schema.kinds import Kind, Number, Unit, one_number
from frontier.schema.setting import Setting, declarations

ADVICE = "Set it to a number above zero."
AMOUNT = Number(above=0, advice=ADVICE)


class _Whole(Number):
    """A count above zero. A fraction is rounded down, but to no less than 1."""

    def from_argument(self, value: object, subject: str) -> float:
        return max(int(AMOUNT.from_argument(value, subject)), 1)


class _Megabytes(_Whole):
    """A count of bytes, which is written as megabytes in a flag or a variable."""

    def from_text(self, text: str, subject: str) -> float:
        return super().from_text(text, subject) * 1e6

    def as_text(self, value: object) -> str:
        return f"{one_number(value, 'The size') / 1e6:g}"


class _Folder(Kind):
    """The path of a directory."""

    def from_text(self, text: str, subject: str) -> Path:
        return Path(text)


class _PathPrefix(Kind):
    """The start of a URL's path, which is kept with a slash before it and none after."""

    def from_text(self, text: str, subject: str) -> str:
        return f"/{text.strip('/')}".rstrip("/")


class _HostNames(Kind):
    """Host names, separated by commas or spaces."""

    def from_text(self, text: str, subject: str) -> tuple[str, ...]:
        return tuple(text.replace(",", " ").lower().split())


COUNT = _Whole(unit=Unit.COUNT, least=1, advice=ADVICE)


@dataclass(frozen=True)
class SizeSettings:
    """How large an input may be. These are also flags, and options of `load`."""

    max_assets: Annotated[
        int,
        Setting("The most assets in a problem; a factor model may have ten times as many.", COUNT),
    ] = 10_000
    max_bytes: Annotated[
        int,
        Setting(
            "The most input, unpacked, and the largest export: megabytes, or bytes in `load`.",
            _Megabytes(advice=ADVICE),
            outside_name="max_mb",
        ),
    ] = 10**9
    max_constraints: Annotated[
        int,
        Setting(
            "The most group limits and linear rows, and the most views. Memory grows with their "
            "square. The asset table may have 2,000 more columns than this.",
            COUNT,
        ),
    ] = 2_000


@dataclass(frozen=True)
class ServerSettings:
    """Where a server keeps its data, whom it lets in, and how much work it takes on."""

    data_dir: Annotated[
        Path,
        Setting(
            "The store, when there is no Redis; by default `frontier-explorer` in the user's data "
            "directory.",
            _Folder(),
        ),
    ]
    redis_url: Annotated[
        str | None, Setting("The store and the queue, such as `redis://redis:6379/0`.")
    ] = field(default=None, repr=False)
    password: Annotated[
        str | None, Setting("HTTP Basic, with any user name, on every route but `/healthz`.")
    ] = field(default=None, repr=False)
    url_prefix: Annotated[
        str,
        Setting(
            "The path under which a proxy serves the app, whether or not the proxy strips it.",
            _PathPrefix(),
        ),
    ] = ""
    allowed_hosts: Annotated[
        tuple[str, ...],
        Setting("Host names to answer to, separated by commas; see Access.", _HostNames()),
    ] = ()
    study_days: Annotated[
        float | None,
        Setting(
            "How long a study with a name, a proposal or a kept frontier lasts after its last "
            "change. By default a year on a server with Redis or a password, and else for good.",
            AMOUNT,
        ),
    ] = None
    keep_days: Annotated[
        float,
        Setting("How long a frontier, or any other study, lasts after its last change.", AMOUNT),
    ] = 14
    quota_mb: Annotated[
        float,
        Setting(
            "The size of the data directory. Each process counts its own writes, so several can "
            "overshoot it.",
            AMOUNT,
        ),
    ] = 20_000
    cache_mb: Annotated[
        float, Setting("The matrices and frontiers that each process keeps in memory.", AMOUNT)
    ] = 1_000
    time_limit: Annotated[
        float,
        Setting(
            "Seconds for one solve, reading included, one long analysis, or one export. It is "
            "checked between steps. Without Redis, a long analysis counts only its processor time.",
            AMOUNT,
        ),
    ] = 300
    workers: Annotated[
        int,
        Setting(
            "Long solves at once, and long analyses beside them, in a server process or a Celery "
            "worker; see Jobs.",
            COUNT,
        ),
    ] = 2
    queue: Annotated[
        int,
        Setting(
            'Jobs running or waiting, in all; one more is told "busy". Analyses take three '
            "quarters at most, and long ones half.",
            COUNT,
        ),
    ] = 8
    max_draws: Annotated[
        int, Setting("The most draws, or rebalancings, in one long analysis.", COUNT)
    ] = 5_000


SIZES = declarations(SizeSettings)
SERVER = declarations(ServerSettings)


def variable_of(setting: Setting) -> str:
    """The name of the environment variable that holds a setting."""
    return f"FRONTIER_{(setting.outside_name or setting.name).upper()}"


def read_environment(
    settings: Mapping[str, Setting], environment: Mapping[str, str] = os.environ
) -> dict[str, Any]:
    """The checked values of those `settings` whose variables are set and not empty."""
    found = {}
    for name, setting in settings.items():
        if text := environment.get(variable := variable_of(setting)):
            try:
                found[name] = setting.kind.check(setting.kind.from_text(text, variable), variable)
            except InputError:
                raise InputError(f'{variable} is "{text}". {ADVICE}') from None
    return found
