"""A frontier as a file to take away."""

import json
import re
import unicodedata

from flask import Response

from frontier import archive, export, workbook
from frontier.service.offline import offline_page
from frontier.service.payload import curve_payload, marks
from frontier.service.refusals import NotFoundError
from frontier.service.repository import Repository
from frontier.service.solved import Solved
from frontier.service.view import View, with_ids
from frontier.tables import Report

MEDIA_TYPES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "npz": "application/octet-stream",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def attachment(content: bytes | str, stem: str, suffix: str) -> Response:
    """The file's name is cut down to safe letters, since the stem is the user's text."""
    letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    safe = re.sub(r"[^a-z0-9]+", "-", letters.lower()).strip("-")[-80:] or "frontier"
    if suffix == "csv" and isinstance(content, str) and not content.isascii():
        content = "\ufeff" + content  # or Excel reads it in a legacy code page
    disposition = f'attachment; filename="{safe}.{suffix}"'
    return Response(
        content, mimetype=MEDIA_TYPES[suffix], headers={"Content-Disposition": disposition}
    )


def download(repository: Repository, name: str, view: View, suffix: str, table: str) -> Response:
    if suffix not in MEDIA_TYPES:
        raise NotFoundError(f"There is no such export. Choose one of {', '.join(MEDIA_TYPES)}.")
    solved = repository.solved(name)
    title = solved.study.title
    if suffix == "npz":
        return attachment(archive.problem_file(solved.study), f"{title} problem", suffix)
    if suffix == "html":
        return attachment(_offline(repository, name, solved, view), title, suffix)
    dots = solved.curve.dots(**view["dots"]) if view["dots"] else []
    report = Report(
        solved.study, solved.curve, solved.remarks, view["risk_free"], dots, repository.pins(view)
    )
    if suffix == "csv":
        return attachment(export.to_csv(export.table(report, table)), f"{title} {table}", suffix)
    if suffix == "json":
        return attachment(json.dumps(export.to_json(report)), title, suffix)
    return attachment(workbook.to_xlsx(report), title, suffix)


def _offline(repository: Repository, name: str, solved: Solved, view: View) -> str:
    """Ids are replaced by numbers: the file must not open anything on the server."""
    names = list(dict.fromkeys([name, *(item["id"] for item in view["scenarios"] + view["pins"])]))
    data = {
        "curves": [curve_payload(repository.solved(one)) for one in names],
        "marks": marks(solved.curve, view),
        "view": with_ids(view, names.index),
    }
    return offline_page(solved.study.title, data)
