"""Seeded, random studies, shared as links by whichever release is on the path.

It uses only the public API, and skips an edit that the release refuses or does not know. The zip
file holds the store, each study's problem file, and in `answers.json` what that release answered.
"""

import io
import json
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

from frontier.service.services import Services
from frontier.service.settings import Settings
from layouts.application import create_app

NAMES = ["Acme", "Bonds", "Cash", "Dax", "Eiche", "Fonds"]


def random_files(rng, names):
    count = len(names)
    returns = pd.DataFrame(rng.normal(0.007, 0.04, (rng.choice([4, 30, 30]), count)), columns=names)
    returns.index = pd.date_range("2020-01-31", periods=len(returns), freq="ME", name="Date")
    table = pd.DataFrame(index=pd.Index(names, name="Asset"))
    columns = {
        "Sector": ["x", *rng.choice(["y", "z"], count - 1)],
        "Duration": rng.integers(0, 3, count) * [1, *rng.integers(0, 2, count - 1)],
        "Current": rng.dirichlet(np.ones(count)),
        "Benchmark": rng.dirichlet(np.ones(count)),
    }
    table = table.assign(**{key: own for key, own in columns.items() if rng.random() < 0.7})
    if rng.random() < 0.35:
        files = {"prices.csv": 100 * (1 + returns).cumprod()}
        if rng.random() < 0.4:
            files["held.csv"] = pd.DataFrame({"Quantity": 10, "Price": 5.5}, table.index)
            table = table.drop(columns="Current", errors="ignore")
        return files | ({"assets.csv": table} if table.shape[1] else {})
    table.insert(0, "Expected return", 12 * returns.mean().round(rng.choice([2, 9])))
    if rng.random() < 0.15:
        exposures = pd.DataFrame(rng.normal(0.5, 0.5, (count, 2)), table.index, ["Market", "Size"])
        return {
            "assets.csv": table,
            "exposures.csv": exposures.assign(**{"Specific risk": 0.1}),
            "factor_cov.csv": pd.DataFrame(np.diag([0.03, 0.01]), *[exposures.columns] * 2),
        }
    return {"p.csv": table.join((12 * returns.cov()).round(rng.choice([6, 17])))}


def random_changes(rng, names):
    """Limits come first, so that later changes can take away what they apply to."""

    def cell(field, value, chosen=None):
        return {"assets": {"names": chosen or [rng.choice(names)], "field": field, "value": value}}

    limits = [
        {"limit": {"name": "X", "column": "Sector", "group": "x", "upper": 0.3}},
        {"limit": {"name": "Y", "column": "Sector", "group": "y", "lower": 0, "upper": 0.8}},
        {"limit": {"name": "Duration", "column": "Duration", "upper": 1.5}},
        {"limit": {"name": "Open", "coefficients": {names[0]: 1}}},
        {"limit": {"name": "Pair", "coefficients": {names[0]: 1, names[1]: -2}, "upper": 0.1}},
        {"limit": {"name": "Zero", "coefficients": {names[0]: 0}, "upper": 1}},
        {"limit": {"name": "Tilt", "factor": "Size", "upper": 0.6}},
        {"limit": {"name": "Near", "column": "Sector", "group": "z", "upper": 0.1, "active": True}},
    ]
    others = [
        *({"upper": 0.6}, {"lower": -0.2}, {"lower": None, "upper": None}, {"short_sales": True}),
        *({"max_turnover": 0.3}, {"max_gross": 1.3}, {"max_active": 0.25}, {"budget": [0.8, 1]}),
        *({"track_benchmark": False}, {"max_holdings": 3}, {"min_position": 0.1}),
        cell("group:Sector", "y", names[:1]),
        cell("group:Sector", "", names),
        cell("score:Duration", 0, names),
        *(cell("included", False), cell("mu", 0.11), cell("volatility", 0.3), cell("lot", 10)),
        *(cell("current", 0.2), cell("price", 12.5), {"rescale": "current"}),
        *({"remove_assets": names[:1]}, {"keep_only": names[1:]}, {"rename": {names[1]: "Neu"}}),
        {"add_assets": [{"name": "Gold", "mu": 0.04, "volatility": 0.15}]},
        {"correlations": [[names[0], names[2], 0.1]]},
        *({"period": "monthly", "yearly": True}, {"to_arithmetic": True}, {"title": "Plan"}),
        {"forecast": {"market": "benchmark", "update_cov": True}},
        {"views": [{"subject": names[2], "versus": names[0], "value": 0.02}]},
        *({"method": {"estimator": "ledoit-wolf"}}, {"method": {"means": "shrunk"}}),
        *({"method": {"halflife": 9}}, {"method": {"factors": 1}}, {"method": {"drop": names[:1]}}),
        {"method": {"interval": "quarterly"}},
    ]
    order = rng.permutation(len(others))[:10]
    return [one for one in limits if rng.random() < 0.5] + [others[k] for k in order]


def shared_study(client, seed):
    """Its link and what the release says of it, or None if the files were refused."""
    rng = np.random.default_rng(seed)
    names = NAMES[: rng.integers(4, 7)]
    files = [(io.BytesIO(t.to_csv().encode()), n) for n, t in random_files(rng, names).items()]
    if (first := client.post("/api/frontiers", data={"files": files}).json.get("id")) is None:
        return None
    name = first
    for change in random_changes(rng, names):
        name = client.post(f"/api/frontiers/{name}/edits", json={"changes": [change]}).json.get(
            "id", name
        )
    pins = [{"name": "First", "id": first, "place": 0}, {"name": "Last", "id": name, "place": 0}]
    view = {"pins": pins, "scenarios": [{"name": "Before", "id": first}], "held": {"place": 0}}
    link = client.post(f"/api/frontiers/{name}/links", json={"view": view}).json["id"]
    points = [client.get(f"/api/frontiers/{link}/portfolio?lambda={lam}") for lam in (0, 0.05, 1)]
    summary = client.get(f"/api/frontiers/{link}").json
    return {
        "link": link,
        "summary": {key: summary[key] for key in ("names", "min_return", "max_return")},
        "points": {
            one.request.args["lambda"]: one.json for one in points if one.status_code == 200
        },
    }


def write_samples(count, path):
    with (
        tempfile.TemporaryDirectory() as folder,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as bundle,
    ):
        client, answers = create_app(Services(Settings(Path(folder)))).test_client(), {}
        for seed in range(count):
            if answer := shared_study(client, seed):
                answers[seed] = answer
                saved = client.get(f"/api/frontiers/{answer['link']}/export.npz").data
                bundle.writestr(f"{seed}.npz", saved)
        bundle.writestr("answers.json", json.dumps(answers))
        entries = list(Path(folder, "store").iterdir())
        links = b"".join(entry.read_bytes() for entry in entries if entry.name.startswith("link-"))
        for entry in entries:  # unshared work would expire
            kind, name, *rest = entry.name.split("-")
            is_links_hold = kind == "hold" and len(rest[0]) == 64
            if kind == "link" or is_links_hold or (kind == "blob" and name.encode() in links):
                bundle.write(entry, f"store/{entry.name}")


if __name__ == "__main__":
    write_samples(int(sys.argv[1]), sys.argv[2])
