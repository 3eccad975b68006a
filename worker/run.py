"""A worker process: Celery's pool of job slots, and a reaper."""

import logging
import mmap
import os
import socket
import time
from typing import Any
from uuid import uuid4

from celery import signals
from celery.worker import state
from celery.worker.consumer import Consumer
from redis import RedisError

from solver.native.orphans import die_with_parent
from solver.warm import warm_up
from worker.events import log_event
from worker.reaper import Reaper
from worker.redis_server import answers
from worker.settings import QueueSettings
from worker.store import Store
from worker.task import Slot
from worker.tickets import TASK, celery_app

_RECONNECT_S = 0.5


def run_worker(settings: QueueSettings, slots: int) -> int:
    """Runs until SIGTERM or SIGINT, and returns the exit status."""
    store = Store(settings)
    if not answers(store.redis):
        log_event("redis.away", logging.WARNING, detail="The worker will wait for it.")
    # Before the pool forks, so that every slot shares the loaded kernels.
    warm_up(lambda: log_event("worker.compiling", detail="Compiling the solver, once per install."))
    name = f"{uuid4().hex[:8]}.{os.getpid()}@{socket.gethostname()}"
    reaper = Reaper(Store(settings), name)
    # Memory shared across the fork: Celery itself has no way to tell a task to wind up.
    stopping = mmap.mmap(-1, 1)
    slot = Slot(Store(settings), lambda: bool(stopping[0]))

    class PromptConsumer(Consumer):
        def ensure_connected(self, connection: Any) -> Any:
            _await_redis(store)
            return super().ensure_connected(connection)

    def on_ready(**_: Any) -> None:
        reaper.start()
        log_event("worker.ready", worker=name, slots=slots)

    def on_shutdown(**_: Any) -> None:
        stopping[0] = 1
        reaper.stop()

    def run_next_job() -> None:
        slot.run_next_job()

    app = celery_app(settings.redis_url)
    app.task(name=TASK, shared=False)(run_next_job)
    # A slot without its worker would finish its job and then linger for ever.
    signals.worker_process_init.connect(lambda **_: die_with_parent(), weak=False)
    signals.worker_ready.connect(on_ready)
    signals.worker_shutting_down.connect(on_shutdown)
    # With a listener here, Celery leaves the logging as it finds it.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    worker = app.Worker(
        hostname=name,
        concurrency=slots,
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


def _await_redis(store: Store) -> None:
    """Celery's own retries back off to 30 s, which would outlast most outages."""
    told = False
    while True:
        state.maybe_shutdown()
        try:
            store.redis.ping()
        except RedisError as error:
            if not told:
                log_event("redis.away", logging.WARNING, cause=str(error))
            told = True
            time.sleep(_RECONNECT_S)
        else:
            return
