"""The documents that outlast a job, as declared types. docs/formats.md has their keys and terms."""

from dataclasses import dataclass, field
from typing import Annotated, Any

from frontier.schema.stored import OMITTED_IF_NONE
from frontier.schema.tasks import KeptFile
from frontier.text import JsonObject

# The blobs of one frontier: its "record", its "matrix", and any "history" or "exposures".
FrontierBlobs = dict[str, str]


@dataclass(frozen=True, kw_only=True)
class WorkDocument:
    """An unshared frontier: its blobs, and the `reading` and `changes` that led to it.

    Format 1 does not say when it was `saved`.
    """

    record: str
    matrix: str
    history: Annotated[str | None, OMITTED_IF_NONE] = None
    exposures: Annotated[str | None, OMITTED_IF_NONE] = None
    reading: JsonObject | None
    changes: list[Any]
    saved: Annotated[float | None, OMITTED_IF_NONE] = None

    @property
    def blobs(self) -> FrontierBlobs:
        keys = "record", "matrix", "history", "exposures"
        return {key: blob for key in keys if (blob := getattr(self, key))}


@dataclass(frozen=True)
class LinkDocument:
    """A shared link. The first of its `frontiers` is the one that it opens.

    `view` is the page state, with the frontiers' numbers for ids. `key` is the digest of the secret
    that deletes the link.
    """

    frontiers: list[FrontierBlobs]
    view: JsonObject
    key: str

    @property
    def blobs(self) -> set[str]:
        return {blob for frontier in self.frontiers for blob in frontier.values()}


@dataclass(frozen=True, kw_only=True)
class UploadDocument:
    """Files that were read, kept so that the reading can be corrected or added to.

    `whole` says that they made a problem, and `solved` that it had a frontier. They were laid over
    the frontier `under`, if any. `regions` are the cells that were understood, and `fault` is the
    cell that a refusal names.
    """

    files: list[KeptFile]
    options: dict[str, str]
    whole: bool
    solved: bool = True
    under: FrontierBlobs | None = None
    regions: list[JsonObject] = field(default_factory=list)
    fault: JsonObject | None = None


@dataclass(frozen=True, kw_only=True)
class SavedStudyDocument:
    """A study as the page last saved it. It is the only document that is ever changed.

    `frontiers` has, by id, the `frontier` that it opens on and those that its page state, `view`,
    names. `pending` are the entries that have no frontier. `revision` is new with each change, so
    that a save from an outdated tab is noticed. It `is_wanted` if it has a name, a proposal or a
    kept frontier, and `expires` at that time or never.
    """

    frontier: str
    frontiers: dict[str, WorkDocument]
    view: JsonObject
    pending: list[Any]
    revision: str
    is_wanted: bool
    expires: float | None

    @property
    def blobs(self) -> set[str]:
        return {blob for work in self.frontiers.values() for blob in work.blobs.values()}
