import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from samples import COV, MU, NAMES, UPPER, as_csv, paper, prices

import frontier
from frontier.cli import main

HOSTILE = ["=1+1", "<b>x", "</script><!--"]


def corners(client, name):
    text = client.get(f"/api/frontiers/{name}/export.csv").data
    return pd.read_csv(io.BytesIO(text)).iloc[:, 4:]


def test_upload_then_look_up(client):
    made = client.upload()
    assert made.status_code == 201
    name = made.json["id"]
    assert made.json["url"] == f"/f/{name}"
    assert client.get(made.json["url"]).status_code == 200
    assert client.get(f"/api/frontiers/{name}").json["corner_count"] == 4
    point = client.get(f"/api/frontiers/{name}/portfolio?return=0.07").json
    assert point["risk"] == pytest.approx(0.05639, abs=5e-5)
    assert point["weights"] == pytest.approx({"A": 0.18506, "B": 0.66725, "C": 0.14769}, abs=1e-4)


def test_refusals_are_4xx_with_a_cause(client):
    name = client.upload().json["id"]
    refusals = {
        "runs from": client.get(f"/api/frontiers/{name}/portfolio?return=5"),
        "Give a number": client.get(f"/api/frontiers/{name}/portfolio?return=x"),
        "exactly one": client.get(f"/api/frontiers/{name}/portfolio"),
        "no such export": client.get(f"/api/frontiers/{name}/export.pdf"),
        "expired": client.get("/api/frontiers/0123"),
        "not found": client.get("/api/nothing"),
        "No file": client.upload({}),
        "add up to 60%": client.upload(upper="0.2"),
        "Unknown option": client.upload(colour="red"),
        "list of objects": client.post(f"/api/frontiers/{name}/edits", json={}),
        "finite number": client.edit(name, {"upper": "1"}),
        '"Z"': client.edit(name, {"assets": {"names": ["Z"], "field": "mu", "value": 1}}),
        "not on this frontier": client.post(
            f"/api/frontiers/{name}/export.json",
            json={"view": {"pins": [{"id": name, "place": 99}]}},
        ),
    }
    for cause, response in refusals.items():
        assert 400 <= response.status_code < 500, cause
        assert cause in response.json["error"]


def test_edits_give_the_librarys_frontier_and_leave_the_original(client):
    first = client.upload(
        {"p.csv": as_csv(paper(), Sector=["x", "y", "y"], Current=[0.5, 0.5, 0])}
    ).json["id"]
    second = client.edit(
        first,
        {"lower": -0.2, "max_turnover": 0.6, "max_gross": 1.2},
        {"assets": {"names": ["A"], "field": "mu", "value": 0.03}},
        {"limit": {"name": "Cap", "group": "y", "upper": 0.9}},
        {"limit": {"name": "Row", "coefficients": {"B": 1, "C": -1}, "lower": 0}},
    ).json["id"]
    rows = [frontier.Constraint("", [0, 1, 1], upper=0.9), frontier.Constraint("", [0, 1, -1], 0)]
    expected = paper().replace(
        mu=[0.03, 0.08, 0.1],
        lower=-0.2,
        constraints=rows,
        current=[0.5, 0.5, 0],
        max_turnover=0.6,
        max_gross=1.2,
    )
    np.testing.assert_allclose(
        corners(client, second), frontier.solve(expected).corners, atol=1e-12
    )
    np.testing.assert_allclose(corners(client, first), frontier.solve(paper()).corners, atol=1e-12)


def test_selling_an_excluded_asset_counts_as_turnover(client):
    name = client.upload(
        {"p.csv": as_csv(paper(), Current=[0.5, 0.5, 0])}, max_turnover="0.3"
    ).json["id"]
    refused = client.edit(name, {"assets": {"names": ["A"], "field": "included", "value": False}})
    assert "to at least 50%" in refused.json["error"]


def test_files_may_arrive_one_after_another(client):
    def add(name, content, previous):
        return client.upload({name: content}, after=previous.json["reading"]["upload"])

    first = client.upload({"mu.csv": MU.to_csv()})
    assert "covariance matrix is still missing" in first.json["error"]
    third = add("max.csv", UPPER.to_csv(), add("cov.csv", COV.to_csv(), first))
    assert corners(client, third.json["id"]).max().iloc[1] == 0.5
    fourth = add("new returns.csv", (MU + 0.01).to_csv(), third)
    assert fourth.json["reading"]["files"] == ["cov.csv", "max.csv", "new returns.csv"]
    other = add("other mean.csv", "X,0.1\nY,0.2\n", fourth)
    assert (other.json["kind"], other.json["reading"]["files"]) == (
        "incomplete",
        ["other mean.csv"],
    )
    assert add("p.csv", as_csv(paper()), fourth).json["reading"]["files"] == ["p.csv"]


def test_one_ticker_after_another(client):
    first, second = (
        {f"{name}.csv": prices()[name].rename("Close").to_csv()} for name in ("AAA", "NA")
    )
    both = client.upload(second, after=client.upload(first).json["reading"]["upload"])
    assert client.get(f"/api/frontiers/{both.json['id']}").json["names"] == ["AAA", "NA"]


def test_correcting_the_reading_keeps_the_edits(client):
    made = client.upload({"p.csv": prices().to_csv()}).json
    edited = client.edit(made["id"], {"upper": 0.4}).json["id"]
    again = client.upload(
        {}, after=made["reading"]["upload"], edits_of=edited, frequency="weekly"
    ).json
    assert corners(client, again["id"]).to_numpy().max() == 0.4
    assert "times 52" in str(again["reading"]["notes"])


@pytest.mark.parametrize("suffix", ["npz", "xlsx"])
def test_an_export_loads_again_to_the_same_frontier(client, suffix):
    table = pd.DataFrame(
        {
            "Mean": MU,
            "Sector": list("aabb"),
            "Score": [1, 2, 3, 9],
            "Current": 0.25,
            "Benchmark": 0.25,
        }
    )
    name = client.edit(
        client.upload({"p.csv": table.join(COV).to_csv()}).json["id"],
        {"lower": None, "max_gross": 1.3, "max_turnover": 0.7, "max_active": 0.6},
        {"limit": {"name": "Cap", "group": "a", "upper": 0.8}},
        {"limit": {"name": "Floor", "column": "Score", "lower": 1.9}},
        {"assets": {"names": [NAMES[3]], "field": "included", "value": False}},
    ).json["id"]
    again = client.upload(
        {f"again.{suffix}": client.get(f"/api/frontiers/{name}/export.{suffix}?dots=3").data}
    )
    assert len(corners(client, name)) > 1
    np.testing.assert_allclose(corners(client, again.json["id"]), corners(client, name), atol=1e-12)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_template_loads(client, suffix):
    made = client.upload({f"t.{suffix}": client.get(f"/api/template.{suffix}").data})
    assert corners(client, made.json["id"]).iloc[0, :2].sum() == pytest.approx(0.8)


def test_names_stay_text_in_every_export(client):
    name = client.upload({'a"\r\n=b.csv': as_csv(paper().replace(names=HOSTILE))}).json["id"]
    view = {"pins": [{"name": "@SUM(1)", "id": name, "place": 1.5}], "dots": {"count": 3}}

    def export(suffix):
        return client.post(f"/api/frontiers/{name}/export.{suffix}", json={"view": view})

    rows = list(csv.reader(io.StringIO(export("csv?table=pins").text)))
    assert (rows[0][4], rows[1][0]) == ("'=1+1", "'@SUM(1)")
    book = openpyxl.load_workbook(io.BytesIO(export("xlsx").data))
    assert book.sheetnames == [
        "Summary",
        "Corners",
        "Segments",
        "Dots",
        "Pinned",
        "Assets",
        "Covariance",
        "Compared",
        "Chart data",
    ]
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert book["Assets"]["A2"].value == "=1+1"
    assert export("json").json["names"] == HOSTILE
    page = export("html")
    assert HOSTILE[2] not in page.text
    assert name not in page.text
    assert page.headers["Content-Disposition"].count('"') == 2


@pytest.mark.parametrize("suffix", ["npz", "xlsx"])
def test_the_budget_is_a_field_and_an_edit_and_comes_back_from_an_export(serve, write, suffix):
    client = serve()
    half = client.upload(budget="0.2,0.5").json["id"]
    assert client.get(f"/api/frontiers/{half}").json["max_return"] == pytest.approx(0.05)
    for given, budget in ([None, 1.5], (-float("inf"), 1.5)), (0.4, 0.4), (None, 1):
        name = client.edit(half, {"budget": given}).json["id"]
        exported = serve().get(f"/api/frontiers/{name}/export.{suffix}").data
        assert frontier.load(write(f"p.{suffix}", exported)).budget == budget
    assert "lower end first" in client.edit(half, {"budget": [1, 0]}).json["error"]


def test_a_name_shaped_like_rich_text_stays_text_in_a_workbook(client):
    name = '<r><t>x</t></r></is></c><c r="Z1"><f>1+1</f></c><c t="inlineStr"><is><r><t>y</t></r>'
    made = client.upload({"p.csv": as_csv(paper().replace(names=[name, "B", "C"]))}).json["id"]
    book = openpyxl.load_workbook(io.BytesIO(client.get(f"/api/frontiers/{made}/export.xlsx").data))
    assert book["Assets"]["A2"].value == name
    assert not any(cell.data_type == "f" for sheet in book for row in sheet for cell in row)


def test_the_notes_name_the_risk_measure_that_is_in_force(client, write, capsys):
    table = as_csv(paper(), Benchmark=[0.2, 0.4, 0.4])
    tracking = client.upload({"p.csv": table}).json["id"]
    total = client.edit(tracking, {"track_benchmark": False}).json["id"]
    reports = [client.get(f"/api/frontiers/{name}/report").text for name in (tracking, total)]
    assert main(["solve", str(write("p.csv", table)), "--total-risk"]) == 0
    says_tracking = [
        "risk is the tracking error" in text for text in (*reports, capsys.readouterr().err)
    ]
    assert says_tracking == [True, False, False]
