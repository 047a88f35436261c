"""What was typed over the data outlives new files."""

import numpy as np
import pytest
from samples import as_csv, paper, prices

from frontier.study.size_limits import SizeLimits

OWN = [
    {"add_assets": [{"name": "Gold", "mu": 0.04, "volatility": 0.15}]},
    {"rename": {"A": "Acme"}, "title": "Review"},
    {"correlations": [["Gold", "Acme", 0.2]], "cells": {"upper": {"Acme": 0.3}}},
]
FIRST = {"table": as_csv(paper()), "history": prices(names="ABC").to_csv()}


def revised(client, kind):
    made = client.upload({"p.csv": FIRST[kind]}).json
    return {"onto": client.edit(made["id"], *OWN).json["id"], "after": made["reading"]["upload"]}


def study_in(client, answer):
    assert answer.status_code == 201, answer.json
    return client.services.repository.solved(answer.json["id"]).study


@pytest.mark.parametrize("kind", FIRST)
@pytest.mark.parametrize("new", FIRST)
def test_new_figures_under_the_old_names(client, kind, new):
    text = {"table": as_csv(paper().replace(mu=[0.03, 0.05, 0.09]))}.get(new, FIRST["history"])
    study = study_in(client, client.upload({"next.csv": text}, **revised(client, kind)))
    assert (study.title, study.names, study.upper[0]) == ("Review", ("Acme", "B", "C", "Gold"), 0.3)
    assert study.problem().cov[0, 3] == pytest.approx(0.2 * 0.15 * study.volatilities[0])
    assert new == "history" or study.mu[0] == 0.03


@pytest.mark.parametrize("kind", FIRST)
@pytest.mark.parametrize(
    ("names", "want"), [("Acme Gold", [0.7, 0, 0, 0.3]), ("A B", [0.7, 0.3, 0, 0])]
)
def test_weights_may_use_the_users_names_or_the_files(client, kind, names, want):
    weights = "Asset,Current\n{},70%\n{},30%\n".format(*names.split())
    study = study_in(client, client.upload({"now.csv": weights}, **revised(client, kind)))
    np.testing.assert_allclose(study.current, want)


def test_an_invalid_correlation_is_refused_with_its_range(client):
    answer = client.edit(client.upload().json["id"], {"correlations": [["A", "B", -0.9]]})
    assert (answer.status_code, answer.json["kind"]) == (422, "indefinite")
    centre, reach = 0.5 * 3 / 7, np.sqrt(0.75 * 40 / 49)
    assert answer.json["valid"] == pytest.approx([centre - reach, centre + reach], abs=1e-3)


def test_a_title_or_a_price_needs_no_solve(client, monkeypatch):
    name = client.upload().json["id"]
    monkeypatch.delattr("frontier.service.jobs.solving.plain_frontier")
    answer = client.edit(name, {"title": "Mine", "cells": {"price": {"A": 5}}})
    assert study_in(client, answer).title == "Mine"


def test_new_figures_are_not_made_yearly_in_silence(client):
    name = client.edit(client.upload().json["id"], {"period": "monthly", "yearly": True}).json["id"]
    notes = client.upload(onto=name).json["reading"]["notes"]
    assert any(note["warning"] and "monthly too" in note["text"] for note in notes)


def test_an_asset_table_gives_prices_and_lots(client):
    text = as_csv(paper(), Price=[10.5, 200, 31], **{"Lot size": [100, 1, 10]})
    study = study_in(client, client.upload({"p.csv": text}))
    assert (list(study.price), list(study.lot)) == ([10.5, 200, 31], [100, 1, 10])


def test_the_time_limit_holds_within_one_change_of_many_columns(client):
    study, steps = client.services.repository.solved(client.upload().json["id"]).study, []

    def report(_):
        steps.append(1)
        if len(steps) > 5:
            raise TimeoutError

    change = {"cells": {f"group:{k}": {"A": "x"} for k in range(1000)}}
    with pytest.raises(TimeoutError):
        client.services.tasks.changed(study, [change], report)


def test_a_study_stored_under_wider_limits_can_be_edited_but_not_grow(serve):
    name = serve().upload().json["id"]
    strict = serve(limits=SizeLimits(max_assets=2))
    assert strict.edit(name, {"upper": 0.5}).status_code == 201
    added = {"add_assets": [{"name": "D", "mu": 0, "volatility": 0.1}]}
    assert strict.edit(name, added).json["kind"] == "too-large"
