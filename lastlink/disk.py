"""Keeping the embedded Valkey alive on a full disk, where it exits at its first failed write."""

import logging
import os
import time
from contextlib import suppress
from pathlib import Path
from shutil import disk_usage
from tempfile import TemporaryFile
from typing import IO, Any

from redis import Redis, RedisError

from worker.events import log_event
from worker.room import on_disk

_MOST_BALLAST_BYTES = 2**24
_COMPACT_EVERY_S = 2


class Disk:
    """Holds some space as *ballast*, and gives it up when something else takes the rest."""

    def __init__(self, folder: Path, redis: Redis) -> None:
        self._folder, self._redis = folder, redis
        self._ballast: IO[bytes] | None = None
        self._ballast_bytes = min(_MOST_BALLAST_BYTES, on_disk(folder).spare // 2)
        self._compact_at = 0.0

    def tend(self) -> None:
        with suppress(OSError, RedisError):
            room = on_disk(self._folder)
            if room.free < self._ballast_bytes // 2:
                self.close()
            elif self._ballast is None and room.left > self._ballast_bytes:
                self._ballast = TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
                # Zeros would take no space where the file system compresses.
                self._ballast.write(os.urandom(self._ballast_bytes))
            if time.monotonic() > self._compact_at:
                self._compact_at = time.monotonic() + _COMPACT_EVERY_S
                self._compact_if_short()

    def explains_a_death(self) -> bool:
        """If so, this makes what room it can."""
        with suppress(OSError):
            if (room := on_disk(self._folder)).left < 0:
                log_event("disk.full", logging.ERROR, folder=self._folder, detail=room.cause)
                self.close()
                return True
        return False

    def close(self) -> None:
        if self._ballast is not None:
            self._ballast.close()
            self._ballast = None

    def _compact_if_short(self) -> None:
        """Deleted jobs stay in the log until it is rewritten, which Valkey leaves until 64 MB."""
        figures: Any = self._redis.info("memory", "persistence")
        used = figures["used_memory"]
        is_short = on_disk(self._folder, used).left < 0
        would_shrink = figures.get("aof_current_size", 0) > 1.25 * used
        if is_short and would_shrink and disk_usage(self._folder).free > used:
            self._redis.bgrewriteaof()
