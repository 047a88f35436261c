"""The routes that serve the page. They are not public."""

from flask import Blueprint

from frontier.service.http.api import SMALL_PROBLEM, json_body, perform, services, wanted_view
from frontier.service.payloads.curve import curve_payload, marks
from frontier.service.payloads.history_coverage import coverage
from frontier.service.payloads.packing import packed
from frontier.service.refusals import Answer
from frontier.service.storage.repository import at_place
from frontier.study.values import finite_number

page = Blueprint("page", __name__)


@page.post("/page/tables")
def page_table() -> Answer:
    return perform({"kind": "typed", "table": json_body()}, is_small=True)


@page.post("/page/jobs/<job>/leaving")
def page_leaving(job: str) -> Answer:
    services().jobs.board.leaving(job)
    return {}, 200


@page.post("/page/frontiers/<name>/curve")
def page_curve(name: str) -> Answer:
    repository = services().repository
    entry = repository.find(name)
    solved, view = repository.open(entry), wanted_view(entry)
    body = {"curve": curve_payload(solved, may_abridge=True), "marks": marks(solved.curve, view)}
    return body | {"view": view, "reading": entry.reading, "expires": entry.expires}, 200


@page.post("/page/frontiers/<name>/weights")
def page_weights(name: str) -> Answer:
    place = finite_number(json_body().get("place"), "The place")
    return {"weights": packed(at_place(services().repository.solved(name), place).vector)}, 200


@page.post("/page/frontiers/<name>/marks")
def page_marks(name: str) -> Answer:
    repository = services().repository
    entry = repository.find(name)
    return marks(repository.open(entry).curve, wanted_view(entry)), 200


@page.post("/page/frontiers/<name>/overlays/<any(references, lowerHalf):overlay>")
def page_overlay(name: str, overlay: str) -> Answer:
    count = len(services().repository.solved(name).study.names)
    return perform(
        {"kind": "overlay", "id": name, "name": overlay, "is_analysis": True},
        count <= SMALL_PROBLEM,
    )


@page.post("/page/frontiers/<name>/history")
def page_history(name: str) -> Answer:
    return coverage(
        services().repository.solved(name).study, str(json_body().get("search", ""))
    ), 200


@page.post("/page/uploads/<upload>/cells")
def page_cells(upload: str) -> Answer:
    body = json_body()
    task = {
        "kind": "cells",
        "upload": upload,
        "file": str(body.get("file")),
        "sheet": body.get("sheet"),
    }
    for axis in ("rows", "columns"):
        wanted = body.get(axis)
        task[axis] = [finite_number(n, axis) for n in wanted] if isinstance(wanted, list) else []
    return perform(task, is_small=True)
