"""Whether the Redis server is there and set up to keep jobs, and if it refuses, why."""

import logging
import re
from contextlib import suppress
from typing import Any

from redis import AuthenticationError, OutOfMemoryError, ReadOnlyError, Redis, RedisError
from redis.exceptions import ClusterDownError, NoPermissionError, ResponseError

from schemas.faults import BadInputError
from schemas.messages import Message
from worker.events import log_event
from worker.room import on_disk
from worker.settings import QueueSettings
from worker.store import Store

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}

_LASTING = ("redis_login", "redis_acl", "redis_cluster")
# How a cluster refuses a script that names its own keys, or a database other than 0.
_OF_A_CLUSTER = re.compile("cluster|same slot", re.IGNORECASE)


def answers(store: Store) -> bool:
    """For start-up: an outage will pass, but a cluster or a wrong login or database will not."""
    try:
        store.census()
    except RedisError as error:
        if (cause := cause_of(error, store.settings)).code in _LASTING:
            raise BadInputError(cause.but(cause=error)) from None
        if "DB index" in str(error):
            raise BadInputError("redis_database") from None
        return False
    return True


def cause_of(error: RedisError, settings: QueueSettings) -> Message:
    """For callers, so without addresses."""
    if isinstance(error, OutOfMemoryError):
        return Message("store_memory_full")
    if isinstance(error, ReadOnlyError):
        return Message("store_read_only")
    if isinstance(error, AuthenticationError):
        return Message("redis_login")
    # Within a script the refusal has no code of its own, and its words depend on the version.
    words = ("ACL failure", "user executing the script")
    if isinstance(error, NoPermissionError) or any(each in str(error) for each in words):
        return Message("redis_acl")
    if isinstance(error, ClusterDownError) or (
        isinstance(error, ResponseError) and _OF_A_CLUSTER.search(str(error))
    ):
        return Message("redis_cluster")
    if "MISCONF" in str(error):
        return Message("store_cannot_write")
    with suppress(OSError):
        if settings.redis_dir and (disk := on_disk(settings.redis_dir)).left < 0:
            return disk.cause
    return Message("store_away")


def warn_unless_durable(redis: Redis) -> None:
    with suppress(RedisError):
        found = _durability(redis)
        for setting, value in found.items():
            if value != DURABLE[setting]:
                advice = Message("redis_not_durable", setting=setting, wanted=DURABLE[setting])
                log_event("redis.not_durable", logging.WARNING, detail=advice)
        if hidden := [f"{name} {value}" for name, value in DURABLE.items() if name not in found]:
            log_event("redis.unchecked", detail=Message("redis_unchecked", settings=hidden))


def _durability(redis: Redis) -> dict[str, str]:
    """Hosted servers and narrow ACLs refuse CONFIG. INFO tells all but `appendfsync`."""
    found: dict[str, Any] = {}
    with suppress(ResponseError, KeyError):
        told: Any = redis.info()
        found["maxmemory-policy"] = told["maxmemory_policy"]
        found["appendonly"] = "yes" if told["aof_enabled"] else "no"
    with suppress(ResponseError):
        configured: Any = redis.config_get(*DURABLE)
        found |= configured
    return found
