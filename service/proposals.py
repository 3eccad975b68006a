"""/v1/proposals: from a planner's own plan, as a file, to a request's `proposal`."""

from typing import Any

from flask_smorest import Blueprint
from marshmallow import Schema, fields

from formats.importing.inputs import INPUTS, Input, Sources
from formats.proposal import read_proposal
from formats.sheets.decoding import checked_encoding
from formats.sheets.source import File, TableFile
from schemas.faults import TooLargeError, blamed_on
from schemas.json_input import decode_json
from schemas.load import load_request
from schemas.message_schema import worded_list
from schemas.messages import Notes
from schemas.value_schema import about
from service.backend import backend
from service.crowds import heavy_work
from service.problems import may_refuse
from service.uploads import ABOUT_AN_UPLOAD, form_body, uploaded

blueprint = Blueprint("proposals", __name__, url_prefix="/v1", description="Planners' own plans.")

_FILES = {
    "request": Input("The request that the plan is for, as JSON."),
    "proposal": Input("A result, or its timetable or workbook after editing."),
}
_PARTS = _FILES | {name: INPUTS[name] for name in ("columns", "encoding", "decimal")}


class ProposalSchema(Schema):
    proposal = fields.List(fields.Dict(), **about("For the request's field of this name."))
    notes = fields.List(fields.String(), **about("What was assumed in reading the file."))
    note_details = worded_list("Each of notes.", "notes")


@blueprint.route("/proposals", methods=["POST"])
@may_refuse(*ABOUT_AN_UPLOAD)
@blueprint.doc(requestBody=form_body(_PARTS, required=_FILES))
@blueprint.response(200, ProposalSchema)
def make_proposal() -> dict[str, Any]:
    """Read a plan, to check it or to search from it. It may break the request's limits."""
    caps = backend().caps
    notes = Notes()
    with uploaded(_PARTS) as form:
        request_file, plan = form.file("request"), form.file("proposal")
        reading = Sources.of({}, form.texts)
        with heavy_work():
            with blamed_on("request"):
                document = decode_json(_content(request_file), caps)
                request = load_request(document, caps)
            with blamed_on("encoding"):
                encoding = reading.encoding and checked_encoding(reading.encoding)
            with blamed_on("proposal"):
                table = TableFile(
                    plan.name, _content(plan), encoding, reading.decimal, reading.columns
                )
                proposal = read_proposal(table, request, caps, notes)
                # A result's trains come as they were written, and may be another network's.
                checking = {"proposal": proposal, "options": {"algorithm": "check"}}
                load_request({"lines": document["lines"], "transfers": []} | checking, caps)
    return {"proposal": proposal, "notes": form.notes + notes}


def _content(file: File) -> bytes:
    caps = backend().caps
    with file.opened() as stream:
        content = stream.read(caps.max_body_bytes + 1)
    if len(content) > caps.max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", "upload_bytes", file=file.name))
    return content
