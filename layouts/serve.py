"""The `frontier-explorer` command: the app on Waitress, which runs on every system."""

import argparse
import logging
import socket
import sys
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import waitress
from flask import Flask

from frontier.errors import FrontierError, InputError
from frontier.reading.context import Context
from frontier.reading.formats.sources import opened
from frontier.service.http.access import loopback_names
from frontier.service.services import Services
from frontier.service.settings import LOOPBACK, Settings
from frontier.service.storage.upkeep import keep_sweeping
from frontier.version import VERSION
from layouts.application import create_app

THREADS = 24
MOST_CONNECTIONS = 500
# A connection may need a temporary file each way, and a thread some for the store and a parser.
FILES_A_CONNECTION, FILES_A_THREAD = 3, 6


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command until it is interrupted, and return its exit status."""
    parser = argparse.ArgumentParser(prog="frontier-explorer", description="Serve the page.")
    parser.add_argument("files", nargs="*", metavar="FILE", help="open on these, not on an example")
    parser.add_argument("--host", default="127.0.0.1", help="default: %(default)s")
    parser.add_argument("--port", type=int, default=8050, help="default: %(default)s")
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    given = parser.parse_args(arguments)
    try:
        _serve(given.files, given.host, given.port)
    except FrontierError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    return 0


def _serve(files: Sequence[str], host: str, port: int) -> None:
    """Serve the app until the process is stopped, after solving any files that were named."""
    settings = Settings.from_environment()
    local_names = LOOPBACK if host in LOOPBACK else loopback_names(host)
    if local_names and not (settings.password or settings.allowed_hosts):
        settings = replace(settings, allowed_hosts=local_names)
    elif not (settings.password or local_names):
        print(
            "warning: anyone who can reach this port can use it. Set FRONTIER_PASSWORD.",
            file=sys.stderr,
        )
    services = Services(settings)
    app = create_app(services, _solve_first(services, files) if files else None)
    keep_sweeping(services.store)
    try:
        sockets = _listening(host, port)
        server = waitress_server(app, sockets, settings, THREADS, _most_connections())
    except (OSError, ValueError, OverflowError) as error:
        raise InputError(
            f"Cannot listen on {host}:{port} ({error}). Choose another --port."
        ) from None
    address = f"[{host}]" if ":" in host else host
    port = sockets[0].getsockname()[1]
    print(f"Frontier Explorer is at http://{address}:{port}{settings.url_prefix}/", flush=True)
    try:
        server.run()
    finally:
        services.jobs.close()


def waitress_server(
    app: Flask, sockets: list[socket.socket], settings: Settings, threads: int, connections: int
) -> Any:
    """A Waitress server for the app on sockets that are bound already. Its `run` serves."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    return waitress.create_server(
        app,
        sockets=sockets,
        threads=threads,
        connection_limit=connections,
        asyncore_use_poll=True,  # select() fails on a descriptor numbered above 1,023
        recv_bytes=1 << 20,
        # Above the app's limit, so that the app refuses first, and says what to do.
        max_request_body_size=max(2 * settings.limits.max_bytes, 1 << 30),
        clear_untrusted_proxy_headers=False,
    )


def _listening(host: str, port: int) -> list[socket.socket]:
    """A bound socket for each of the host's addresses.

    Waitress would bind with SO_REUSEADDR, which on Windows lets a second server take the same port.
    """
    if not 0 <= port < 1 << 16:
        raise ValueError("there is no such port")
    name = None if host in ("*", "") else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    addresses = dict.fromkeys((family, address) for family, *_, address in found)
    return [socket.create_server(address, family=family) for family, address in addresses]


def _most_connections() -> int:
    """How many connections the limit on open files allows, once it is raised as far as needed."""
    if sys.platform == "win32":
        return MOST_CONNECTIONS
    import resource

    reserved = FILES_A_THREAD * THREADS
    wanted = reserved + FILES_A_CONNECTION * MOST_CONNECTIONS
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    if 0 <= soft < wanted:  # −1 stands for no limit
        wanted = min(wanted, hard) if hard >= 0 else wanted
        resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    return max((wanted - reserved) // FILES_A_CONNECTION, 8)


def _solve_first(services: Services, files: Sequence[str]) -> str:
    """Read and solve the files that the page is to open on, and return the frontier's id."""
    context = Context(limits=services.settings.limits)
    kept = services.tasks.keep_files(opened(file, context) for file in files)
    body, _ = services.tasks.run(kept, lambda _, /, **state: None)
    if "error" in body:
        text = body["question"]["text"] if "question" in body else body["error"]
        raise InputError(
            f"{text}\nTo answer or repair in the page, start with no files and drop them there."
        )
    return str(body["id"])
