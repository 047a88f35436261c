"""The store in Redis."""

import contextlib
import os
import secrets
import time
from collections.abc import Iterator
from typing import Any

from flask_caching.backends import RedisCache

from frontier.service.refusals import StoreError, log_seldom
from frontier.service.storage.backend import FOREVER, LOCK_SECONDS, RECLAIM, SMALL, PlainBytes

REDIS_PREFIX = "frontier:"
REDIS_TIMEOUT = 10
# The volatile policies evict any key that has a time to live. So only signs of life, which last
# no longer than this, are given one. The deadlines of other entries are kept in a sorted set.
FLEETING_SECONDS = 60
DEADLINES = f"{REDIS_PREFIX}deadlines"
SPARE_MEMORY = 0.05  # of maxmemory, for what other servers write at the same moment
FULL = f"Nothing was saved: Redis is full. {RECLAIM}, or raise its maxmemory."


class _PlainRedis(RedisCache):
    """flask-caching's Redis cache, with plain bytes."""

    serializer: Any = PlainBytes()


class RedisBackend:
    """A `Backend` in Redis, which several servers and workers can share."""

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
        self._has_adopted = False
        for option in ("ssl_ca_certs", "ssl_certfile", "ssl_keyfile"):
            path = self._client.get_connection_kwargs().get(option)
            if path and not os.access(path, os.R_OK):  # it would pass for an outage
                raise StoreError(
                    f"FRONTIER_REDIS_URL: {option} cannot be read at {path}. Correct it."
                )

    def get(self, key: str) -> bytes | None:
        with self._reaching():
            asked = self._client.pipeline(transaction=False).zscore(DEADLINES, key)
            deadline, value = asked.get(REDIS_PREFIX + key).execute()
        return None if _is_past(deadline) else value

    def put(self, key: str, value: bytes, seconds: int) -> None:
        if len(value) > SMALL:
            self._require_room(len(value))
        with self._reaching():
            if seconds > FLEETING_SECONDS:
                # First, so that no failure leaves an entry without its deadline.
                self._client.zadd(DEADLINES, {key: time.time() + seconds})
            if not self._cache.set(key, value, FOREVER if seconds > FLEETING_SECONDS else seconds):
                raise StoreError("Nothing was saved: Redis did not take the entry. Try again.")

    def has(self, key: str) -> bool:
        with self._reaching():
            return bool(self._cache.has(key)) and not _is_past(self._client.zscore(DEADLINES, key))

    def size(self, key: str) -> int:
        with self._reaching():
            return int(self._client.strlen(REDIS_PREFIX + key))

    def delete(self, key: str) -> None:
        with self._reaching():
            self._client.delete(REDIS_PREFIX + key)
            self._client.zrem(DEADLINES, key)

    def keys(self, prefix: str) -> list[str]:
        with self._reaching():
            found = self._client.scan_iter(f"{REDIS_PREFIX}{prefix}*", count=5000)
            names = {key.decode() for key in found} - {DEADLINES}  # a scan may repeat a key
            return [name.removeprefix(REDIS_PREFIX) for name in names]

    @contextlib.contextmanager
    def lock(self) -> Iterator[None]:
        """Hold the lock that all servers and workers share. It expires if its holder dies."""
        from redis import RedisError

        with self._reaching():
            held = self._client.lock(f"{REDIS_PREFIX}lock", LOCK_SECONDS, sleep=0.002)
            token = secrets.token_bytes(16)
            try:
                acquired = held.acquire(blocking_timeout=LOCK_SECONDS + 1, token=token)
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
                for _ in range(2):  # it expires by itself, but everyone waits until then
                    with contextlib.suppress(RedisError):
                        held.do_release(token)
                        break

    def drop_expired(self) -> None:
        if not self._has_adopted:
            self._adopt_times_to_live()
        with self._reaching():
            due = self._client.zrangebyscore(DEADLINES, 0, time.time())
        for key in map(bytes.decode, due):
            with self.lock(), self._reaching():
                if _is_past(self._client.zscore(DEADLINES, key)):
                    self.delete(key)

    def require_durable(self) -> None:
        """Raise if Redis may evict lasting entries, and log if a restart may lose them."""
        if policy := self._eviction(self._info("memory"), "allkeys"):
            raise StoreError(
                f"No link was made: Redis may evict it (its policy is {policy}). "
                "Set maxmemory-policy to noeviction."
            )
        if not self._info("persistence").get("aof_enabled", 1):
            log_seldom("Redis has appendonly off: a restart can lose shared links.")

    def _adopt_times_to_live(self) -> None:
        """Turn format 1's times to live into deadlines, so that saved work is not evicted."""
        from redis import ResponseError

        for key in self.keys(""):
            with self._reaching():
                if (seconds := self._client.ttl(REDIS_PREFIX + key)) > FLEETING_SECONDS:
                    try:
                        self._client.zadd(DEADLINES, {key: time.time() + seconds})
                    except ResponseError as error:
                        if _is_out_of_memory(error):
                            return  # the rest of the sweep makes room for the next
                        raise
                    self._client.persist(REDIS_PREFIX + key)
        self._has_adopted = True

    def _require_room(self, size: int) -> None:
        """Refuse a write for which Redis would evict other entries."""
        info = self._info("memory")
        if self._eviction(info, ("allkeys", "volatile")):
            used = info["used_memory"] - info.get("mem_not_counted_for_evict", 0)
            # A value stands in the connection's buffer too.
            if used + 2 * size > (1 - SPARE_MEMORY) * info["maxmemory"]:
                raise StoreError(FULL)

    @staticmethod
    def _eviction(info: dict[str, Any], kinds: str | tuple[str, ...]) -> str | None:
        """Redis's eviction policy, if it has a limit on memory and one of these `kinds`."""
        policy = str(info.get("maxmemory_policy", ""))
        return policy if info.get("maxmemory") and policy.startswith(kinds) else None

    def _info(self, section: str) -> dict[str, Any]:
        """A section of Redis's INFO. It is empty where an ACL or a host denies that command."""
        from redis import ResponseError

        with self._reaching():
            try:
                return dict(self._client.info(section))
            except ResponseError:
                log_seldom(
                    "Redis denies INFO, so its settings cannot be checked. Make sure that "
                    "appendonly is on, and that maxmemory-policy is noeviction."
                )
                return {}

    @contextlib.contextmanager
    def _reaching(self) -> Iterator[None]:
        """Turn Redis's errors into a `StoreError` with its remedy."""
        from redis import RedisError

        try:
            yield
        except RedisError as error:
            raise redis_refusal(error, "store") from None


def redis_refusal(error: Exception, part: str) -> StoreError:
    """The `StoreError` for an error of Redis, which says whether waiting will help.

    What Redis said names no id, and is logged. `part` is "store" or "queue".
    """
    from redis.exceptions import AuthenticationError, NoPermissionError, ResponseError

    log_seldom(f"Redis, as the {part}: {type(error).__name__}: {error}")
    causes = [one for one in (error, error.__cause__, error.__context__) if one]

    def is_a(kind: type[Exception]) -> bool:
        return any(isinstance(cause, kind) for cause in causes)

    setting = "Nothing was saved: {}. The server's operator must correct FRONTIER_REDIS_URL{}."
    if _is_out_of_memory(error):
        return StoreError(FULL)
    if is_a(AuthenticationError):
        return StoreError(setting.format("Redis refuses the user name or the password", ""))
    if "[SSL" in str(error) or "ALERT" in str(error):
        cause = "the TLS connection to Redis fails, on a certificate or its version"
        return StoreError(setting.format(cause, "; the log has the cause"))
    if is_a(NoPermissionError):
        cause = "Redis's ACL denies a command"
        return StoreError(setting.format(cause, ", or allow the command that the log names"))
    if is_a(ResponseError):
        return StoreError("Nothing was saved: Redis refuses a command. The log has the cause.")
    return StoreError(
        f"The {part} (Redis) cannot be reached, so nothing was saved. Try again shortly."
    )


def _is_past(deadline: float | None) -> bool:
    return deadline is not None and deadline < time.time()


def _is_out_of_memory(error: Exception) -> bool:
    return "maxmemory" in str(error)
