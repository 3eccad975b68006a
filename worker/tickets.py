"""The Celery queue. Its messages are *tickets*: each tells one worker to take the oldest job.

A ticket names no job, so one too many does no harm and one too few is easily made up.
"""

import logging
import os
from typing import Any

from celery import Celery
from kombu.exceptions import KombuError
from redis import RedisError

from worker.events import log_event
from worker.store import Store

QUEUE = "lastlink:tickets"
TASK = "lastlink.run_next_job"

_MOST_AT_ONCE = 200
_STAND_IN_URL = "redis://see-lastlink-redis-url"


def celery_app(redis_url: str) -> Celery:
    # These were set for some other program, and Celery would let them win over what follows.
    for variable in [each for each in os.environ if each.startswith("CELERY_")]:
        del os.environ[variable]
    app = Celery("lastlink", set_as_current=False, fixups=[])
    app.conf.update(
        broker_url=_STAND_IN_URL,
        broker_transport="worker.transport:Transport",
        broker_transport_options={
            "redis_url": redis_url,
            "max_retries": 0,
            # How soon a worker leaves a primary that vanished without closing its connections.
            "health_check_interval": 3,
        },
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_channel_error_retry=True,
        accept_content=["json"],
        task_serializer="json",
        task_default_queue=QUEUE,
        task_ignore_result=True,
        task_publish_retry=False,
        # Leases recover lost work. Late acks would run long jobs twice, and would stop the worker
        # when Redis restarts during a task.
        task_acks_late=False,
        worker_disable_prefetch=True,
        worker_prefetch_multiplier=1,
        worker_enable_prefetch_count_reduction=False,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    return app


class Tickets:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._app = celery_app(store.settings.redis_url)

    def send(self) -> bool:
        """A failure is only logged: the job is stored, and `top_up` will send its ticket."""
        try:
            self._app.send_task(TASK, ignore_result=True)
        except (KombuError, RedisError, OSError) as error:
            log_event("ticket.not_sent", logging.WARNING, cause=str(error))
            return False
        return True

    def top_up(self) -> None:
        waiting: Any = self._store.redis.llen(QUEUE)
        for _ in range(min(self._store.census().queued - waiting, _MOST_AT_ONCE)):
            if not self.send():
                return
