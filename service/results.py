"""/v1/jobs/{id}/...: a job's request, and its result in each of its forms."""

import json
from collections.abc import Callable

from flask import Response, abort
from flask_smorest import Blueprint

from formats.results.tables import latest_csv, timetable_csv, transfers_csv
from formats.results.workbook import result_workbook
from report.compare.comparison import Comparison
from report.page import CONTENT_POLICY, render_report
from report.rules import in_words
from report.summary import summary
from schemas.load import load_request
from schemas.request import Request
from schemas.request_schema import RequestSchema
from schemas.result import Result
from schemas.result_schema import ResultSchema, load_result
from service.backend import backend
from service.crowds import heavy_work, hold_bytes
from service.jobs import ABOUT_ONE_JOB, existing
from service.problems import may_refuse, problem
from service.replies import TEXT, csv_download
from service.stored import finished_result, submitted_request

blueprint = Blueprint("results", __name__, url_prefix="/v1/jobs", description="What a job found.")

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


@blueprint.route("/<job_id>/request")
@may_refuse(*ABOUT_ONE_JOB)
@blueprint.response(200, RequestSchema)
def submitted(job_id: str) -> Response:
    """The request as it was submitted, to change and run again."""
    return Response(submitted_request(job_id), mimetype="application/json")


@blueprint.route("/<job_id>/result")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, ResultSchema)
def result(job_id: str) -> Response:
    """The plan, its figures and its proof."""
    return Response(finished_result(job_id), mimetype="application/json")


@blueprint.route("/<job_id>/report")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, TEXT, content_type="text/html")
def report(job_id: str) -> Response:
    """The result as one self-contained page."""
    return _page(_with_request(job_id, render_report))


@blueprint.route("/<job_id>/compare/<other_id>")
@may_refuse(*ABOUT_ONE_JOB, 409, 422)
@blueprint.response(200, TEXT, content_type="text/html")
def compare(job_id: str, other_id: str) -> Response:
    """One page on what the other job's plan gains and loses. Both must be for one network."""
    stored = [finished_result(each) for each in (job_id, other_id)]
    with heavy_work(sum(map(len, stored))):
        a, b = (load_result(json.loads(each)) for each in stored)
        return _page(Comparison(a, b, (_run_name(job_id), _run_name(other_id))).page())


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


@blueprint.route("/<job_id>/latest.csv")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, TEXT, content_type="text/csv")
def latest(job_id: str) -> Response:
    """The latest departure between each two stations, today and in the plan. It needs demand."""
    return csv_download("latest.csv", _rendered(job_id, _latest_if_any))


@blueprint.route("/<job_id>/result.xlsx")
@may_refuse(*ABOUT_ONE_JOB, 409)
@blueprint.response(200, {"type": "string", "format": "binary"}, content_type=_XLSX)
def workbook(job_id: str) -> Response:
    """One workbook with the summary, the changes, the timetable and the connections."""
    content = _with_request(
        job_id,
        lambda found, request: result_workbook(
            found, summary(found, request, for_planner=True), in_words
        ),
    )
    disposition = {"Content-Disposition": 'attachment; filename="result.xlsx"'}
    return Response(content, headers=disposition, mimetype=_XLSX)


def _run_name(job_id: str) -> str:
    """Planners know their runs by when they made them."""
    made = existing(backend().store.job(job_id)).created_at
    return f"the run of {made:%Y-%m-%d %H:%M:%S} UTC" if made else f"job {job_id}"


def _page(content: bytes) -> Response:
    policy = {"Content-Security-Policy": CONTENT_POLICY}
    return Response(content, headers=policy, mimetype="text/html")


def _timetable_if_timed(found: Result) -> bytes:
    if found.timetable is None:
        abort(problem(409, "The request has no times, so its result has no timetable."))
    return timetable_csv(found)


def _latest_if_any(found: Result) -> bytes:
    if found.latest_departures is None:
        why = "That takes demand, and the journeys or the timetable model."
        abort(problem(409, f"The result has no latest departures. {why}"))
    content = b"".join(latest_csv(found))
    # It is several times the size of the result that it comes from.
    hold_bytes(len(content), "tables")
    return content


def _rendered(job_id: str, render: Callable[[Result], bytes]) -> bytes:
    stored = finished_result(job_id)
    with heavy_work(len(stored)):
        return render(load_result(json.loads(stored)))


def _with_request(job_id: str, render: Callable[[Result, Request], bytes]) -> bytes:
    stored, asked = finished_result(job_id), submitted_request(job_id)
    with heavy_work(len(stored) + len(asked)):
        # With no caps: lowering one must not lock away the jobs that passed the old one.
        return render(load_result(json.loads(stored)), load_request(json.loads(asked)))
