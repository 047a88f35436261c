"""Whatever characters a name has, it stays one piece of text in every export."""

import csv
import io
import json

import numpy as np
import openpyxl
import pytest
from samples import paper

from frontier.schema.page_state import PageState
from frontier.schema.validation import validated
from frontier.text import parsed_json

ROUTES = (
    "report",
    "export.html",
    "export.xlsx",
    "export.json",
    "export.npz",
    "export.csv?table=pins",
)


def every_export(client, name, view=None):
    answers = {r: client.post(f"/api/frontiers/{name}/{r}", json={"view": view}) for r in ROUTES}
    assert {route: one.status_code for route, one in answers.items()} == dict.fromkeys(ROUTES, 200)
    return answers


@pytest.mark.parametrize("odd", ["\ud83d", "\udc00x", "\x0b", "\x00", "\uffff", "😀"], ids=ascii)
def test_in_a_file_an_edit_and_a_pin(client, odd):
    content = {"names": [f"A{odd}a", "B", "C"], "mu": list(paper().mu), "cov": paper().cov.tolist()}
    changes = {
        "title": f"T{odd}t",
        "cells": {f"group:G{odd}": {"B": f"g{odd}g"}},
        "limit": {"name": f"L{odd}", "coefficients": {"B": 1}, "upper": 0.5},
        "rename": {"C": f"C{odd}c"},
    }
    name = client.edit(client.upload({"p.json": json.dumps(content)}).json["id"], changes).json[
        "id"
    ]
    view = {key: [{"name": f"P{odd}p", "id": name, "place": 0}] for key in ("pins", "scenarios")}
    answers = every_export(client, name, view)
    kept = odd.replace("\ud83d", "\ufffd").replace("\udc00", "\ufffd")
    assert answers["export.json"].json["pins"][0]["name"] == f"P{kept}p"
    assert "Pinned" in openpyxl.load_workbook(io.BytesIO(answers["export.xlsx"].data))


def test_in_a_numpy_file(client):
    names = np.array(["A\ud83d", "B", "C"])
    np.savez(buffer := io.BytesIO(), names=names, mu=paper().mu, cov=paper().cov)
    answers = every_export(client, client.upload({"p.npz": buffer.getvalue()}).json["id"])
    assert answers["export.json"].json["names"][0] == "A\ufffd"


def test_in_a_link_that_an_earlier_release_stored(client):
    name = client.upload().json["id"]
    view = {"pins": [{"name": "P\ud83d", "id": name, "place": 0}]}
    link, _ = client.services.repository.share(name, validated(PageState, view))
    assert "P\ufffd" in every_export(client, link)["report"].text


@pytest.mark.parametrize("text", ["😀", "\\ud83d", "\\\ud83d\ude00", "é\\\\"])
def test_whole_characters_and_backslashes_stay(text):
    assert parsed_json(json.dumps(text).encode()) == json.loads(json.dumps(text))


@pytest.mark.parametrize("separator", ["\r", "\n", "\r\n", ",", ";", "\t", '",'])
def test_no_name_starts_a_cell_of_its_own_in_a_csv(client, separator):
    name, title = client.upload().json["id"], f"a{separator}=2+2"
    view = {"pins": [{"name": title, "id": name, "place": 0}]}
    text = every_export(client, name, view)["export.csv?table=pins"].text
    assert [row[0] for row in csv.reader(io.StringIO(text, newline=""))] == ["portfolio", title]
    for delimiter in ";\t":  # as a spreadsheet of another locale reads it
        rows = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter)
        assert not any(cell.startswith("=") for row in rows for cell in row)
