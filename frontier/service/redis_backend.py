"""The store in Redis."""

import contextlib
from collections.abc import Iterator
from typing import Any

from flask_caching.backends import RedisCache

from frontier.service.backends import FOREVER, LOCK_SECONDS, PlainBytes
from frontier.service.refusals import StoreError, log

REDIS_PREFIX = "frontier:"
REDIS_TIMEOUT = 10


class _PlainRedis(RedisCache):
    serializer: Any = PlainBytes()


class RedisBackend:
    def __init__(self, url: str) -> None:
        try:
            import redis
        except ImportError:
            raise StoreError('FRONTIER_REDIS_URL needs the "team" extra. Install it.') from None
        from redis.backoff import NoBackoff
        from redis.retry import Retry

        # One retry replaces a connection that a restart of Redis has closed.
        self._client: Any = redis.Redis.from_url(
            url,
            socket_timeout=REDIS_TIMEOUT,
            socket_connect_timeout=2,
            retry=Retry(NoBackoff(), 1, (redis.ConnectionError,)),
        )
        self._cache = _PlainRedis(self._client, default_timeout=FOREVER, key_prefix=REDIS_PREFIX)

    def get(self, key: str) -> bytes | None:
        with self._reaching():
            value: bytes | None = self._cache.get(key)
            return value

    def put(self, key: str, value: bytes, seconds: int) -> None:
        with self._reaching():
            if not self._cache.set(key, value, seconds):
                raise StoreError("Nothing was saved: Redis did not take the entry. Try again.")

    def has(self, key: str) -> bool:
        with self._reaching():
            return bool(self._cache.has(key))

    def delete(self, key: str) -> None:
        with self._reaching():
            self._cache.delete(key)

    def keys(self, prefix: str) -> list[str]:
        with self._reaching():
            found = self._client.scan_iter(f"{REDIS_PREFIX}{prefix}*", count=5000)
            return [key.decode().removeprefix(REDIS_PREFIX) for key in found]

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        from redis import RedisError

        with self._reaching():
            held = self._client.lock(f"{REDIS_PREFIX}lock", LOCK_SECONDS, sleep=0.002)
            try:
                acquired = held.acquire(blocking_timeout=LOCK_SECONDS + 1)
            except RedisError as error:
                # A full Redis takes no writes, so none can race with the deletions that free it.
                if not _is_out_of_memory(error):
                    raise
                yield
                return
            if not acquired:
                raise StoreError("The store is locked by another server. Try again.")
            try:
                yield
            finally:
                with contextlib.suppress(RedisError):  # it expires by itself
                    held.release()

    def drop_expired(self) -> None:
        """Redis does so itself."""

    def require_durable(self) -> None:
        with self._reaching():
            info = self._client.info()
        policy = str(info.get("maxmemory_policy", ""))
        # Under the volatile policies only unshared work, which has an expiry, can go.
        if info.get("maxmemory") and policy.startswith("allkeys"):
            raise StoreError(
                f"No link was made: Redis may evict it (its policy is {policy}). "
                "Set maxmemory-policy to noeviction."
            )
        if not info.get("aof_enabled", 1):
            log.warning("Redis has appendonly off: a restart can lose shared links.")

    @contextlib.contextmanager
    def _reaching(self) -> Iterator[None]:
        from redis import RedisError, ResponseError

        try:
            yield
        except RedisError as error:
            if _is_out_of_memory(error):
                cause = (
                    "Nothing was saved: Redis is full. Delete old links, or raise its maxmemory."
                )
            elif isinstance(error, ResponseError):
                cause = "Nothing was saved: Redis refuses writes. Check its disk and its log."
            else:
                cause = (
                    "The store (Redis) cannot be reached, so nothing was saved. Try again shortly."
                )
            raise StoreError(cause) from None


def _is_out_of_memory(error: Exception) -> bool:
    return "maxmemory" in str(error)
