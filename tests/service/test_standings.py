"""What the page is told of the proposals and the limits, beside the curve."""

import pytest
from samples import as_csv, paper

import frontier

CAPPED = frontier.solve(paper().replace(upper=0.6)).at_risk(0.06)


@pytest.mark.parametrize(
    ("change", "problem", "words"),
    [
        ({"title": "Renamed"}, paper().replace(upper=0.6), None),
        ({"lower": 0.001}, paper().replace(upper=0.6, lower=0.001), None),
        ({"upper": 0.5}, paper().replace(upper=0.5), '"B" comes to 60%, above its maximum of 50%'),
        ({"upper": 1}, paper(), "more at its risk"),
    ],
)
def test_only_limits_that_matter_overtake_a_proposal(client, change, problem, words):
    first = client.edit(client.upload().json["id"], {"upper": 0.6}).json["id"]
    pins = [{"name": "A", "id": first, "place": CAPPED.place}, {"id": "gone", "place": 0}]
    later = client.edit(first, change).json["id"]
    marks = client.post(f"/page/frontiers/{later}/marks", json={"view": {"pins": pins}}).json
    [standing] = marks["proposals"]
    assert standing["point"] == pytest.approx({"x": 0.06, "y": CAPPED.expected_return})
    assert frontier.solve(problem).at_place(standing["sameRisk"]).risk == pytest.approx(0.06)
    assert words in standing["overtaken"] if words else standing["overtaken"] is None


def test_a_proposal_is_judged_by_the_present_figures_or_not_at_all(client):
    first = client.upload().json["id"]
    view = {"pins": [{"name": "Top", "id": first, "place": 0}]}

    def standing(change):
        name = client.edit(first, change).json["id"]
        return client.post(f"/page/frontiers/{name}/marks", json={"view": view}).json["proposals"][
            0
        ]

    assert standing({"cells": {"mu": {"C": 0.2}}})["point"] == pytest.approx({"x": 0.1, "y": 0.2})
    assert standing({"remove_assets": ["C"]})["point"] is None


def test_a_group_limit_says_how_many_assets_have_no_group(client):
    name = client.upload({"p.csv": as_csv(paper(), Sector=["Tech", "", ""])}).json["id"]
    name = client.edit(name, {"limit": {"name": "T", "group": "Tech", "upper": 0.1}}).json["id"]
    rows = client.post(f"/page/frontiers/{name}/curve").json["curve"]["limits"]["rows"]
    assert "2 assets with no Sector" in rows[-1]["target"]
