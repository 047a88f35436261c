"""The public routes. Each one's docstring and `Operation` describe it in /api/openapi.json."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import pandas as pd
from flask import Blueprint, Response, current_app, request
from flask.typing import ResponseReturnValue

from frontier.analysis.trading import study_orders
from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.errors import FrontierError, InputError
from frontier.schema import answers
from frontier.schema.analyses import AnalysisName, analysis_settings, settings_type
from frontier.schema.page_state import PageState
from frontier.schema.requests import (
    EditRequest,
    ExportQuery,
    OrdersQuery,
    OrdersRequest,
    PointQuery,
    ViewQuery,
    ViewRequest,
)
from frontier.schema.tasks import AnalysisTask, EditTask, ExampleTask, ExportTask, SearchTask
from frontier.service.http.handling import (
    LONG_POLL_SECONDS,
    body_as,
    json_body,
    page_state,
    perform,
    query_as,
    queued,
    services,
    with_url,
)
from frontier.service.http.openapi import Operation, openapi_document
from frontier.service.http.upload_form import read_task
from frontier.service.jobs.exports import MEDIA_TYPES, REPORT, Export
from frontier.service.refusals import Answer, BusyError, NotFoundError, StoreError, refusal
from frontier.study.examples import EXAMPLES
from frontier.writing import export, orders, tables, template

api = Blueprint("api", __name__)
FRONTIER = "/api/frontiers/<frontier_id>"

# Up to these sizes, in bytes and in assets, a task runs inside its request.
SMALL_UPLOAD = 8_000_000
SMALL_PROBLEM = 1200


def _files(*suffixes: str) -> dict[str, str]:
    return {suffix: MEDIA_TYPES[suffix] for suffix in suffixes}


@api.get("/healthz")
@Operation(answers={200: answers.HealthAnswer})
def health() -> Answer:
    """Whether the store can be reached."""
    services().store.backend.get("health")
    return {"status": "ok"}, 200


@api.get("/api/openapi.json")
@Operation(answers={200: dict})
def description() -> Answer:
    """This description of the routes, as OpenAPI 3.1."""
    if "openapi" not in current_app.extensions:
        document = openapi_document(current_app, services().settings.url_prefix)
        current_app.extensions["openapi"] = document
    return current_app.extensions["openapi"], 200


@api.post("/api/frontiers")
@Operation(takes_upload=True, solves=True, answers={201: answers.UploadAnswer})
def create() -> Answer:
    """Read files, and solve their problem."""
    is_small = (request.content_length or 0) <= SMALL_UPLOAD
    if not is_small:
        services().jobs.board.require_room()
    task = read_task()
    try:
        return perform(task, is_small)
    except (BusyError, InputError):
        services().tasks.forget_files(task)
        raise


@api.post("/api/examples/<name>")
@Operation(enums={"name": list(EXAMPLES)}, solves=True, answers={201: answers.SavedAnswer})
def example(name: str) -> Answer:
    """Solve an example."""
    return perform(ExampleTask(name=name), not name.isdecimal() or len(name) < 4)


@api.get(FRONTIER)
@Operation(answers={200: answers.SummaryAnswer})
def summary(frontier_id: str) -> Answer:
    """A frontier's assets, segments, certificate and notes."""
    solved = services().repository.solved(frontier_id)
    curve = solved.curve
    body = {
        "id": frontier_id,
        "title": solved.study.title,
        "names": solved.study.names,
        "corner_count": curve.corner_count,
        "segments": export.records(curve.segments),
        "pieces": export.records(curve.pieces),
        "min_return": curve.min_variance().expected_return,
        "max_return": None if curve.unbounded else curve.max_return().expected_return,
        "certificate": export.certificate_json(curve),
        "notes": solved.remarks,
    }
    return with_url((body, 200))


@api.post(f"{FRONTIER}/edits")
@Operation(body=EditRequest, solves=True, answers={201: answers.SavedAnswer})
def edit(frontier_id: str) -> Answer:
    """Change a frontier's study, and solve it under a new id."""
    changes = body_as(EditRequest).changes
    study = services().repository.solved(frontier_id).study
    # A bad change is refused before it takes a place in the queue, if that is quick to find.
    services().jobs.inline(lambda report: services().tasks.changed(study, changes, report))
    return perform(EditTask(id=frontier_id, changes=changes), len(study.names) <= SMALL_PROBLEM)


@api.post(f"{FRONTIER}/search")
@Operation(solves=True, answers={201: answers.SearchAnswer})
def search(frontier_id: str) -> Answer:
    """Go on with the search under a limit on holdings.

    As a job it shows the best frontier so far as `found`, which a cancel leaves in place.
    """
    services().repository.find(frontier_id)
    return perform(SearchTask(id=frontier_id), is_small=False)


@api.get(f"{FRONTIER}/portfolio")
@Operation(queries=[PointQuery], answers={200: answers.PortfolioAnswer})
def portfolio(frontier_id: str) -> Answer:
    """The portfolio at the point that exactly one parameter gives, and its binding limits."""
    point = _asked_point(services().repository.solved(frontier_id).curve)
    details = {
        "total_risk": point.total_risk,
        "risk_contributions": point.risk_contributions.to_dict(),
        "binding": export.records(point.binding),
    }
    return export.portfolio_json(point) | details, 200


@api.route(f"{FRONTIER}/orders", methods=["GET", "POST"])
@Operation(queries=[OrdersQuery], body=OrdersRequest, answers={200: answers.OrdersAnswer})
def orders_json(frontier_id: str) -> Answer:
    """The trades to one portfolio, in shares."""
    return orders.as_json(_orders_table(frontier_id)), 200


@api.route(f"{FRONTIER}/orders.csv", methods=["GET", "POST"])
@Operation(queries=[OrdersQuery], body=OrdersRequest, files=_files("csv"))
def orders_csv(frontier_id: str) -> Response:
    """The trades to one portfolio, as a CSV file."""
    content = export.csv_bytes(export.to_csv(orders.listed(_orders_table(frontier_id))))
    title = services().repository.solved(frontier_id).study.title
    return _attachment(content, f"{title} orders", "csv")


@api.get(f"{FRONTIER}/views")
@Operation(answers={200: answers.ViewsAnswer})
def views(frontier_id: str) -> Answer:
    """The views on expected returns, and the returns that result."""
    study = services().repository.solved(frontier_id).study
    stated, returns = tables.views(study), tables.expected_returns(study)
    return {"views": export.records(stated), "returns": export.records(returns.reset_index())}, 200


@api.post(f"{FRONTIER}/resample")
@Operation(body=settings_type("resample"), solves=True, answers={200: answers.ResampleAnswer})
def resample(frontier_id: str) -> Answer:
    """Draw the inputs again, to see how far the frontier and its weights move."""
    return _analysis(frontier_id, "resample")


@api.post(f"{FRONTIER}/backtest")
@Operation(body=settings_type("backtest"), solves=True, answers={200: answers.BacktestAnswer})
def backtest(frontier_id: str) -> Answer:
    """Walk forward through the history, to see what the frontier would have earned."""
    return _analysis(frontier_id, "backtest")


@api.route(f"{FRONTIER}/report", methods=["GET", "POST"])
@Operation(queries=[ViewQuery], body=ViewRequest, files=_files(REPORT))
def report(frontier_id: str) -> Response | Answer:
    """The printable report.

    With no pin and no held point, it proposes the least risk and the best ratio.
    """
    answer = exported(frontier_id, REPORT)
    if isinstance(answer, Response):
        del answer.headers["Content-Disposition"]
    return answer


@api.route(f"{FRONTIER}/export.<suffix>", methods=["GET", "POST"])
@Operation(
    enums={"suffix": [suffix for suffix in MEDIA_TYPES if suffix != REPORT]},
    queries=[ViewQuery, ExportQuery],
    body=ViewRequest,
    files=MEDIA_TYPES,
    answers={200: answers.ExportAnswer},
)
def exported(frontier_id: str, suffix: str) -> Response | Answer:
    """A frontier as `xlsx`, `csv`, `json`, `html` (an offline page) or `npz` (a problem file)."""
    repository, analyses = services().repository, services().tasks.analyses
    state, table = page_state(repository.find(frontier_id)), query_as(ExportQuery).table
    wanted = Export(frontier_id, state, suffix, table)
    stem = wanted.stem(repository)
    is_long = not all(
        analyses.kept(frontier_id, name, state.settings_for(name))
        for name in wanted.analyses(repository)
    )
    if wanted.is_small(repository) and not is_long:
        content = services().jobs.inline(
            lambda tell: b"".join(wanted.pieces(repository, analyses, tell))
        )
        if content is not None:
            return _attachment(content, stem, suffix)
    task = ExportTask(name=frontier_id, view=state, suffix=suffix, table=table, is_analysis=is_long)
    made, status = queued(task, waits=True)
    if "blob" not in made:
        return made, status
    rest = _stored_export(made["file"], made["blob"])
    # The first chunk is read here, so that an early fault is still a refusal.
    return _attachment(chain([next(rest)], rest), stem, suffix)


@api.post(f"{FRONTIER}/links")
@Operation(body=ViewRequest, answers={201: answers.LinkAnswer})
def share(frontier_id: str) -> Answer:
    """Make a lasting link. Its id works wherever a frontier's does."""
    link, key = services().repository.share(frontier_id, body_as(ViewRequest).view or PageState())
    return with_url(({"id": link, "delete_key": key}, 201))


@api.delete("/api/links/<link_id>")
@Operation(
    headers={"X-Delete-Key": "The `delete_key` that came with the link."},
    answers={200: answers.DeletedAnswer},
)
def unshare(link_id: str) -> Answer:
    """Delete a link, given the header `X-Delete-Key`."""
    services().repository.unshare(link_id, request.headers.get("X-Delete-Key", ""))
    return {"deleted": True}, 200


@api.get("/api/jobs/<job_id>")
@Operation(
    answers={
        200: answers.ResampleAnswer | answers.BacktestAnswer,
        201: answers.UploadAnswer | answers.SearchAnswer | answers.SavedAnswer,
        202: answers.JobAnswer,
    }
)
def job_state(job_id: str) -> ResponseReturnValue:
    """A job's progress, or else the answer to the request that started it."""
    try:
        return with_url(services().jobs.wait(job_id, LONG_POLL_SECONDS))
    except StoreError as error:  # not the job's answer: it may outlive the store's absence
        body, status = refusal(error)
        return body | {"ask_again": True}, status, {"Retry-After": "5"}


@api.delete("/api/jobs/<job_id>")
@Operation(answers={200: answers.CancelledAnswer})
def cancel(job_id: str) -> Answer:
    """Cancel a job."""
    services().jobs.cancel(job_id)
    return {"cancelled": True}, 200


@api.get("/api/template.<any(csv, xlsx):suffix>")
@Operation(files=_files("csv", "xlsx"))
def template_file(suffix: str) -> Response:
    """A template to fill in, as `csv` or `xlsx`."""
    content = template.template_csv().encode() if suffix == "csv" else template.template_xlsx()
    return _attachment(content, "frontier template", suffix)


@api.get("/api/<path:_>")
def unknown(_: str) -> Answer:
    """Refuse any other address under /api, which Dash would answer with the page."""
    raise NotFoundError("That route was not found. See docs/api.md for the routes.")


def _analysis(frontier_id: str, name: AnalysisName) -> Answer:
    """The result of an analysis: one that is kept, or else that of a new job."""
    settings = analysis_settings(name, json_body())
    if kept := services().tasks.analyses.kept(frontier_id, name, settings):
        return kept, 200
    return perform(AnalysisTask(id=frontier_id, name=name, settings=settings), is_small=False)


def _asked_point(curve: Frontier) -> Portfolio:
    """The portfolio that the query asks for."""
    look_ups = {
        "return": curve.at_return,
        "risk": curve.at_risk,
        "lambda": curve.at_lambda,
        "risk_free": curve.max_sharpe,
    }
    asked = query_as(PointQuery).model_dump(by_alias=True, exclude_none=True)
    if len(asked) != 1:
        raise InputError(f"Give exactly one of {', '.join(look_ups)}, as in ?return=0.07.")
    key, target = asked.popitem()
    return look_ups[key](target)


def _orders_table(frontier_id: str) -> pd.DataFrame:
    repository, given = services().repository, body_as(OrdersRequest)
    solved = repository.solved(frontier_id)
    if given.pin:
        weights = repository.pins([given.pin])[0].weights_in(solved.study)
    else:
        weights = _asked_point(solved.curve).vector
    value, problem = query_as(OrdersQuery).value, solved.curve.problem
    return study_orders(solved.study, weights, value, given.prices, given.lots, problem=problem)


def _stored_export(file: str, blob: str) -> Iterator[bytes]:
    """The chunks of an export that a job has stored. It is deleted once they are sent."""
    store = services().store
    try:
        yield from store.blob_chunks(blob)
    finally:
        with suppress(FrontierError):  # it expires by itself
            store.discard("export", file, [blob])


def _attachment(content: bytes | Iterator[bytes], stem: str, suffix: str) -> Response:
    """A file to download. Its name is cut down to safe letters, since the stem is a user's text."""
    letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^a-z0-9]+", "-", letters.lower()).strip("-")[-80:] or "frontier"
    disposition = f'attachment; filename="{safe}.{"html" if suffix == REPORT else suffix}"'
    return Response(
        content, mimetype=MEDIA_TYPES[suffix], headers={"Content-Disposition": disposition}
    )
