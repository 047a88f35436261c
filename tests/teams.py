"""Links that are made and opened over HTTP, for the tests of a team's servers."""

import pytest
import requests
from samples import as_csv, paper


def make_link(server):
    made = requests.post(
        f"{server.url}/api/frontiers", files={"files": ("secret-fund.csv", as_csv(paper()))}
    )
    return requests.post(f"{server.url}/api/frontiers/{made.json()['id']}/links").json()["id"]


def opens(server, link):
    answer = requests.get(f"{server.url}/api/frontiers/{link}/portfolio?return=0.07").json()
    return answer["risk"] == pytest.approx(0.05639, abs=5e-5)
