import errno
import json
import shutil
import time
import warnings
from pathlib import Path

import numpy as np
import pytest
from samples import as_csv, prices, random_problem
from savings import history
from sklearn.covariance import LedoitWolf

import frontier
from frontier.risk.interface import ALL
from frontier.service.settings import DAY
from frontier.service.storage import solved_study as codec
from frontier.study import archive

SAMPLES = Path(__file__).parent / "format-1"


def entries(tmp_path, prefix=""):
    return sorted((tmp_path / "data" / "store").glob(f"{prefix}*"))


def later(monkeypatch, days):
    now = time.time() + days * DAY
    monkeypatch.setattr("cachelib.file.time", lambda: now)


def test_a_link_restores_everything_after_a_restart(serve):
    client = serve()
    first = client.upload().json["id"]
    second = client.edit(first, {"upper": 0.5}).json["id"]
    view = {
        "scenarios": [{"name": "Open", "id": first}],
        "pins": [{"name": "P", "id": first, "place": 1.5}],
    }
    link = client.share(second, **view, held={"place": 0.25}, risk_free=0.01).json["id"]

    restarted = serve()
    opened = restarted.post(f"/page/frontiers/{link}/curve").json
    assert opened["curve"] == client.post(f"/page/frontiers/{second}/curve").json["curve"]
    assert (opened["view"]["held"], opened["view"]["risk_free"]) == ({"place": 0.25}, 0.01)
    assert first not in str(opened)
    assert opened["reading"] is None
    scenario = opened["view"]["scenarios"][0]["id"]
    assert restarted.get(f"/api/frontiers/{scenario}").json["max_return"] == 0.1

    assert restarted.edit(link, {"upper": 0.4}).json["id"] != link
    assert restarted.post(f"/page/frontiers/{link}/curve").json == opened


def test_unshared_work_expires_and_links_do_not(serve, monkeypatch, tmp_path):
    client = serve()
    work = client.upload().json["id"]
    link = client.share(work).json["id"]
    client.upload({"q.csv": as_csv(random_problem())})
    later(monkeypatch, 4000)
    client.services.store.sweep()
    assert "expired" in serve().get(f"/api/frontiers/{work}").json["error"]
    assert serve().get(f"/api/frontiers/{link}/portfolio?return=0.07").status_code == 200
    assert len(entries(tmp_path, "blob")) == 2


def test_only_the_creator_deletes_a_link(serve, monkeypatch, tmp_path):
    client = serve()
    work = client.upload().json["id"]
    mine, theirs = client.share(work).json, client.share(work).json
    later(monkeypatch, 100)

    def delete(link, key):
        return client.delete(
            f"/api/links/{link['id']}", headers={"X-Delete-Key": key["delete_key"]}
        )

    assert delete(mine, theirs).status_code == 403
    assert delete(mine, mine).status_code == 200
    assert "deleted" in client.get(f"/api/frontiers/{mine['id']}").json["error"]
    assert serve().get(f"/api/frontiers/{theirs['id']}").status_code == 200
    delete(theirs, theirs)
    assert entries(tmp_path) == []


def test_the_matrix_is_stored_once_and_in_chunks(serve, tmp_path, monkeypatch):
    monkeypatch.setattr("frontier.service.storage.store.CHUNK", 100_000)
    client, problem = serve(), random_problem(400)
    name = client.upload({"p.csv": as_csv(problem)}).json["id"]
    before = sum(entry.stat().st_size for entry in entries(tmp_path))
    for cap in (0.5, 0.4, 0.3):
        name = client.share(client.edit(name, {"upper": cap}).json["id"]).json["id"]
    sizes = [entry.stat().st_size for entry in entries(tmp_path)]
    assert sum(sizes) - before < 2 * problem.cov.nbytes  # three results, and no three copies
    assert max(sizes) <= 100_004
    np.testing.assert_array_equal(
        serve().services.repository.solved(name).curve.problem.cov, problem.cov
    )


@pytest.mark.parametrize("kind", ["link", "blob"])
@pytest.mark.parametrize("damage", [lambda data: data[:-9] + b"x" * 9, lambda data: b""])
def test_a_damaged_entry_is_reported_and_kept(serve, tmp_path, kind, damage):
    client = serve()
    link = client.share(client.upload().json["id"]).json["id"]
    for entry in entries(tmp_path, kind):
        entry.write_bytes(damage(entry.read_bytes()))
    client.services.store.sweep()
    assert "damaged" in serve().get(f"/api/frontiers/{link}").json["error"]


def test_no_link_is_made_to_data_that_only_memory_still_has(client, tmp_path):
    work = client.upload().json["id"]
    for entry in entries(tmp_path, "blob"):
        entry.write_bytes(entry.read_bytes()[:-1])
    assert "damaged" in client.share(work).json["error"]


def test_a_full_disk_is_never_a_saved_link(client, monkeypatch):
    work = client.upload().json["id"]

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    for response in (client.share(work), client.upload()):
        assert response.status_code == 503
        assert "Nothing was saved" in response.json["error"]
    assert client.get(f"/api/frontiers/{work}").status_code == 200


def test_the_quota(serve):
    assert (
        "quota" in serve(quota_mb=0.05).upload({"p.csv": as_csv(random_problem(100))}).json["error"]
    )


def test_a_vanished_directory_is_no_expiry(client, tmp_path):
    work = client.upload().json["id"]
    shutil.rmtree(tmp_path / "data")
    assert "FRONTIER_DATA_DIR" in client.get(f"/api/frontiers/{work}").json["error"]
    assert client.get("/healthz").status_code == 503


def test_the_store_gives_no_id_away(client, tmp_path):
    work = client.upload().json["id"]
    link = client.share(work).json
    stored = b"".join(entry.name.encode() + entry.read_bytes() for entry in entries(tmp_path))
    assert not any(secret.encode() in stored for secret in (work, link["id"], link["delete_key"]))


def test_a_link_stored_in_format_1_opens_whole(serve, tmp_path):
    shutil.copytree(SAMPLES / "store", tmp_path / "data" / "store")
    client, link = serve(), (SAMPLES / "link.txt").read_text().strip()
    opened = client.post(f"/page/frontiers/{link}/curve").json
    assert "linear:Cap" in [row["key"] for row in opened["curve"]["limits"]["rows"]]
    assert opened["view"]["held"] == {"place": 0.5}
    assert client.get(f"/api/frontiers/{link}/export.json").json["pins"][0]["weights"] == {"C": 1.0}
    point = client.get(f"/api/frontiers/{link}.1/portfolio?return=0.07").json
    assert point["risk"] == pytest.approx(0.05639, abs=5e-5)
    again = client.edit(link).json["id"]
    segments = [client.get(f"/api/frontiers/{name}").json["segments"][0] for name in (link, again)]
    assert segments[0] == pytest.approx(segments[1])


def test_a_wrong_frontier_stored_in_format_1_says_so_and_an_edit_mends_it(serve, tmp_path):
    shutil.copytree(SAMPLES / "rounded" / "store", tmp_path / "data" / "store")
    client, link = serve(), (SAMPLES / "rounded" / "link.txt").read_text().strip()
    assert "frontier is wrong" in str(client.get(f"/api/frontiers/{link}").json["notes"])
    solved = serve().services.repository.solved(client.edit(link, {"upper": 1}).json["id"])
    assert "was mended" in str(solved.remarks)
    assert "is wrong" not in str(solved.remarks)
    bottom = solved.curve.min_variance()
    assert bottom.expected_return == pytest.approx(bottom.weights @ solved.study.mu)


@pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
def test_what_was_mended_stays_with_a_problem_file(client, write):
    mu, cov = history(0, 12, 6)
    content = json.dumps({"mu": mu.tolist(), "cov": cov.round(6).tolist()})
    name = client.upload({"p.json": content}).json["id"]
    before = client.services.repository.solved(name).study.covariance
    with pytest.warns(frontier.FrontierWarning, match="6 decimals"):
        after = frontier.load(write("p.npz", client.get(f"/api/frontiers/{name}/export.npz").data))
    np.testing.assert_array_equal(after.cov, before.rows(ALL))
    np.testing.assert_array_equal(after.risk_model.rounding, before.rounding)


def test_dust_in_a_stored_frontier_does_not_stop_a_look_up(client):
    """As format 1 could have it: a slope just below zero at a riskless bottom."""
    name = client.upload({"p.csv": as_csv(random_problem(), Benchmark=1 / 12)}).json["id"]
    stored = client.services.repository.solved(name)
    header, arrays = archive.unpack(codec.encode(stored))
    arrays["slopes"][-1], arrays["variances"][-1] = -1e-12, 0.0
    data = archive.pack(header, arrays)
    curve = codec.decode(data, archive.large_arrays(stored.study)).curve
    assert curve.at_return(curve.min_variance().expected_return + 1e-12).risk < 1e-9


def test_a_problem_file_in_format_1_opens_whole():
    problem = frontier.load(SAMPLES / "problem.npz")
    assert (problem.names, problem.max_turnover, problem.max_gross) == (("A", "B", "C"), 0.4, 1.2)
    assert (list(problem.constraints[0].coefficients), problem.constraints[0].upper) == (
        [0, 1, 1],
        0.9,
    )
    assert (problem.cov[0, 2], list(problem.current)) == (0.004, [0.5, 0.5, 0])


def test_a_newer_format_is_refused_by_name(write):
    with pytest.raises(frontier.InputError, match="newer"):
        frontier.load(write("p.npz", archive.pack({"version": archive.FORMAT_VERSION + 1}, {})))


def test_a_link_and_a_problem_file_in_format_2_open_whole(serve, tmp_path):
    samples, (mu, _) = SAMPLES.with_name("format-2"), history(0, 6, 4)
    shutil.copytree(samples / "store", tmp_path / "data" / "store")
    client, link = serve(), (samples / "link.txt").read_text().strip()
    client.services.store.sweep()
    opened = client.post(f"/page/frontiers/{link}/curve").json
    assert (opened["curve"]["limits"]["budget"], opened["view"]["held"]) == (
        [None, 0.5],
        {"place": 0.5},
    )
    assert client.get(f"/api/frontiers/{link}").json["max_return"] == pytest.approx(mu.max() / 2)
    with pytest.warns(frontier.FrontierWarning, match="rank 3 of 6"):
        assert frontier.load(samples / "problem.npz").budget == (-np.inf, 0.5)


def test_a_link_and_a_problem_file_in_format_3_open_whole(serve, tmp_path):
    samples = SAMPLES.with_name("format-3")
    shutil.copytree(samples / "store", tmp_path / "data" / "store")
    client, link = serve(), (samples / "link.txt").read_text().strip()
    client.services.store.sweep()
    widened = client.edit(link, {"method": {"start": None}}).json["id"]
    problems = [client.services.repository.solved(name).curve.problem for name in (link, widened)]
    for problem, skipped in zip(
        [*problems, frontier.load(samples / "problem.npz")], (6, 0, 6), strict=True
    ):
        returns = prices(30)[skipped:].pct_change().dropna()
        np.testing.assert_allclose(problem.history, returns)
        np.testing.assert_allclose(problem.cov, 252 * LedoitWolf().fit(returns).covariance_)
        assert (problem.mu[1], set(problem.lower), list(problem.upper)) == (
            0.3,
            {-np.inf},
            [0.9, 0.8, 0.7],
        )
        assert (list(problem.current), problem.constraints[0].upper) == ([0.5, 0.3, 0.2], 0.6)


@pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
def test_a_link_and_a_problem_file_in_format_4_open_whole(serve, tmp_path):
    samples = SAMPLES.with_name("format-4")
    shutil.copytree(samples / "store", tmp_path / "data" / "store")
    client, link = serve(), (samples / "link.txt").read_text().strip()
    client.services.store.sweep()
    risks = np.array([0.08, 0.1, 0.15])
    cov = 12 * np.outer(risks, risks) * [[1, -1 / 5.6, 0.2], [-1 / 5.6, 1, 0], [0.2, 0, 1]]
    view = frontier.View([1, -1, 0], 0.12, 0.7)
    want = frontier.black_litterman(frontier.Problem(0, cov), [2, 5, 0], [view], 3, risk_free=0.024)
    solved, averaged = (client.services.repository.solved(name) for name in (link, f"{link}.1"))
    for problem in solved.curve.problem, frontier.load(samples / "problem.npz"):
        assert problem.names == ("Acme", "B", "Gold")
        np.testing.assert_allclose(problem.cov, cov, atol=1e-15)
        np.testing.assert_allclose(problem.mu, want.mu)
    assert (solved.study.title, solved.study.lot[1], averaged.curve.is_averaged) == (
        "Kept",
        10,
        True,
    )
    view = client.post(f"/page/frontiers/{link}/curve").json["view"]
    assert (view["horizon"], view["value"], view["resample"]) == (5, 1000, {"draws": 10})


def test_a_link_and_a_problem_file_in_format_5_open_whole(serve, tmp_path):
    samples = SAMPLES.with_name("format-5")
    shutil.copytree(samples / "store", tmp_path / "data" / "store")
    curve = serve().services.repository.solved((samples / "link.txt").read_text().strip()).curve
    for problem in curve.problem, frontier.load(samples / "problem.npz"):
        assert (problem.max_holdings, problem.min_position) == (2, 0.25)
    assert curve.certificate.gap == 0
    assert curve.at_return(0.095).weights.tolist() == [0, 0, 1]
    assert curve.min_variance().weights.tolist() == pytest.approx([2 / 3, 1 / 3, 0])


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_problem_file_is_the_same_once_saved_again(client, write, version):
    path = SAMPLES.with_name(f"format-{version}") / "problem.npz"
    name = client.upload({"p.npz": path.read_bytes()}).json["id"]
    with warnings.catch_warnings(action="ignore"):
        again = frontier.load(write("p.npz", client.get(f"/api/frontiers/{name}/export.npz").data))
    with np.load(path) as old:
        for member in {"mu", "cov", "lower", "upper", "current", "benchmark"} & set(old):
            if getattr(again, member) is not None or member != "benchmark":
                np.testing.assert_array_equal(getattr(again, member), old[member])
