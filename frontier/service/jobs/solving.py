"""Solving a study for a request, and the search for holdings that goes on after it."""

import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Protocol

from frontier.core.curve import Frontier
from frontier.core.holdings import HoldingsSearch
from frontier.core.pieces import PiecedFrontier
from frontier.core.problem import Problem
from frontier.core.solver import plain_frontier
from frontier.engine.certified import CertifiedTrace
from frontier.engine.progress import Steps
from frontier.errors import InputError
from frontier.notes import Note
from frontier.schema.tasks import BaseTask, SearchTask
from frontier.service.settings import Settings
from frontier.service.storage.repository import Repository
from frontier.service.storage.solved_study import SolvedStudy
from frontier.service.storage.store import Document
from frontier.study.study import Study
from frontier.writing.export import finite

FIRST_CURVE_SECONDS = 0.3  # in which most small searches end, so that the page needs no job
SHOW_EVERY = 1.0  # seconds
WORTH_SHOWING = 0.85  # of the last gap, while the curve itself stays
MOST_OF_A_JOB = 0.8  # of its time limit, which would end it with no result


class Reporter(Protocol):
    """The callback through which a task shows its progress. It may raise, to stop the task."""

    def __call__(self, doing: str, /, **state: object) -> None:
        """Told what is going on, and what else a job is to show. It may raise, to stop the task."""


class StudySolver:
    """Solves studies for tasks, within their limits on time."""

    def __init__(self, repository: Repository, settings: Settings) -> None:
        self._repository, self._settings = repository, settings

    def solved(
        self, study: Study, notes: Iterable[Note], task: BaseTask, report: Reporter
    ) -> SolvedStudy:
        """Solve a study. A task that `is_hurried` gets the first curve of a search."""
        report("Estimating" if study.data.figures.history else "Solving")
        problem, started = study.problem(), time.monotonic()
        with study.naming_conflicts():
            curve = self._curve(problem, started, task, report)
        seconds = time.monotonic() - started
        report("Saving")
        return SolvedStudy(study, curve, tuple(notes), seconds)

    def search_on(self, task: SearchTask, report: Reporter) -> Document:
        """Search on from a stored frontier. Each better one is saved, and reported as `found`."""
        entry = self._repository.find(name := task.id)
        first = shown = self._repository.open(entry)
        if not isinstance(first.curve, PiecedFrontier):
            raise InputError("There is nothing to search for. Limit the holdings first.")
        if not first.curve.certificate.gap:
            return _found(name, first)
        started = looked = time.monotonic()
        problem, plain = first.curve.problem, _plain(first.curve.problem, report)
        search = HoldingsSearch(problem, plain, lambda _: report("Searching for holdings"))
        search.start_from(first.curve)
        changes = -1

        def show(narrower: float) -> None:
            nonlocal name, shown, changes
            curve = _no_less_proven(search.frontier(), shown.curve)
            is_narrower = curve.certificate.gap < narrower * shown.curve.certificate.gap
            if search.changes != changes or is_narrower:
                seconds = first.seconds + time.monotonic() - started
                shown, changes = replace(first, curve=curve, seconds=seconds), search.changes
                origin = entry, first.study
                name = self._repository.save(shown, entry.reading, entry.changes, origin)
                report("Searching for holdings", found=_found(name, shown))

        for _ in search.steps(started + self._seconds(task)):
            if time.monotonic() - looked > SHOW_EVERY and search.has_first_curve:
                show(WORTH_SHOWING)
                looked = time.monotonic()
        if search.has_first_curve:  # or it may not have all that it started from
            show(1.0)
        return _found(name, shown)

    def _curve(
        self, problem: Problem, started: float, task: BaseTask, report: Reporter
    ) -> Frontier:
        plain = _plain(problem, report)
        if not problem.limits_holdings:
            return Frontier(problem, *plain)
        search = HoldingsSearch(problem, plain, lambda _: report("Searching for holdings"))
        for _ in search.steps(started + self._seconds(task)):
            is_late = time.monotonic() - started > FIRST_CURVE_SECONDS
            if task.is_hurried and is_late and search.has_first_curve:
                break
        return search.frontier()

    def _seconds(self, task: BaseTask) -> float:
        """How long a task's search may take."""
        return min(task.time_limit, MOST_OF_A_JOB * self._settings.time_limit)


def _plain(problem: Problem, report: Reporter) -> CertifiedTrace:
    """Trace a problem's frontier without its limits on holdings, and report the share done."""

    def tell(steps: int) -> None:
        share = round(steps.share, 3) if isinstance(steps, Steps) else 0.0
        report("Solving", **{"share": share} if share else {})

    return plain_frontier(problem, tell)


def _found(name: str, solved: SolvedStudy) -> Document:
    """What an answer says of a search's frontier: its id and its gap."""
    return {"id": name, "gap": finite(solved.curve.certificate.gap)}


def _no_less_proven(curve: PiecedFrontier, earlier: Frontier) -> PiecedFrontier:
    """Give a search's new frontier the gap of the `earlier` one, where that is narrower.

    It is nowhere worse than the earlier one, whose gap therefore holds unless the top has risen.
    """
    is_higher = curve.unbounded or curve.shape.returns[0] > earlier.shape.returns[0]
    if earlier.unbounded or not is_higher:
        gap = min(curve.certificate.gap, earlier.certificate.gap)
        curve.certificate = replace(curve.certificate, gap=gap)
    return curve
