"""Whether the Redis server is there, and set up to keep the jobs that it accepts."""

import logging
from contextlib import suppress
from typing import Any

from redis import AuthenticationError, Redis, RedisError

from schemas.faults import BadInputError
from worker.events import log_event

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}


def answers(redis: Redis) -> bool:
    """For start-up: an outage will pass, but a wrong password will not."""
    try:
        return bool(redis.ping())
    except AuthenticationError:
        raise BadInputError("Redis refuses the user or password in LASTLINK_REDIS_URL.") from None
    except RedisError:
        return False


def warn_unless_durable(redis: Redis) -> None:
    # Hosted servers often refuse CONFIG, and then there is nothing to tell.
    with suppress(RedisError):
        for setting, wanted in DURABLE.items():
            answer: Any = redis.config_get(setting)
            if answer.get(setting, wanted) != wanted:
                advice = f"Set {setting} to {wanted}, or Redis may lose accepted jobs."
                log_event("redis.not_durable", logging.WARNING, detail=advice)
