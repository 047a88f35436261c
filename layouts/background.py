"""The server behind `frontier.explore`: one a process, on loopback, in a background thread."""

import atexit
import os
import socket
import threading
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path

import pyarrow
from threadpoolctl import threadpool_limits

from frontier.core.curve import Frontier
from frontier.service.services import Services
from frontier.service.settings import LOOPBACK, Settings
from frontier.service.storage.solved_study import SolvedStudy
from frontier.service.storage.upkeep import keep_sweeping
from frontier.study.study import Study
from frontier.writing.scratch import scratch_folder
from layouts.application import create_app
from layouts.serve import waitress_server

HOST = "127.0.0.1"
THREADS = 8
MOST_CONNECTIONS = 100
# These describe a team's deployment, which a private server must neither join nor imitate.
IGNORED_SETTINGS = ("FRONTIER_REDIS_URL", "FRONTIER_PASSWORD", "FRONTIER_URL_PREFIX")
_STARTING = threading.Lock()


def publish(study: Study, curve: Frontier, seconds: float) -> str:
    """Hand a solved study to the server, which is started if need be, and return its address."""
    with _STARTING:
        services, port = _running_server()
    name = services.repository.save(SolvedStudy(study, curve, (), seconds), None, [])
    return f"http://{HOST}:{port}/f/{name}"


@cache
def _running_server() -> tuple[Services, int]:
    """Start the server, with a temporary store, and return its services and its port."""
    with ExitStack() as cleanup:
        settings = _private_settings(cleanup.enter_context(scratch_folder()))
        services = _guest_services(settings)
        listening = socket.create_server((HOST, 0))
        app = create_app(services)
        server = waitress_server(app, [listening], settings, THREADS, MOST_CONNECTIONS)
        atexit.register(cleanup.pop_all().close)
    keep_sweeping(services.store)
    threading.Thread(target=server.run, name="frontier-explorer", daemon=True).start()
    return services, listening.getsockname()[1]


def _private_settings(folder: Path) -> Settings:
    """The environment's limits on size and time, with a store in this folder."""
    kept = {name: value for name, value in os.environ.items() if name not in IGNORED_SETTINGS}
    private = {"FRONTIER_DATA_DIR": str(folder), "FRONTIER_ALLOWED_HOSTS": " ".join(LOOPBACK)}
    return replace(Settings.from_environment(kept | private), is_temporary=True)


def _guest_services(settings: Settings) -> Services:
    """Services that leave BLAS's threads and Arrow's memory pool as the caller had them.

    A server sets both for its whole process, which here is the user's.
    """
    pool = pyarrow.default_memory_pool()
    with threadpool_limits():  # sets nothing, and restores the present limits on exit
        services = Services(settings)
    pyarrow.set_memory_pool(pool)
    return services
