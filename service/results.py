"""/v1/jobs/{id}/...: a job's result, in each of its forms."""

import json
from collections.abc import Callable

from flask import Response, abort
from flask_smorest import Blueprint

from formats.results import timetable_csv, transfers_csv
from report.page import CONTENT_POLICY, render_report
from schemas.result import Result
from schemas.result_schema import ResultSchema, load_result
from service.backend import backend
from service.bodies import one_at_a_time_if_large
from service.jobs import ABOUT_ONE_JOB, existing, polling_headers
from service.problems import may_refuse, problem
from service.replies import TEXT, csv_download

blueprint = Blueprint("results", __name__, url_prefix="/v1/jobs", description="What a job found.")


@blueprint.route("/<job_id>/result")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, ResultSchema)
def result(job_id: str) -> Response:
    """The plan, its figures and its proof."""
    return Response(_result_json(job_id), mimetype="application/json")


@blueprint.route("/<job_id>/report")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, TEXT, content_type="text/html")
def report(job_id: str) -> Response:
    """The result as one self-contained page."""
    policy = {"Content-Security-Policy": CONTENT_POLICY}
    return Response(_rendered(job_id, render_report), headers=policy, mimetype="text/html")


@blueprint.route("/<job_id>/transfers.csv")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, TEXT, content_type="text/csv")
def transfers(job_id: str) -> Response:
    """Each transfer, and whether the plan makes it."""
    return csv_download("transfers.csv", _rendered(job_id, transfers_csv))


@blueprint.route("/<job_id>/timetable.csv")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, TEXT, content_type="text/csv")
def timetable(job_id: str) -> Response:
    """Each stop of each train, in the plan and today. A request without times has none."""
    return csv_download("timetable.csv", _rendered(job_id, _timetable_if_timed))


def _timetable_if_timed(found: Result) -> bytes:
    if found.timetable is None:
        abort(problem(409, "The request has no times, so its result has no timetable."))
    return timetable_csv(found)


def _rendered(job_id: str, render: Callable[[Result], bytes]) -> bytes:
    stored = _result_json(job_id)
    with one_at_a_time_if_large(len(stored)):
        return render(load_result(json.loads(stored)))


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
