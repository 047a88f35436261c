"""One HTML file that shows a frontier with no server, from the page's own scripts."""

import html
import json
from typing import Any

from frontier.service.payloads.modules import PLOTLY, import_map
from frontier.service.settings import assets_directory

ENTRY = "explorer/offline.mjs"
PAGE = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<link rel="icon" href="data:,">
<title>{title} · Frontier Explorer</title>
<style>{styles}</style>
</head>
<body class="offline">
<header class="masthead"><h1>{title}</h1></header>
<main><div id="explorer"></div>{tables}</main>
<script id="frontier-data" type="application/json">{data}</script>
<script>{plotly}</script>
<script type="importmap">{modules}</script>
<script type="module">import "{entry}";</script>
</body>
</html>
"""
POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' data:; style-src 'unsafe-inline'; "
    "img-src data: blob:"
)


def explorer_files(pattern: str) -> str:
    """The text of those of the explorer's styles that match a pattern."""
    files = sorted((assets_directory() / "explorer").glob(pattern))
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


def offline_page(title: str, data: dict[str, Any], tables: str) -> str:
    """The page's HTML, with its `data` as JSON and the HTML of its `tables`."""
    return PAGE.format(
        policy=POLICY,
        tables=tables,
        title=html.escape(title),
        styles=explorer_files("*.css"),
        data=json.dumps(data).replace("<", "\\u003c"),  # no name can close the script
        plotly=(assets_directory() / PLOTLY).read_text(encoding="utf-8"),
        modules=json.dumps(import_map(ENTRY)),
        entry=ENTRY,
    )
