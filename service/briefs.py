"""/v1/jobs/{id}/brief: what the report says first, for a client to show in the same words."""

from typing import Any

from marshmallow import Schema, fields

from formats.results.parts import open_result
from report import answer
from report.tradeoff import plot_tradeoff
from report.wording import duration, signed
from schemas.message_schema import worded_list
from schemas.request import Model
from schemas.result import Result
from schemas.value_schema import about
from service.crowds import Work, heavy_work
from service.routes import ABOUT_A_RESULT, ApiRoutes
from service.stored import open_request, stored

routes = ApiRoutes("briefs", __name__, url_prefix="/v1/jobs", description="A plan in a few words.")


class BudgetSchema(Schema):
    cost = fields.String(required=True)
    gain = fields.String(**about("In the curve's measure."))


class CurveSchema(Schema):
    measure = fields.String(required=True)
    points = fields.List(fields.Nested(BudgetSchema), **about("One for each of tradeoff[]."))


class BriefSchema(Schema):
    headline = fields.String(**about("What the plan achieves, in a sentence."))
    verdict = fields.String(**about("How good it is proven to be, or whether it keeps the rules."))
    mean_later = fields.String(
        allow_none=True, **about("For journeys with even demand: the gain on the latest departure.")
    )
    violations = worded_list("The rules that a checked plan breaks.")
    curve = fields.Nested(CurveSchema, allow_none=True, required=True)


@routes.serves("GET /<job_id>/brief", BriefSchema, ABOUT_A_RESULT)
def get_brief(job_id: str) -> dict[str, Any]:
    """The report's headline, verdict and curve, as text."""
    plan = stored("result", job_id)
    with heavy_work(Work.DOWNLOAD, plan.size):
        result = open_result(plan.whole())
    journeys = result.journeys if result.model is Model.JOURNEYS else None
    is_even = journeys and journeys.even_demand
    return {
        "headline": answer.answer(result),
        "verdict": answer.verdict(result),
        "mean_later": signed(journeys.mean_later_s, duration) if journeys and is_even else None,
        "violations": [each.message for each in result.violations or ()],
        "curve": _curve(job_id, result) if result.tradeoff else None,
    }


def _curve(job_id: str, result: Result) -> dict[str, Any] | None:
    asked = stored("request", job_id)
    with heavy_work(Work.DOWNLOAD, asked.size):
        plot = plot_tradeoff(result, open_request(asked))
    return plot and {"measure": plot.title, "points": [each._asdict() for each in plot.points]}
