"""One attempt at one job, from the claim to the stored result."""

import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import copy_context
from dataclasses import replace
from functools import partial
from math import inf
from typing import TypeVar

from redis import RedisError

from schemas.faults import BadInputError, NoPlanFoundError
from schemas.load import load_request
from schemas.result import Progress, Result, StopReason
from schemas.result_schema import dump_result
from solver.solve import solve
from solver.warm import prepare
from worker.events import log_event, request_id
from worker.job import Attempt, ErrorCode, Job, Status
from worker.lease import Lease
from worker.store import Store, Verdict

_Answer = TypeVar("_Answer")

_RETRY_S = 0.25
_HUNG_AFTER_S = 300


class _InfeasibleError(BadInputError):
    """Only the solve could prove that the rules cannot all hold."""


class Slot:
    """Runs jobs one at a time. `stopping` turns true when the worker is asked to shut down."""

    def __init__(self, store: Store, stopping: Callable[[], bool]) -> None:
        self._store, self._stopping = store, stopping

    def run_next_job(self) -> None:
        # Whatever Redis misses here, the reaper makes good: a ticket, or a lease that lapses.
        with suppress(RedisError):
            attempt = None if self._stopping() else self._store.claim()
            if attempt is None:
                return
            try:
                copy_context().run(self._run, attempt)
            except SystemExit:
                # A SIGTERM to the whole process group reaches this process before the worker asks.
                with suppress(RedisError):
                    self._store.hand_back(attempt)
                raise

    def _run(self, attempt: Attempt) -> None:
        job = self._patiently(partial(self._store.job, attempt.job_id))
        request_id.set(job.request_id if job else None)
        log_event("job.started", job_id=attempt.job_id, attempt=attempt.number)
        with Lease(self._store, attempt) as lease:
            event, write = self._attempt(attempt, job, lease)
            event = event if self._patiently(write) else "job.superseded"
        log_event(event, job_id=attempt.job_id, attempt=attempt.number)

    def _attempt(
        self, attempt: Attempt, job: Job | None, lease: Lease
    ) -> tuple[str, Callable[[], bool]]:
        """What came of it, and the write that records that."""
        store = self._store
        stored = self._patiently(partial(store.request_json, attempt.job_id))
        if job is None or stored is None:
            # For a job that was deleted meanwhile, this write is refused as stale.
            lost = BadInputError("data_lost", document="request")
            return "job.failed", partial(store.fail, attempt, ErrorCode.DATA_LOST, lost)
        try:
            result = self._solve(job, stored, lease)
        except RedisError:
            raise
        except NoPlanFoundError as error:
            return "job.failed", partial(store.fail, attempt, ErrorCode.NO_PLAN_FOUND, error)
        except _InfeasibleError as error:
            return "job.failed", partial(store.fail, attempt, ErrorCode.INFEASIBLE, error)
        except Exception as error:
            log_event("job.error", logging.ERROR, trace=True, job_id=attempt.job_id)
            failure = BadInputError("solver_error", exception=type(error).__name__, cause=error)
            return "job.failed", partial(store.fail, attempt, ErrorCode.SOLVER_ERROR, failure)
        interrupted = result is not None and result.stop_reason is StopReason.CANCELLED
        # Asked afresh, since a cancel and a shutdown can both come between two beats.
        verdict = self._patiently(partial(store.renew, attempt, None)) if interrupted else None
        if result is None or (interrupted and verdict is not Verdict.CANCEL):
            return "job.handed_back", partial(store.hand_back, attempt)
        status = Status.CANCELLED if interrupted else Status.SUCCEEDED
        written = dump_result(result), _final_progress(result)
        return f"job.{status}", partial(store.finish, attempt, status, *written)

    def _solve(self, job: Job, stored: bytes, lease: Lease) -> Result | None:
        request = load_request(json.loads(stored))

        def must_stop() -> bool:
            return lease.verdict is not Verdict.GO_ON or self._stopping()

        def observe_preparing(share: float) -> bool:
            if lease.preparing is None:
                log_event("job.preparing", job_id=job.id)
            lease.preparing = round(share, 2)
            return must_stop()

        def observe(progress: Progress) -> bool:
            lease.progress = progress
            return must_stop()

        if not prepare(request, observe_preparing):
            return None
        lease.hung_at = time.monotonic() + request.options.time_limit_s + _HUNG_AFTER_S
        try:
            result = solve(request, observe)
        except NoPlanFoundError:
            if must_stop():
                return None
            raise
        except BadInputError as error:
            raise _InfeasibleError(error.faults) from None
        finally:
            lease.hung_at = inf
        return replace(result, warnings=job.warnings + result.warnings)

    def _patiently(self, operation: Callable[[], _Answer]) -> _Answer:
        """Wait out a Redis outage, so that finished work is not thrown away."""
        while True:
            try:
                return operation()
            except RedisError:
                if self._stopping():
                    raise
                time.sleep(_RETRY_S)


def _final_progress(result: Result) -> Progress:
    figures, generation = result.passengers, result.convergence[-1].generation
    return Progress(
        figures.connected, figures.upper_bound, result.seconds, generation, figures.current
    )
