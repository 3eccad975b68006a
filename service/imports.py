"""/v1/imports: from a planner's files to a request."""

from collections.abc import Callable

from flask import Response
from marshmallow import Schema, fields

from formats.importing.inputs import INPUTS, Input, Sources
from formats.importing.kinds import guess_kinds
from formats.importing.sources import Imported, import_sources
from formats.network.links import list_links, write_links
from formats.tables.flows import write_flows
from schemas.json_input import encode_json
from schemas.request_schema import RequestSchema
from schemas.value_schema import about
from service.backend import backend
from service.crowds import Work, heavy_work
from service.packed import Packed
from service.replies import attachment
from service.routes import ABOUT_A_BODY, ApiRoutes
from service.uploads import form_body, uploaded

routes = ApiRoutes("imports", __name__, url_prefix="/v1", description="Planners' own files.")

_FORM = form_body(INPUTS)
_ANY_FILE = {"file": Input("A feed or a table. Of a text file, the start is enough.")}
_FILE_FORM = form_body(_ANY_FILE, required=_ANY_FILE)


class TableRowSchema(Schema):
    file = fields.String(required=True)
    row = fields.Integer(**about("As a spreadsheet numbers it."))


class InterchangeSchema(Schema):
    """It holds both ways, unless the other way is listed too."""

    station = fields.String(required=True)
    to_station = fields.String(allow_none=True, **about("Null within one station."))
    from_line = fields.String(allow_none=True, **about("Null for any, here and below."))
    from_platform = fields.String(allow_none=True, required=True)
    to_line = fields.String(allow_none=True, required=True)
    to_platform = fields.String(allow_none=True, required=True)
    walk_s = fields.Integer(allow_none=True, **about("Null for the default, or with no link."))
    forbidden = fields.Boolean(required=True)
    linked = fields.Boolean(**about("False for near stations that were left unlinked."))
    distance_m = fields.Integer(allow_none=True, required=True)
    source = fields.String(**about("Where the link and its walk come from."))
    source_code = fields.String(**about('A stable word for that, such as "default" or "table".'))
    to_confirm = fields.Boolean(**about("It is a guess."))
    given_by = fields.List(fields.Nested(TableRowSchema), **about("Walks' rows that decide it."))


class ReviewSchema(Schema):
    request = fields.Nested(RequestSchema, required=True)
    interchanges = fields.List(fields.Nested(InterchangeSchema), **about("Guesses first."))


class KindSchema(Schema):
    kind = fields.String(allow_none=True, **about('Such as "trips". Null if nothing tells.'))
    kinds = fields.List(fields.String(), **about("Each, if it has several.", required=False))


@routes.serves("POST /imports", RequestSchema, ABOUT_A_BODY, requestBody=_FORM)
def import_request() -> Response:
    """Make a request. What was assumed is in its metadata.import_notes."""
    content = _imported(lambda found: encode_json(found.request))
    return Response(content, mimetype="application/json")


@routes.serves("POST /imports/review", ReviewSchema, ABOUT_A_BODY, requestBody=_FORM)
def review_import() -> Response:
    """The same import's request, with its interchanges to check."""

    def written(found: Imported) -> bytes:
        links = [
            link._asdict() | {"given_by": [row._asdict() for row in sorted(link.given_by)]}
            for link in list_links(found.network)
        ]
        return encode_json({"request": found.request, "interchanges": links})

    return Response(_imported(written), mimetype="application/json")


@routes.serves("POST /imports/walks.csv", "text/csv", ABOUT_A_BODY, requestBody=_FORM)
def import_walks_csv() -> Response:
    """The same import's interchanges, as a walks table to correct."""
    content = _imported(lambda found: write_links(list_links(found.network)))
    return attachment("walks.csv", Packed.of([content]))


@routes.serves("POST /imports/flows.csv", "text/csv", ABOUT_A_BODY, requestBody=_FORM)
def import_flows_csv() -> Response:
    """The same import's transfers, as a flows table to fill in."""
    content = _imported(lambda found: write_flows(found.request["transfers"]))
    return attachment("flows.csv", Packed.of([content]))


@routes.serves("POST /imports/kind", KindSchema, ABOUT_A_BODY, requestBody=_FILE_FORM)
def guess_file_kind() -> dict[str, str | list[str] | None]:
    """Guess which part of an import a file is."""
    with uploaded(_ANY_FILE) as form, heavy_work(Work.UPLOAD, form.size()):
        kinds = guess_kinds(form.file("file"), backend().caps)
    return {"kind": kinds[0] if kinds else None} | ({"kinds": kinds} if kinds[1:] else {})


def _imported(write: Callable[[Imported], bytes]) -> bytes:
    with uploaded(INPUTS) as form:
        sources = Sources.of(form.files, form.texts)
        with heavy_work(Work.UPLOAD, form.size()):
            return write(import_sources(sources, backend().caps, form.notes))
