"""A worker process: Celery's pool of job slots, and a reaper."""

import logging
import os
import socket
import tempfile
import time
from collections.abc import Callable
from typing import Any
from uuid import uuid4

from celery import signals
from celery.worker import state
from celery.worker.consumer import Consumer
from redis import RedisError

from worker.events import log_event
from worker.idle import IdleCompiler
from worker.reaper import Reaper
from worker.redis_server import answers, warn_unless_durable
from worker.settings import QueueSettings
from worker.slots import JobSlots
from worker.store import Store
from worker.tickets import celery_app

_RECONNECT_S = 0.5
# A spawned slot imports the solver anew, which takes a while on a busy host.
_SLOT_START_S = 120


def run_worker(settings: QueueSettings, count: int, set_up_logging: Callable[[], None]) -> int:
    """Runs `count` slots until SIGTERM or SIGINT, and returns the exit status."""
    _find_a_temporary_folder()
    store = Store(settings)
    if not answers(store):
        log_event("redis.away", logging.WARNING, detail="The worker will wait for it.")
    name = f"{uuid4().hex[:8]}.{os.getpid()}@{socket.gethostname()}"
    slots = JobSlots(settings, set_up_logging)
    reaper = Reaper(Store(settings), name, slots.started.is_set)
    compiler = IdleCompiler()

    class PromptConsumer(Consumer):
        def ensure_connected(self, connection: Any) -> Any:
            _await_redis(store)
            return super().ensure_connected(connection)

    def on_ready(**_: Any) -> None:
        reaper.start()
        compiler.start()
        log_event("worker.ready", worker=name, slots=count)

    def on_shutdown(**_: Any) -> None:
        slots.stopping.set()
        compiler.stop()
        reaper.stop()

    app = celery_app(settings.redis_url)
    app.conf.update(lastlink_slots=slots, worker_proc_alive_timeout=_SLOT_START_S)
    signals.worker_ready.connect(on_ready)
    signals.worker_shutting_down.connect(on_shutdown)
    worker = app.Worker(
        hostname=name,
        concurrency=count,
        consumer_cls=PromptConsumer,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    reaper.stop()
    if reaper.is_alive():
        reaper.join(timeout=3)
    return int(worker.exitcode or 0)


def _find_a_temporary_folder() -> None:
    """The pool keeps a few counters in files. A read-only container still has shared memory."""
    try:
        tempfile.gettempdir()
    except FileNotFoundError:
        os.environ["TMPDIR"] = "/dev/shm"


def _await_redis(store: Store) -> None:
    """Celery's own retries back off to 30 s, which would outlast most outages."""
    told = False
    while True:
        state.maybe_shutdown()
        try:
            store.census()
        except RedisError as error:
            if not told:
                log_event("redis.away", logging.WARNING, cause=str(error))
            told = True
            time.sleep(_RECONNECT_S)
        else:
            # On each connection, since the server may be another one after a failover.
            warn_unless_durable(store.redis)
            return
