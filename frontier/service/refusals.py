"""How each failure is answered, and how an unexpected one is logged."""

import logging
import re
import time
import traceback
from functools import lru_cache
from typing import Any

from frontier.errors import (
    FrontierError,
    IndefiniteError,
    InfeasibleError,
    NumericalError,
    TimeLimitError,
)
from frontier.notes import QuestionError
from frontier.reading.context import IncompleteError
from frontier.risk.revision import InvalidEntryError
from frontier.study.size_limits import TooLargeError

log = logging.getLogger("frontier")
Answer = tuple[dict[str, Any], int]


class NotFoundError(FrontierError):
    """The frontier, link, upload or job has expired, was deleted, or never was."""


class ForbiddenError(FrontierError):
    """The caller may not do this."""


class OutdatedError(FrontierError):
    """A study was changed or deleted elsewhere since this tab read it, so it was not saved over."""


class BusyError(FrontierError):
    """Too many long jobs are waiting, or too many wrong passwords were tried."""


class StoppedError(FrontierError):
    """The work was cancelled, or ran out of time."""


class StoreError(FrontierError):
    """The store is unreachable, full or damaged."""


# The first class that fits gives the kind and the HTTP status.
KINDS: tuple[tuple[type[FrontierError], str, int], ...] = (
    (NotFoundError, "not-found", 404),
    (ForbiddenError, "forbidden", 403),
    (OutdatedError, "outdated", 409),
    (BusyError, "busy", 429),
    (StoppedError, "stopped", 409),
    (TimeLimitError, "stopped", 409),
    (StoreError, "unavailable", 503),
    (TooLargeError, "too-large", 413),
    (QuestionError, "question", 422),
    (IncompleteError, "incomplete", 422),
    (IndefiniteError, "indefinite", 422),
    (InfeasibleError, "infeasible", 422),
    (NumericalError, "numerical", 422),
    (FrontierError, "input", 400),
)


def without_ids(record: logging.LogRecord) -> bool:
    """A logging filter that blanks ids, since each is a secret."""
    record.msg, record.args = re.sub(r"[0-9a-f]{32}", "<id>", record.getMessage()), ()
    return True


def log_seldom(text: str) -> None:
    """Log a warning at most once a minute, for a fault that every request meets."""
    _log_once(text, int(time.monotonic() // 60))


@lru_cache(maxsize=64)
def _log_once(text: str, _minute: int) -> None:
    log.warning("%s", text)


def refusal(error: BaseException) -> Answer:
    """The answer to a request that failed. An unexpected error is logged, and its text withheld."""
    for base, kind, status in KINDS:
        if isinstance(error, base):
            body: dict[str, Any] = {"error": str(error), "kind": kind}
            if isinstance(error, InfeasibleError):
                body["conflict"] = error.conflict
            if isinstance(error, InvalidEntryError):
                body |= {"pair": error.pair, "valid": error.valid}
            if isinstance(error, QuestionError) and error.choice:
                body["question"] = {"text": error.question, "key": error.choice.key}
            return body, status
    if isinstance(error, MemoryError):
        message = "The server has too little memory for this. Use fewer assets, or give it more."
        return {"error": message, "kind": "too-large"}, 413
    # The stack alone: an exception's own text may quote the user's data.
    log.error("%s at\n%s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    message = "The server met a fault, and nothing was changed. Its log has the details."
    return {"error": message, "kind": "fault"}, 500
