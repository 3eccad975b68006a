"""Recovery. Every worker runs a reaper, so none of them is special."""

import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import RedisError

from worker.events import log_event
from worker.job import Status
from worker.store import Store
from worker.tickets import Tickets

_TICK_S = 1.0
_STARTING_TICK_S = 0.1
_GRACE_S = 4.0


class Reaper(threading.Thread):
    def __init__(self, store: Store, worker: str, can_work: Callable[[], bool]) -> None:
        super().__init__(daemon=True)
        self._store, self._worker, self._tickets = store, worker, Tickets(store)
        self._can_work = can_work
        self._over = threading.Event()
        self._in_touch_since: float | None = None

    def run(self) -> None:
        while not self._over.is_set():
            try:
                self._tick()
            except Exception as error:
                if self._in_touch_since is not None or not isinstance(error, RedisError):
                    log_event("reaper.interrupted", logging.WARNING, cause=str(error))
                self._in_touch_since = None
            tick_s = _TICK_S if self._can_work() else _STARTING_TICK_S
            self._over.wait(min(tick_s, self._store.settings.lease_s / 4))
        with suppress(RedisError):
            self._store.announce(self._worker, alive=False)

    def stop(self) -> None:
        self._over.set()

    def _tick(self) -> None:
        for job_id in self._store.expire():
            log_event("job.expired", job_id=job_id)
        self._store.announce(self._worker, alive=self._can_work())
        self._in_touch_since = self._in_touch_since or time.monotonic()
        # After an outage every lease looks lapsed. Live workers get a moment to renew theirs.
        if time.monotonic() - self._in_touch_since >= min(_GRACE_S, self._store.settings.lease_s):
            for job in self._store.reap():
                outcome = "requeued" if job.status is Status.QUEUED else job.status
                ids: dict[str, Any] = {"job_id": job.id, "request_id": job.request_id}
                log_event(f"job.{outcome}", logging.WARNING, **ids, cause="worker lost")
        self._tickets.top_up()
