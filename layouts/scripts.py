"""How the page's scripts reach the browser: as modules that it may keep, and the grids' later."""

import hashlib
from functools import cache
from importlib.metadata import version
from typing import Any

from dash.fingerprint import build_fingerprint
from dash.resources import Scripts
from flask import Flask, Response, send_from_directory

from frontier.service.http.server import YEAR
from frontier.service.payloads.modules import PLOTLY, imported_from
from frontier.service.settings import assets_directory

ENTRY = "main.mjs"
GRIDS, GRID_SCRIPT = "dash_ag_grid", "dash_ag_grid.min.js"


class ScriptsWithoutGrids(Scripts):
    """Dash's list of scripts, in which the grids' is served but not loaded with the page."""

    def get_all_scripts(self, dev_bundles: bool = False) -> list[Any]:
        return [
            script | {"dynamic": True} if script.get("namespace") == GRIDS else script
            for script in super().get_all_scripts(dev_bundles)  # type: ignore[no-untyped-call]
        ]


def serve_modules(server: Flask) -> None:
    """Serve the modules under their edition, which their relative imports then carry too."""

    @server.get("/modules/<edition>/<path:name>")
    def module(edition: str, name: str) -> Response:
        # During an upgrade, a replica may be asked for an edition that it does not have.
        max_age = YEAR if edition == _edition() else None
        return send_from_directory(assets_directory(), name, max_age=max_age)


def script_tags(prefix: str) -> str:
    """The head's tags that load Plotly and all modules at once, and name the grids' script."""
    base = f"{prefix}/modules/{_edition()}"
    grids = build_fingerprint(GRID_SCRIPT, version(GRIDS), 0)
    return "\n".join(
        [
            f'<meta name="grid-script" content="{prefix}/_dash-component-suites/{GRIDS}/{grids}">',
            f'<script defer src="{base}/{PLOTLY}"></script>',
            *(f'<link rel="modulepreload" href="{base}/{name}">' for name in imported_from(ENTRY)),
            f'<script type="module" src="{base}/{ENTRY}"></script>',
        ]
    )


@cache
def _edition() -> str:
    """A short text that changes whenever any script does."""
    files = [assets_directory() / name for name in (PLOTLY, *imported_from(ENTRY))]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
