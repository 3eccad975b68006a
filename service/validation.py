"""/v1/validate: checking a request, without queueing anything."""

from typing import Any

from marshmallow import Schema, fields

from schemas import summary
from schemas.message_schema import worded_list
from schemas.request import Model
from schemas.suggested import suggested
from schemas.value_schema import about, schema_of
from service.backend import backend
from service.bodies import REQUEST_BODY, opened_request
from service.queries import query_warnings
from service.routes import ABOUT_A_BODY, ApiRoutes

routes = ApiRoutes("requests", __name__, url_prefix="/v1", description="Preparing a request.")


class SummarySchema(Schema):
    model = fields.Enum(Model, by_value=True, **about("The model that a job would solve."))
    plain_name = fields.String(allow_none=True, **about("Without an import's remark on flows."))
    lines = fields.Integer(required=True)
    directions = fields.Integer(required=True)
    stations = fields.Integer(required=True)
    transfers = fields.Integer(required=True)
    passengers = fields.Nested(schema_of(summary.PassengerTotals, "Demand"), required=True)
    timed = fields.Boolean(**about("Every direction has times."))
    units = fields.Nested(
        schema_of(summary.Units), **about("What each model would count, if anything.")
    )
    frozen = fields.List(fields.String(), **about("Pointers to frozen lines and directions."))
    warnings = fields.List(fields.String(), **about("What is probably not meant."))
    warning_details = worded_list("Each of warnings.", "warnings")
    import_notes = worded_list("Those in the request's metadata.")
    suggested = fields.Dict(**about("A merge patch: the recommended settings that it lacks."))
    suggested_for_journeys = fields.Dict(**about("The same, were its model set to journeys."))


@routes.serves("POST /validate", SummarySchema, ABOUT_A_BODY, requestBody=REQUEST_BODY)
def validate_request() -> dict[str, Any]:
    """Check a request as a submit would, describe it, and suggest the settings that it lacks."""
    with opened_request() as (document, request):
        caps, counted = backend().caps, summary.units(request)
        for_journeys = counted.journeys and suggested(document, request, caps, Model.JOURNEYS)
        return {
            "model": request.options.model,
            "plain_name": request.plain_name,
            "lines": len({train.line for train in request.all_trains}),
            "directions": len(request.trains),
            "stations": len(request.stations),
            "transfers": len(request.transfers),
            "passengers": summary.passenger_totals(request),
            "timed": request.timed,
            "units": counted,
            "frozen": [*summary.frozen_parts(document, request)],
            "warnings": query_warnings() + summary.request_warnings(request),
            "import_notes": request.import_notes,
            "suggested": suggested(document, request, caps),
            "suggested_for_journeys": for_journeys or {},
        }
