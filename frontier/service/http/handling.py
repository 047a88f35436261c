"""What the routes share: the running services, a request's checked parts, and running a task."""

from dataclasses import replace
from functools import partial

from flask import current_app, request

from frontier.errors import InputError
from frontier.schema.page_state import PageState
from frontier.schema.requests import SolveQuery, ViewQuery, ViewRequest
from frontier.schema.tasks import Task
from frontier.schema.validation import AnyModel, from_texts, validated
from frontier.service.jobs.board import PAGE_PATIENCE, PROGRAM_PATIENCE
from frontier.service.refusals import Answer
from frontier.service.services import Services
from frontier.service.storage.repository import StoredFrontier
from frontier.study.study import Study
from frontier.text import JsonObject, parsed_json

LONG_POLL_SECONDS = 0.4
PAGE_HEADER = "X-Frontier-Page"  # marks the page's requests


def services() -> Services:
    """The services of the app that is handling this request."""
    found: Services = current_app.extensions["frontier"]
    return found


def json_object(text: str | bytes, subject: str) -> JsonObject:
    """Parse a JSON object. No text counts as an empty one, and NaN and Infinity are refused."""

    def refuse(constant: str) -> None:
        raise ValueError(constant)

    try:
        value = parsed_json(text or "{}", parse_constant=refuse)
    except (ValueError, RecursionError):
        value = None
    if not isinstance(value, dict):
        raise InputError(f"{subject} must be a JSON object.")
    return value


def json_body() -> JsonObject:
    return json_object(request.get_data(), "The body")


def body_as(model: type[AnyModel]) -> AnyModel:
    """The request's JSON body, checked against its declaration."""
    return validated(model, json_body())


def query_as(model: type[AnyModel]) -> AnyModel:
    """The request's query, checked against its declaration."""
    return from_texts(model, request.args)


def page_state(stored: StoredFrontier) -> PageState:
    """The page state that the body gives; or else that of a link, amended by the query."""
    if given := body_as(ViewRequest).view:
        return given
    query = query_as(ViewQuery)
    changes = query.model_dump(include={"risk_free", "horizon"}, exclude_none=True)
    if query.dots is not None:
        changes["dots"] = {"count": query.dots, "spacing": query.spacing}
    return validated(PageState, (stored.view or {}) | changes)


def draft_study(frontier_id: str, changes: object) -> Study:
    """A frontier's study with the user's pending edits applied, even if it then has no frontier."""
    study = services().repository.solved(frontier_id).study
    return services().jobs.in_request(partial(services().tasks.changed, study, changes))


def perform(task: Task, is_small: bool) -> Answer:
    """Run a task inside this request if it `is_small` and stays so, and otherwise as a job."""
    asked = from_texts(SolveQuery, {key: text for key, text in request.values.items() if text})
    # The page draws the first curve of a search, and then asks for better ones.
    task = replace(
        task,
        is_hurried=PAGE_HEADER in request.headers,
        time_limit=min(asked.time_limit, services().settings.time_limit),
    )
    if is_small and (answer := services().jobs.inline(partial(services().tasks.run, task))):
        return with_url(answer)
    return with_url(queued(task, "respond-async" not in request.headers.get("Prefer", "")))


def queued(task: Task, waits: bool) -> Answer:
    """Run a task as a job. Unless the caller `waits`, a slow one answers with its progress."""
    jobs = services().jobs
    patience = PAGE_PATIENCE if PAGE_HEADER in request.headers else PROGRAM_PATIENCE
    job = jobs.submit(task, patience, services().tasks.same_work(task))
    answer = jobs.wait(job, LONG_POLL_SECONDS)
    while answer[1] == 202 and waits:
        answer = jobs.wait(job, LONG_POLL_SECONDS)
    return answer


def with_url(answer: Answer) -> Answer:
    """The answer with the address of its frontier's page, if it has an `id`."""
    body, status = answer
    return body | ({"url": f"{request.script_root}/f/{body['id']}"} if "id" in body else {}), status
