"""The work that a request can ask for. A task goes through the store, so any process can run it."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import Field

from frontier.schema.analyses import SEARCH_TIME, AnalysisName
from frontier.schema.page_state import PageState
from frontier.schema.requests import SheetRequest, TypedTable
from frontier.text import JsonObject


@dataclass(frozen=True)
class KeptFile:
    """An uploaded file: its name, and the blob that holds it."""

    name: str
    blob: str


@dataclass(frozen=True, kw_only=True)
class BaseTask:
    """What every task has.

    One that `is_analysis` gives way to the solves that a curve waits for. One that `is_hurried` is
    answered with the first curve of a search, which may otherwise take `time_limit` seconds.
    """

    is_analysis: bool = False
    is_hurried: bool = False
    time_limit: float = SEARCH_TIME.default


@dataclass(frozen=True, kw_only=True)
class ReadTask(BaseTask):
    """Read files and solve their study.

    `arrival` is the id under which the `files` are kept until then. `changes` are applied after the
    reading. The other fields are those of `UploadFields`.
    """

    kind: Literal["read"] = "read"
    files: list[KeptFile] = field(default_factory=list)
    arrival: str = ""
    options: dict[str, str] = field(default_factory=dict)
    changes: list[JsonObject] = field(default_factory=list)
    after: str | None = None
    remove: list[str] = field(default_factory=list)
    edits_of: str | None = None
    onto: str | None = None
    entries: list[Any] = field(default_factory=list)


@dataclass(frozen=True, kw_only=True)
class EditTask(BaseTask):
    """Apply changes to the study of the frontier `id`, and solve it again."""

    kind: Literal["edit"] = "edit"
    id: str
    changes: list[JsonObject]


@dataclass(frozen=True, kw_only=True)
class ExampleTask(BaseTask):
    """Make the example of this `name`, and solve it."""

    kind: Literal["example"] = "example"
    name: str


@dataclass(frozen=True, kw_only=True)
class TypedTableTask(BaseTask):
    """Solve a table that was typed into the page."""

    kind: Literal["typed"] = "typed"
    table: TypedTable


@dataclass(frozen=True, kw_only=True)
class SearchTask(BaseTask):
    """Go on with the search for holdings, from the frontier `id`."""

    kind: Literal["search"] = "search"
    is_analysis: bool = True
    id: str


@dataclass(frozen=True, kw_only=True)
class AnalysisTask(BaseTask):
    """Resample the frontier `id`, or walk it forward."""

    kind: Literal["trial"] = "trial"
    is_analysis: bool = True
    id: str
    name: AnalysisName
    settings: dict[str, int | float]


@dataclass(frozen=True, kw_only=True)
class OverlayTask(BaseTask):
    """Work out the overlay of this `name` for the plot of the frontier `id`."""

    kind: Literal["overlay"] = "overlay"
    is_analysis: bool = True
    id: str
    name: str


@dataclass(frozen=True, kw_only=True)
class ExportTask(BaseTask):
    """Write the frontier of the id `name` as a file. `table` says which one a CSV file holds."""

    kind: Literal["export"] = "export"
    name: str
    view: PageState
    suffix: str
    table: str


@dataclass(frozen=True, kw_only=True)
class SheetTask(BaseTask):
    """Show a part of a sheet of this `upload`."""

    kind: Literal["cells"] = "cells"
    upload: str
    wanted: SheetRequest


Task = Annotated[
    ReadTask
    | EditTask
    | ExampleTask
    | TypedTableTask
    | SearchTask
    | AnalysisTask
    | OverlayTask
    | ExportTask
    | SheetTask,
    Field(discriminator="kind"),
]


@dataclass(frozen=True)
class QueuedTask:
    """A task as the store holds it, until a worker takes it."""

    task: Task
