"""A job's record, as frozen values. The API's JSON for it is derived from `Job`."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from enum import StrEnum
from typing import Annotated, Any, NamedTuple, Self

from schemas.faults import BadInputError, Fault
from schemas.messages import Message, all_recalled, recalled
from schemas.request import plain_name
from schemas.result import Progress
from schemas.sentences import Level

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
    NO_PLAN_FOUND = "no_plan_found"
    DATA_LOST = "data_lost"


class Attempt(NamedTuple):
    """The right to write to a job. It lapses when the job is deleted or given to another."""

    job_id: str
    number: int


@dataclass(frozen=True, slots=True)
class Job:
    id: str
    sequence: int
    status: Status
    parent: Annotated[str | None, "The job that this is a rerun of. It may be gone."]
    request_id: Annotated[str | None, "The X-Request-Id of the call that queued it."]
    name: Annotated[str | None, "The request's name."]
    plain_name: Annotated[str | None, "Without an import's remark on flows."]
    metadata: Annotated[Mapping[str, Any] | None, "The request's metadata."]
    created_at: datetime
    started_at: Annotated[datetime | None, "When the latest attempt began."]
    finished_at: datetime | None
    attempts: Annotated[int, "How often a worker has started the job."]
    cancel_requested: Annotated[bool, "A cancel arrived before the job ended."]
    preparing: Annotated[float | None, "While the solver is compiled, once: the share done."]
    progress: Annotated[Progress | None, "Once it reports."]
    error: Annotated[str | None, "Why the job failed."]
    error_code: ErrorCode | None
    faults: tuple[Fault, ...]
    warnings: tuple[Message, ...]

    @classmethod
    def from_record(cls, written: bytes) -> Self:
        record = json.loads(written)
        name, metadata = json.loads(record["name"]), json.loads(record["metadata"])

        def moment(key: str) -> Any:
            return datetime.fromtimestamp(int(record[key]) / 1000, UTC) if key in record else None

        is_preparing = record["status"] == Status.RUNNING and "progress" not in record
        code = record.get("error_code", record.get("new_error_code"))
        return cls(
            id=record["id"],
            sequence=int(record["sequence"]),
            status=Status(record["status"]),
            parent=record.get("parent"),
            request_id=record.get("request_id"),
            name=name,
            plain_name=plain_name(name, metadata),
            metadata=metadata,
            created_at=moment("created_ms"),
            started_at=moment("started_ms"),
            finished_at=moment("finished_ms"),
            attempts=int(record["attempts"]),
            cancel_requested="cancel" in record,
            preparing=json.loads(record.get("preparing", "null")) if is_preparing else None,
            progress=_progress_in(record) if "progress" in record else None,
            error=record.get("error"),
            error_code=next((each for each in ErrorCode if each == code), None),
            faults=tuple(_faults_in(record)) if "error" in record else (),
            warnings=_warnings_in(record),
        )


def progress_fields(progress: Progress) -> tuple[str, str]:
    """`current` is kept apart, since an API that is not yet upgraded would fail on a new figure."""
    figures = asdict(progress)
    current = figures.pop("current")
    return json.dumps(figures), json.dumps(current)


def failure_fields(code: ErrorCode, error: BadInputError) -> tuple[str, ...]:
    """Names and values. An API that is not yet upgraded would fail on a code that is new to it."""
    is_known = code in (ErrorCode.WORKER_LOST, ErrorCode.SOLVER_ERROR, ErrorCode.INFEASIBLE)
    faults = [
        {"pointer": fault.pointer, "detail": str(fault.message), **fault.message.stored()}
        for fault in error.faults
    ]
    field = "error_code" if is_known else "new_error_code"
    return field, code, "error", str(error), "faults", json.dumps(faults)


def _faults_in(record: dict[str, str]) -> Iterator[Fault]:
    stored = json.loads(record.get("faults", "[]")) or [{"pointer": "", "detail": record["error"]}]
    for each in stored:
        message = recalled(each["detail"], each)
        if message.level is not Level.ERROR:
            message = Message("stored_failure", text=each["detail"])
        yield Fault(message, each["pointer"])


def _warnings_in(record: dict[str, str]) -> tuple[Message, ...]:
    texts = json.loads(record.get("warnings", "[]"))
    details = json.loads(record.get("warning_details", "[]"))
    return all_recalled(texts, details or [{"level": Level.WARNING}] * len(texts))


def _progress_in(record: dict[str, str]) -> Progress:
    current = {"current": json.loads(record.get("current", "null"))}
    return Progress(**current | json.loads(record["progress"]))
