"""Resampling and walk-forward tests of a stored frontier."""

import json
import time
from collections.abc import Callable, Mapping
from contextlib import suppress

from frontier.core.curve import Frontier
from frontier.errors import InputError
from frontier.notes import Note
from frontier.schema.analyses import AnalysisName
from frontier.service.refusals import StoreError
from frontier.service.settings import DAY, Settings
from frontier.service.storage.repository import Repository, StoredFrontier
from frontier.service.storage.solved_study import SolvedStudy
from frontier.service.storage.store import Document, Store
from frontier.study.archive import FORMAT_VERSION
from frontier.study.size_limits import TooLargeError
from frontier.writing.backtest import backtest_json, backtest_study
from frontier.writing.resampling import resample_study, uncertainty_json


class Analyses:
    """Runs the long analyses, and keeps each result for a day, for links and the report."""

    def __init__(self, store: Store, repository: Repository, settings: Settings) -> None:
        self._store, self._repository, self._settings = store, repository, settings

    def kept(
        self, frontier: str, name: AnalysisName, given: Mapping[str, float]
    ) -> Document | None:
        """The result of this analysis of a frontier, if it is still in the store."""
        found = self._store.read("trial", self.key(frontier, name, given))
        if found is None:
            return None
        result: Document = found["result"]
        # The averaged frontier is unshared work, which may have been reclaimed.
        is_whole = not result.get("averaged") or self._store.read(
            "frontier", result["averaged"]["id"]
        )
        return result if is_whole else None

    def result(
        self,
        frontier: str,
        name: AnalysisName,
        given: Mapping[str, float],
        tell: Callable[[str], None],
    ) -> Document:
        """The result of an analysis: the one that is kept, or else a new one."""
        if result := self.kept(frontier, name, given):
            return result
        solved = self._repository.open(entry := self._repository.find(frontier))
        if solved.curve.is_averaged:
            raise InputError("This frontier is an average already. Go back to the exact one.")
        words = "Draw" if name == "resample" else "Rebalancing"

        def progress(done: int, count: int) -> None:
            if count > self._settings.max_draws:
                raise _TooManyError
            tell(f"{words} {min(done + 1, count):,} of {count:,}")

        try:
            if name == "resample":
                result = self._resampled(entry, solved, given, progress)
            else:
                result = backtest_json(solved.study, backtest_study(solved.study, given, progress))
        except _TooManyError:
            raise TooLargeError(
                f"That is beyond the limit of {self._settings.max_draws:,} {words.lower()}s. "
                "Ask for fewer, or raise FRONTIER_MAX_DRAWS."
            ) from None
        with suppress(StoreError):  # it can be made again
            seconds = min(DAY, self._settings.keep_seconds)
            self._store.write("trial", self.key(frontier, name, given), {"result": result}, seconds)
        return result

    def _resampled(
        self,
        entry: StoredFrontier,
        solved: SolvedStudy,
        given: Mapping[str, float],
        progress: Callable[[int, int], None],
    ) -> Document:
        """Resample a study, and save any averaged frontier like any other."""
        started, kept = time.perf_counter(), solved.curve
        # With a new problem, since that in memory would keep the returns that are drawn from.
        exact = Frontier(solved.study.problem(), kept.path, kept.shape, kept.certificate)
        draws = resample_study(solved.study, given, progress, exact)
        result = uncertainty_json(solved.study, draws)
        if not result["averaged"]:
            return result
        seconds, notes = time.perf_counter() - started, tuple(map(Note, result["notes"]))
        averaged = SolvedStudy(solved.study, draws.averaged, solved.notes, seconds, news=notes)
        result["averaged"]["id"] = self._repository.save(averaged, None, [], (entry, solved.study))
        return result

    def key(self, frontier: str, name: AnalysisName, given: Mapping[str, float]) -> str:
        """An analysis's key in the store. It goes by content, so a link finds its maker's."""
        blobs = self._repository.find(frontier).blobs
        return json.dumps([blobs, name, given, FORMAT_VERSION], sort_keys=True)


class _TooManyError(Exception):
    """An analysis has too many frontiers. An `InputError` would count as one draw's failure."""
