"""/v1/imports: from a planner's files to a request."""

from typing import Any

from flask import Response
from flask_smorest import Blueprint
from marshmallow import Schema, fields

from formats.importing.inputs import INPUTS, Sources
from formats.importing.sources import import_request
from formats.tables.flows import write_flows
from schemas.json_input import encode_json
from schemas.request_schema import RequestSchema
from service.backend import backend
from service.crowds import heavy_work
from service.problems import may_refuse
from service.replies import TEXT, csv_download
from service.uploads import ABOUT_AN_UPLOAD, form_body, uploaded

blueprint = Blueprint("imports", __name__, url_prefix="/v1", description="Planners' own files.")

_FORM = form_body(INPUTS)


class ReviewSchema(Schema):
    request = fields.Nested(RequestSchema, required=True)


@blueprint.route("/imports", methods=["POST"])
@may_refuse(*ABOUT_AN_UPLOAD)
@blueprint.doc(requestBody=_FORM)
@blueprint.response(200, RequestSchema)
def make_request() -> Response:
    """Make a request. What was assumed is in its metadata.import_notes."""
    return Response(encode_json(_imported()), mimetype="application/json")


@blueprint.route("/imports/review", methods=["POST"])
@may_refuse(*ABOUT_AN_UPLOAD)
@blueprint.doc(requestBody=_FORM)
@blueprint.response(200, ReviewSchema)
def review() -> Response:
    """The same import's request, with what there is to check of it."""
    return Response(encode_json({"request": _imported()}), mimetype="application/json")


@blueprint.route("/imports/flows.csv", methods=["POST"])
@may_refuse(*ABOUT_AN_UPLOAD)
@blueprint.doc(requestBody=_FORM)
@blueprint.response(200, TEXT, content_type="text/csv")
def flows_template() -> Response:
    """The same import's transfers, as a flows table to fill in."""
    return csv_download("flows.csv", write_flows(_imported()["transfers"]))


def _imported() -> dict[str, Any]:
    with uploaded(INPUTS) as form:
        sources = Sources.of(form.files, form.texts)
        with heavy_work():
            document = import_request(sources, backend().caps)
    document["metadata"]["import_notes"] += form.notes
    return document
