"""The work behind a request: read, edit or make an example, then solve; export; show cells."""

import json
import mmap
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from frontier.errors import FrontierError, InputError, quoted
from frontier.notes import warning
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.schema.stored import dumped
from frontier.schema.tasks import (
    AnalysisTask,
    EditTask,
    ExampleTask,
    ExportTask,
    KeptFile,
    OverlayTask,
    ReadTask,
    SearchTask,
    SheetTask,
    Task,
    TypedTableTask,
)
from frontier.service.jobs.analyses import Analyses
from frontier.service.jobs.exports import Export
from frontier.service.jobs.solving import Reporter, StudySolver
from frontier.service.jobs.upload_reading import UploadReading
from frontier.service.payloads.overlays import lower_half_line, reference_marks
from frontier.service.payloads.sheets import sheet_view
from frontier.service.refusals import Answer, NotFoundError, refusal
from frontier.service.settings import Settings
from frontier.service.storage.repository import Repository
from frontier.service.storage.store import Store, new_id
from frontier.study.edits import apply_changes, leaves_the_problem
from frontier.study.examples import EXAMPLES
from frontier.study.study import Study
from frontier.study.typed_table import typed_study

EXACT_AGAIN = "This is the exact frontier again. Uncertainty averages it anew."
EXPORT_SECONDS = 3600


class Tasks:
    """Runs each kind of task, and answers as the API does: with a body and a status."""

    def __init__(self, store: Store, repository: Repository, settings: Settings) -> None:
        self._store, self._repository, self._settings = store, repository, settings
        self.analyses = Analyses(store, repository, settings)
        self._solving = StudySolver(repository, settings)

    def keep_files(self, sources: Iterable[Source]) -> ReadTask:
        """Store files until they are read, and return the task that reads them."""
        arrival = new_id()
        with self._store.saving("arrival", arrival, self._settings.job_seconds) as save:
            files = [KeptFile(name, save.put(data)) for name, data in sources]
            save.finish({})
        return ReadTask(files=files, arrival=arrival)

    def run(self, task: Task, report: Reporter) -> Answer:
        """Run a task. A failure becomes its refusal, and is not raised."""
        kinds: dict[type, Callable[[Any, Reporter], Answer]] = {
            ReadTask: self._read,
            EditTask: self._edit,
            ExampleTask: self._example,
            TypedTableTask: self._typed,
            ExportTask: self._export,
            SheetTask: self._cells,
            OverlayTask: self._overlay,
            AnalysisTask: self._analysis,
            SearchTask: self._search,
        }
        try:
            answer = kinds[type(task)](task, report)
        except Exception as error:
            answer = refusal(error)
        if isinstance(task, ReadTask):
            self.forget_files(task, are_kept="reading" in answer[0])
        return answer

    def same_work(self, task: Task) -> str | None:
        """A key that tasks with the same answer share. None for uploads and exports, sent once."""
        if isinstance(task, AnalysisTask):
            return self.analyses.key(task.id, task.name, task.settings)
        return None if isinstance(task, ReadTask | ExportTask) else json.dumps(dumped(task))

    def forget_files(self, task: ReadTask, are_kept: bool = False) -> None:
        """Release a task's files. Those that `are_kept` by its reading stay for a day."""
        if task.arrival:
            blobs = [] if are_kept else [file.blob for file in task.files]
            with suppress(FrontierError):  # they expire by themselves
                self._store.discard("arrival", task.arrival, blobs)

    def changed(self, study: Study, changes: object, report: Reporter) -> Study:
        """The study after these changes, within the server's limits on size."""
        limits = self._settings.limits
        return apply_changes(study, changes, limits, lambda: report("Applying the changes"))

    def _export(self, task: ExportTask, report: Reporter) -> Answer:
        """Store an export, by way of a temporary file so that it is never whole in memory."""
        wanted, name = Export(task.name, task.view, task.suffix, task.table), new_id()
        with tempfile.TemporaryFile() as file:
            for piece in wanted.pieces(self._repository, self.analyses, report):
                file.write(piece)
                self._settings.limits.check_bytes(file.tell(), "This export")
            file.flush()
            with (
                mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content,
                self._store.saving("export", name, EXPORT_SECONDS) as save,
            ):
                blob = save.put(content)
                save.finish({})
        return {"file": name, "blob": blob}, 200

    def _cells(self, task: SheetTask, report: Reporter) -> Answer:
        limits = self._settings.limits
        return sheet_view(self._store, limits, task, lambda: report("Reading the files")), 200

    def _overlay(self, task: OverlayTask, report: Reporter) -> Answer:
        solved = self._repository.solved(task.id)
        if task.name == "references":
            return {"overlay": reference_marks(solved)}, 200
        return {"overlay": lower_half_line(solved, report)}, 200

    def _analysis(self, task: AnalysisTask, report: Reporter) -> Answer:
        return self.analyses.result(task.id, task.name, task.settings, report), 200

    def _search(self, task: SearchTask, report: Reporter) -> Answer:
        return self._solving.search_on(task, report), 201

    def _example(self, task: ExampleTask, report: Reporter) -> Answer:
        if task.name not in EXAMPLES:
            raise NotFoundError(f"There is no such example. Choose one of {quoted(EXAMPLES)}.")
        report("Making the example")
        solved = self._solving.solved(EXAMPLES[task.name][1](), (), task, report)
        return {"id": self._repository.save(solved, None, [])}, 201

    def _typed(self, task: TypedTableTask, report: Reporter) -> Answer:
        study = typed_study(task.table, self._settings.limits, lambda: report("Reading the table"))
        solved = self._solving.solved(study, (), task, report)
        return {"id": self._repository.save(solved, None, [])}, 201

    def _edit(self, task: EditTask, report: Reporter) -> Answer:
        """Apply changes, and solve again unless they leave the problem as it is."""
        entry = self._repository.find(task.id)
        before = self._repository.open(entry)
        study = self.changed(before.editable_study(), task.changes, report)
        if before.version > 1 and leaves_the_problem(study, task.changes):
            solved = replace(before, study=study, news=())
        else:
            solved = self._solving.solved(study, before.lasting_notes, task, report)
            solved = replace(solved, news=(warning(EXACT_AGAIN),) * before.curve.is_averaged)
        changes = entry.changes + task.changes if entry.reading else []
        name = self._repository.save(solved, entry.reading, changes, (entry, before.study))
        return {"id": name}, 201

    def _read(self, task: ReadTask, report: Reporter) -> Answer:
        """Read files and solve their study. A refusal comes with what was understood so far."""
        entry = self._repository.find(task.onto) if task.onto else None
        onto = self._repository.open(entry) if entry else None
        before = self.changed(onto.editable_study(), task.entries, report) if onto else None
        reading = UploadReading(self._store, self._repository, self._settings.limits, task, report)
        try:
            study = self.changed(reading.study(before, entry), task.changes, report)
            study, replayed = self._with_earlier_edits(
                study, task.edits_of, reading.context, report
            )
            solved = self._solving.solved(study, reading.context.notes, task, report)
            solved = replace(solved, news=reading.news)
        except FrontierError as error:
            body, status = refusal(error)
            if status >= 500:
                return body, status
            with reading.saving(None, str(error)) as described:
                return body | {"reading": described}, status
        changes = entry.changes + task.entries if entry and reading.follows else []
        origin = (entry, onto.study) if entry and onto else None
        with reading.saving(solved) as described:
            name = self._repository.save(
                solved, described, changes + task.changes + replayed, origin
            )
        return {"id": name, "reading": described}, 201

    def _with_earlier_edits(
        self, study: Study, name: str | None, context: Context, report: Reporter
    ) -> tuple[Study, list[Any]]:
        """The study with the edits of the frontier `name`, if they fit, and those edits."""
        changes = self._repository.find(name).changes if name else []
        try:
            return self.changed(study, changes, report), changes
        except InputError:
            context.note("Your edits do not fit this reading, and are left out.", True)
            return study, []
