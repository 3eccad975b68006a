"""Whether the Redis server is there and set up to keep jobs, and if it refuses, why."""

import logging
from contextlib import suppress
from typing import Any

from redis import AuthenticationError, OutOfMemoryError, ReadOnlyError, Redis, RedisError
from redis.exceptions import NoPermissionError

from schemas.faults import BadInputError
from worker.events import log_event
from worker.room import on_disk
from worker.settings import QueueSettings
from worker.store import Store

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}

_WRONG_LOGIN = "Redis refuses the user or password in LASTLINK_REDIS_URL."
_NO_PERMISSION = "Redis's ACL does not let the user in LASTLINK_REDIS_URL keep jobs"


def answers(store: Store) -> bool:
    """For start-up: an outage will pass, but a wrong password, database or ACL will not."""
    try:
        store.census()
    except AuthenticationError:
        raise BadInputError(_WRONG_LOGIN) from None
    except RedisError as error:
        if _is_forbidden(error):
            raise BadInputError(f"{_NO_PERMISSION}: {error}") from None
        if "DB index" in str(error):
            raise BadInputError("Redis has no such database as LASTLINK_REDIS_URL names.") from None
        return False
    return True


def cause_of(error: RedisError, settings: QueueSettings) -> str:
    """For callers, so without addresses."""
    if isinstance(error, OutOfMemoryError):
        return "The job store's memory is full. Delete finished jobs, or raise Redis's maxmemory."
    if isinstance(error, ReadOnlyError):
        return "The job store is a read-only replica, as during a failover. Try again shortly."
    if isinstance(error, AuthenticationError):
        return _WRONG_LOGIN
    if _is_forbidden(error):
        return f"{_NO_PERMISSION}."
    if "MISCONF" in str(error):
        return "The job store cannot write to its disk, which may be full."
    with suppress(OSError):
        if settings.redis_dir and (disk := on_disk(settings.redis_dir)).left < 0:
            return disk.cause
    return "The job store is not available. Try again shortly."


def warn_unless_durable(redis: Redis) -> None:
    # Hosted servers often refuse CONFIG, and then there is nothing to tell.
    with suppress(RedisError):
        for setting, wanted in DURABLE.items():
            answer: Any = redis.config_get(setting)
            if answer.get(setting, wanted) != wanted:
                advice = f"Set {setting} to {wanted}, or Redis may lose accepted jobs."
                log_event("redis.not_durable", logging.WARNING, detail=advice)


def _is_forbidden(error: RedisError) -> bool:
    # Within a script the refusal has no code of its own, and its words depend on the version.
    words = ("ACL failure", "user executing the script")
    return isinstance(error, NoPermissionError) or any(each in str(error) for each in words)
