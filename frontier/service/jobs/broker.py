"""The Celery queue. It carries a job's ticket to a worker, and the rest is in the store."""

from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from celery import Celery
from kombu.connection import Connection
from kombu.exceptions import OperationalError
from redis import RedisError
from redis.connection import parse_url

from frontier.service.storage.redis_backend import redis_refusal

TASK = "frontier.work"
RECONNECT_SECONDS = 2


class _SteadyConnection(Connection):
    """A connection to the broker that retries at a fixed interval.

    Celery's pauses grow to 30 s, and no setting caps them. After a long outage, new jobs would be
    given up as lost before the worker came back.
    """

    def ensure_connection(self, *args: Any, **options: Any) -> Any:
        pauses = {"interval_start": RECONNECT_SECONDS, "interval_step": 0}
        return super().ensure_connection(*args, **(pauses | options))  # type: ignore[no-untyped-call]


def celery_app(redis_url: str) -> Celery:
    """The Celery app that servers send tickets to, and that workers take them from."""
    app = Celery("frontier", broker=redis_url, set_as_current=False)
    if (address := urlsplit(redis_url)).scheme == "rediss":
        # Left alone, Celery checks no certificate. It gets the options as the store reads them.
        options = parse_url(redis_url)  # type: ignore[no-untyped-call]
        given = {key: value for key, value in options.items() if key.startswith("ssl_")}
        app.conf.broker_use_ssl = {"ssl_cert_reqs": "required"} | given
        app.conf.broker_url = address._replace(query="").geturl()
    app.amqp.Connection = _SteadyConnection
    app.conf.update(
        task_default_queue="frontier",
        task_ignore_result=True,
        accept_content=["json"],
        # A busy worker must not reserve what an idle one could run.
        worker_disable_prefetch=True,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options={
            "socket_connect_timeout": 2,
            "socket_timeout": 10,
            # Kombu would put unacknowledged tickets back while Redis is away, and that error ends
            # the worker. A ticket that is lost is offered again.
            "ack_emulation": False,
        },
        task_publish_retry_policy={"max_retries": 1, "interval_start": 0},
    )
    return app


def sender(redis_url: str) -> Callable[[str], None]:
    """A function that offers a ticket to the workers behind this Redis."""
    app = celery_app(redis_url)

    def send(ticket: str) -> None:
        try:
            app.send_task(TASK, [ticket])
        except (OperationalError, RedisError) as error:
            raise redis_refusal(error, "queue") from None

    return send
