"""Holding a job: a thread that renews the lease, posts progress and listens for a cancel."""

import logging
import os
import threading
import time
from contextlib import suppress
from contextvars import copy_context
from math import inf
from typing import Self

from redis import RedisError

from schemas.result import Progress
from worker.events import log_event
from worker.job import Attempt
from worker.store import Store, Verdict

_BEAT_S = 0.25


class Lease:
    """Its own thread talks to Redis, so an outage never holds up the solve."""

    def __init__(self, store: Store, attempt: Attempt) -> None:
        self.progress: Progress | None = None
        self.preparing: float | None = None
        self.verdict = Verdict.GO_ON
        self.hung_at = inf
        """When to conclude that the solve will never return."""
        self._store, self._attempt = store, attempt
        self._over = threading.Event()

    def __enter__(self) -> Self:
        threading.Thread(target=copy_context().run, args=[self._beat], daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._over.set()

    def _beat(self) -> None:
        while not self._over.wait(min(_BEAT_S, self._store.settings.lease_s / 4)):
            if time.monotonic() > self.hung_at:
                # A stuck kernel cannot be interrupted. The lease lapses, as after any crash.
                log_event("job.hung", logging.ERROR, job_id=self._attempt.job_id)
                os._exit(1)
            with suppress(RedisError):
                self.verdict = self._store.renew(self._attempt, self.progress, self.preparing)
