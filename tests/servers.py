"""Real server processes on loopback, for the tests and the benchmarks."""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import requests

ROOT = Path(__file__).resolve().parent.parent
BROWSER_FLAGS = [
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    # Each new profile would load the address bar's own pages, which takes a second.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,"
    "SpareRendererForSitePerProcess,"
    # The flag replaces Playwright's own, so its list follows.
    "AimEnabled,AvoidCorsURLLoaderRestartOnRedirect,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "DestroyProfileOnBrowserClose,HttpsFirstBalancedModeAutoEnable,HttpsUpgrades,LensOverlay,"
    "MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,PreconnectToSearch,"
    "SuppressFullscreenFromUnfocusedView,ThirdPartyStoragePartitioning",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return result


class Process:
    """A command with FRONTIER_* settings. It can be killed, children and all, and started again.

    Loading the kernels takes longer than most tests' solves, so it needs `kernels="auto"`.
    """

    def __init__(self, command, port=None, cwd=ROOT, **settings):
        self.command, self.port, self.cwd = list(map(str, command)), port, cwd
        self.url = f"http://127.0.0.1:{port}"
        inherited = {name: value for name, value in os.environ.items() if "FRONTIER_" not in name}
        self.environment = inherited | {
            f"FRONTIER_{k.upper()}": str(v) for k, v in ({"kernels": "never"} | settings).items()
        }
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed in __exit__)

    def start(self):
        self.process = subprocess.Popen(
            self.command,
            cwd=self.cwd,
            env=self.environment,
            stdout=self._log,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
        if self.port:
            wait_until(self._listens)
        return self

    def kill(self):
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        if self.port:  # a dying child may still hold it, and pass for the next server
            wait_until(lambda: not self._is_port_open())

    @property
    def log(self):
        return os.pread(self._log.fileno(), 10**7, 0).decode()

    def _listens(self):
        assert self.process.poll() is None, self.log
        return self._is_port_open()

    def _is_port_open(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()
        self._log.close()


def laptop(directory, *files, **settings):
    port = free_port()
    return Process(
        [sys.executable, "app.py", *files, "--port", port], port, data_dir=directory, **settings
    )


def redis_server(directory, *options):
    port = free_port()
    durable = ["--appendonly", "yes", "--appendfsync", "always", "--save", ""]
    server = Process(
        [
            "redis-server",
            "--bind",
            "127.0.0.1",
            "--port",
            port,
            "--dir",
            directory,
            *durable,
            *options,
        ],
        port,
    )
    server.url = f"redis://127.0.0.1:{port}/0"
    return server


def replica(workers=1, **settings):
    port = free_port()
    command = [sys.executable, "-m", "gunicorn", "-c", "deploy/gunicorn.conf.py", "-w", workers]
    return Process([*command, "--bind", f"127.0.0.1:{port}"], port, **settings)


def worker(**settings):
    return Process(
        [sys.executable, "-m", "celery", "-A", "frontier.service.worker", "worker"], **settings
    )


def proxy(server, directory):
    """deploy/nginx.conf, with its two addresses changed."""
    port = free_port()
    site = (ROOT / "deploy/nginx.conf").read_text()
    site = site.replace("listen 8080", f"listen 127.0.0.1:{port}")
    site = site.replace("web:8000", f"127.0.0.1:{server.port}")
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    scratch = "".join(f"{kind}_temp_path {directory};" for kind in kinds)
    config = directory / "nginx.conf"
    config.write_text(
        f"daemon off; master_process off; pid {directory}/pid; events {{}} http {{{scratch}\n{site}}}"
    )
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
    return Process([nginx, "-e", "stderr", "-c", config], port)


def capped(server, memory=2_000_000_000, files=256):
    """Under Linux's limits on memory and open files, which the server cannot raise."""
    server.command = ["prlimit", f"--data={memory}", f"--nofile={files}", *server.command]
    return server


def wait_healthy(*servers):
    for server in servers:
        wait_until(lambda server=server: requests.get(f"{server.url}/healthz", timeout=60).ok)


def browser_path():
    """The system's Chromium if there is one. None stands for Playwright's own.

    The headless shell comes first: it has no browser window to run, which saves a fifth of the time.
    """
    found = map(shutil.which, ("chromium-headless-shell", "chromium", "chromium-browser"))
    return os.environ.get("CHROMIUM") or next(filter(None, found), None)


def launch_browser(playwright):
    return playwright.chromium.launch(executable_path=browser_path(), args=BROWSER_FLAGS)
