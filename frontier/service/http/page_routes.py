"""The routes that only the page uses. They are not public, and may change in any release."""

from flask import Blueprint

from frontier.schema.page_state import PageState, PointState
from frontier.schema.requests import (
    CostsRequest,
    DraftRequest,
    HistoryRequest,
    SaveRequest,
    SheetRequest,
    TypedTable,
)
from frontier.schema.stored import dumped
from frontier.schema.tasks import OverlayTask, SheetTask, TypedTableTask
from frontier.service.http.api import SMALL_PROBLEM
from frontier.service.http.handling import body_as, draft_study, page_state, perform, services
from frontier.service.payloads.curve import curve_payload, marks
from frontier.service.payloads.history_coverage import coverage
from frontier.service.payloads.limit_list import cost_table, limits_payload
from frontier.service.payloads.packing import packed
from frontier.service.payloads.proposals import standings
from frontier.service.refusals import Answer
from frontier.service.storage.repository import portfolio_at
from frontier.service.storage.solved_study import SolvedStudy
from frontier.text import JsonObject

page = Blueprint("page", __name__)
FRONTIER = "/page/frontiers/<frontier_id>"
STUDY = "/page/studies/<study_id>"


@page.get(STUDY)
def page_study(study_id: str) -> Answer:
    """A saved study: the id of its frontier, its page state, its entries, and how it stands."""
    study = dumped(services().repository.saved_study(study_id))
    del study["frontiers"]
    return study, 200


@page.put(STUDY)
def page_save(study_id: str) -> Answer:
    """Save a study under the id that the page has drawn for it."""
    saved = services().studies.save(study_id, body_as(SaveRequest))
    return {"revision": saved.revision, "expires": saved.expires}, 200


@page.delete(STUDY)
def page_delete(study_id: str) -> Answer:
    """Delete a saved study. Whoever has its address may."""
    services().studies.delete(study_id)
    return {"deleted": True}, 200


@page.post("/page/tables")
def page_table() -> Answer:
    """Solve a table that was typed in."""
    return perform(TypedTableTask(table=body_as(TypedTable)), is_small=True)


@page.post("/page/jobs/<job_id>/leaving")
def page_leaving(job_id: str) -> Answer:
    """Learn that a job's page is closing."""
    services().jobs.board.leaving(job_id)
    return {}, 200


@page.post(f"{FRONTIER}/curve")
def page_curve(frontier_id: str) -> Answer:
    """All that the page needs to show a frontier, with the page state to show it in."""
    repository = services().repository
    stored = repository.find(frontier_id)
    solved, state = repository.open(stored), page_state(stored)
    body = {"curve": curve_payload(solved, may_abridge=True), "marks": _marks(solved, state)}
    return body | {"view": dumped(state), "reading": stored.reading}, 200


@page.post(f"{FRONTIER}/weights")
def page_weights(frontier_id: str) -> Answer:
    """Every weight at one place, for a frontier whose payload is abridged."""
    point = portfolio_at(services().repository.solved(frontier_id), body_as(PointState).place)
    return {"weights": packed(point.vector)}, 200


@page.post(f"{FRONTIER}/marks")
def page_marks(frontier_id: str) -> Answer:
    """The places of the best ratio and of the dots, and how the proposals stand."""
    repository = services().repository
    stored = repository.find(frontier_id)
    return _marks(repository.open(stored), page_state(stored)), 200


@page.post(f"{FRONTIER}/limits")
def page_limits(frontier_id: str) -> Answer:
    """The list of limits as entries that have no frontier leave it, with their conflict marked."""
    draft = body_as(DraftRequest)
    study = draft_study(frontier_id, draft.changes)
    return limits_payload(study, study.problem(), set(draft.conflict)), 200


@page.post(f"{FRONTIER}/costs")
def page_costs(frontier_id: str) -> Answer:
    """Whether each limit binds, and what it costs: along the frontier, or at one place."""
    solved, place = services().repository.solved(frontier_id), body_as(CostsRequest).place
    return cost_table(solved, place and portfolio_at(solved, place).place), 200


@page.post(f"{FRONTIER}/overlays/<any(references, lowerHalf):overlay>")
def page_overlay(frontier_id: str, overlay: str) -> Answer:
    """The reference portfolios, or the lower half of the curve."""
    count = len(services().repository.solved(frontier_id).study.names)
    return perform(OverlayTask(id=frontier_id, name=overlay), count <= SMALL_PROBLEM)


@page.post(f"{FRONTIER}/history")
def page_history(frontier_id: str) -> Answer:
    """What the History panel shows."""
    study = services().repository.solved(frontier_id).study
    return coverage(study, body_as(HistoryRequest).search), 200


@page.post("/page/uploads/<upload>/cells")
def page_cells(upload: str) -> Answer:
    """What the Cells panel shows."""
    return perform(SheetTask(upload=upload, wanted=body_as(SheetRequest)), is_small=True)


def _marks(solved: SolvedStudy, state: PageState) -> JsonObject:
    proposals = standings(services().repository, solved, state.pins)
    return marks(solved.curve, state) | {"proposals": proposals}
