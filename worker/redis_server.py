"""Whether the Redis server is there and set up to keep jobs, and if it refuses, why."""

import logging
from contextlib import suppress
from typing import Any

from redis import AuthenticationError, OutOfMemoryError, ReadOnlyError, Redis, RedisError
from redis.exceptions import NoPermissionError

from schemas.faults import BadInputError
from schemas.messages import Message
from worker.events import log_event
from worker.room import on_disk
from worker.settings import QueueSettings
from worker.store import Store

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}


def answers(store: Store) -> bool:
    """For start-up: an outage will pass, but a wrong password, database or ACL will not."""
    try:
        store.census()
    except RedisError as error:
        if (cause := cause_of(error, store.settings)).code in ("redis_login", "redis_acl"):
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
    if "MISCONF" in str(error):
        return Message("store_cannot_write")
    with suppress(OSError):
        if settings.redis_dir and (disk := on_disk(settings.redis_dir)).left < 0:
            return disk.cause
    return Message("store_away")


def warn_unless_durable(redis: Redis) -> None:
    # Hosted servers often refuse CONFIG, and then there is nothing to tell.
    with suppress(RedisError):
        for setting, wanted in DURABLE.items():
            answer: Any = redis.config_get(setting)
            if answer.get(setting, wanted) != wanted:
                advice = Message("redis_not_durable", setting=setting, wanted=wanted)
                log_event("redis.not_durable", logging.WARNING, detail=advice)
