"""Who is let in: by the host name, the password, and the site that a request comes from."""

import hashlib
import hmac
import ipaddress
import threading
import time
from collections import deque
from urllib.parse import urlsplit

from flask import Response, after_this_request, jsonify, request

from frontier.service.refusals import BusyError, ForbiddenError
from frontier.service.settings import LOOPBACK, Settings

FREE_GUESSES = 3
FIRST_PAUSE, LONGEST_PAUSE = 0.25, 4.0  # seconds; the pause doubles with each wrong password
FORGET_SECONDS = 300
MOST_WAITING = 4  # requests, each of which takes one of the server's threads
COOKIE = "frontier-known"


class AccessGate:
    """Admits or refuses each request, and slows down the guessing of the password.

    After a few wrong passwords, passwords are checked one at a time, with a growing pause. Behind a
    proxy all clients look alike, so the pause is the whole process's. Right passwords wait too, or
    a prompt answer would give them away; a browser that has been let in does not.
    """

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._password = (settings.password or "").encode()
        self._known = hmac.new(self._password, COOKIE.encode(), "sha256").hexdigest()
        self._turn, self._waiting = threading.Lock(), threading.Semaphore(MOST_WAITING)
        self._recent: deque[bytes] = deque(maxlen=16)
        self._wrong, self._last_wrong, self._next_check = 0, 0.0, 0.0

    def refusal(self) -> Response | None:
        """The answer that asks for the password, or None to admit. Other refusals are raised."""
        # Or another site could point its own name at this address, and read as if it were us.
        hosts = self._settings.allowed_hosts
        if not (hosts or self._password):
            hosts = loopback_names(request.environ.get("SERVER_NAME", ""))
        if hosts and urlsplit(f"//{request.host}").hostname not in hosts:
            raise ForbiddenError(
                "This server does not answer to that name. Add it to FRONTIER_ALLOWED_HOSTS."
            )
        if self._password and not self._admits():
            answer = jsonify(error="Give the team's password, with any user name.", kind="password")
            answer.status_code = 401
            answer.headers["WWW-Authenticate"] = 'Basic realm="Frontier Explorer", charset="UTF-8"'
            return answer
        if request.method not in ("GET", "HEAD", "OPTIONS") and _is_cross_site():
            raise ForbiddenError(
                "Requests from other sites are refused. Use the page itself, or the API."
            )
        return None

    def _admits(self) -> bool:
        """Whether the request has the password. If so, its browser gets a cookie to skip pauses."""
        given = request.authorization
        if not given:
            return False
        text = given.password if given.type == "basic" else given.token
        offered = (text or "").encode(errors="replace")
        cookie = request.cookies.get(COOKIE, "").encode(errors="replace")
        if hmac.compare_digest(cookie, self._known.encode()):
            return hmac.compare_digest(offered, self._password)
        if not self._is_right(offered):
            return False

        @after_this_request
        def remember(response: Response) -> Response:
            path = request.script_root or "/"
            response.set_cookie(COOKIE, self._known, path=path, httponly=True, samesite="Lax")
            return response

        return True

    def _is_right(self, offered: bytes) -> bool:
        """Check a password, after any pause that wrong ones have earned."""
        fingerprint = hashlib.sha256(offered).digest()
        if fingerprint in self._recent:  # a page with a stale password asks many times
            return False
        must_wait = time.monotonic() < self._next_check
        if must_wait and not self._waiting.acquire(blocking=False):
            raise BusyError("Too many wrong passwords have been tried. Try again in a moment.")
        try:
            with self._turn:
                time.sleep(max(self._next_check - time.monotonic(), 0.0))
                if hmac.compare_digest(offered, self._password):
                    return True
                self._count_wrong(fingerprint)
                return False
        finally:
            if must_wait:
                self._waiting.release()

    def _count_wrong(self, fingerprint: bytes) -> None:
        """Record a wrong password, and set the time of the next check."""
        now = time.monotonic()
        self._wrong = 1 + self._wrong * (now - self._last_wrong < FORGET_SECONDS)
        self._last_wrong = now
        self._recent.append(fingerprint)
        if (beyond := self._wrong - FREE_GUESSES) >= 0:
            self._next_check = now + min(FIRST_PAUSE * 2 ** min(beyond, 30), LONGEST_PAUSE)


def loopback_names(address: str) -> tuple[str, ...]:
    """The names of a server that listens on this address, if only this machine can reach it."""
    try:
        return (*LOOPBACK, address) if ipaddress.ip_address(address).is_loopback else ()
    except ValueError:
        return ()


def _is_cross_site() -> bool:
    """Whether a browser says that another site sent the request. Other clients say nothing."""
    if site := request.headers.get("Sec-Fetch-Site"):
        return site not in ("same-origin", "none")
    origin = request.headers.get("Origin")
    our_hosts = (request.host, request.headers.get("X-Forwarded-Host"))
    return origin is not None and origin.partition("://")[2] not in our_hosts
