"""/v1/jobs/{id}/journey: one pair's latest journey, for a journey planner or a station's staff."""

from functools import lru_cache

from flask import request
from marshmallow import fields

from formats.results.parts import open_result
from schemas.faults import Faults, pointer
from schemas.journey import Leg, PairJourneys
from schemas.travel.guide import Guide
from schemas.value_schema import about, schema_of
from service.backend import backend
from service.crowds import Work, heavy_work
from service.problems import refusal
from service.routes import ABOUT_A_RESULT, TEXT, ApiRoutes
from service.stored import existing, open_request, stored

routes = ApiRoutes("journeys", __name__, url_prefix="/v1/jobs", description="Routes for riders.")

_ENDS = {"from": "origin", "to": "destination"}
_ABOUT = "A station, as the request spells it."
_QUERY = [
    {"name": name, "in": "query", "required": True, "description": _ABOUT, "schema": TEXT}
    for name in _ENDS
]
# "from" is a keyword, so the values cannot have the JSON's names.
_RENAMED = {
    attribute: {name: fields.String(attribute=attribute, **about(_ABOUT))}
    for name, attribute in _ENDS.items()
}
schema_of(Leg, **_RENAMED)
PairJourneysSchema = schema_of(PairJourneys, **_RENAMED)


@routes.serves(
    "GET /<job_id>/journey", PairJourneysSchema, (*ABOUT_A_RESULT, 422), parameters=_QUERY
)
def get_journey(job_id: str) -> PairJourneys:
    """A pair's latest journey, today and in the plan. It needs demand."""
    existing(backend().store.job(job_id))
    guide, faults = _guide(job_id), Faults()
    for name in _ENDS:
        if len(request.args.getlist(name)) != 1:
            faults.add(pointer(name), "station_not_once", name=name)
    faults.raise_any()
    return guide.between(request.args["from"], request.args["to"])


@lru_cache(maxsize=2)
def _guide(job_id: str) -> Guide:
    """A result never changes, and callers ask for many pairs. Reading it is most of the work."""
    plan, asked = stored("result", job_id), stored("request", job_id)
    with heavy_work(Work.DOWNLOAD, plan.size + asked.size):
        planned, result = open_request(asked), open_result(plan.whole())
        if result.latest_departures is None:
            raise refusal(409, "no_latest_departures")
        return Guide.of(result, planned)
