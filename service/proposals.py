"""/v1/proposals: from a planner's own plan, as a file, to a request's `proposal`."""

from codecs import BOM_UTF8
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from marshmallow import Schema, fields

from formats.importing.inputs import INPUTS, Input, Sources
from formats.proposal.read import read_proposal
from formats.results.parts import joined, members
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import BadInputError, TooLargeError, blamed_on
from schemas.json_input import decode_json
from schemas.load import load_request
from schemas.message_schema import worded_list
from schemas.request import Request
from schemas.value_schema import about
from service.backend import backend
from service.crowds import Work, heavy_work
from service.routes import ABOUT_A_BODY, ApiRoutes
from service.uploads import form_body, uploaded

routes = ApiRoutes("proposals", __name__, url_prefix="/v1", description="Planners' own plans.")

_FILES = {
    "request": Input("The request that the plan is for, as JSON."),
    "proposal": Input("A result, or its timetable or workbook after editing."),
}
_PARTS = _FILES | {name: INPUTS[name] for name in ("columns", "encoding", "decimal")}
_FORM = form_body(_PARTS, required=_FILES)
_RESULT_PER_REQUEST = 8


class ProposalSchema(Schema):
    proposal = fields.List(fields.Dict(), **about("For the request's field of this name."))
    notes = fields.List(fields.String(), **about("What was assumed in reading the file."))
    note_details = worded_list("Each of notes.", "notes")


@routes.serves("POST /proposals", ProposalSchema, ABOUT_A_BODY, requestBody=_FORM)
def make_proposal() -> dict[str, Any]:
    """Read a plan, to check it or to search from it. It may break the request's limits."""
    caps = backend().caps
    with uploaded(_PARTS) as form:
        request_file, plan = form.file("request"), form.file("proposal")
        reading, encoding = Sources.of({}, form.texts), form.encoding()
        with heavy_work(Work.UPLOAD, form.size()):
            with blamed_on("request"):
                document = decode_json(_content(request_file), caps)
                request = _loaded(document, caps)
            with blamed_on("proposal"), _advice_on_headers():
                table = File(plan.name, _plan(plan), encoding, reading.decimal, reading.columns)
                proposal = read_proposal(table, request, caps, form.notes)
                # A result's trains come as they were written, and may be another network's.
                checking = {"proposal": proposal, "options": {"algorithm": "check"}}
                load_request({"lines": document["lines"], "transfers": []} | checking, caps)
    return {"proposal": proposal, "notes": form.notes}


def _loaded(document: Any, caps: Caps) -> Request:
    """The trains alone may come without the goal or the budget that their limits call for."""
    try:
        return load_request(document, caps)
    except BadInputError:
        if not isinstance(document, dict) or "options" in document:
            raise
        return load_request(document | {"options": {"algorithm": "check"}}, caps)


@contextmanager
def _advice_on_headers() -> Iterator[None]:
    """The page has no column names for a plan, so a planner is not told to give them."""
    try:
        yield
    except BadInputError as error:
        if (cause := error.faults[0].message).code != "missing_columns":
            raise
        lacking = cause.facts["lacking"]
        raise BadInputError("plan_lacks_columns", cause=cause, lacking=lacking) from None


def _plan(file: File) -> bytes:
    """A result can be far larger than a request. Its timetable cannot, since it goes into one."""
    most = backend().caps.max_body_bytes
    content = file.read(_RESULT_PER_REQUEST * most).removeprefix(BOM_UTF8)
    if len(content) > most:
        with suppress(ValueError, KeyError):
            content = b"".join(joined({"timetable": members(content)["timetable"]}))
    return _within_limit(file, content)


def _content(file: File) -> bytes:
    return _within_limit(file, file.read(backend().caps.max_body_bytes + 1))


def _within_limit(file: File, content: bytes) -> bytes:
    if len(content) > (caps := backend().caps).max_body_bytes:
        raise TooLargeError(caps.refusal("max_body_bytes", "upload_bytes", file=file.name))
    return content
