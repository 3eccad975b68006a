"""/v1/jobs/{id}/...: a job's result, in each of its forms."""

from flask import Response, abort
from flask_smorest import Blueprint

from schemas.result_schema import ResultSchema
from service.backend import backend
from service.jobs import ABOUT_ONE_JOB, existing, polling_headers
from service.problems import may_refuse, problem

blueprint = Blueprint("results", __name__, url_prefix="/v1/jobs", description="What a job found.")


@blueprint.route("/<job_id>/result")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, ResultSchema)
def result(job_id: str) -> Response:
    """The plan, its figures and its proof."""
    return Response(_result_json(job_id), mimetype="application/json")


def _result_json(job_id: str) -> bytes:
    # The record is read first, so that a job that ends in between is never called resultless.
    job = existing(backend().store.job(job_id))
    stored = backend().store.result_json(job_id)
    if stored is None:
        lacks = "has no result" if job.status.is_final else "has no result yet"
        detail = f"The job {lacks}: its status is {job.status}. {job.error or ''}"
        refusal = problem(409, detail.strip())
        refusal.headers.update(polling_headers(job))
        abort(refusal)
    return stored
