"""Replicas, a worker and Redis, as real processes that get killed."""

import shutil
import socket
import time

import pytest
import redis
import requests
import servers
from servers import wait_healthy, wait_until
from teams import make_link, opens


def test_a_link_opens_on_another_replica_and_after_everything_restarts(team):
    link = make_link(team.replicas[0])
    assert opens(team.replicas[1], link)
    everything = [team.store, team.worker, *team.replicas]
    for process in everything:
        process.kill()
    for process in everything:
        process.start()
    wait_healthy(*team.replicas)
    assert all(opens(replica, link) for replica in team.replicas)
    assert not any(
        secret in process.log for process in everything for secret in (link, "secret-fund")
    )


def start_resampling(server, seed=0):
    """The address of a job that is drawing, and will be for minutes."""
    name = requests.post(f"{server.url}/api/examples/500").json()["id"]
    job = requests.post(
        f"{server.url}/api/frontiers/{name}/resample",
        json={"draws": 5000, "seed": seed},
        headers={"Prefer": "respond-async"},
    ).json()["job"]
    address = f"{server.url}/api/jobs/{job}"
    wait_until(lambda: requests.get(address).json()["stage"].startswith("Draw"))
    return address


def test_long_analyses_keep_no_job_from_a_worker_which_outlives_a_restart_of_redis(team):
    api = f"{team.replicas[1].url}/api"
    jobs = [start_resampling(team.replicas[0], seed) for seed in (1, 2)]
    name = requests.post(f"{api}/examples/three").json()["id"]
    wait_until(lambda: any("Waiting" in requests.get(job).json()["stage"] for job in jobs))
    assert requests.post(f"{api}/frontiers/{name}/resample", json={"draws": 9}).json()["draws"] == 9

    team.store.kill()
    wait_until(lambda: "Connection to broker lost" in team.worker.log)
    team.store.start()
    wait_healthy(*team.replicas)
    assert requests.post(f"{api}/examples/3000").status_code == 201
    assert team.worker.process.poll() is None
    assert any(requests.get(job).json()["stage"].startswith("Draw") for job in jobs)
    for job in jobs:
        requests.delete(job)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"maxmemory": "1"}, "Redis is full"),
        ({"maxmemory": "4gb", "maxmemory-policy": "allkeys-lru"}, "may evict"),
    ],
)
def test_no_link_is_made_where_redis_would_not_keep_it(team, settings, cause):
    server, store = team.replicas[0], redis.Redis.from_url(team.store.url)
    link = make_link(server)
    try:
        for name, value in settings.items():
            store.config_set(name, value)
        assert cause in requests.post(f"{server.url}/api/frontiers/{link}/links").json()["error"]
        assert opens(server, link)
    finally:
        store.config_set("maxmemory", "0")
        store.config_set("maxmemory-policy", "noeviction")


@pytest.mark.skipif(not shutil.which("prlimit"), reason="needs Linux's prlimit")
@pytest.mark.parametrize("chunked", [False, True])
def test_an_oversized_upload_is_refused_under_a_memory_cap(tmp_path, chunked):
    cap, size, block = 900_000_000, 1_000_000_000, b"1," * 500_000
    with servers.capped(servers.replica(data_dir=tmp_path, max_mb=20), cap) as server:
        wait_healthy(server)
        length = "Transfer-Encoding: chunked" if chunked else f"Content-Length: {size}"
        head = f"POST /api/frontiers HTTP/1.1\r\nHost: localhost\r\n{length}\r\nContent-Type: multipart/form-data; boundary=b\r\n\r\n"
        part = b'--b\r\nContent-Disposition: form-data; name="files"; filename="big.csv"\r\n\r\n'
        with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection:
            connection.sendall(head.encode())
            try:
                for piece in [part, *[block] * (size // len(block))]:
                    connection.sendall(b"%x\r\n%s\r\n" % (len(piece), piece) if chunked else piece)
            except OSError:
                time.sleep(0.2)  # the server has answered, and stopped listening
            assert wait_until(lambda: connection.recv(100)).startswith(b"HTTP/1.1 413")
        assert opens(server, make_link(server))
