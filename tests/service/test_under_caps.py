"""One server with 256 descriptors and 1.2 GB outlives all of these."""

import io
import json
import shutil
import socket
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
import requests
import servers
from samples import as_csv, far_ods, paper, prices

from frontier.schema.analyses import ANALYSES
from frontier.schema.limits import MANDATES
from frontier.study import archive

pytestmark = pytest.mark.skipif(not shutil.which("prlimit"), reason="needs Linux's prlimit")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    laptop = servers.laptop(tmp_path_factory.mktemp("data"), kernels="auto")
    with servers.capped(laptop, 1_200_000_000) as running:
        yield running


@pytest.fixture(autouse=True)
def it_still_serves(server):
    link = post(server, f"frontiers/{upload(server, {'p.csv': as_csv(paper())})['id']}/links")["id"]
    yield
    assert requests.get(f"{server.url}/api/frontiers/{link}").json()["max_return"] == 0.1
    assert "Traceback" not in server.log


def post(server, path, **options):
    return requests.post(f"{server.url}/api/{path}", timeout=300, **options).json()


def upload(server, files):
    return post(server, "frontiers", files=[("files", pair) for pair in files.items()])


def test_more_large_files_than_descriptors(server):
    wide = prices(20, [f"T{k:03}" for k in range(300)])
    padding = ("\n" + " " * 100_000) * 6  # each is then too large to be kept in memory
    files = {f"{name}.csv": wide[name].rename("Close").to_csv() + padding for name in wide}
    summary = requests.get(f"{server.url}/api/frontiers/{upload(server, files)['id']}").json()
    assert summary["names"] == list(wide)
    assert summary["max_return"] == pytest.approx(252 * wide.pct_change().mean().max())


def test_more_connections_than_descriptors(server):
    with ExitStack() as stack:
        for _ in range(400):
            stack.enter_context(socket.create_connection(("127.0.0.1", server.port))).send(b"GET /")
    assert "Too many open files" not in server.log


def test_a_small_file_that_spans_an_enormous_sheet(server):
    assert "stray cells" in upload(server, {"far.ods": far_ods()})["error"]


def test_too_many_constraints_in_a_file_or_an_edit(server):
    rows = "".join(f"Row {k},0,{k + 1}%,1,-1\n" for k in range(30_000))
    files = {"p.csv": as_csv(paper()), "limits.csv": f"Constraint,Min,Max,A,B\n{rows}"}
    limit = {"coefficients": {"A": 1}, "upper": 1}
    changes = [{"limit": limit | {"name": f"Row {k}"}} for k in range(30_000)]
    name = upload(server, {"p.csv": files["p.csv"]})["id"]
    for answer in (
        upload(server, files),
        post(server, f"frontiers/{name}/edits", json={"changes": changes}),
    ):
        assert answer["kind"] == "too-large"
        assert "2,000 constraints" in answer["error"]


def test_the_most_dots_of_3000_assets(server):
    address = f"{server.url}/api/frontiers/{post(server, 'examples/3000')['id']}"
    lines = requests.get(
        f"{address}/export.csv?table=dots&dots=10000", timeout=300
    ).text.splitlines()
    assert len(lines) == 10_001
    for _, dot in pd.read_csv(io.StringIO("\n".join(lines[::2500])), index_col=0).iterrows():
        point = requests.get(f"{address}/portfolio", {"return": dot["return"]}).json()
        np.testing.assert_allclose(dot.iloc[3:], list(point["weights"].values()), atol=1e-9)


def altered(server, change=lambda study: None, **arrays):
    """A small problem file, compressed, with its description changed or with further arrays."""
    name = upload(server, {"p.csv": as_csv(paper())})["id"]
    header, own = archive.unpack(
        requests.get(f"{server.url}/api/frontiers/{name}/export.npz").content
    )
    change(header["study"])
    described = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez_compressed(buffer := io.BytesIO(), **own | arrays | {archive.HEADER: described})
    return {"p.npz": buffer.getvalue()}


@pytest.mark.parametrize("member", ["padding", "loaded"])
def test_a_problem_file_with_a_narrow_array_that_would_grow(server, member):
    files = altered(server, **{member: np.zeros(200_000_000, np.uint8)})
    assert "cannot be read as a saved problem" in upload(server, files)["error"]


VIEWS = [{"subject": "A", "versus": None, "value": 0.01, "confidence": 0.5}] * 30_000
ADDED = {f"N{k}": [0.05, 0.1] for k in range(30_000)}


@pytest.mark.parametrize(
    ("part", "key", "value", "words"),
    [
        ("forecast", "views", VIEWS, "2,000 views"),
        ("data", "views", VIEWS, "2,000 views"),
        ("revisions", "added", ADDED, "10,000 assets"),
        ("data", "typed", dict.fromkeys((f"group:{k}" for k in range(9000)), ["x"] * 3), "columns"),
        ("data", "names", ["A" * 10**6, "B", "C"], "1,000,000 characters"),
    ],
    ids=["own views", "filed views", "added assets", "columns", "name"],
)
def test_a_problem_file_keeps_the_limits(server, part, key, value, words):
    answer = upload(server, altered(server, lambda study: study[part].update({key: value})))
    assert (answer["kind"], words in answer["error"]) == ("too-large", True)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"views": VIEWS}, "2,000 views"),
        (
            {
                "add_assets": [{"name": k, "mu": 0, "volatility": 0.1} for k in ADDED],
                "views": VIEWS[:1],
            },
            "10,000 assets",
        ),
        ({"cells": {f"group:{k}": {"A": "x"} for k in range(200_000)}}, "4,000 columns"),
        ({"rename": {"A": "A" * 10**6}}, "1,000,000 characters"),
        ({"cells": {"group:Sector": {"A": "x" * 2000}}}, "2,000 characters"),
        ({"limit": {"name": "L" * 2000, "coefficients": {"A": 1}}}, "characters"),
    ],
    ids=["views", "added assets", "columns", "name", "group", "limit"],
)
def test_an_edit_keeps_the_limits(server, change, words):
    name = upload(server, {"p.csv": as_csv(paper())})["id"]
    answer = post(server, f"frontiers/{name}/edits", json={"changes": [change]})
    assert (answer["kind"], words in answer["error"]) == ("too-large", True)


@pytest.mark.parametrize(
    ("files", "words"),
    [
        ({"v.csv": "View,Versus,Return\n" + "A,B,1%\n" * 30_000}, "2,000 views"),
        ({"g.csv": f"Asset,Sector\nA,{'x' * 5000}\nB,y\nC,y\n"}, "5,000 characters"),
    ],
    ids=["views", "name"],
)
def test_files_keep_the_limits(server, files, words):
    answer = upload(server, {"p.csv": as_csv(paper()), **files})
    assert (answer["kind"], words in answer["error"]) == ("too-large", True)


@pytest.mark.parametrize("number", [1e19, 1e99])
def test_an_enormous_number_is_no_fault_wherever_it_goes(server, number):
    address = f"frontiers/{upload(server, {'p.csv': prices().to_csv()})['id']}"
    bodies = [
        *(("backtest", {key: number}) for key in ("window", "every", "cost", "risk_free")),
        *(("resample", {"draws": 2, key: number}) for key in ANALYSES["resample"]),
        *(("edits", {"changes": [{"method": {key: number}}]}) for key in ("halflife", "factors")),
        *(("edits", {"changes": [{key: number}]}) for key in (*MANDATES, "budget", "upper")),
        *(("links", {"view": {key: number}}) for key in ("horizon", "value", "risk_free")),
        ("export.json", {"view": {"dots": {"count": number}}}),
        (f"orders?lambda=0&value={number:.0f}", {}),
        ("orders?lambda=0&value=100", {"lots": number}),
    ]
    for route, body in bodies:
        assert post(server, f"{address}/{route}", json=body).get("kind") != "fault", body
