"""/v1/jobs: submit, follow, list, cancel and delete."""

from typing import Any

from flask import g, request, url_for
from flask_smorest import Blueprint
from marshmallow import EXCLUDE, Schema, ValidationError, fields, validate
from werkzeug.exceptions import NotFound

from schemas.faults import BadInputError, Fault, pointer
from schemas.messages import Message
from service.backend import backend
from service.bodies import REQUEST_BODY, opened_request
from service.problems import may_refuse
from service.queries import query_warnings
from service.replies import JobPageSchema, JobSchema
from worker.events import log_event
from worker.job import Job, Status
from worker.room import result_bytes

blueprint = Blueprint("jobs", __name__, url_prefix="/v1/jobs", description="Solving, as jobs.")

ABOUT_ONE_JOB = (401, 403, 404, 503)
NO_SUCH_JOB = "There is no such job. It may have been deleted, or have expired."

_IDEMPOTENCY_KEY = {
    "name": "Idempotency-Key",
    "in": "header",
    "description": "Makes retries safe: the same key and body give the same job.",
    "schema": {"type": "string"},
}
_RETRY_AFTER = {"description": "Until the job ends: seconds to wait.", "schema": {"type": "string"}}
_LOCATION = {"description": "The job's address.", "schema": {"type": "string"}}


class PageQuerySchema(Schema):
    status = fields.Enum(Status, by_value=True)
    limit = fields.Integer(load_default=50, validate=validate.Range(1, 1_000))
    cursor = fields.String(
        validate=validate.Regexp(r"^[0-9]{1,15}$", error='Must be the "next" of an earlier page.'),
        metadata={"description": 'The "next" of the page before.'},
    )


@blueprint.route("", methods=["POST"])
@may_refuse(400, 401, 403, 408, 409, 413, 422, 429, 503)
@blueprint.doc(requestBody=REQUEST_BODY, parameters=[_IDEMPOTENCY_KEY])
@blueprint.response(202, JobSchema, headers={"Location": _LOCATION, "Retry-After": _RETRY_AFTER})
def submit() -> tuple[Job, dict[str, str]]:
    """Queue a request. The job is on disk before this answers."""
    key = request.headers.get("Idempotency-Key") or None
    with opened_request() as (document, checked):
        job, is_new = backend().store.submit(document, key, result_bytes(checked), query_warnings())
    g.job_id = job.id
    if is_new:
        log_event("job.queued", job_id=job.id)
        backend().tickets.send()
    return job, {"Location": url_for("jobs.status", job_id=job.id), **polling_headers(job)}


@blueprint.route("")
@may_refuse(401, 403, 422, 503)
@blueprint.doc(parameters=[{"in": "query", "schema": PageQuerySchema}])
@blueprint.response(200, JobPageSchema)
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


@blueprint.route("/<job_id>")
@may_refuse(*ABOUT_ONE_JOB)
@blueprint.response(200, JobSchema, headers={"Retry-After": _RETRY_AFTER})
def status(job_id: str) -> tuple[Job, dict[str, str]]:
    """A job's status and progress."""
    job = existing(backend().store.job(job_id))
    return job, polling_headers(job)


@blueprint.route("/<job_id>/cancel", methods=["POST"])
@may_refuse(*ABOUT_ONE_JOB)
@blueprint.response(200, JobSchema, headers={"Retry-After": _RETRY_AFTER})
def cancel(job_id: str) -> tuple[Job, dict[str, str]]:
    """Stop a job. A queued one never runs; a running one keeps its best plan as its result."""
    job = existing(backend().store.cancel(job_id))
    log_event("job.cancel_requested", job_id=job_id, status=job.status)
    return job, polling_headers(job)


@blueprint.route("/<job_id>", methods=["DELETE"])
@may_refuse(*ABOUT_ONE_JOB)
@blueprint.response(204)
def delete(job_id: str) -> None:
    """Stop a job and remove its data."""
    if not backend().store.delete(job_id):
        raise NotFound(NO_SUCH_JOB)
    log_event("job.deleted", job_id=job_id)


def existing(job: Job | None) -> Job:
    if job is None:
        raise NotFound(NO_SUCH_JOB)
    return job


def polling_headers(job: Job) -> dict[str, str]:
    return {} if job.status.is_final else {"Retry-After": "1"}
