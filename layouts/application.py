"""Builds the Dash app on the service's Flask server."""

from dash import ClientsideFunction, Dash, Input, set_props
from flask import Flask

from frontier.service.http.server import create_server
from frontier.service.refusals import refusal
from frontier.service.services import Services
from frontier.service.settings import Settings, assets_directory
from frontier.service.storage.upkeep import keep_sweeping
from layouts import page
from layouts.scripts import ScriptsWithoutGrids, script_tags, serve_modules
from layouts.tables import assets, comparison, corners, correlations, orders, views

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="PREFIX/assets/favicon.svg">{%css%}
SCRIPTS</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app(services: Services, first_id: str | None = None) -> Flask:
    """The WSGI application of the page and the API.

    `first_id` is the frontier that the page opens on, in place of the example.
    """
    prefix = services.settings.url_prefix
    server = create_server(services)
    serve_modules(server)
    app = Dash(
        __name__,
        server=server,  # type: ignore[arg-type]
        title="Frontier Explorer",
        update_title=None,
        index_string=INDEX.replace("PREFIX", prefix).replace("SCRIPTS", script_tags(prefix)),
        assets_folder=str(assets_directory()),
        routes_pathname_prefix="/",
        requests_pathname_prefix=f"{prefix}/",
        assets_ignore=r"\.m?js$",  # Dash would load each again, as a plain script
        prevent_initial_callbacks=True,
        on_error=_show_callback_error,
        shared_storage=None,
        enable_mcp=False,
        add_log_handler=False,
    )
    app.scripts = ScriptsWithoutGrids(serve_locally=True, eager=False)  # type: ignore[no-untyped-call]
    app.renderer = ""  # assets/bridge.mjs starts it, once the clientside code is in place
    app.layout = page.layout(services.settings, first_id)
    for table in (
        views,
        assets,
        correlations,
        orders,
        corners,
        comparison,
    ):
        table.register(app)
    app.clientside_callback(
        ClientsideFunction("frontier", "showError"), Input("callback-error", "data")
    )
    server.config["SCRIPT_HASHES"] = app.csp_hashes()
    return server


def app_from_environment() -> Flask:
    """The application as the FRONTIER_* variables set it up, for a WSGI server.

    For example: `gunicorn "layouts.application:app_from_environment()"`.
    """
    services = Services(Settings.from_environment())
    keep_sweeping(services.store)
    return create_app(services)


def _show_callback_error(error: Exception) -> None:
    set_props("callback-error", {"data": refusal(error)[0]["error"]})
