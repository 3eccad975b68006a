"""/v1/validate: checking a request, without queueing anything."""

from typing import Any

from flask_smorest import Blueprint
from marshmallow import Schema, fields

from schemas.message_schema import worded_list
from schemas.request import Model
from schemas.suggested import suggested
from schemas.summary import (
    PassengerTotals,
    Units,
    frozen_parts,
    passenger_totals,
    request_warnings,
    units,
)
from schemas.value_schema import about, schema_of
from service.backend import backend
from service.bodies import REQUEST_BODY, opened_request
from service.problems import may_refuse
from service.queries import query_warnings

blueprint = Blueprint("requests", __name__, url_prefix="/v1", description="Preparing a request.")


class SummarySchema(Schema):
    model = fields.Enum(Model, by_value=True, **about("The model that a job would solve."))
    plain_name = fields.String(allow_none=True, **about("Without an import's remark on flows."))
    lines = fields.Integer(required=True)
    directions = fields.Integer(required=True)
    stations = fields.Integer(required=True)
    transfers = fields.Integer(required=True)
    passengers = fields.Nested(schema_of(PassengerTotals, "Demand"), required=True)
    timed = fields.Boolean(**about("Every direction has times."))
    units = fields.Nested(schema_of(Units), **about("What each model would count, if anything."))
    frozen = fields.List(fields.String(), **about("Pointers to frozen lines and directions."))
    warnings = fields.List(fields.String(), **about("What is probably not meant."))
    warning_details = worded_list("Each of warnings.", "warnings")
    import_notes = worded_list("Those in the request's metadata.")
    suggested = fields.Dict(**about("A merge patch: the recommended settings that it lacks."))
    suggested_for_journeys = fields.Dict(**about("The same, were its model set to journeys."))


@blueprint.route("/validate", methods=["POST"])
@may_refuse(400, 401, 403, 408, 413, 422, 503)
@blueprint.doc(requestBody=REQUEST_BODY)
@blueprint.response(200, SummarySchema)
def validate() -> dict[str, Any]:
    """Check a request as a submit would, describe it, and suggest the settings that it lacks."""
    with opened_request() as (document, request):
        caps, counted = backend().caps, units(request)
        for_journeys = counted.journeys and suggested(document, request, caps, Model.JOURNEYS)
        return {
            "model": request.options.model,
            "plain_name": request.plain_name,
            "lines": len({train.line for train in request.all_trains}),
            "directions": len(request.trains),
            "stations": len(request.stations),
            "transfers": len(request.transfers),
            "passengers": passenger_totals(request),
            "timed": request.timed,
            "units": counted,
            "frozen": [*frozen_parts(document, request)],
            "warnings": query_warnings() + request_warnings(request),
            "import_notes": request.import_notes,
            "suggested": suggested(document, request, caps),
            "suggested_for_journeys": for_journeys or {},
        }
