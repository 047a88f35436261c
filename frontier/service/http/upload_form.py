"""The multipart form of an upload, turned into the task that reads its files."""

import math
from collections.abc import Iterator
from dataclasses import replace

from flask import request

from frontier.errors import InputError
from frontier.reading import option_texts
from frontier.reading.formats.sources import Source
from frontier.schema.edits import change_list
from frontier.schema.limits import OVERRIDES
from frontier.schema.requests import SolveQuery, UploadFields
from frontier.schema.setting import Setting
from frontier.schema.tasks import ReadTask
from frontier.schema.validation import validated, validated_value
from frontier.service.http.handling import json_object, services

LONGEST_FILE_NAME = 200


def read_task() -> ReadTask:
    """Check the form's fields, and then put its files in the store."""
    form = request.form
    fields = validated(UploadFields, form.to_dict() | {"remove": form.getlist("remove")})
    if not request.files.getlist("files") and not fields.after:
        raise InputError('No file came. Send them as multipart form data, in the field "files".')
    declared = UploadFields.model_fields | SolveQuery.model_fields
    given = {key: value for key, value in form.items() if key not in declared}
    given |= json_object(fields.options, "options")
    limits = {key: _as_edit(OVERRIDES[key], given.pop(key)) for key in OVERRIDES if key in given}
    entries = json_object(fields.entries, "entries").get("changes", [])
    entries = change_list(entries) if fields.onto else []
    return replace(
        services().tasks.keep_files(_files()),
        options=option_texts(given),
        changes=[limits] if limits else [],
        after=fields.after,
        remove=fields.remove,
        edits_of=fields.edits_of,
        onto=fields.onto,
        entries=entries,
    )


def _as_edit(limit: Setting, given: object) -> object:
    """A limit from the form, which may be text, as the JSON that its edit takes."""
    if isinstance(given, list) and all(isinstance(end, str) for end in given):
        given = ",".join(given)
    value = limit.from_text(given) if isinstance(given, str) else given
    is_unset = value == math.inf and limit.name != "lower"
    return limit.adapter.dump_python(validated_value(limit, None if is_unset else value))


def _files() -> Iterator[Source]:
    seen = set()
    for upload in request.files.getlist("files"):
        name = (upload.filename or "upload").replace("\\", "/").rpartition("/")[2]
        name = name[-LONGEST_FILE_NAME:]
        while name in seen:  # options and notes tell files apart by name
            name = f"another {name}"
        seen.add(name)
        yield Source(name, upload.read())
