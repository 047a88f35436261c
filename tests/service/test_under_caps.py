"""One server with 256 descriptors and 1.2 GB outlives all of these."""

import io
import shutil
import socket
from contextlib import ExitStack

import numpy as np
import pandas as pd
import pytest
import requests
import servers
from samples import as_csv, far_ods, paper, prices

pytestmark = pytest.mark.skipif(not shutil.which("prlimit"), reason="needs Linux's prlimit")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with servers.capped(servers.laptop(tmp_path_factory.mktemp("data")), 1_200_000_000) as running:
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
