"""The report, the orders and the workbook, through the API."""

import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from samples import as_csv, paper, prices

import frontier

CURVE = frontier.solve(paper())
FILES = {"p.csv": as_csv(paper(), Current=[0.5, 0.3, 0.1], Price=[41.7, 9.85, 230])}


@pytest.fixture
def name(client):
    return client.upload(FILES).json["id"]


def pin(name, title="Mine"):
    return {"name": title, "id": name, "place": CURVE.at_return(0.07).place}


def report(client, name, **view):
    answer = client.post(f"/api/frontiers/{name}/report", json={"view": view})
    assert (answer.status_code, answer.mimetype) == (200, "text/html"), answer.text
    return " ".join(answer.text.split())


def test_a_report_has_every_warning_and_opens_nothing(client, name):
    page = client.get(f"/api/frontiers/{name}/report?horizon=5").text
    for words in ("add up to 90%", "Max Sharpe", "After 5 years", "taken as a year"):
        assert words in page
    assert not any(mark in page for mark in ("<script", "src=", "url(", "http:", "https:", name))


def test_a_links_report_has_its_pins(client, name):
    link = client.share(name, pins=[pin(name)], horizon=3).json["id"]
    page = client.get(f"/api/frontiers/{link}/report").text
    assert "<strong>Mine</strong> is expected to earn 7.00%" in page
    assert "After 3 years" in page


def test_names_stay_text_in_the_report_and_the_offline_page(client):
    evil = "<img src=x>"
    files = {"p.csv": as_csv(paper().replace(names=[evil, "B", "C"]), Group=[evil, "b", "b"])}
    limit = {"limit": {"name": evil, "group": evil, "upper": 0.1}, "title": evil}
    name = client.edit(client.upload(files).json["id"], limit).json["id"]
    view = {"pins": [pin(name, evil) | {"place": 1}], "scenarios": [{"name": evil, "id": name}]}
    offline = client.post(f"/api/frontiers/{name}/export.html", json={"view": view}).text
    for page in (report(client, name, **view), offline):
        assert evil not in page
        assert "&lt;img src=x&gt;" in page


def test_an_earlier_pin_is_judged_by_the_present_figures_under_the_present_names(client, name):
    later = client.edit(name, {"rename": {"B": "Bee"}}, {"cells": {"mu": {"Bee": 0.05}}}).json["id"]
    now = CURVE.at_return(0.07).weights @ [0.01, 0.05, 0.1]
    page = report(client, later, pins=[pin(name)])
    assert f"is expected to earn {now:.2%}" in page
    assert "other assumptions, which gave it a return of 7.00%" in page
    without = client.edit(name, {"remove_assets": ["C"]}).json["id"]
    page = report(client, without, pins=[pin(name)])
    assert ("holds assets that are gone" in page, "than now" in page) == (True, False)
    refused = client.post(f"/api/frontiers/{without}/orders?value=100", json={"pin": pin(name)})
    assert 'holds "C", no longer' in refused.json["error"]


@pytest.mark.parametrize(
    "change",
    [
        {"lower": None, "upper": None},
        {"lower": -1, "budget": 0},
        {"keep_only": ["A"], "cells": {"current": {"A": 0}}},
        {"cells": {"benchmark": {"A": 0.5, "B": 0.5}}, "max_turnover": 0.3, "max_gross": 1.2},
        {"cells": {"volatility": {"A": 0, "B": 0, "C": 0}}},
        {"cells": {"mu": {"A": -3, "B": 40}}, "period": "daily"},
    ],
)
def test_a_report_of_an_unusual_frontier(client, name, change):
    page = report(client, client.edit(name, change).json["id"]).partition("<main")[2]
    assert "<polyline" in page
    assert not {"nan", "inf"} & set(
        page.replace('"', " ").replace(",", " ").replace(">", " ").split()
    )


def test_orders_as_json_and_as_csv(client, name):
    route = f"/api/frontiers/{name}/orders"
    want = CURVE.at_return(0.07).orders([41.7, 9.85, 230], 50_000)
    answer = client.get(f"{route}?return=0.07&value=50000").json
    assert [row["shares"] for row in answer["orders"]] == list(want["shares"])
    assert (answer["cash"], answer["passed"]) == (want.attrs["cash"], [])
    given = {"prices": {"A": 100, "B": 100, "C": 100}, "lots": 10}
    table = pd.read_csv(
        io.BytesIO(client.post(f"{route}.csv?return=0.07&value=1e5", json=given).data)
    )
    assert (list(table["current_shares"]), table["shares"].sum()) == ([500, 300, 100], 1000)
    assert client.get(f"{route}?return=0.07").status_code == 400


def test_orders_fall_back_on_the_last_prices_and_say_so(client):
    name = client.upload({"p.csv": prices().to_csv()}).json["id"]
    answer = client.get(f"/api/frontiers/{name}/orders?lambda=0&value=1e6").json
    assert [row["price"] for row in answer["orders"]] == list(prices().iloc[-1])
    assert str(prices().index[-1].date()) in answer["notes"][0]


def test_the_workbook_has_a_chart_of_the_curve_and_the_scenarios(client, name, write):
    capped = client.edit(name, {"upper": 0.5, "cells": {"price": {"A": 50}}}).json["id"]
    view = {"scenarios": [{"name": "=1+1", "id": name}], "pins": [pin(name)]}
    data = client.post(f"/api/frontiers/{capped}/export.xlsx", json={"view": view}).data
    chart = zipfile.ZipFile(io.BytesIO(data)).read("xl/charts/chart1.xml").decode()
    assert (chart.count("<c:ser>"), "1+1" in chart.replace("<c:v>=1+1", "")) == (6, False)
    book = openpyxl.load_workbook(io.BytesIO(data))
    corners = list(book["Scenarios"].values)
    np.testing.assert_allclose([row[-3:] for row in corners[1:]], CURVE.corners)
    assert book["Scenarios"]["A2"].data_type == "s"
    for risk, mean in (row[3:5] for row in list(book["Chart data"].values)[1:] if row[3]):
        assert CURVE.at_return(mean).risk == pytest.approx(risk)
    again = client.services.repository.solved(client.upload({"w.xlsx": data}).json["id"]).study
    assert list(again.price) == [50, 9.85, 230]


def test_page_one_and_the_workbook_say_which_limits_an_older_pin_breaches(client, name):
    weights = CURVE.at_return(0.07).weights
    tighter = client.edit(name, {"upper": 0.5, "max_holdings": 2}).json["id"]
    said = f"comes to {100 * weights['B']:.3g}%, above its maximum of 50%"
    headlines = report(client, tighter, pins=[pin(name)]).partition("The efficient frontier")[0]
    assert f"it has 3 holdings, and 2 are allowed; &#34;B&#34; {said}" in headlines
    assert "breaches" not in report(client, name, pins=[pin(name)])

    view = {"pins": [pin(name)], "held": {"place": 0}}
    book = client.post(f"/api/frontiers/{tighter}/export.xlsx", json={"view": view}).data
    sheets = pd.read_excel(io.BytesIO(book), None, index_col=0, engine="openpyxl")
    assert said in sheets["Compared"].loc["Mine", "Note"]
    assert list(sheets["Pinned"].loc["Held point", ["B", "C"]]) == pytest.approx([0.5, 0.5])


def test_a_report_has_no_warning_about_a_removed_asset(client):
    files = {
        "p.csv": "Asset,Return,Vol,A,B,C,D\nA,.05,.1,1,.9,.9,0\nB,.06,.1,.9,1,-.9,0\n"
        "C,.07,.1,.9,-.9,1,0\nD,.04,.1,0,0,0,1\n",
        "h.csv": "Symbol,Market value,Sector\nA,10,x\nD,30,y\n",
    }
    name = client.upload(files, repair="yes").json["id"]
    assert "has no line for &#34;B&#34; and &#34;C&#34;" in report(client, name)
    fewer = client.edit(name, {"remove_assets": ["B", "C"]}).json["id"]
    (warning,) = client.services.repository.solved(fewer).warnings
    assert "repaired" in warning
    assert '"' not in warning


def test_large_figures_are_written_for_a_reader(client):
    table = as_csv(paper().replace(mu=[0.3, 0.4, 0.5]), Score=[2e4, 3e4, 5e4])
    name = client.upload({"p.csv": table}).json["id"]
    name = client.edit(name, {"limit": {"name": "S", "column": "Score", "upper": 4e4}}).json["id"]
    for horizon, words in (15, ">10k<"), (100, "×10¹"):
        page = report(client, name, horizon=horizon)
        assert (words in page, "at most 40000" in page, "e+" in page) == (True, True, False)
