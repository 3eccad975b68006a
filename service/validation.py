"""/v1/validate: checking a request, without queueing anything."""

from dataclasses import replace

from flask_smorest import Blueprint

from schemas.summary import Summary, summarise
from service.bodies import REQUEST_BODY, opened_request
from service.problems import may_refuse
from service.queries import query_warnings
from service.replies import SummarySchema

blueprint = Blueprint("requests", __name__, url_prefix="/v1", description="Preparing a request.")


@blueprint.route("/validate", methods=["POST"])
@may_refuse(400, 401, 403, 408, 413, 422, 503)
@blueprint.doc(requestBody=REQUEST_BODY)
@blueprint.response(200, SummarySchema)
def validate() -> Summary:
    """Check a request as a submit would, and describe it."""
    with opened_request() as (_, request):
        summary = summarise(request)
    return replace(summary, warnings=query_warnings() + summary.warnings)
