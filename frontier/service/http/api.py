"""The HTTP API. docs/api.md describes every route."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from itertools import chain
from typing import Any

from flask import Blueprint, Response, current_app, request
from flask.typing import ResponseReturnValue

from frontier.analysis.trading import study_orders
from frontier.core.curve import Frontier
from frontier.core.portfolio import Portfolio
from frontier.core.solver import as_time_limit
from frontier.errors import FrontierError, InputError
from frontier.reading import OVERRIDES, option_texts
from frontier.reading.formats.sources import Source
from frontier.service.jobs.board import PAGE_PATIENCE, PROGRAM_PATIENCE
from frontier.service.jobs.exports import REPORT, Export, attachment
from frontier.service.refusals import Answer, BusyError, NotFoundError, StoreError, refusal
from frontier.service.services import Services
from frontier.service.storage.repository import StoredFrontier
from frontier.service.storage.store import Document
from frontier.service.view import PageState, checked_settings, checked_view, trial_settings
from frontier.study.values import finite_number
from frontier.text import parsed_json
from frontier.writing import export, orders, tables, template

api = Blueprint("api", __name__)

# Up to these sizes a task runs inside its request.
SMALL_UPLOAD = 8_000_000
SMALL_PROBLEM = 1200
LONG_POLL_SECONDS = 0.4
FORM_FIELDS = ("options", "after", "remove", "edits_of", "onto", "entries", "time_limit")


def services() -> Services:
    found: Services = current_app.extensions["frontier"]
    return found


@api.get("/healthz")
def health() -> Answer:
    services().store.backend.get("health")
    return {"status": "ok"}, 200


@api.post("/api/frontiers")
def create() -> Answer:
    is_small = (request.content_length or 0) <= SMALL_UPLOAD
    if not is_small:
        services().jobs.board.require_room()
    form = request.form
    if not request.files.getlist("files") and not form.get("after"):
        raise InputError('No file came. Send them as multipart form data, in the field "files".')
    given = {key: value for key, value in form.items() if key not in FORM_FIELDS}
    given |= _object(form.get("options") or "{}", "options")
    overrides = {key: _override(given.pop(key), key) for key in OVERRIDES if key in given}
    task: Document = {
        "kind": "read",
        "options": option_texts(given),
        "changes": [overrides] if overrides else [],
        "after": form.get("after"),
        "remove": form.getlist("remove"),
        "edits_of": form.get("edits_of"),
        "onto": form.get("onto"),
        "entries": _object(form.get("entries") or "{}", "entries").get("changes", []),
    }
    task |= services().tasks.keep_files(_uploads())
    try:
        return perform(task, is_small)
    except (BusyError, InputError):
        services().tasks.forget_files(task)
        raise


@api.post("/api/examples/<name>")
def example(name: str) -> Answer:
    return perform({"kind": "example", "name": name}, not name.isdecimal() or len(name) < 4)


@api.post("/api/frontiers/<name>/edits")
def edit(name: str) -> Answer:
    changes = json_body().get("changes")
    study = services().repository.solved(name).study
    # A bad change is refused before it takes a place in the queue, if that is quick to find.
    services().jobs.inline(lambda report: services().tasks.changed(study, changes, report))
    task = {"kind": "edit", "id": name, "changes": changes}
    return perform(task, len(study.names) <= SMALL_PROBLEM)


@api.post("/api/frontiers/<name>/search")
def search(name: str) -> Answer:
    services().repository.find(name)
    return perform({"kind": "search", "id": name, "is_analysis": True}, is_small=False)


@api.get("/api/jobs/<job>")
def job_state(job: str) -> ResponseReturnValue:
    try:
        return _located(services().jobs.wait(job, LONG_POLL_SECONDS))
    except StoreError as error:  # not the job's own answer: it may outlive the store's absence
        body, status = refusal(error)
        return body | {"ask_again": True}, status, {"Retry-After": "5"}


@api.delete("/api/jobs/<job>")
def cancel(job: str) -> Answer:
    services().jobs.cancel(job)
    return {"cancelled": True}, 200


@api.get("/api/frontiers/<name>")
def summary(name: str) -> Answer:
    solved = services().repository.solved(name)
    curve = solved.curve
    lowest = curve.min_variance()
    body = {
        "id": name,
        "title": solved.study.title,
        "names": solved.study.names,
        "corner_count": curve.corner_count,
        "segments": export.records(curve.segments),
        "pieces": export.records(curve.pieces),
        "min_return": lowest.expected_return,
        "max_return": None if curve.unbounded else curve.max_return().expected_return,
        "certificate": export.certificate_json(curve),
        "notes": solved.remarks,
    }
    return _located((body, 200))


@api.get("/api/frontiers/<name>/portfolio")
def portfolio(name: str) -> Answer:
    point = _asked_point(services().repository.solved(name).curve)
    details = {
        "total_risk": point.total_risk,
        "risk_contributions": point.risk_contributions.to_dict(),
        "binding": export.records(point.binding),
    }
    return export.portfolio_json(point) | details, 200


@api.route("/api/frontiers/<name>/orders", methods=["GET", "POST"])
@api.route("/api/frontiers/<name>/orders.<any(csv):suffix>", methods=["GET", "POST"])
def ordered(name: str, suffix: str = "") -> Response | Answer:
    repository, body = services().repository, json_body()
    solved = repository.solved(name)
    if "pin" in body:
        weights = repository.pins(checked_view({"pins": [body["pin"]]}))[0].weights_in(solved.study)
    else:
        weights = _asked_point(solved.curve).vector
    value = _query("value") if "value" in request.args else solved.study.current_value
    if value is None:
        raise InputError("Give the portfolio's value, as in ?value=1000000.")
    table = study_orders(solved.study, weights, value, body.get("prices"), body.get("lots"))
    if not suffix:
        return orders.as_json(table), 200
    text = export.to_csv(orders.listed(table))
    content = text.encode("utf-8" if text.isascii() else "utf-8-sig")
    return attachment(content, f"{solved.study.title} orders", suffix)


@api.route("/api/frontiers/<name>/report", methods=["GET", "POST"])
def report(name: str) -> Response | Answer:
    answer = exported(name, REPORT)
    if isinstance(answer, Response):
        del answer.headers["Content-Disposition"]
    return answer


@api.post("/api/frontiers/<name>/<any(resample, backtest):trial>")
def tried(name: str, trial: str) -> Answer:
    settings = checked_settings(trial, json_body())
    if kept := services().tasks.trials.kept(name, trial, settings):
        return kept, 200
    task = {"kind": "trial", "id": name, "name": trial, "settings": settings, "is_analysis": True}
    return perform(task, is_small=False)


@api.get("/api/frontiers/<name>/views")
def views(name: str) -> Answer:
    study = services().repository.solved(name).study
    stated, returns = tables.views(study), tables.expected_returns(study)
    return {"views": export.records(stated), "returns": export.records(returns.reset_index())}, 200


@api.route("/api/frontiers/<name>/export.<suffix>", methods=["GET", "POST"])
def exported(name: str, suffix: str) -> Response | Answer:
    repository, store = services().repository, services().store
    wanted = Export(
        name, wanted_view(repository.find(name)), suffix, request.args.get("table", "corners")
    )
    stem = wanted.stem(repository)
    trials = services().tasks.trials
    is_long = not all(
        trials.kept(name, key, trial_settings(wanted.view, key))
        for key in wanted.trials(repository)
    )
    if wanted.is_small(repository) and not is_long:
        content = services().jobs.inline(
            lambda tell: b"".join(wanted.pieces(repository, trials, tell))
        )
        if content is not None:
            return attachment(content, stem, suffix)
    made, status = _queued({"kind": "export", "is_analysis": is_long} | asdict(wanted), waits=True)
    if "blob" not in made:
        return made, status

    def chunks() -> Iterator[bytes]:
        try:
            yield from store.blob_chunks(made["blob"])
        finally:
            with suppress(FrontierError):  # it expires by itself
                store.discard("export", made["file"], [made["blob"]])

    rest = chunks()
    return attachment(chain([next(rest)], rest), stem, suffix)  # an early fault is still a refusal


@api.post("/api/frontiers/<name>/links")
def share(name: str) -> Answer:
    link, key = services().repository.share(name, json_body().get("view"))
    return _located(({"id": link, "delete_key": key}, 201))


@api.delete("/api/links/<link>")
def unshare(link: str) -> Answer:
    services().repository.unshare(link, request.headers.get("X-Delete-Key", ""))
    return {"deleted": True}, 200


@api.get("/api/template.<any(csv, xlsx):suffix>")
def template_file(suffix: str) -> Response:
    content = template.template_csv().encode() if suffix == "csv" else template.template_xlsx()
    return attachment(content, "frontier template", suffix)


@api.get("/api/<path:_>")
def unknown(_: str) -> Answer:
    """Dash would answer any other address with the page."""
    raise NotFoundError("That route was not found. See docs/api.md for the routes.")


def perform(task: Document, is_small: bool) -> Answer:
    jobs = services().jobs
    # The page draws the first curve of a search, and then asks for better ones.
    task = task | {"is_hurried": "X-Frontier-Page" in request.headers}
    if given := request.values.get("time_limit"):
        task["time_limit"] = as_time_limit(
            finite_number(_number(given, "time_limit"), "time_limit")
        )
    if is_small and (answer := jobs.inline(partial(services().tasks.run, task))):
        return _located(answer)
    return _located(_queued(task, "respond-async" not in request.headers.get("Prefer", "")))


def _queued(task: Document, waits: bool) -> Answer:
    jobs = services().jobs
    patience = PAGE_PATIENCE if "X-Frontier-Page" in request.headers else PROGRAM_PATIENCE
    job = jobs.submit(task, patience, services().tasks.same_work(task))
    answer = jobs.wait(job, LONG_POLL_SECONDS)
    while answer[1] == 202 and waits:
        answer = jobs.wait(job, LONG_POLL_SECONDS)
    return answer


def _located(answer: Answer) -> Answer:
    body, status = answer
    return body | ({"url": f"{request.script_root}/f/{body['id']}"} if "id" in body else {}), status


def _asked_point(curve: Frontier) -> Portfolio:
    look_ups = {
        "return": curve.at_return,
        "risk": curve.at_risk,
        "lambda": curve.at_lambda,
        "risk_free": curve.max_sharpe,
    }
    asked = [key for key in look_ups if key in request.args]
    if len(asked) != 1:
        raise InputError(f"Give exactly one of {', '.join(look_ups)}, as in ?return=0.07.")
    return look_ups[asked[0]](_query(asked[0]))


def _uploads() -> Iterator[Source]:
    seen = set()
    for upload in request.files.getlist("files"):
        name = (upload.filename or "upload").replace("\\", "/").rpartition("/")[2][-200:]
        while name in seen:  # options and notes tell files apart by name
            name = f"another {name}"
        seen.add(name)
        yield Source(name, upload.read())


def wanted_view(entry: StoredFrontier) -> PageState:
    """From the body; or else a link's own, amended by the query."""
    if (given := json_body().get("view")) is not None:
        return checked_view(given)
    view = dict(entry.view or {})
    view |= {key: _query(key) for key in ("risk_free", "horizon") if key in request.args}
    if "dots" in request.args:
        view["dots"] = {"count": _query("dots"), "spacing": request.args.get("spacing", "return")}
    return checked_view(view)


def json_body() -> Mapping[str, Any]:
    return _object(request.get_data() or b"{}", "The body")


def _object(text: str | bytes, what: str) -> dict[str, Any]:
    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        value = parsed_json(text, parse_constant=refuse)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"{what} must be a JSON object.")
    return value


def _query(key: str) -> float:
    return finite_number(_number(request.args[key], key), key)


def _override(value: object, key: str) -> object:
    """A range for the budget is a list, or "low,high"."""
    ends = value.split(",") if isinstance(value, str) else value
    if key == "budget" and isinstance(ends, list) and len(ends) == 2:
        return [_number(ends[0], "lower"), _number(ends[1], "upper")]
    return _number(value, key)


def _number(text: object, what: str) -> float | None:
    """None stands for no limit."""
    try:
        value = float(str(text))
    except ValueError:
        if text is None:
            return None
        raise InputError(f'{what} is "{text}". Give a number, such as 0.07.') from None
    unlimited = value == float("-inf" if what == "lower" else "inf")
    return None if unlimited else finite_number(value, what)
