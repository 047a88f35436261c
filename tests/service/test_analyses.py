"""Views, resampling and walk-forward tests through the API."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper, prices

import frontier
from frontier.service.storage import upkeep

PRICES = prices(120)
VIEW = {"subject": "A", "versus": "B", "value": 0.01, "confidence": 0.7}
WALK = {"window": 40, "every": 20, "cost": 0.001}


@pytest.fixture
def name(client):
    return client.upload({"p.csv": PRICES.to_csv()}).json["id"]


def post(client, name, route, **body):
    return client.post(f"/api/frontiers/{name}/{route}", json=body)


def mu_of(client, answer):
    assert answer.status_code == 201, answer.json
    returns = client.get(f"/api/frontiers/{answer.json['id']}/views").json["returns"]
    return [row["resulting"] for row in returns]


def test_views_follow_new_files_a_rename_and_a_link(client):
    def want(problem):
        view = frontier.View({"A": 1, "B": -1}, 0.01, 0.7)
        return pytest.approx(
            frontier.black_litterman(problem, [2, 5, 3], [view], 3, risk_free=0.02).mu
        )

    made = client.upload({"p.csv": as_csv(paper(), Size=[2, 5, 3])}).json
    settings = {"market": "Size", "risk_aversion": 3, "risk_free": 0.02}
    edited = client.edit(
        made["id"], {"forecast": settings, "views": [VIEW]}, {"rename": {"A": "Z"}}
    )
    assert mu_of(client, edited) == want(paper())
    link, riskier = client.share(edited.json["id"]).json["id"], paper().replace(cov=2 * paper().cov)
    assert mu_of(client, client.upload({"q.csv": as_csv(riskier)}, onto=link)) == want(riskier)
    without = client.edit(link, {"remove_assets": ["B"]}).json["id"]
    assert 'the view "Z beats B by 1%"' in " ".join(
        client.get(f"/api/frontiers/{without}").json["notes"]
    )


def test_returns_that_come_later_replace_the_implied_and_a_new_matrix_keeps_them(client):
    cov = pd.DataFrame(paper().cov, list("ABC"), list("ABC")).to_csv()
    files = {"cov.csv": cov, "w.csv": "Asset,Current\nA,0.2\nB,0.5\nC,0.3\n"}
    first = client.upload(files)
    assert mu_of(client, first) == pytest.approx(2.5 * paper().cov @ [0.2, 0.5, 0.3])
    onto = {"onto": first.json["id"], "after": first.json["reading"]["upload"]}
    second = client.upload({"mu.csv": "Asset,Mean\nA,1%\nB,8%\nC,10%\n"}, **onto)
    assert mu_of(client, second) == list(paper().mu)
    assert mu_of(client, client.upload(files, onto=second.json["id"])) == list(paper().mu)


def test_views_that_contradict_are_named_in_the_users_words(client):
    views = [
        VIEW | {"confidence": 1},
        {"subject": "B", "versus": "A", "value": 0.02, "confidence": 1},
    ]
    error = client.edit(client.upload().json["id"], {"views": views}).json["error"]
    assert '"A beats B by 1%" and "B beats A by 2%"' in error


def test_the_averaged_frontier_is_pinned_exported_and_linked_like_any_other(serve, client, name):
    result = post(client, name, "resample", draws=30, seed=2).json
    draws = frontier.resample(frontier.load(PRICES), 30, 2)
    assert result["holdings"]["NA"]["high"][25] == pytest.approx(
        draws.weights(0.5)["NA"].quantile(0.95), abs=1e-4
    )
    averaged = result["averaged"]["id"]
    view = {"pins": [{"name": "Mean", "id": averaged, "place": 1.5}], "dots": {"count": 3}}
    link, other = client.share(averaged, **view).json["id"], serve()
    table = pd.read_csv(io.BytesIO(other.get(f"/api/frontiers/{link}/export.csv").data))
    np.testing.assert_allclose(table.iloc[:, 4:], draws.averaged.corners, atol=1e-12)
    for route in (
        "export.xlsx",
        "export.html",
        "export.csv?table=pins",
        "orders?return=0.2&value=1e6",
    ):
        assert (
            other.get(
                f"/api/frontiers/{link}/{route}".replace("0.2", str(table["return"][1]))
            ).status_code
            == 200
        )
    saved = json.loads(
        other.get(f"/api/frontiers/{link}/export.json").text, parse_constant=pytest.fail
    )
    assert "not optimal" in saved["notes"][-1]
    assert "have the least risk" not in other.get(f"/api/frontiers/{link}/report").text
    assert not other.services.repository.solved(
        other.edit(link, {"upper": 1}).json["id"]
    ).curve.is_averaged


def test_the_walk_forward_figures_are_those_of_its_returns(client, name):
    changes = {
        "views": [VIEW | {"subject": "AAA", "versus": None}],
        "cells": {"benchmark": {"NA": 1}},
    }
    name = client.edit(name, changes | {"track_benchmark": False}).json["id"]
    result = post(client, name, "backtest", **WALK).json
    returns = frontier.backtest(frontier.load(PRICES), **WALK).returns(0.5)
    run, wealth = result["runs"][20], np.append(1, (1 + returns).cumprod())
    assert (run["return"], run["risk"]) == pytest.approx(
        (252 * returns.mean(), 252**0.5 * returns.std())
    )
    assert run["growth"] == pytest.approx(wealth, rel=1e-4)
    assert run["worst_drawdown"] == pytest.approx(
        (wealth / np.maximum.accumulate(wealth)).min() - 1
    )
    assert result["others"]["Benchmark"]["growth"] == pytest.approx(
        list(PRICES["NA"][40:] / PRICES["NA"].iloc[40]), rel=1e-4
    )
    assert (result["dates"][0], "Not replayed: the views." in result["warnings"][0]) == (
        str(PRICES.index[40].date()),
        True,
    )


def test_a_links_report_has_all_three_and_works_nothing_out_twice(client, name, monkeypatch):
    name = client.edit(name, {"views": [VIEW | {"subject": "AAA", "versus": "NA"}]}).json["id"]
    view = {
        "display": {"resample": True, "backtest": True},
        "resample": {"draws": 20},
        "backtest": WALK,
    }
    link = client.share(name, **view).json["id"]
    page = client.get(f"/api/frontiers/{link}/report").text
    for words in ("AAA beats NA by 1%", "drawn 20 times", "on the 40 before", "Worst drawdown"):
        assert words in page
    monkeypatch.delattr("frontier.service.jobs.analyses.resample_study")
    averaged = post(client, name, "resample", draws=20).json["averaged"]["id"]
    assert averaged not in client.get(f"/api/frontiers/{link}/export.html").text


@pytest.mark.parametrize(
    ("route", "body", "status", "words"),
    [
        ("resample", {"draws": 5001}, 413, "FRONTIER_MAX_DRAWS"),
        ("resample", {"draws": 2.5}, 400, "whole number"),
        ("resample", {"window": 3}, 400, "takes an object"),
        ("backtest", {"window": 500}, 400, "shorter"),
    ],
)
def test_refusals(client, name, route, body, status, words):
    answer = post(client, name, route, **body)
    assert (answer.status_code, words in answer.json["error"]) == (status, True)


def test_the_walk_forward_names_a_narrow_start_and_its_basis(client):
    table = PRICES.copy()
    table.iloc[:30, :2] = np.nan
    name = client.upload({"p.csv": table.to_csv()}).json["id"]
    name = client.edit(name, {"budget": 0.5}).json["id"]
    dry, paid = (post(client, name, "backtest", **WALK, risk_free=r).json for r in (0, 0.04))
    assert "only 1 of 3 assets" in paid["warnings"][0]
    assert "so it can pass the mean" in str(paid["notes"])
    assert paid["runs"][0]["return"] - dry["runs"][0]["return"] == pytest.approx(0.02, abs=1e-3)
    assert paid["realised"]["returns"] == pytest.approx(dry["realised"]["returns"], abs=1e-3)


def test_a_band_is_drawn_again_once_its_averaged_frontier_is_reclaimed(client, name):
    link = client.share(name).json["id"]
    post(client, link, "resample", draws=5)
    upkeep.reclaim(client.services.store, 0)
    averaged = post(client, link, "resample", draws=5).json["averaged"]["id"]
    assert client.get(f"/api/frontiers/{averaged}").status_code == 200


def test_a_frontier_in_memory_keeps_no_copies_of_its_history(client):
    """The cache does not count them, and every edit would add another."""
    name = client.post("/api/examples/history").json["id"]
    answers = [
        client.post(f"/page/frontiers/{name}/history", json={}),
        post(client, name, "resample", draws=3),
        post(client, name, "backtest", window=200, every=60),
    ]
    assert [answer.status_code for answer in answers] == [200, 200, 200]
    solved = client.services.repository.solved(name)
    for source in solved.study.source, solved.curve.problem.source:
        assert vars(source).keys().isdisjoint(["sample", "replay"])
