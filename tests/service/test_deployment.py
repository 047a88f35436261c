"""What the manual promises of gunicorn, nginx and Redis, against the real programs."""

import subprocess

import pytest
import redis
import requests
import servers
from kombu import pools

from frontier.service import refusals
from frontier.service.jobs.broker import sender
from frontier.service.refusals import StoreError
from frontier.service.storage.redis_backend import RedisBackend


def test_gunicorn_on_loopback_answers_only_to_its_own_names(tmp_path):
    with servers.replica(data_dir=tmp_path) as server:
        for host, status in ("elsewhere.example", 403), (f"localhost:{server.port}", 200):
            assert requests.get(server.url, headers={"Host": host}).status_code == status


def test_early_refusals_come_through_the_proxy(tmp_path):
    body, login = bytes(30_000_000), ("me", "open")
    form = {"Content-Type": "multipart/form-data; boundary=b"}
    with (
        servers.replica(data_dir=tmp_path / "data", password="open", max_mb=1) as server,
        servers.proxy(server, tmp_path) as proxy,
    ):
        for address in [proxy.url] * 10 + [server.url]:
            for kind, auth, headers in [
                ("password", None, form),
                ("forbidden", login, form | {"Origin": "http://elsewhere.example"}),
                ("too-large", login, form),
            ]:
                answer = requests.post(f"{address}/api/frontiers", body, auth=auth, headers=headers)
                assert answer.json()["kind"] == kind
        with requests.Session() as session:
            for auth in [login, None] * 40:  # neither reads the body, and the connection goes on
                answer = session.post(f"{server.url}/api/examples/three", json={}, auth=auth)
                assert answer.status_code == (201 if auth else 401)
        assert "Traceback" not in server.log
        server.kill()
        assert requests.get(f"{proxy.url}/api/x.css").json()["kind"] == "unavailable"


@pytest.fixture(scope="module")
def secure(tmp_path_factory):
    """Redis with a password, and a certificate that it signed itself for 127.0.0.1."""
    folder, port = tmp_path_factory.mktemp("tls"), servers.free_port()
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(
        [*request.split(), "-keyout", key, "-out", certificate], check=True, capture_output=True
    )
    options = ["--tls-port", port, "--tls-cert-file", certificate, "--tls-key-file", key]
    with servers.redis_server(
        folder, *options, "--tls-auth-clients", "no", "--requirepass", "s3cret"
    ) as server:
        redis.Redis(port=server.port, password="s3cret").execute_command(
            "ACL", "SETUSER", "reader", "on", ">s3cret", "~*", "+@read", "+@connection"
        )
        yield (
            lambda login=":s3cret", host="127.0.0.1", trust=True: (
                f"rediss://{login}@{host}:{port}/0" + f"?ssl_ca_certs={certificate}" * trust
            )
        )


USES = {
    "store": lambda url: RedisBackend(url).put("probe", b"1", 5),
    "queue": lambda url: sender(url)("ticket"),
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
@pytest.mark.parametrize(
    ("fault", "told", "logged"),
    [
        ({"trust": False}, "certificate", "CERTIFICATE_VERIFY_FAILED"),
        ({"host": "localhost"}, "certificate", "mismatch"),
        ({"login": ":wrong"}, "password", "password"),
        ({"login": "reader:s3cret"}, "ACL", "permission"),
    ],
)
def test_the_store_and_the_queue_refuse_alike_and_say_why(secure, caplog, use, fault, told, logged):
    use(secure())
    pools.reset()  # or kombu would reuse that connection, whatever the certificate
    refusals._log_once.cache_clear()
    with pytest.raises(StoreError, match=told) as caught:
        use(secure(**fault))
    assert "Try again" not in str(caught.value)
    assert logged in caplog.text
    assert "s3cret" not in caplog.text


def test_a_missing_certificate_file_is_no_outage():
    with pytest.raises(StoreError, match="ssl_ca_certs cannot be read at /no/such"):
        RedisBackend("rediss://127.0.0.1:1/0?ssl_ca_certs=/no/such")
