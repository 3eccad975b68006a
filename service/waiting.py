"""Callers who wait for a job to end. However many they are, one thread asks Redis for them all.

Redis's channels would need another ACL, and drop what is published while a connection is down.
"""

import threading
import time

from redis import RedisError

from service.callers import caller_has_gone
from worker.store import Store

LONGEST_WAIT_S = 30

_ASK_EVERY_S = 0.05
_LOOK_AT_CALLER_S = 1.0


class Waiters:
    def __init__(self, store: Store, most: int) -> None:
        self.closing = False
        """Set when the process is to stop, so that each waiter is answered and not cut off."""
        self._store, self._most = store, most
        self._job_of: dict[threading.Event, str] = {}
        self._is_watched = False
        self._lock = threading.Lock()

    def wait(self, job_id: str, seconds: float) -> bool:
        """Until the job has ended or gone, or Redis is away. False if it could not wait."""
        over, deadline = threading.Event(), time.monotonic() + min(seconds, LONGEST_WAIT_S)
        with self._lock:
            if self.closing or len(self._job_of) >= self._most:
                return False
            if not self._is_watched:
                threading.Thread(target=self._watch, daemon=True).start()
            self._job_of[over], self._is_watched = job_id, True
        try:
            while (left_s := deadline - time.monotonic()) > 0 and not caller_has_gone():
                if over.wait(min(left_s, _LOOK_AT_CALLER_S)):
                    break
        finally:
            with self._lock:
                del self._job_of[over]
        return True

    def _watch(self) -> None:
        while True:
            time.sleep(_ASK_EVERY_S)
            with self._lock:
                if not (waiting := dict(self._job_of)):
                    self._is_watched = False
                    return
            try:
                still_open = self._store.open_among({*waiting.values()})
            except RedisError:
                still_open = set()
            for over, job_id in waiting.items():
                if self.closing or job_id not in still_open:
                    over.set()
