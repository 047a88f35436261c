"""The OpenAPI description of the public routes, made from the routes and their declarations."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any, TypeVar

from flask import Flask
from pydantic import TypeAdapter
from pydantic.json_schema import JsonSchemaMode

from frontier.schema.answers import JobAnswer, RefusalAnswer
from frontier.schema.limits import OVERRIDES
from frontier.schema.reading import OPTIONS
from frontier.schema.requests import SolveQuery, UploadFields
from frontier.schema.setting import Setting, declarations
from frontier.text import JsonObject
from frontier.version import VERSION

JSON = "application/json"
PATH_PARAMETERS = {
    "frontier_id": "The id of a frontier or of a link.",
    "link_id": "The id of a link.",
    "job_id": "The id of a job.",
    "name": "The example's name.",
}
PREFER = "With `respond-async`, long work answers 202 and is polled as a job."
# A part of a Flask rule, such as <job_id> or <any(csv, xlsx):suffix>.
_PLACEHOLDER = re.compile(r"<(?:any\((?P<words>[^)]*)\):)?(?P<name>\w+)>")

ViewFunction = TypeVar("ViewFunction", bound=Callable[..., Any])


@dataclass(frozen=True, kw_only=True)
class Operation:
    """What a public route takes and gives. It decorates the route's function.

    `answers` has, by status, the type of the JSON. `files` has, by suffix, the media type of a file
    that is sent instead. A route that `solves` may become a job. `enums` has the values of path
    parameters that the function itself checks. The function's docstring is the description.
    """

    answers: Mapping[int, Any] = field(default_factory=dict)
    files: Mapping[str, str] = field(default_factory=dict)
    queries: Sequence[type] = ()
    body: Any = None
    headers: Mapping[str, str] = field(default_factory=dict)
    enums: Mapping[str, Sequence[str]] = field(default_factory=dict)
    takes_upload: bool = False
    solves: bool = False

    def __call__(self, function: ViewFunction) -> ViewFunction:
        OPERATIONS[function] = self
        return function


OPERATIONS: dict[Callable[..., Any], Operation] = {}


class _SchemaCollector:
    """Hands out a JSON Schema for each type, and fills all in at once, so they share parts."""

    def __init__(self) -> None:
        self._wanted: list[tuple[JsonObject, TypeAdapter[Any]]] = []

    def of(self, annotation: Any) -> JsonObject:
        """An empty schema, which `components` fills in."""
        self._wanted.append((schema := dict[str, Any](), TypeAdapter(annotation)))
        return schema

    def components(self) -> JsonObject:
        """Fill in every schema, and return the named ones that they refer to."""
        mode: JsonSchemaMode = "validation"
        inputs = [(number, mode, adapter) for number, (_, adapter) in enumerate(self._wanted)]
        made, shared = TypeAdapter.json_schemas(inputs, ref_template="#/components/schemas/{model}")
        for number, (schema, _) in enumerate(self._wanted):
            schema.update(made[number, mode])
        return dict(shared["$defs"])


def openapi_document(server: Flask, url_prefix: str) -> JsonObject:
    """Describe each of the server's routes that has an `Operation`, and the page."""
    schemas, paths = _SchemaCollector(), dict[str, JsonObject]()
    for rule in server.url_map.iter_rules():
        function = server.view_functions[rule.endpoint]
        if operation := OPERATIONS.get(function):
            path = _PLACEHOLDER.sub(r"{\g<name>}", rule.rule)
            for method in sorted((rule.methods or set()) - {"HEAD", "OPTIONS"}):
                described = _described(operation, rule.rule, method, schemas)
                summary, _, rest = (inspect.getdoc(function) or "").partition("\n\n")
                described |= {"operationId": f"{method.lower()}_{function.__name__}"}
                described |= {"summary": summary, **({"description": rest} if rest else {})}
                paths.setdefault(path, {})[method.lower()] = described
    page = _described(Operation(files={"html": "text/html"}), "/f/<frontier_id>", "GET", schemas)
    paths["/f/{frontier_id}"] = {"get": page | {"operationId": "get_page", "summary": "The page."}}
    return {
        "openapi": "3.1.0",
        "info": {
            "title": "Frontier Explorer",
            "version": VERSION,
            "description": "The exact efficient frontier. Numbers are fractions; see docs/api.md.",
        },
        "servers": [{"url": url_prefix or "/"}],
        # A password is asked for only where the server has one.
        "security": [{}, {"password": []}],
        "paths": paths,
        "components": {
            "schemas": schemas.components(),
            "securitySchemes": {"password": {"type": "http", "scheme": "basic"}},
        },
    }


def _described(
    operation: Operation, rule: str, method: str, schemas: _SchemaCollector
) -> JsonObject:
    """The parameters, the body and the answers of one method of one route."""
    queries = [*operation.queries, *[SolveQuery] * operation.solves]
    headers = {**operation.headers, **({"Prefer": PREFER} if operation.solves else {})}
    parameters = [
        *_path_parameters(rule, operation.enums),
        *(
            _parameter(name, "query", setting.help, schemas.of(setting.annotation))
            for query in queries
            for name, setting in declarations(query).items()
        ),
        *(_parameter(name, "header", text, {"type": "string"}) for name, text in headers.items()),
    ]
    described: JsonObject = {"parameters": parameters, "responses": _responses(operation, schemas)}
    if operation.takes_upload:
        content = {"multipart/form-data": {"schema": _upload_form()}}
        described["requestBody"] = {"required": True, "content": content}
    elif operation.body and method == "POST":
        fields = getattr(operation.body, "model_fields", {}).values()
        described["requestBody"] = {
            "required": any(field.is_required() for field in fields),
            "content": {JSON: {"schema": schemas.of(operation.body)}},
        }
    return described


def _path_parameters(rule: str, enums: Mapping[str, Sequence[str]]) -> Iterable[JsonObject]:
    for match in _PLACEHOLDER.finditer(rule):
        name, words = match["name"], match["words"]
        values = list(words.split(", ") if words else enums.get(name, ()))
        schema = {"type": "string", **({"enum": values} if values else {})}
        text = PATH_PARAMETERS.get(name, "The kind of file.")
        yield _parameter(name, "path", text, schema) | {"required": True}


def _parameter(name: str, place: str, description: str, schema: JsonObject) -> JsonObject:
    return {"name": name, "in": place, "description": description, "schema": schema}


def _responses(operation: Operation, schemas: _SchemaCollector) -> JsonObject:
    answers = {**operation.answers, **({202: JobAnswer} if operation.solves else {})}
    contents: dict[int, JsonObject] = {}
    if operation.files:
        contents[200] = {media_type: {} for media_type in operation.files.values()}
    for status, answer in answers.items():
        contents.setdefault(status, {})[JSON] = {"schema": schemas.of(answer)}
    refusal = {JSON: {"schema": schemas.of(RefusalAnswer)}}
    return {
        str(status): {"description": HTTPStatus(status).phrase, "content": content}
        for status, content in contents.items()
    } | {"default": {"description": "A refusal.", "content": refusal}}


def _upload_form() -> JsonObject:
    """The multipart form of an upload. All its fields but the files are text."""
    settings: dict[str, Setting] = declarations(UploadFields) | OPTIONS | OVERRIDES
    fields: JsonObject = {
        name: {"type": "string", "description": setting.full_help}
        for name, setting in settings.items()
    }
    fields["remove"] |= {"type": "array", "items": {"type": "string"}}
    files = {"type": "array", "items": {"type": "string", "format": "binary"}}
    return {
        "type": "object",
        "description": "An option for one file, column or range is named as in `cells@B2:D61`.",
        "properties": {"files": files, **fields},
        "additionalProperties": {"type": "string"},
    }
