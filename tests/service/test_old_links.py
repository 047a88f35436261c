"""Random studies that released versions stored open whole, and answer as they did then.

OLD_LINKS names a folder of larger sets, made by scripts/stored-samples.
"""

import json
import os
import zipfile
from pathlib import Path

import numpy as np
import pytest

FOLDER = os.environ.get("OLD_LINKS")
BUNDLES = sorted(
    Path(FOLDER).glob("*.zip") if FOLDER else Path(__file__).parent.glob("format-*/*.zip")
)
ROUTES = ("report", "export.xlsx", "export.json", "export.csv?table=pins", "views")


def assert_same_point(now, then):
    for key in ("expected_return", "risk", "weights"):
        assert now[key] == pytest.approx(then[key], abs=1e-7)


def costs_of_limits(client, name):
    point = client.get(f"/api/frontiers/{name}/portfolio?lambda=0.05").json
    return {one["name"]: one["multiplier"] for one in point.get("binding", ()) if one["multiplier"]}


@pytest.mark.parametrize("path", BUNDLES, ids=lambda path: f"{path.parent.name} {path.stem}")
def test_each_link_and_problem_file_opens_and_can_be_edited(serve, tmp_path, path):
    with zipfile.ZipFile(path) as bundle:
        bundle.extractall(tmp_path / "data")
    client, answers = serve(), json.loads((tmp_path / "data" / "answers.json").read_text())
    client.services.store.sweep()
    assert answers
    for seed, then in answers.items():
        link, where = then["link"], f"seed {seed}"
        address = f"/api/frontiers/{link}"
        assert client.get(address).json.items() >= then["summary"].items(), where
        for lam, point in then["points"].items():
            now = client.get(f"{address}/portfolio?lambda={lam}")
            assert now.status_code == 200, (where, now.json)
            assert_same_point(now.json, point)
        for route in ROUTES:
            assert client.get(f"{address}/{route}").status_code == 200, (where, route)
        assert len(client.post(f"/page/frontiers/{link}/curve").json["view"]["pins"]) == 2, where

        saved = {"p.npz": (tmp_path / "data" / f"{seed}.npz").read_bytes()}
        for again in client.edit(link), client.upload(saved):
            assert again.status_code == 201, (where, again.json)
            old, new = (
                client.services.repository.solved(n).curve.problem for n in (link, again.json["id"])
            )
            np.testing.assert_allclose(new.mu, old.mu, err_msg=where)
            np.testing.assert_allclose(new.cov, old.cov, atol=1e-4, err_msg=where)
            np.testing.assert_array_equal(new.model.limit_upper, old.model.limit_upper, where)
        if np.array_equal(new.cov, old.cov):  # format 1 solved a rounded matrix as it came
            stored, fresh = (costs_of_limits(client, name) for name in (link, again.json["id"]))
            for limit in stored.keys() & fresh:
                assert stored[limit] == pytest.approx(fresh[limit], rel=1e-4, abs=1e-8), where
