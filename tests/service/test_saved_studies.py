"""Studies that the page saves as it goes: their terms, their revisions, and their ids."""

import secrets
import shutil
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import servers

from frontier.service.settings import DAY
from frontier.service.storage.upkeep import reclaim, usage

STUDY = "w" + secrets.token_hex(16)


def save(client, frontier, read, study=STUDY, pending=(), unanswered=(), **view):
    """The page draws its revisions at random. These count, and 0 stands for a new study."""
    body = {"frontier": frontier, "view": view, "pending": pending, "unanswered": unanswered}
    revision = f"{read + 1}{view.get('horizon', '')}"
    body |= {"read": str(read) if read else None, "revision": revision}
    return client.put(f"/page/studies/{study}", json=body)


def pin(name, frontier):
    return {"name": name, "id": frontier, "place": 1.0}


def top_weight(client, name):
    corners = client.get(f"/api/frontiers/{name}/export.json").json["corners"]
    return max(corners[0]["weights"].values())


@pytest.fixture
def later(monkeypatch):
    """Move the clock on by some days."""
    now = time.time

    def move(days):
        for clock in "time.time", "cachelib.file.time":
            monkeypatch.setattr(clock, lambda: now() + days * DAY)

    return move


def test_a_study_with_a_proposal_outlasts_its_frontiers_and_a_restart(serve, later):
    client = serve()
    first = client.upload().json["id"]
    capped = client.edit(first, {"upper": 0.6}).json["id"]
    entries = [{"upper": 0.1}]
    saved = save(client, capped, 0, pending=entries, pins=[pin("A", first)], risk_free=0.02)
    assert saved.json == {"revision": "1", "expires": None}

    later(1000)
    restarted = serve()
    restarted.services.store.sweep()
    assert restarted.get(f"/api/frontiers/{first}").status_code == 404
    study = restarted.get(f"/page/studies/{STUDY}").json
    assert (study["pending"], study["view"]["risk_free"]) == (entries, 0.02)
    assert top_weight(restarted, study["frontier"]) == 0.6
    assert top_weight(restarted, study["view"]["pins"][0]["id"]) == 1


def test_its_id_works_wherever_a_frontiers_does(client):
    first = client.upload().json["id"]
    save(client, client.edit(first, {"upper": 0.6}).json["id"], 0, pins=[pin("Bold", first)])
    assert top_weight(client, STUDY) == 0.6
    assert "Bold" in client.get(f"/api/frontiers/{STUDY}/report").text
    assert top_weight(client, client.edit(STUDY, {"upper": 0.5}).json["id"]) == 0.5
    link = client.share(STUDY).json["id"]
    save(client, first, 1)
    assert (top_weight(client, STUDY), top_weight(client, link)) == (1, 0.6)


@pytest.mark.parametrize(
    ("settings", "title", "days"),
    [
        ({}, None, 14),
        ({}, "Pension", None),
        ({"password": "open"}, None, 14),
        ({"password": "open"}, "Pension", 365),
        ({"study_days": 30}, "Pension", 30),
    ],
)
def test_the_term(serve, later, settings, title, days):
    client = serve(**settings)
    client.environ_base["HTTP_AUTHORIZATION"] = "Bearer open"
    name = client.upload().json["id"]
    name = client.edit(name, {"title": title}).json["id"] if title else name
    expires = save(client, name, 0).json["expires"]
    assert expires == (days and pytest.approx(time.time() + days * DAY, abs=60))
    later((days or 5000) - 1)
    assert client.get(f"/api/frontiers/{STUDY}").status_code == 200
    later((days or 5000) + 1)
    assert client.get(f"/api/frontiers/{STUDY}").status_code == (404 if days else 200)


def test_an_outdated_tab_is_refused_but_looking_and_repeating_are_not(client):
    name = client.upload().json["id"]
    save(client, name, 0)
    assert (
        save(client, name, 1, held={"place": 1}, display={"mode": "trades"}).json["revision"] == "1"
    )
    assert save(client, name, 1, pins=[pin("A", name)]).json["revision"] == "2"
    assert save(client, name, 1, pins=[pin("A", name)]).json["revision"] == "2"
    for revision in 0, 1:
        assert save(client, name, revision, pins=[pin("B", name)]).json["kind"] == "outdated"
    assert client.get(f"/page/studies/{STUDY}").json["view"]["pins"] == [pin("A", name)]
    assert save(client, name, 1, unanswered=["2"], pins=[pin("B", name)]).status_code == 200
    client.delete(f"/page/studies/{STUDY}")
    assert "deleted" in save(client, name, 2).json["error"]


def test_of_many_saves_of_one_revision_exactly_one_is_taken(serve):
    clients = [serve() for _ in range(4)]
    name = clients[0].upload().json["id"]
    save(clients[0], name, 0)
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda k: save(clients[k], name, 1, horizon=k + 1), range(4))
    assert sorted(answer.status_code for answer in answers) == [200, 409, 409, 409]


def test_a_copy_of_a_link_outlives_the_link(client, later):
    name = client.upload().json["id"]
    link = client.share(name).json
    save(client, link["id"], 0, pins=[pin("A", link["id"])])
    client.delete(f"/api/links/{link['id']}", headers={"X-Delete-Key": link["delete_key"]})
    later(20)
    client.services.store.sweep()
    assert top_weight(client, STUDY) == 1


def test_what_a_study_no_longer_holds_is_freed(client, later):
    def blobs():
        client.services.store.sweep()
        return len(client.services.store.backend.keys("blob-"))

    name = client.upload().json["id"]
    for revision, cap in enumerate([0.9, 0.8, 0.7]):
        name = client.edit(name, {"upper": cap}).json["id"]
        save(client, name, revision, pins=[pin("A", name)])
    later(20)
    assert blobs() == 2  # the last record, and the matrix
    assert usage(client.services.store).loc["saved studies", "entries"] == 1
    client.delete(f"/page/studies/{STUDY}")
    assert blobs() == 0


def test_a_refused_save_leaves_the_study_as_it_was(client):
    name = client.upload().json["id"]
    save(client, name, 0)
    assert save(client, name, 1, pins=[pin("A", "0" * 32)]).status_code == 404
    assert save(client, name, 0, study="w1").status_code == 400
    assert client.get(f"/page/studies/{STUDY}").json["revision"] == "1"


@pytest.mark.slow
def test_in_redis_a_proposal_extends_the_term(serve, tmp_path, later):
    with servers.redis_server(tmp_path) as store:
        client = serve(redis_url=store.url)
        name = client.upload().json["id"]
        save(client, name, 0)
        save(client, name, 1, pins=[pin("A", name)])
        later(300)
        client.services.store.sweep()
        assert top_weight(client, STUDY) == 1


def test_reclaiming_room_spares_the_studies_that_are_wanted(client):
    name, passing = client.upload().json["id"], "w" + secrets.token_hex(16)
    save(client, name, 0, pins=[pin("A", name)])
    save(client, name, 0, study=passing)
    reclaim(client.services.store, older_than_days=0)
    assert client.get(f"/api/frontiers/{passing}").status_code == 404
    assert top_weight(client, STUDY) == 1


def test_a_study_stored_in_format_6_opens_whole(serve, tmp_path):
    shutil.copytree(Path(__file__).parent / "format-6" / "study", tmp_path / "data")
    client, name = serve(), "w" + "6" * 32
    client.services.store.sweep()
    study = client.get(f"/page/studies/{name}").json
    assert (study["pending"], study["view"]["risk_free"]) == ([{"upper": 0.1}], 0.01)
    assert top_weight(client, study["view"]["scenarios"][0]["id"]) == 1
    exported = client.get(f"/api/frontiers/{name}/export.json").json
    assert (top_weight(client, name), exported["pins"][0]["weights"]) == (0.6, {"C": 1.0})
