"""Whether a Redis server is set up to keep the jobs that it accepts."""

import logging
from contextlib import suppress
from typing import Any

from redis import Redis, RedisError

from worker.events import log_event

DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}


def warn_unless_durable(redis: Redis) -> None:
    # Hosted servers often refuse CONFIG, and then there is nothing to tell.
    with suppress(RedisError):
        for setting, wanted in DURABLE.items():
            answer: Any = redis.config_get(setting)
            if answer.get(setting, wanted) != wanted:
                advice = f"Set {setting} to {wanted}, or Redis may lose accepted jobs."
                log_event("redis.not_durable", logging.WARNING, detail=advice)
