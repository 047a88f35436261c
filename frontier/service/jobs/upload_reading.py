"""Reading an upload: its files, those of an earlier one that still belong, and the study so far."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import asdict, replace

from frontier.errors import InputError
from frontier.notes import Note
from frontier.reading import combine, memory, understood
from frontier.reading.arrival import (
    adds_a_ticker,
    adds_anything,
    companions,
    is_whole,
    names_any,
    starts_a_problem,
)
from frontier.reading.context import Context, IncompleteError
from frontier.reading.formats.isolated import parsers_ended
from frontier.reading.formats.sources import Source
from frontier.reading.meaning.naming import MismatchError
from frontier.reading.meaning.parts import File
from frontier.reading.offers import with_offer
from frontier.reading.scanning import scan
from frontier.schema.estimation import ESTIMATION, PERIODS_A_YEAR
from frontier.schema.limits import MANDATES
from frontier.schema.stored import dumped
from frontier.schema.tasks import KeptFile, ReadTask
from frontier.service.refusals import NotFoundError
from frontier.service.settings import DAY
from frontier.service.storage.documents import UploadDocument
from frontier.service.storage.repository import Repository, StoredFrontier
from frontier.service.storage.solved_study import SolvedStudy
from frontier.service.storage.store import Document, Store, new_id
from frontier.study.merge_new_data import is_related, with_new_data
from frontier.study.renaming import with_users_names
from frontier.study.size_limits import SizeLimits, StudySize
from frontier.study.study import Study

UPLOAD_SECONDS = DAY


class UploadReading:
    """The reading of one upload, from its files to a study.

    Files that are no whole problem are laid over the figures of a study *under* them. That is how a
    file is added to an example, a link or a problem file.
    """

    def __init__(
        self,
        store: Store,
        repository: Repository,
        limits: SizeLimits,
        task: ReadTask,
        report: Callable[[str], None],
    ) -> None:
        self._store, self._repository, self._task = store, repository, task
        self.context = Context(task.options, limits, lambda: report("Reading the files"))
        self.follows = False
        self.news: tuple[Note, ...] = ()
        self._files: list[KeptFile] = task.files
        self._before: Study | None = None
        self._under: dict[str, str] | None = None  # its blobs
        self._whole = self._is_saved = self._is_afresh = False

    def study(self, before: Study | None, entry: StoredFrontier | None) -> Study:
        """The files' study, with the method and policy of the one `before` if that is related."""
        self._before = before
        self.context.layouts = before.data.layouts if before else {}
        self.context.arrivals = {file.name for file in self._task.files}
        with parsers_ended(self.context):
            study = read = with_offer(lambda: self._combined(entry), lambda: self.context)
        self._whole = True
        self.context.warn_of_idle(self._task.options)
        if self._is_saved:
            return study
        if before:  # a study under the files may have some of the names already
            study = read = with_users_names(read, before)
        if before and (self._under or is_related(before, read)):
            study, news = with_new_data(before, read, same_files=not self._task.files)
            self.context.limits.check_size(StudySize.of(study), "The problem", StudySize.of(before))
            self.follows, self.news = True, tuple(news)
        elif before and before.policy.has_entries:
            self._is_afresh = True
        study.require_weights(key for key in MANDATES if getattr(read.policy, key) is not None)
        return study.changed(data=replace(study.data, layouts=memory.remembered(self.context)))

    @contextmanager
    def saving(self, solved: SolvedStudy | None, refusal: str = "") -> Iterator[Document]:
        """Save the upload, and yield the `reading` that the answer shows.

        Its `upload` id lets the next request go on from here. A failure takes the save back.
        """
        upload, context = new_id(), self.context
        document = UploadDocument(
            files=self._files,
            options=dict(context.options),
            whole=self._whole,
            solved=solved is not None,
            under=self._under,
            regions=understood.regions(context, only_used=self._whole),
            fault=understood.fault(context, refusal),
        )
        choices = dict(context.choices)
        sample_sizes = solved and solved.study.derivation.sample_sizes
        if solved and sample_sizes and choices["frequency"].value == "auto":
            history = solved.study.data.figures.history
            counted = (
                name for name, count in PERIODS_A_YEAR.items() if count == sample_sizes.periods
            )
            found = next(counted, "auto") if history and history.frequency else "auto"
            choices["frequency"] = replace(choices["frequency"], value=found)
        with self._store.saving("upload", upload, UPLOAD_SECONDS) as save:
            save.hold([*(file.blob for file in self._files), *(self._under or {}).values()])
            save.finish(dumped(document))
            yield {
                "upload": upload,
                "files": [file.name for file in self._files],
                "notes": list(map(asdict, solved.all_notes if solved else context.notes)),
                "choices": [choice.as_json() for choice in choices.values()],
                "cells": {
                    k[len("cells@") :]: v
                    for k, v in context.options.items()
                    if k.startswith("cells@") and v
                },
                "is_doubtful": bool(context.doubts),
                "has_fault": document.fault is not None,
                "follows": self.follows,
                "afresh": self._is_afresh,
                "added": self._under is not None,
            }

    def _combined(self, entry: StoredFrontier | None) -> Study:
        """The study of the new files, with whichever earlier files or figures they belong to."""
        self.context.tick()
        task, new_files = self._task, self._files
        earlier = self._store.read_as(UploadDocument, "upload", task.after) if task.after else None
        under = earlier.under if earlier else None
        if not new_files:
            if earlier is None:
                raise NotFoundError("Uploaded files are kept for a day. Upload them again.")
            self._files = [file for file in earlier.files if file.name not in task.remove]
            self.context.options = self._options_after(earlier)
            files = [scan(source, self.context) for source in self._sources(self._files)]
            return self._study_of(files, under, joins=True)

        new = [scan(source, self.context) for source in self._sources(new_files)]
        under = under or (entry.blobs if entry else None)
        stands_alone = is_whole(new)
        if entry and not stands_alone and names_any(new, self._users_names):
            return self._study_of(new, entry.blobs)  # the earlier files know nothing of those
        if earlier is None or (stands_alone and (not self._before or any(f.saved for f in new))):
            return self._study_of(new, None if stands_alone else under)
        alone = self.context
        self.context = replace(
            alone,
            options=self._options_after(earlier, stands_alone) | dict(alone.options),
            notes=list(alone.notes),
            choices=dict(alone.choices),
            grids=list(alone.grids),
            parts=list(alone.parts),
        )
        with suppress(InputError) if stands_alone else nullcontext():
            study = self._with_companions(new, earlier, None if stands_alone else under)
            if study and (not (stands_alone and self._before) or is_related(self._before, study)):
                return study
        self.context, self._files = alone, new_files
        return self._study_of(new, None)

    @property
    def _users_names(self) -> set[str]:
        """The names of the assets that the user added or renamed."""
        before = self._before
        return {*before.data.renamed.values(), *before.revised.added} if before else set()

    def _with_companions(
        self, new: list[File], earlier: UploadDocument, under: dict[str, str] | None
    ) -> Study | None:
        """The study of the new files together with those of the `earlier` upload that they need.

        None if they need none, or are the start of the next problem.
        """
        new_files = self._files
        kept = companions(new, self._sources(earlier.files), self.context)
        if not kept and is_whole(new):
            return None
        names = {file.name for file in kept}
        self._files = [file for file in earlier.files if file.name in names] + new_files
        try:
            return self._study_of(kept + new, under, joins=bool(earlier.under))
        except MismatchError as error:
            # Files about other assets, after a whole problem, are the start of the next one.
            if not (error.unrelated and earlier.whole and starts_a_problem(new)):
                raise
        return None

    def _study_of(
        self, files: list[File], under: dict[str, str] | None, joins: bool = False
    ) -> Study:
        """The study of these files: alone if they are a whole problem, or over the one `under`."""
        self._under, self._is_saved = None, any(file.saved for file in files)
        if under is None:
            return combine(files, self.context, self._before)
        lender = self._repository.open(StoredFrontier(under))
        lacking = None
        if not (lender.study.data.figures.history and adds_a_ticker(files, joins)):
            try:
                return combine(files, self.context, self._before)
            except InputError as error:
                if files and not (isinstance(error, IncompleteError) and adds_anything(files)):
                    raise
                lacking = error
        self._under, said = under, self.context.notes
        self.context.notes = [*lender.lasting_notes, *said]
        try:
            return combine(files, self.context, self._before, lender.editable_study())
        except MismatchError as error:
            is_next = starts_a_problem(files) or (error.unrelated and lender.study.data.is_example)
            if not (lacking and is_next):
                raise
            if not error.unrelated:
                lacking = IncompleteError(f"{lacking} The figures on screen do not fit: {error}")
        self._under, self.context.notes = None, said
        raise lacking

    def _options_after(self, earlier: UploadDocument, only_scoped: bool = False) -> dict[str, str]:
        """The options that carry over from an `earlier` upload, under those of this one.

        The settings of the estimate do not: once a reading has become a study, that study has them.
        """
        stale = ESTIMATION if self._before and earlier.solved else ()
        kept = {key: value for key, value in earlier.options.items() if key not in stale}
        if self._before:
            # A new file may be laid out otherwise. If it is not, its options are recalled.
            names = self.context.arrivals
            kept = {k: v for k, v in kept.items() if memory.file_of(k, names) not in names}
            kept = {k: v for k, v in kept.items() if "@" in k or not only_scoped}
        return kept | dict(self._task.options)

    def _sources(self, files: list[KeptFile]) -> list[Source]:
        return [Source(file.name, self._store.get_blob(file.blob)) for file in files]
