"""/v1/jobs: submit, rerun, follow, list, cancel and delete."""

import json
import time
from typing import Any

from flask import g, request, url_for
from marshmallow import INCLUDE, Schema, fields, validate

from schemas.faults import TooLargeError
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.message_schema import FaultSchema, worded_list
from schemas.request import Request
from schemas.suggested import merged
from schemas.value_schema import about, schema_of
from service.backend import backend
from service.bodies import REQUEST_BODY, decoded, opened_request, whole_body
from service.crowds import Work, heavy_work
from service.queries import query_warnings, read_query
from service.routes import ABOUT_A_BODY, ABOUT_ONE_JOB, TEXT, ApiRoutes
from service.stored import POLL_S, existing, stored
from service.waiting import LONGEST_WAIT_S
from worker.events import log_event
from worker.job import Job, Status
from worker.room import result_bytes
from worker.store import Rerun

routes = ApiRoutes("jobs", __name__, url_prefix="/v1", description="Solving, as jobs.")

_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes retries safe: the same key and body give the same job.",
    "schema": TEXT,
}
_RETRY_AFTER = {"Retry-After": "Until the job ends: seconds to wait."}
_ACCEPTED = {"Location": "The job's address.", **_RETRY_AFTER}

JobSchema = schema_of(
    Job,
    sequence={},
    faults={"errors": worded_list("Behind error.", "faults", FaultSchema)},
    warnings={
        "warnings": fields.List(fields.String(), **about("What the submit sent that is not used.")),
        "warning_details": worded_list("Each of warnings.", "warnings"),
    },
)


class RequestPatchSchema(Schema):
    """What to change in a request (RFC 7396). Null removes a field."""

    class Meta:
        unknown = INCLUDE


class JobPageSchema(Schema):
    jobs = fields.List(fields.Nested(JobSchema), **about("Newest first."))
    next = fields.String(allow_none=True, **about("The cursor of the next page, if there is one."))


class PageQuerySchema(Schema):
    status = fields.Enum(Status, by_value=True)
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1_000))
    cursor = fields.String(
        validate=validate.Regexp(r"^[0-9]{1,15}$", error='Must be the "next" of an earlier page.'),
        metadata={"description": 'The "next" of the page before.'},
    )


class WaitQuerySchema(Schema):
    wait = fields.Float(
        load_default=0,
        validate=validate.Range(min=0),
        metadata={
            "description": f"Seconds to wait for the end. Over {LONGEST_WAIT_S} counts as that."
        },
    )


_PAGE_QUERY = {"in": "query", "schema": PageQuerySchema}


@routes.serves(
    "POST /jobs",
    JobSchema,
    (*ABOUT_A_BODY, 409, 429),
    status=202,
    headers=_ACCEPTED,
    requestBody=REQUEST_BODY,
    parameters=[_IDEMPOTENCY_KEY],
)
def submit_job() -> tuple[Job, dict[str, str]]:
    """Queue a request. The job is on disk before this answers."""
    with opened_request() as (document, checked):
        return _accepted(_queue(document, checked))


@routes.serves(
    "POST /jobs/<job_id>/rerun",
    JobSchema,
    (*ABOUT_A_BODY, 404, 409, 429),
    status=202,
    headers=_ACCEPTED,
    requestBody={"content": {"application/json": {"schema": RequestPatchSchema}}},
    parameters=[_IDEMPOTENCY_KEY],
)
def rerun_job(job_id: str) -> tuple[Job, dict[str, str]]:
    """Queue a new job, for this one's request with the body merged in."""
    body, caps = whole_body() or b"{}", backend().caps
    with heavy_work(Work.REQUEST, len(body)):
        sent = Rerun(job_id, decoded(body))
    if (key := _idempotency_key()) and (earlier := backend().store.earlier(key, sent)):
        return _accepted(earlier)
    asked = stored("request", job_id)
    with heavy_work(Work.REQUEST, asked.size + len(body)):
        document = merged(json.loads(asked.whole()), sent.patch)
        # A chain of reruns must not build a request that no submit could have sent.
        if (size := len(encode_json(document))) > caps.max_body_bytes:
            raise TooLargeError(caps.refusal("max_body_bytes", "request_bytes", count=size))
        return _accepted(_queue(document, load_request(document, caps), sent))


@routes.serves("GET /jobs", JobPageSchema, (401, 403, 422, 503), parameters=[_PAGE_QUERY])
def list_jobs() -> dict[str, Any]:
    """List jobs, newest first."""
    query = read_query(PageQuerySchema)
    before = int(query["cursor"]) if "cursor" in query else None
    jobs = backend().store.page(query.get("status"), before, query["limit"] + 1)
    shown = jobs[: query["limit"]]
    return {"jobs": shown, "next": str(shown[-1].sequence) if len(jobs) > len(shown) else None}


@routes.serves(
    "GET /jobs/<job_id>",
    JobSchema,
    (*ABOUT_ONE_JOB, 422),
    headers=_RETRY_AFTER,
    parameters=[{"in": "query", "schema": WaitQuerySchema}],
)
def get_job(job_id: str) -> tuple[Job, dict[str, str]]:
    """A job's status and progress, at once or when it has ended."""
    wait_s = read_query(WaitQuerySchema)["wait"]
    job, since = existing(backend().store.job(job_id)), time.monotonic()
    if job.status.is_final or not wait_s or not backend().waiters.wait(job_id, wait_s):
        return job, _polling_headers(job)
    g.waited_s = time.monotonic() - since
    job = existing(backend().store.job(job_id))
    return job, _polling_headers(job, retry_s=0)


@routes.serves("POST /jobs/<job_id>/cancel", JobSchema, ABOUT_ONE_JOB, headers=_RETRY_AFTER)
def cancel_job(job_id: str) -> tuple[Job, dict[str, str]]:
    """Stop a job. A queued one never runs; a running one keeps its best plan as its result."""
    job = existing(backend().store.cancel(job_id))
    log_event("job.cancel_requested", job_id=job_id, status=job.status)
    return job, _polling_headers(job)


@routes.serves("DELETE /jobs/<job_id>", None, ABOUT_ONE_JOB, status=204)
def delete_job(job_id: str) -> None:
    """Stop a job and remove its data."""
    existing(backend().store.delete(job_id))
    log_event("job.deleted", job_id=job_id)


def _idempotency_key() -> str | None:
    return request.headers.get("Idempotency-Key") or None


def _queue(document: Any, checked: Request, rerun: Rerun | None = None) -> Job:
    key, room = _idempotency_key(), result_bytes(checked)
    job, is_new = backend().store.submit(document, key, room, query_warnings(), rerun)
    if is_new:
        log_event("job.queued", job_id=job.id, parent=job.parent)
        backend().tickets.send()
    return job


def _accepted(job: Job) -> tuple[Job, dict[str, str]]:
    g.job_id = job.id
    return job, {"Location": url_for("jobs.get_job", job_id=job.id), **_polling_headers(job)}


def _polling_headers(job: Job, retry_s: int = POLL_S) -> dict[str, str]:
    return {} if job.status.is_final else {"Retry-After": str(retry_s)}
