"""The page's ES modules as a graph, so that they can be preloaded, or packed into one file."""

import base64
import posixpath
import re
from functools import cache

from frontier.service.settings import assets_directory

PLOTLY = "vendor/plotly-basic.min.js"
IMPORT = re.compile(r'(?<= from ")\.{1,2}/[^"]+(?=";$)', re.MULTILINE)


@cache
def imported_from(entry: str) -> dict[str, str]:
    """A module and all that it imports, by their paths under assets/.

    Each comes with its text, in which those paths stand for the relative ones.
    """
    found: dict[str, str] = {}

    def visit(name: str) -> None:
        def resolved(relative: re.Match[str]) -> str:
            path = posixpath.normpath(posixpath.join(posixpath.dirname(name), relative[0]))
            visit(path)
            return path

        if name not in found:
            found[name] = ""  # so that a cycle ends
            found[name] = IMPORT.sub(resolved, (assets_directory() / name).read_text("utf-8"))

    visit(entry)
    return found


def import_map(entry: str) -> dict[str, dict[str, str]]:
    """An import map that holds a module and its imports as `data:` URLs, which work in a file."""
    return {
        "imports": {
            name: f"data:text/javascript;base64,{base64.b64encode(text.encode()).decode()}"
            for name, text in imported_from(entry).items()
        }
    }
