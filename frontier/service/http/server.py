"""The Flask server: the API, behind its guards, with headers and compression on every answer."""

import logging
import mimetypes
import socket
import threading
from collections.abc import Iterable
from contextlib import suppress
from functools import partial
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Flask, Request, Response, current_app, jsonify, request
from flask_compress import Compress
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.wsgi import ClosingIterator

from frontier.service.http.access import AccessGate
from frontier.service.http.api import api
from frontier.service.http.handling import PAGE_HEADER, services
from frontier.service.http.page_routes import page
from frontier.service.http.uploads import UploadRequest
from frontier.service.refusals import refusal, without_ids
from frontier.service.services import Services
from frontier.study.size_limits import TooLargeError

POLICY = (
    "default-src 'self'; script-src 'self' {hashes}; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; font-src 'self' data:; object-src 'none'; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'"
)
HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}
MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
}
STATIC_PATHS = ("/assets/", "/modules/", "/_dash-component-suites/")
LARGEST_JSON = 20_000_000
FORM_OVERHEAD = 100_000
MOST_FILES = 10_000
LINGER_SECONDS = 30
REFUSED = "frontier.refused"
YEAR = 365 * 86_400


def create_server(wired: Services) -> Flask:
    """Build the Flask server, with the API and the page's routes, on these services."""
    # Windows's registry may call these text/plain, which browsers refuse under "nosniff".
    for suffix, kind in MEDIA_TYPES.items():
        mimetypes.add_type(kind, suffix)
    server = Flask("frontier", static_folder=None)
    server.request_class = UploadRequest
    server.extensions["frontier"] = wired
    server.json.sort_keys = False  # type: ignore[attr-defined]
    server.config.update(
        MAX_CONTENT_LENGTH=LARGEST_JSON,
        MAX_FORM_PARTS=MOST_FILES,
        SCRIPT_HASHES=(),
        COMPRESS_ALGORITHM=["gzip"],
        COMPRESS_ALGORITHM_STREAMING=["deflate"],
        COMPRESS_LEVEL=3,
        COMPRESS_CACHE_BACKEND=_StaticCache,
        COMPRESS_CACHE_KEY=_static_key,
    )
    Compress(server)
    for name in ("gunicorn.error", "waitress"):  # both quote the address of a request that fails
        logging.getLogger(name).addFilter(without_ids)
    server.before_request(partial(_guard, AccessGate(wired.settings)))
    server.after_request(_with_headers)
    server.register_error_handler(Exception, _refused)
    server.register_blueprint(api)
    server.register_blueprint(page)
    application = _lingering(server.wsgi_app)
    if prefix := wired.settings.url_prefix:
        application = _under(prefix, application)
    server.wsgi_app = application  # type: ignore[method-assign, assignment]
    return server


def _guard(gate: AccessGate) -> Response | None:
    """Before each request: check its access, and give an upload its larger limit on size."""
    settings = services().settings
    if request.path == "/healthz":
        return None
    if refused := gate.refusal():
        return refused
    if request.endpoint == "api.create":
        request.max_content_length = settings.limits.max_bytes + FORM_OVERHEAD
    return None


def _refused(error: Exception) -> Response:
    """Turn any error into a JSON refusal."""
    if isinstance(error, RequestEntityTooLarge):
        is_upload = request.endpoint == "api.create"
        limit = (
            f"{(services().settings.limits.max_bytes if is_upload else LARGEST_JSON) / 1e6:,g} MB"
        )
        error = TooLargeError(
            f"That is beyond the limit of {limit}, or of {MOST_FILES:,} files. "
            "Send less, or raise FRONTIER_MAX_MB."
        )
    if isinstance(error, HTTPException):
        body, status = {"error": error.description, "kind": "http"}, error.code or 400
    else:
        body, status = refusal(error)
    response = jsonify(body)
    response.status_code = status
    if status in (429, 503):
        response.headers["Retry-After"] = "5"
    return response


def _with_headers(response: Response) -> Response:
    """Add the security and caching headers, and give the page its refusals with the status 200."""
    hashes = " ".join(current_app.config["SCRIPT_HASHES"])
    response.headers.update(HEADERS | {"Content-Security-Policy": POLICY.format(hashes=hashes)})
    if request.path.startswith(STATIC_PATHS) and response.status_code in (200, 304):
        # Dash marks each address with the file's version, so a new release is fetched anew.
        if "m" in request.args or response.cache_control.max_age:
            response.headers["Cache-Control"] = f"private, max-age={YEAR}, immutable"
        if response.direct_passthrough:  # so that it is compressed once, and not streamed each time
            response.direct_passthrough = False
            response.make_sequence()
    else:
        response.headers["Cache-Control"] = "no-store"
    request.environ[REFUSED] = response.status_code >= 400
    # A browser logs every 4xx as an error, though to the page a refusal is an ordinary answer.
    is_refusal = response.is_json and response.status_code >= 400 and response.status_code != 401
    if is_refusal and PAGE_HEADER in request.headers:
        response.status_code = 200
    return response


def _static_key(asked: Request) -> str:
    """The key under which a compressed answer is cached. Only a static file has one."""
    is_whole_file = asked.path.startswith(STATIC_PATHS) and "Range" not in asked.headers
    return asked.full_path if is_whole_file else ""


class _StaticCache:
    """A cache of compressed static files. Any other answer has an empty key, and is never kept."""

    MOST = 200

    def __init__(self) -> None:
        self._files: dict[str, bytes] = {}
        self._lock = threading.Lock()

    def get(self, key: str) -> bytes | None:
        return self._files.get(key)

    def set(self, key: str, value: bytes) -> None:
        with self._lock:
            if "/" in key and len(self._files) < self.MOST:
                self._files[key] = value


def _lingering(application: WSGIApplication) -> WSGIApplication:
    """Wrap an app so that, after an early refusal, it takes the rest of the request for a while.

    Gunicorn would close on it, and a proxy or client that is still sending would lose the answer.
    """

    def discard_rest(environ: WSGIEnvironment) -> None:
        def hang_up() -> None:
            with suppress(OSError):
                environ["gunicorn.socket"].shutdown(socket.SHUT_RDWR)

        deadline = threading.Timer(LINGER_SECONDS, hang_up)
        deadline.start()
        try:
            while environ["wsgi.input"].read(1 << 16):
                pass
        except OSError:
            hang_up()
        finally:
            deadline.cancel()

    def lingering(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        answer = application(environ, start)
        if not ("gunicorn.socket" in environ and environ.get(REFUSED)):
            return answer
        return ClosingIterator(answer, partial(discard_rest, environ))

    return lingering


def _under(prefix: str, application: WSGIApplication) -> WSGIApplication:
    """Wrap an app so that it serves under a path prefix, whether or not the proxy strips that."""

    def prefixed(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if path == prefix or path.startswith(prefix + "/"):
            environ["PATH_INFO"] = path.removeprefix(prefix) or "/"
        environ["SCRIPT_NAME"] = prefix
        return application(environ, start)

    return prefixed
