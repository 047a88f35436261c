"""Writes the docs' reference tables from the declarations in frontier/schema/. Run `make docs`."""

import json
import re
from pathlib import Path

from flask import Flask

from frontier.schema.analyses import ANALYSES
from frontier.schema.edits import EDITS
from frontier.schema.estimation import FORECAST
from frontier.schema.limits import OVERRIDES, PORTFOLIO_LIMITS
from frontier.schema.page_state import PageState
from frontier.schema.reading import OPTIONS
from frontier.schema.requests import UploadFields
from frontier.schema.server import SERVER, SIZES, variable_of
from frontier.schema.setting import declarations
from frontier.service.http.api import api
from frontier.service.http.openapi import openapi_document

DOCS = Path(__file__).resolve().parent.parent / "docs"
BLOCK = re.compile(r"(<!-- reference: ([\w-]+) -->\n).*?(<!-- /reference -->)", re.DOTALL)


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(f"| {' | '.join(cells)} |\n".replace("  ", " ") for cells in lines)


def code(words):
    return ", ".join(f"`{word}`" for word in words if word)


def example(setting):
    return "" if setting.example is None else code([json.dumps(setting.example)])


def with_defaults(heading, settings):
    rows = [[code([key]), code([one.default_text]), one.full_help] for key, one in settings.items()]
    return table([heading, "Default", "Meaning"], rows)


def with_examples(heading, settings):
    rows = [[code([key]), one.full_help, example(one)] for key, one in settings.items()]
    return table([heading, "Meaning", "Example"], rows)


def meanings(heading, settings):
    rows = [[code([key]), one.full_help] for key, one in settings.items()]
    return table([heading, "Meaning"], rows)


def limits():
    rows = [
        [
            code([name]),
            limit.help,
            limit.label,
            PORTFOLIO_LIMITS[name].row if name in PORTFOLIO_LIMITS else "Every asset",
        ]
        for name, limit in OVERRIDES.items()
    ]
    return table(["Limit", "Meaning", "In the page", "Row of a constraints table"], rows)


def routes():
    server = Flask(__name__)
    server.register_blueprint(api)
    document = openapi_document(server, "")

    def keys(part):
        """The keys of the JSON object in a request's body or in an answer."""
        schema = part.get("content", {}).get("application/json", {}).get("schema", {})
        name = schema.get("$ref", "").rpartition("/")[2]
        return list(document["components"]["schemas"].get(name, {}).get("properties", ()))

    rows = []
    for path, operations in document["paths"].items():
        for summary in dict.fromkeys(one["summary"] for one in operations.values()):
            alike = {method: one for method, one in operations.items() if one["summary"] == summary}
            last = list(alike.values())[-1]
            query = [one["name"] for one in last["parameters"] if one["in"] == "query"]
            takes = [f"?{name}" for name in query if name != "time_limit"]
            status, answer = next(iter(last["responses"].items()))
            shown = [] if "export" in path or "jobs" in path else keys(answer)
            rows.append(
                [
                    code([f"{', '.join(alike).upper()} {path.replace('frontier_id', 'id')}"]),
                    f"{summary} {last.get('description', '')}".strip(),
                    code([*takes, *keys(last.get("requestBody", {}))]),
                    f"{status} {code(shown)}".strip(),
                ]
            )
    return table(["Route", "Does", "Takes", "Answer"], rows)


def tables():
    """Each table's text, by the name in its marker."""
    variables = {variable_of(one): one for one in (SERVER | SIZES).values()}
    return {
        "options": with_defaults("Option", OPTIONS),
        "limits": limits(),
        "routes": routes(),
        "upload": meanings("Field", declarations(UploadFields)),
        "edits": with_examples("Change", EDITS),
        "forecast": with_defaults("Setting of `forecast`", FORECAST),
        **{name: with_defaults(f"Setting of `{name}`", one) for name, one in ANALYSES.items()},
        "page-state": with_examples("Key", declarations(PageState)),
        "variables": with_defaults("Variable", variables),
    }


def with_tables(page, texts):
    """A page's text with each marked block replaced by its table."""
    return BLOCK.sub(lambda block: f"{block[1]}\n{texts[block[2]]}\n{block[3]}", page)


if __name__ == "__main__":
    texts = tables()
    for path in DOCS.glob("*.md"):
        path.write_text(with_tables(path.read_text("utf-8"), texts), "utf-8")
