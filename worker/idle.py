"""Compiling the solver while no job runs, so that most first jobs need not wait for it."""

import logging
import threading

from celery.worker import state

from solver.native.sandbox import SolverFailedError
from solver.warm import compile_all, is_compiled
from worker.events import log_event

_LOOK_AGAIN_S = 1


class IdleCompiler(threading.Thread):
    """It gives way to any job, which compiles for itself what it uses."""

    def __init__(self) -> None:
        super().__init__(daemon=True)
        # This also starts LLVM, whose lock must not be held when the pool forks a slot.
        self._is_needed = not is_compiled()
        self._over = threading.Event()

    def run(self) -> None:
        if not self._is_needed:
            return
        log_event("worker.compiling", detail="Compiling the solver while idle, once per install.")
        try:
            while not self._over.wait(_LOOK_AGAIN_S):
                if not self._must_stop() and compile_all(lambda _: self._must_stop()):
                    log_event("worker.compiled")
                    return
        except SolverFailedError as error:
            log_event("worker.not_compiled", logging.WARNING, cause=str(error))

    def stop(self) -> None:
        self._over.set()

    def _must_stop(self) -> bool:
        return self._over.is_set() or bool(state.active_requests)
