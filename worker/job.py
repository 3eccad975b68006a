"""A job's record, as frozen values."""

import json
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, NamedTuple, Self

from schemas.result import Progress

FORMAT = 1
"""Stored with each job. It covers the record, the request and the result."""


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def is_final(self) -> bool:
        return self not in (Status.QUEUED, Status.RUNNING)


class ErrorCode(StrEnum):
    WORKER_LOST = "worker_lost"
    SOLVER_ERROR = "solver_error"
    INFEASIBLE = "infeasible"


class Attempt(NamedTuple):
    """The right to write to a job. It lapses when the job is deleted or given to another."""

    job_id: str
    number: int


@dataclass(frozen=True, slots=True)
class Job:
    id: str
    sequence: int
    status: Status
    name: str | None
    metadata: dict[str, Any] | None
    created_at: datetime | None
    started_at: datetime | None
    finished_at: datetime | None
    attempts: int
    cancel_requested: bool
    progress: Progress | None
    error: str | None
    error_code: ErrorCode | None
    warnings: tuple[str, ...]

    @classmethod
    def from_record(cls, written: bytes) -> Self:
        record = json.loads(written)

        def moment(key: str) -> datetime | None:
            return datetime.fromtimestamp(int(record[key]) / 1000, UTC) if key in record else None

        return cls(
            id=record["id"],
            sequence=int(record["sequence"]),
            status=Status(record["status"]),
            name=json.loads(record["name"]),
            metadata=json.loads(record["metadata"]),
            created_at=moment("created_ms"),
            started_at=moment("started_ms"),
            finished_at=moment("finished_ms"),
            attempts=int(record["attempts"]),
            cancel_requested="cancel" in record,
            progress=_progress_in(record) if "progress" in record else None,
            error=record.get("error"),
            error_code=ErrorCode(record["error_code"]) if "error_code" in record else None,
            warnings=tuple(json.loads(record.get("warnings", "[]"))),
        )


def progress_fields(progress: Progress) -> tuple[str, str]:
    """`current` is kept apart, since an API that is not yet upgraded would fail on a new figure."""
    figures = asdict(progress)
    current = figures.pop("current")
    return json.dumps(figures), json.dumps(current)


def _progress_in(record: dict[str, str]) -> Progress:
    current = {"current": json.loads(record.get("current", "null"))}
    return Progress(**current | json.loads(record["progress"]))
