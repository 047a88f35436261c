"""A server's settings. `frontier/schema/server.py` declares them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_data_path

from frontier.schema.server import SERVER, ServerSettings, read_environment
from frontier.study.size_limits import SizeLimits

DAY = 86_400
TEAM_STUDY_DAYS = 365
LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class Settings(ServerSettings):
    """All the settings of a server or a worker, and the figures that follow from them.

    A store that `is_temporary` goes with its process, whatever the terms of what is in it.
    """

    limits: SizeLimits = field(default_factory=SizeLimits)
    is_temporary: bool = False

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        given = read_environment(SERVER, environment)
        given.setdefault("data_dir", user_data_path("frontier-explorer", False))
        return cls(**given, limits=SizeLimits.from_environment(environment))

    @property
    def runners(self) -> int:
        """How many threads or processes run jobs: for long solves and analyses, and one spare."""
        return 2 * self.workers + 1

    @property
    def job_seconds(self) -> int:
        """How long a job's state is kept: the longest that it can wait and run, and an hour."""
        return round(self.time_limit * (self.queue + 1)) + 3600

    @property
    def keep_seconds(self) -> int:
        return max(round(self.keep_days * DAY), 1)

    @property
    def study_term_days(self) -> float | None:
        """How long a study that its user means to keep lasts. None is until it is deleted."""
        days = self.study_days or (TEAM_STUDY_DAYS if self.redis_url or self.password else None)
        return days and max(days, self.keep_days)


def assets_directory() -> Path:
    """The page's scripts and styles: in the package if installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
