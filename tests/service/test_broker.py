import pytest
import servers
from kombu.exceptions import OperationalError

from frontier.service.jobs.board import SILENCE_SECONDS
from frontier.service.jobs.broker import celery_app


def test_a_worker_retries_redis_at_a_steady_pace_however_long_it_is_away(monkeypatch):
    monkeypatch.setattr("kombu.utils.functional.sleep", lambda _: None)
    app, pauses = celery_app(f"redis://127.0.0.1:{servers.free_port()}/0"), []
    with app.connection_for_read() as connection, pytest.raises(OperationalError):
        connection.ensure_connection(lambda _, pause: pauses.append(pause), 2)
    assert pauses[0] == pauses[1] < SILENCE_SECONDS / 2
