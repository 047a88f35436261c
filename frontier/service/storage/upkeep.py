"""What the store's space goes to, and how it is given back."""

import threading
import time
from contextlib import suppress

import pandas as pd

from frontier.service.refusals import StoreError, log_seldom, refusal
from frontier.service.settings import DAY
from frontier.service.storage.store import DamagedError, Store, blob_of, owners_of
from frontier.writing.scratch import remove_abandoned_folders

SWEEP_SECONDS = 600
UNUSED, RUNNING = "unused (--reclaim frees it)", "jobs, their answers and saves"
# A blob that several hold counts for the first of these.
PURPOSES = {
    "link": "links",
    "study": "saved studies",
    "frontier": "unshared work",
    "upload": "uploads",
}
ORDER = [*PURPOSES.values(), RUNNING, UNUSED]


def keep_sweeping(store: Store) -> None:
    """Sweep the store in a thread: now, and from time to time for as long as the process lives."""

    def sweep() -> None:
        while True:
            try:
                remove_abandoned_folders()
                store.sweep()
            except StoreError as error:
                log_seldom(f"The sweep of the store was put off: {error}")
            except Exception as error:
                refusal(error)  # logs it
            time.sleep(SWEEP_SECONDS)

    threading.Thread(target=sweep, name="sweeper", daemon=True).start()


def usage(store: Store) -> pd.DataFrame:
    """A table of the store's use: by purpose, its `entries`, and their `MB` with their blobs."""
    backend = store.backend
    keys = backend.keys("")
    live = {key for key in keys if not key.startswith("tmp") and backend.has(key)}
    purposes = {key: _purpose(key, live) for key in keys if not key.startswith("blob-")}
    holds = [key for key in purposes if key.startswith("hold-")]
    holds.sort(key=lambda key: -ORDER.index(purposes[key]))
    of_blobs = {blob_of(key): purposes[key] for key in holds}
    of_blobs |= dict.fromkeys(store.linked_blobs(), PURPOSES["link"])
    totals = {purpose: [0, 0.0] for purpose in ORDER}
    for key in keys:
        row = totals[purposes.get(key) or of_blobs.get(blob_of(key), UNUSED)]
        row[0] += not key.startswith(("blob-", "hold-"))
        row[1] += backend.size(key) / 1e6
    return pd.DataFrame(totals, ["entries", "MB"]).T


def reclaim(store: Store, older_than_days: float | None = None) -> None:
    """Sweep the store, after deleting any unshared work and uploads that are older than this.

    A study that has a name, a proposal or a kept frontier stays.
    """
    if older_than_days is not None:
        latest = time.time() - older_than_days * DAY
        for key in [
            key for kind in ("frontier-", "study-", "upload-") for key in store.backend.keys(kind)
        ]:
            with suppress(DamagedError):
                document = store.read_key(key) or {}
                # Format 1 did not record the time, and such work lasts until it expires.
                if document.get("saved", float("inf")) <= latest and not document.get("is_wanted"):
                    store.backend.delete(key)
    store.sweep()


def _purpose(key: str, live: set[str]) -> str:
    """What an entry is kept for. A hold counts for the document that it serves."""
    if key not in live:
        return UNUSED
    if not key.startswith("hold-"):
        return PURPOSES.get(key.partition("-")[0], RUNNING)
    if not (owners := owners_of(key)):
        return PURPOSES["upload" if key.endswith("upload") else "frontier"]
    mark, document = owners
    return _purpose(document if document in live else mark, live)
