"""Whether Redis has room for more jobs, in its memory and on its disk."""

from contextlib import suppress
from pathlib import Path
from shutil import disk_usage
from typing import Any, Literal, NamedTuple

from redis import Redis, ResponseError

from schemas.messages import Message
from schemas.request import Request
from worker.settings import QueueSettings

_SPARE_SHARE = 0.1
_MOST_SPARE_BYTES = 2**28


class NoRoomError(Exception):
    """Its argument is a `Message`."""


class Room(NamedTuple):
    kind: Literal["memory", "disk"]
    free: int
    total: int
    cause: Message

    @property
    def spare(self) -> int:
        """Kept back for Redis's own buffers and log, and for results larger than expected."""
        return min(int(_SPARE_SHARE * self.total), _MOST_SPARE_BYTES)

    @property
    def left(self) -> int:
        return self.free - self.spare

    def left_beside(self, job_bytes: int) -> int:
        """A job may reach halfway into the spare room, so that most sizes are refused together."""
        return self.left - max(0, job_bytes - self.spare // 2)


class Usage(NamedTuple):
    """What cannot be known is left out: hosted servers may refuse INFO, and hide their disks."""

    memory_bytes: int | None
    rooms: list[Room]

    def tightest(self) -> Room | None:
        return min(self.rooms, key=lambda room: room.left, default=None)


def usage(redis: Redis, settings: QueueSettings) -> Usage:
    used, rooms = None, []
    with suppress(ResponseError, KeyError):
        memory: Any = redis.info("memory")
        used = memory["used_memory"] - memory.get("mem_not_counted_for_evict", 0)
        limits = {"LASTLINK_MAX_REDIS_BYTES": settings.max_redis_bytes}
        if memory.get("maxmemory") and not _can_evict(redis, memory["maxmemory_policy"]):
            limits["maxmemory"] = memory["maxmemory"]
        rooms = [_in_memory(used, most, name) for name, most in limits.items() if most]
    if settings.redis_dir:
        with suppress(OSError):
            rooms.append(on_disk(settings.redis_dir, used or 0))
    return Usage(used, rooms)


def on_disk(folder: Path, memory_bytes: int = 0) -> Room:
    """To compact its log, Redis first writes a second copy of all that it has in memory."""
    disk = disk_usage(folder)
    cause = Message("disk_nearly_full", free_mb=disk.free / 1e6)
    return Room("disk", disk.free - memory_bytes, disk.total, cause)


def result_bytes(request: Request) -> int:
    """At least what the request's result usually takes in Redis, compressed."""
    stops = sum(len(train.stations) for train in request.trains)
    pairs = len(request.stations) ** 2 if request.demand else 0
    return 4_096 + 30 * stops + 30 * len(request.transfers) + 4 * pairs


def _in_memory(used: int, most: int, setting: str) -> Room:
    cause = Message("memory_nearly_full", used_mb=used / 1e6, most_mb=most / 1e6, setting=setting)
    return Room("memory", most - used, most, cause)


def _can_evict(redis: Redis, policy: str) -> bool:
    """A cache is always full, and makes room. The volatile policies need keys that expire."""
    if policy.startswith("volatile"):
        databases: Any = redis.info("keyspace")
        return any(each["expires"] for each in databases.values())
    return policy != "noeviction"
