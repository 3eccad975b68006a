"""The job store. A job's record in Redis is the truth; queue messages only wake workers."""

import json
import sys
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from hashlib import sha256
from itertools import chain
from math import inf
from typing import Any, Literal, NamedTuple, cast
from uuid import uuid4

from schemas.faults import BadInputError
from schemas.json_input import encode_json
from schemas.messages import Message
from schemas.result import Progress
from worker.connection import Operations, connect
from worker.events import request_id
from worker.job import FORMAT, Attempt, ErrorCode, Job, Status, failure_fields, progress_fields
from worker.room import NoRoomError, Usage, usage
from worker.settings import QueueSettings

MOST_LOSSES = 3
SOLVE_BUCKETS_S = (0.1, 0.5, 1, 5, 15, 60, 300, 1_800, inf)

Document = Literal["request", "result"]


class KeyReusedError(BadInputError):
    """The idempotency key belongs to a job with another body."""


class QueueFullError(BadInputError):
    """The queue holds as many jobs, or bytes, as the settings allow."""


class Rerun(NamedTuple):
    """What a rerun's caller sent. It tells a retry from another call, as a submit's body does."""

    parent: str
    patch: Any


class Verdict(StrEnum):
    GO_ON = "go_on"
    CANCEL = "cancel"
    STALE = "stale"


@dataclass(frozen=True, slots=True)
class Census:
    queued: int
    running: int
    oldest_queued_s: float
    workers: int
    stored: int
    reserved_bytes: int
    """Set aside for the results of the jobs that are queued or running."""
    counts: dict[str, int]


class Store:
    """Every method raises `RedisError` within about 2 s when Redis is away."""

    def __init__(self, settings: QueueSettings) -> None:
        self.settings = settings
        self.redis = connect(settings.redis_url)
        self._run = Operations(self.redis)
        self._lease_ms = round(1000 * settings.lease_s)

    def submit(
        self,
        document: dict[str, Any],
        key: str | None = None,
        result_bytes: int = 0,
        warnings: tuple[Message, ...] = (),
        rerun: Rerun | None = None,
    ) -> tuple[Job, bool]:
        """Queue a request that has been validated; return its job, and whether that is new."""
        name, metadata = document.get("name"), encode_json(document.get("metadata"))
        packed = _packed(document)
        described: dict[str, Any] = {
            "format": FORMAT,
            "name": encode_json(None if name is None else str(name)),
            "metadata": metadata,
            "warnings": warnings and encode_json([*map(str, warnings)]),
            "warning_details": warnings and encode_json([*map(Message.stored, warnings)]),
            "parent": rerun and rerun.parent,
            "request_id": request_id.get(),
        }
        result_bytes += len(metadata)
        room = self.usage().tightest()
        outcome, record = self._run(
            "submit",
            str(uuid4()),
            packed,
            *_fingerprints(key, rerun or document),
            self.settings.max_queued_jobs,
            self.settings.max_queued_bytes,
            result_bytes,
            room.left_beside(len(packed) + result_bytes) if room else sys.maxsize,
            *chain.from_iterable(pair for pair in described.items() if pair[1]),
        )
        if room and outcome == b"no_room":
            raise NoRoomError(room.cause)
        if not record:
            cap = outcome.decode()
            limit, setting = getattr(self.settings, cap), f"LASTLINK_{cap.upper()}"
            raise QueueFullError("queue_full", limit=limit, setting=setting)
        return _unless_conflict(outcome, record), outcome == b"created"

    def earlier(self, key: str, rerun: Rerun) -> Job | None:
        """The job that this same call made before, even if its parent has gone since."""
        found = self._run("earlier", *_fingerprints(key, rerun))
        return _unless_conflict(*found) if found else None

    def job(self, job_id: str) -> Job | None:
        record = self._run("read", job_id)
        return Job.from_record(record) if record else None

    def page(self, status: Status | None, before: int | None, size: int) -> list[Job]:
        """The newest jobs whose `sequence` is below `before`."""
        below = "+inf" if before is None else f"({before}"
        return [Job.from_record(each) for each in self._run("page", status or "", below, size)]

    def open_among(self, job_ids: Iterable[str]) -> set[str]:
        """Those that are queued or running."""
        return {job_id.decode() for job_id in self._run("open_among", json.dumps([*job_ids]))}

    def request_json(self, job_id: str) -> bytes | None:
        packed = self.packed("request", job_id)
        return packed and zlib.decompress(packed)

    def packed(self, document: Document, job_id: str) -> bytes | None:
        """Its JSON, in zlib's format."""
        return cast(bytes | None, self.redis.get(f"lastlink:{document}:{job_id}"))

    def packed_size(self, document: Document, job_id: str) -> int:
        size: Any = self.redis.strlen(f"lastlink:{document}:{job_id}")
        return int(size)

    def cancel(self, job_id: str) -> Job | None:
        record = self._run("cancel", job_id)
        return Job.from_record(record) if record else None

    def delete(self, job_id: str) -> bool:
        return bool(self._run("delete", job_id))

    def claim(self) -> Attempt | None:
        """Take the oldest queued job, if there is one."""
        claimed = self._run("claim", self._lease_ms)
        return Attempt(claimed[0].decode(), claimed[1]) if claimed else None

    def renew(
        self, attempt: Attempt, progress: Progress | None, preparing: float | None = None
    ) -> Verdict:
        share = "" if preparing is None else str(preparing)
        written = progress_fields(progress) if progress else ()
        return Verdict(self._run("renew", *attempt, self._lease_ms, share, *written).decode())

    def finish(self, attempt: Attempt, status: Status, result: Any, progress: Progress) -> bool:
        """Like `fail` and `hand_back`, returns False and does nothing if the attempt is stale."""
        bucket = next(most for most in SOLVE_BUCKETS_S if progress.seconds <= most)
        written = _packed(result), *progress_fields(progress)
        solve_ms = round(1000 * progress.seconds)
        return bool(self._run("finish", *attempt, status, *written, str(bucket), solve_ms))

    def fail(self, attempt: Attempt, code: ErrorCode, error: BadInputError) -> bool:
        return bool(self._run("fail", *attempt, *failure_fields(code, error)))

    def hand_back(self, attempt: Attempt) -> bool:
        return bool(self._run("hand_back", *attempt))

    def reap(self) -> list[Job]:
        """Queue again, or give up on, the jobs whose leases have run out."""
        lost = BadInputError("worker_lost", attempts=MOST_LOSSES)
        records = self._run("reap", MOST_LOSSES, *failure_fields(ErrorCode.WORKER_LOST, lost))
        return [Job.from_record(record) for record in records]

    def expire(self) -> list[str]:
        retention_ms = round(1000 * self.settings.retention_s)
        return [job_id.decode() for job_id in self._run("expire", retention_ms)]

    def announce(self, worker: str, alive: bool = True) -> None:
        self._run("announce", worker, self._lease_ms if alive else 0)

    def census(self) -> Census:
        queued, running, oldest_ms, workers, stored, reserved, written = self._run("census")
        counts = _counts_in(written)
        return Census(queued, running, oldest_ms / 1000, workers, stored, reserved, counts)

    def usage(self) -> Usage:
        return usage(self.redis, self.settings)

    def count_calls(self, counts: Mapping[str, int]) -> None:
        self._run("count_calls", json.dumps({name: str(count) for name, count in counts.items()}))

    def calls(self) -> dict[str, int]:
        return _counts_in(self._run("calls"))


def _packed(document: Any) -> bytes:
    return zlib.compress(encode_json(document), level=3)


def _counts_in(written: bytes) -> dict[str, int]:
    return {name: int(count) for name, count in json.loads(written or "{}").items()}


def _unless_conflict(outcome: bytes, record: bytes) -> Job:
    job = Job.from_record(record)
    if outcome == b"conflict":
        raise KeyReusedError("key_reused", job=job.id)
    return job


def _fingerprints(key: str | None, sent: Any) -> tuple[str, str]:
    return ("", "") if key is None else (_digest(key), _digest(json.dumps(sent, sort_keys=True)))


def _digest(text: str) -> str:
    return sha256(text.encode()).hexdigest()
