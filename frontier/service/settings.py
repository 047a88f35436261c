"""Every FRONTIER_* setting. docs/deployment.md describes them."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from platformdirs import user_data_path

from frontier.core.environment import positive_setting
from frontier.study.size_limits import SizeLimits

DAY = 86_400
LOOPBACK = ("127.0.0.1", "localhost", "::1")


@dataclass(frozen=True)
class Settings:
    data_dir: Path
    redis_url: str | None = field(default=None, repr=False)
    password: str | None = field(default=None, repr=False)
    url_prefix: str = ""
    allowed_hosts: tuple[str, ...] = ()
    limits: SizeLimits = field(default_factory=SizeLimits)
    keep_days: float = 14
    quota_mb: float = 20_000
    cache_mb: float = 1_000
    time_limit: float = 300
    workers: int = 2
    queue: int = 8
    most_frontiers: int = 5_000

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> "Settings":
        number = partial(positive_setting, environment)
        directory = environment.get("FRONTIER_DATA_DIR")
        prefix = environment.get("FRONTIER_URL_PREFIX", "").strip("/")
        hosts = environment.get("FRONTIER_ALLOWED_HOSTS", "").replace(",", " ").lower()
        return cls(
            data_dir=Path(directory) if directory else user_data_path("frontier-explorer", False),
            redis_url=environment.get("FRONTIER_REDIS_URL") or None,
            password=environment.get("FRONTIER_PASSWORD") or None,
            url_prefix=f"/{prefix}" if prefix else "",
            allowed_hosts=tuple(hosts.split()),
            limits=SizeLimits.from_environment(environment),
            keep_days=number("FRONTIER_KEEP_DAYS", cls.keep_days),
            quota_mb=number("FRONTIER_QUOTA_MB", cls.quota_mb),
            cache_mb=number("FRONTIER_CACHE_MB", cls.cache_mb),
            time_limit=number("FRONTIER_TIME_LIMIT", cls.time_limit),
            workers=max(int(number("FRONTIER_WORKERS", cls.workers)), 1),
            queue=max(int(number("FRONTIER_QUEUE", cls.queue)), 1),
            most_frontiers=int(number("FRONTIER_MAX_DRAWS", cls.most_frontiers)),
        )

    @property
    def runners(self) -> int:
        """The threads or processes for jobs: for long solves, long analyses, and one to spare."""
        return 2 * self.workers + 1

    @property
    def job_seconds(self) -> int:
        """The longest that a job can wait and run, and an hour."""
        return round(self.time_limit * (self.queue + 1)) + 3600

    @property
    def keep_seconds(self) -> int:
        return max(round(self.keep_days * DAY), 1)


def assets_directory() -> Path:
    """Inside the package when it is installed, and beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return package / "assets" if (package / "assets").is_dir() else package.parent / "assets"
