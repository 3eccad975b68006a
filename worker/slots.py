"""What runs in the processes of Celery's pool, whether they are forked or, as on macOS, spawned.

A spawned process inherits only the app's settings, and imports this module to unpickle them.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from billiard import Pipe
from celery import current_app, shared_task, signals

from solver.native.orphans import die_with_parent
from worker.settings import QueueSettings
from worker.store import Store
from worker.task import Slot
from worker.tickets import TASK


class SharedFlag:
    """Set once, by any process of the worker, and seen by all: a pipe that nobody empties."""

    def __init__(self) -> None:
        self._seen, self._told = Pipe(duplex=False)

    def set(self) -> None:
        if not self.is_set():
            self._told.send_bytes(b"")

    def is_set(self) -> bool:
        return bool(self._seen.poll())


@dataclass
class JobSlots:
    """Kept in the app's settings, as `lastlink_slots`."""

    settings: QueueSettings
    set_up_logging: Callable[[], None]
    started: SharedFlag = field(default_factory=SharedFlag)
    stopping: SharedFlag = field(default_factory=SharedFlag)
    """Celery itself has no way to tell a task to wind up."""

    @cached_property
    def own(self) -> Slot:
        return Slot(Store(self.settings), self.stopping.is_set)


@shared_task(name=TASK)
def run_next_job() -> None:
    current_app.conf.lastlink_slots.own.run_next_job()


@signals.worker_process_init.connect
def _start_slot(**_: Any) -> None:
    # A slot without its worker would finish its job and then linger for ever.
    die_with_parent()
    slots: JobSlots = current_app.conf.lastlink_slots
    slots.set_up_logging()
    slots.started.set()


@signals.setup_logging.connect
def _keep_logging(**_: Any) -> None:
    """With a listener here, Celery leaves the logging as it finds it."""
