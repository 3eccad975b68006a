"""/v1/jobs/{id}/...: a job's request, and its result in each of its forms."""

import json
from typing import Any

from flask import Response, request

from report.compare.comparison import Comparison
from report.document import CONTENT_POLICY
from schemas.load import load_request
from schemas.request_schema import RequestSchema
from schemas.result_schema import ResultSchema, load_result
from service.backend import backend
from service.crowds import Work, heavy_work, hold_bytes
from service.downloads import DOWNLOADS, Download
from service.jobs import existing, stored
from service.problems import refusal
from service.routes import ABOUT_A_RESULT, ABOUT_ONE_JOB, TEXT, ApiRoutes, attachment

routes = ApiRoutes("results", __name__, url_prefix="/v1/jobs", description="What a job found.")

_STATION = {
    "name": "station",
    "in": "query",
    "description": "Only this station's sheet. It may be repeated.",
    "schema": {"type": "array", "items": TEXT},
}


@routes.serves("GET /<job_id>/request", RequestSchema, ABOUT_ONE_JOB)
def submitted(job_id: str) -> Response:
    """The request as it was submitted, to change and run again."""
    return Response(stored("request", job_id), mimetype="application/json")


@routes.serves("GET /<job_id>/result", ResultSchema, ABOUT_A_RESULT)
def result(job_id: str) -> Response:
    """The plan, its figures and its proof."""
    return Response(stored("result", job_id), mimetype="application/json")


@routes.serves("GET /<job_id>/compare/<other_id>", "text/html", (*ABOUT_A_RESULT, 422))
def compare(job_id: str, other_id: str) -> Response:
    """One page on what the other job's plan gains and loses. Both must be for one network."""
    plans = [stored("result", each) for each in (job_id, other_id)]
    with heavy_work(Work.DOWNLOAD, sum(map(len, plans))):
        a, b = (load_result(json.loads(each)) for each in plans)
        return _page(Comparison(a, b, (_run_name(job_id), _run_name(other_id))).page())


def _offer(name: str, form: Download) -> None:
    refusals = (*ABOUT_A_RESULT, 422) if form.by_station else ABOUT_A_RESULT
    openapi: dict[str, Any] = {"summary": form.about, "parameters": [_STATION] * form.by_station}

    @routes.serves(f"GET /<job_id>/{name}", form.media_type, refusals, **openapi)
    def download(job_id: str) -> Response:
        plan = stored("result", job_id)
        asked = stored("request", job_id) if form.reads_request else b""
        with heavy_work(Work.DOWNLOAD, len(plan) + len(asked)):
            found = load_result(json.loads(plan))
            if name == "timetable.csv" and found.timetable is None:
                raise refusal(409, "no_timetable")
            if name in ("latest.csv", "sheets") and found.latest_departures is None:
                raise refusal(409, "no_latest_departures")
            if name == "connections.csv" and found.connections is None:
                raise refusal(409, "no_connections")
            # With no caps: lowering one must not lock away the jobs that passed the old one.
            more: list[Any] = [load_request(json.loads(asked))] if asked else []
            more += [request.args.getlist("station")] * form.by_station
            content = form.write(found, *more)
            # A table can be several times the size of the result that it comes from.
            hold_bytes(len(content), "tables")
        is_page = form.media_type == "text/html"
        return _page(content) if is_page else attachment(name, content, form.media_type)


for _name, _form in DOWNLOADS.items():
    _offer(_name, _form)


def _run_name(job_id: str) -> str:
    """Planners know their runs by when they made them."""
    return f"the run of {existing(backend().store.job(job_id)).created_at:%Y-%m-%d %H:%M:%S} UTC"


def _page(content: bytes) -> Response:
    policy = {"Content-Security-Policy": CONTENT_POLICY}
    return Response(content, headers=policy, mimetype="text/html")
