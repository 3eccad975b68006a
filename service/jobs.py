"""/v1/jobs: submit, rerun, follow, list, cancel and delete."""

import json
from typing import Any, Literal, TypeVar

from flask import g, request, url_for
from marshmallow import EXCLUDE, Schema, ValidationError, fields, validate

from schemas.faults import BadInputError, Fault, TooLargeError, pointer
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.message_schema import FaultSchema, worded_list
from schemas.messages import Message
from schemas.request import Request
from schemas.suggested import merged
from schemas.value_schema import about, schema_of
from service.backend import backend
from service.bodies import REQUEST_BODY, decoded, opened_request, whole_body
from service.crowds import Work, heavy_work, hold_bytes
from service.problems import refusal
from service.queries import query_warnings
from service.routes import ABOUT_A_BODY, ABOUT_ONE_JOB, TEXT, ApiRoutes
from worker.events import log_event
from worker.job import Job, Status
from worker.room import result_bytes
from worker.store import Rerun

routes = ApiRoutes("jobs", __name__, url_prefix="/v1", description="Solving, as jobs.")

_Found = TypeVar("_Found")

_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes retries safe: the same key and body give the same job.",
    "schema": TEXT,
}
_RETRY_AFTER = {"Retry-After": "Until the job ends: seconds to wait."}
_ACCEPTED = {"Location": "The job's address.", **_RETRY_AFTER}
_PATCH = {"schema": {"type": "object", "additionalProperties": True}}
_PATCH_BODY = {
    "description": "What to change in the request (RFC 7396). Null removes a field.",
    "content": {"application/json": _PATCH, "application/merge-patch+json": _PATCH},
}
_POLL_S = 1
# zlib makes a request or a result about this much smaller.
_PACKING = 8

JobSchema = schema_of(
    Job,
    sequence={},
    faults={"errors": worded_list("Behind error.", "faults", FaultSchema)},
    warnings={
        "warnings": fields.List(fields.String(), **about("What the submit sent that is not used.")),
        "warning_details": worded_list("Each of warnings.", "warnings"),
    },
)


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
def submit() -> tuple[Job, dict[str, str]]:
    """Queue a request. The job is on disk before this answers."""
    with opened_request() as (document, checked):
        return _accepted(_queue(document, checked))


@routes.serves(
    "POST /jobs/<job_id>/rerun",
    JobSchema,
    (*ABOUT_A_BODY, 404, 409, 429),
    status=202,
    headers=_ACCEPTED,
    requestBody=_PATCH_BODY,
    parameters=[_IDEMPOTENCY_KEY],
)
def rerun(job_id: str) -> tuple[Job, dict[str, str]]:
    """Queue a new job, for this one's request with the body merged in."""
    body, caps = whole_body() or b"{}", backend().caps
    with heavy_work(Work.REQUEST, len(body)):
        sent = Rerun(job_id, decoded(body))
    if (key := _idempotency_key()) and (earlier := backend().store.earlier(key, sent)):
        return _accepted(earlier)
    asked = stored("request", job_id)
    with heavy_work(Work.REQUEST, len(asked) + len(body)):
        document = merged(json.loads(asked), sent.patch)
        # A chain of reruns must not build a request that no submit could have sent.
        if (size := len(encode_json(document))) > caps.max_body_bytes:
            raise TooLargeError(caps.refusal("max_body_bytes", "request_bytes", count=size))
        return _accepted(_queue(document, load_request(document, caps), sent))


@routes.serves("GET /jobs", JobPageSchema, (401, 403, 422, 503), parameters=[_PAGE_QUERY])
def page() -> dict[str, Any]:
    """List jobs, newest first."""
    try:
        query = PageQuerySchema().load(request.args, unknown=EXCLUDE)
    except ValidationError as error:
        found = error.messages_dict.items()
        faults = (Fault(Message("bad_query", cause=why[0]), pointer(name)) for name, why in found)
        raise BadInputError(faults) from None
    before = int(query["cursor"]) if "cursor" in query else None
    jobs = backend().store.page(query.get("status"), before, query["limit"] + 1)
    shown = jobs[: query["limit"]]
    return {"jobs": shown, "next": str(shown[-1].sequence) if len(jobs) > len(shown) else None}


@routes.serves("GET /jobs/<job_id>", JobSchema, ABOUT_ONE_JOB, headers=_RETRY_AFTER)
def status(job_id: str) -> tuple[Job, dict[str, str]]:
    """A job's status and progress."""
    job = existing(backend().store.job(job_id))
    return job, _polling_headers(job)


@routes.serves("POST /jobs/<job_id>/cancel", JobSchema, ABOUT_ONE_JOB, headers=_RETRY_AFTER)
def cancel(job_id: str) -> tuple[Job, dict[str, str]]:
    """Stop a job. A queued one never runs; a running one keeps its best plan as its result."""
    job = existing(backend().store.cancel(job_id))
    log_event("job.cancel_requested", job_id=job_id, status=job.status)
    return job, _polling_headers(job)


@routes.serves("DELETE /jobs/<job_id>", None, ABOUT_ONE_JOB, status=204)
def delete(job_id: str) -> None:
    """Stop a job and remove its data."""
    existing(backend().store.delete(job_id))
    log_event("job.deleted", job_id=job_id)


def existing(found: _Found | None) -> _Found:
    if not found:
        raise refusal(404, "no_such_job")
    return found


def stored(document: Literal["request", "result"], job_id: str) -> bytes:
    """It is counted against the process's memory before it is fetched."""
    store = backend().store
    # The record is read first, so that a job that ends in between is never called resultless.
    job = existing(store.job(job_id))
    hold_bytes(_PACKING * store.packed_size(document, job_id), "stored")
    if document == "request":
        return existing(store.request_json(job_id))
    if (result := store.result_json(job_id)) is None:
        may_come = not job.status.is_final
        facts = {"may_come": may_come, "status": job.status, "cause": job.error}
        raise refusal(409, "no_result", _POLL_S if may_come else None, **facts)
    return result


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
    return job, {"Location": url_for("jobs.status", job_id=job.id), **_polling_headers(job)}


def _polling_headers(job: Job) -> dict[str, str]:
    return {} if job.status.is_final else {"Retry-After": str(_POLL_S)}
