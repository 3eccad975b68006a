"""/v1/jobs/{id}/...: a job's request, and its result in each of its forms."""

from datetime import datetime
from typing import Any
from uuid import uuid4

from flask import Response, request

from formats.results.parts import joined, members, open_result
from report.compare.comparison import Comparison
from report.document import CONTENT_POLICY
from schemas.faults import Faults, pointer, suggestion
from schemas.request_schema import RequestSchema
from schemas.result_schema import ResultSchema
from service.backend import backend
from service.crowds import Work, heavy_work, hold_bytes
from service.downloads import DOWNLOADS, Download
from service.packed import Packed
from service.problems import refusal
from service.replies import JSON, attachment, packed_reply, unless_unchanged
from service.routes import ABOUT_A_RESULT, ABOUT_ONE_JOB, TEXT, ApiRoutes
from service.stored import existing, open_request, stored

routes = ApiRoutes("results", __name__, url_prefix="/v1/jobs", description="What a job found.")

# Another release may write the same result differently, and a restart is the sure sign of one.
_THIS_START = uuid4().hex
_STATION = {
    "name": "station",
    "in": "query",
    "description": "Only this station's sheet. It may be repeated.",
    "schema": {"type": "array", "items": TEXT},
}
_FIELD_NAMES = [*ResultSchema().fields]
_FIELDS = {
    "name": "fields",
    "in": "query",
    "description": "Only these top-level fields, with commas between.",
    "schema": {"type": "array", "items": TEXT | {"enum": _FIELD_NAMES}},
    "explode": False,
}
_PartSchema = type("ResultPartSchema", (ResultSchema,), {})
_WHOLE_OR_PART = {"anyOf": [ResultSchema, _PartSchema(partial=tuple(_FIELD_NAMES))]}


@routes.serves("GET /<job_id>/request", RequestSchema, ABOUT_ONE_JOB)
def get_request(job_id: str) -> Response:
    """The request as it was submitted, or as a rerun merged it."""
    unless_unchanged(asked := stored("request", job_id))
    return packed_reply(asked, JSON)


@routes.serves("GET /<job_id>/result", _WHOLE_OR_PART, (*ABOUT_A_RESULT, 422), parameters=[_FIELDS])
def get_result(job_id: str) -> Response:
    """The plan, its figures and its proof."""
    wanted = _wanted_fields()
    unless_unchanged(plan := stored("result", job_id))
    if wanted:
        # This is quick, so it does not wait behind a report.
        hold_bytes(plan.size, "stored")
        parts = {name: part for name, part in members(plan.whole()).items() if name in wanted}
        plan = Packed.of(joined(parts))
    return packed_reply(plan, JSON)


@routes.serves("GET /<job_id>/compare/<other_id>", "text/html", (*ABOUT_A_RESULT, 422))
def compare_jobs(job_id: str, other_id: str) -> Response:
    """One page on what the other job's plan gains and loses. Both must be for one network."""
    one, other = (stored("result", each) for each in (job_id, other_id))
    unless_unchanged(one, other, made_by=_THIS_START)
    names = _made_at(job_id), _made_at(other_id)
    with heavy_work(Work.DOWNLOAD, one.size + other.size):
        page = Comparison(open_result(one.whole()), open_result(other.whole()), names).page()
        return _page(Packed.of([page]))


def _offer(name: str, form: Download) -> None:
    def download(job_id: str) -> Response:
        sources = [stored("result", job_id)]
        sources += [stored("request", job_id)] if form.reads_request else []
        unless_unchanged(*sources, made_by=_THIS_START)
        with heavy_work(Work.DOWNLOAD, sum(each.size for each in sources)):
            content = _written(name, form, *sources)
        is_page = form.media_type == "text/html"
        return _page(content) if is_page else attachment(name, content, form.media_type)

    download.__name__ = f"get_{name.replace('.', '_')}"
    refusals = (*ABOUT_A_RESULT, 422) if form.by_station else ABOUT_A_RESULT
    openapi: dict[str, Any] = {"summary": form.about, "parameters": [_STATION] * form.by_station}
    routes.serves(f"GET /<job_id>/{name}", form.media_type, refusals, **openapi)(download)


for _name, _form in DOWNLOADS.items():
    _offer(_name, _form)


def _written(name: str, form: Download, plan: Packed, asked: Packed | None = None) -> Packed:
    # The request goes first, since reading it takes far more memory than it then keeps.
    more: list[Any] = [open_request(asked)] if asked else []
    more += [request.args.getlist("station")] * form.by_station
    found = open_result(plan.whole())
    if name == "timetable.csv" and found.timetable is None:
        raise refusal(409, "no_timetable")
    if name in ("latest.csv", "sheets") and found.latest_departures is None:
        raise refusal(409, "no_latest_departures")
    if name == "connections.csv" and found.connections is None:
        raise refusal(409, "no_connections")
    return Packed.of(form.chunks(found, *more))


def _wanted_fields() -> set[str]:
    listed = (name.strip() for each in request.args.getlist("fields") for name in each.split(","))
    wanted, faults = dict.fromkeys(filter(None, listed)), Faults()
    for name in wanted:
        if name not in _FIELD_NAMES:
            advice = suggestion(name, _FIELD_NAMES)
            faults.add(pointer("fields"), "unknown_result_field", name=name, advice=advice)
    faults.raise_any()
    return {*wanted}


def _made_at(job_id: str) -> datetime:
    """Planners know their runs by when they made them."""
    return existing(backend().store.job(job_id)).created_at


def _page(content: Packed) -> Response:
    return packed_reply(content, "text/html", {"Content-Security-Policy": CONTENT_POLICY})
