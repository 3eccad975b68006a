"""/v1/imports: from a planner's files to a request."""

from io import BytesIO
from typing import Any

from flask import Response, request
from flask_smorest import Blueprint
from werkzeug.exceptions import BadRequest
from werkzeug.formparser import FormDataParser

from formats.importing.inputs import File, Sources
from formats.importing.sources import import_request
from formats.tables.flows import write_flows
from schemas.faults import Faults, pointer, quote, suggestion
from schemas.json_input import encode_json
from schemas.request_schema import RequestSchema
from service.backend import backend
from service.bodies import read_body
from service.problems import may_refuse
from service.replies import TEXT, csv_download

blueprint = Blueprint("imports", __name__, url_prefix="/v1", description="Planners' own files.")

_FILES = {
    "gtfs": "A GTFS feed as a zip. Give this or timetable.",
    "timetable": "The last trains as CSV, TSV or XLSX.",
    "flows": "The flows as CSV, TSV or XLSX. Default: each sensible transfer counts 1.",
}
_FIELDS = {
    "date": "The feed's service date, as YYYY-MM-DD. Default: a typical weekday.",
    "routes": "The feed's routes by id or name, type=N, or all; commas between. Default: rail.",
    "encoding": "For files that are not Unicode, such as gb18030.",
    "decimal": "point or comma: the flows' decimal mark, where 1,234 could be read two ways.",
}
_PARTS = {name: TEXT | {"format": "binary", "description": text} for name, text in _FILES.items()}
_PARTS |= {name: TEXT | {"description": text} for name, text in _FIELDS.items()}
_FORM = {
    "required": True,
    "content": {"multipart/form-data": {"schema": {"type": "object", "properties": _PARTS}}},
}
_MOST_PARTS = 100
_LONGEST_FILE_NAME = 100


@blueprint.route("/imports", methods=["POST"])
@may_refuse(400, 401, 403, 413, 422)
@blueprint.doc(requestBody=_FORM)
@blueprint.response(200, RequestSchema)
def make_request() -> Response:
    """Make a request. What was assumed is in its metadata.import_notes."""
    return Response(encode_json(_imported()), mimetype="application/json")


@blueprint.route("/imports/flows.csv", methods=["POST"])
@may_refuse(400, 401, 403, 413, 422)
@blueprint.doc(requestBody=_FORM)
@blueprint.response(200, TEXT, content_type="text/csv")
def flows_template() -> Response:
    """The same import's transfers, as a flows table to fill in."""
    return csv_download("flows.csv", write_flows(_imported()["transfers"]))


def _imported() -> dict[str, Any]:
    texts, files = _form()
    sources = Sources.of(
        {name: [File(*file)] for name, file in files.items()},
        {name: [text] for name, text in texts.items()},
    )
    with backend().heavy_work:
        return import_request(sources, backend().caps)


def _form() -> tuple[dict[str, str], dict[str, tuple[str, bytes]]]:
    """Parts that are left empty, as a browser's form sends them, are absent."""
    body = read_body()
    if request.mimetype != "multipart/form-data":
        raise BadRequest("Send the files as multipart/form-data.")
    try:
        _, form, uploads = FormDataParser(silent=False, max_form_parts=_MOST_PARTS).parse(
            BytesIO(body), request.mimetype, len(body), request.mimetype_params
        )
    except ValueError:
        raise BadRequest("The multipart form is malformed or cut short.") from None
    parts = [(name, "", text.encode()) for name, text in form.items(multi=True)]
    for name, upload in uploads.items(multi=True):
        with upload.stream:
            parts.append((name, (upload.filename or "")[:_LONGEST_FILE_NAME], upload.read()))
    texts, files, faults = {}, {}, Faults()
    for name, file_name, content in parts:
        if name not in _PARTS:
            faults.add(pointer(name), f"Unknown part {quote(name)}.{suggestion(name, _PARTS)}")
        elif name in _FILES and not file_name and "\ufffd".encode() in content:
            faults.add(pointer(name), "Without a file name a part is taken as UTF-8. Give it one.")
        elif name in texts or name in files:
            faults.add(pointer(name), "This part is given twice.")
        elif name in _FILES and (content or file_name):
            files[name] = file_name or name, content
        elif content.strip():
            texts[name] = content.decode(errors="replace").strip()
    faults.raise_any()
    return texts, files
