"""The studies that the page saves as the user works: each at one id, with no silent overwrite."""

import re
import time
from dataclasses import replace

from frontier.errors import InputError
from frontier.schema.page_state import with_ids
from frontier.schema.requests import SaveRequest
from frontier.schema.stored import dumped
from frontier.service.refusals import OutdatedError
from frontier.service.settings import DAY, Settings
from frontier.service.storage.backend import FOREVER
from frontier.service.storage.documents import SavedStudyDocument, WorkDocument
from frontier.service.storage.repository import LINK_MARK, STUDY_MARK, Repository, StoredFrontier
from frontier.service.storage.store import Store, digest

STUDY_ID = re.compile(f"{STUDY_MARK}[0-9a-f]{{32}}")
# The parts of a page state, and of its `display`, that only say how a study is looked at. They are
# saved, but make no new revision, so a tab that merely looks never gets in another's way.
# assets/session/autosave.mjs has the same list.
WAYS_OF_LOOKING = ("held", "zoom", "mode", "mapBy", "palette", "colours")


class SavedStudies:
    """Saves and deletes studies. `Repository` reads them, like anything else with a frontier."""

    def __init__(self, store: Store, repository: Repository, settings: Settings) -> None:
        self._store, self._repository, self._settings = store, repository, settings

    def save(self, study_id: str, given: SaveRequest) -> SavedStudyDocument:
        """Save a study over the revision that the page read, or raise `OutdatedError`.

        A save that changes nothing is never refused, so one whose answer was lost can be repeated.
        """
        if not STUDY_ID.fullmatch(study_id):
            raise InputError("That is no id of a study. Reload the page.")
        study = self._document(study_id, given)
        days = self._settings.study_term_days if study.is_wanted else self._settings.keep_days
        study = replace(study, expires=days and time.time() + days * DAY)
        with self._store.backend.lock():
            earlier = self._store.read_as(SavedStudyDocument, "study", study_id)
            study = replace(study, revision=_revision(earlier, study, given))
            seconds = max(round(days * DAY), 1) if days else FOREVER
            held = earlier.blobs if earlier else set()
            self._store.overwrite("study", study_id, dumped(study), seconds, study.blobs, held)
        return study

    def delete(self, study_id: str) -> None:
        """Delete a study. The next sweep frees the data that nothing else holds."""
        with self._store.backend.lock():
            self._store.erase("study", study_id)

    def _document(self, study_id: str, given: SaveRequest) -> SavedStudyDocument:
        """The document for a request, with no term yet."""

        def frontier_id(name: str) -> str:
            """The study outlives a link that it was copied from, so it needs other ids."""
            is_borrowed = name.startswith((LINK_MARK, STUDY_MARK))
            return digest(study_id + name)[:32] if is_borrowed else name

        earlier = self._store.read_as(SavedStudyDocument, "study", study_id)
        known = earlier.frontiers if earlier else {}
        works = {
            frontier_id(name): known.get(frontier_id(name)) or self._work(name)
            for name in dict.fromkeys([given.frontier, *given.view.frontier_ids])
        }
        shown = StoredFrontier(works[frontier_id(given.frontier)].blobs)
        return SavedStudyDocument(
            frontier=frontier_id(given.frontier),
            frontiers=works,
            is_wanted=bool(given.view.frontier_ids)
            or self._repository.open(shown).study.data.is_titled,
            view=with_ids(dumped(given.view), frontier_id),
            pending=given.pending,
            revision=given.revision,
            expires=None,
        )

    def _work(self, name: str) -> WorkDocument:
        found = self._repository.find(name)
        return WorkDocument(**found.blobs, reading=found.reading, changes=found.changes, saved=None)


def _revision(
    earlier: SavedStudyDocument | None, study: SavedStudyDocument, given: SaveRequest
) -> str:
    """The revision that a save gets, or `OutdatedError` if the page did not know the last one."""
    if earlier and _content(earlier) == _content(study):
        return earlier.revision
    if (earlier.revision if earlier else None) not in (given.read, *given.unanswered):
        cause = (
            "was changed in another tab or browser" if earlier else "was deleted, or has expired"
        )
        raise OutdatedError(f"This study {cause}.")
    return given.revision


def _content(study: SavedStudyDocument) -> object:
    """What a study holds, apart from how it is looked at."""
    view, display = (
        {key: value for key, value in part.items() if key not in WAYS_OF_LOOKING}
        for part in (study.view, study.view["display"])
    )
    return study.frontier, study.pending, view | {"display": display}
