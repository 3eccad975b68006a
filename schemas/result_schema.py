"""The result as JSON, and back."""

from typing import Any

from marshmallow import fields

from schemas.fields import ResultTime
from schemas.message_schema import detail_fields, list_fields
from schemas.request import IMPORT_DETAILS, IMPORT_NOTES, Limits
from schemas.result import Journeys, Result, Violation
from schemas.value_schema import Count, about, schema_of

schema_of(
    Limits,
    "TrainLimits",
    latest_arrival={"latest_arrival": ResultTime(**about("Curfew", required=False, type="string"))},
    **{
        name: {name: fields.Integer(required=True)}
        for name in ("max_advance_s", "max_delay_s", "max_hold_s")
    },
)
_RANGE = "The least and the most gain under share, share_low and share_high. Null without those."
_gain_range = fields.List(Count(), allow_none=True, **about(_RANGE, required=False))
schema_of(Journeys, gain_range={"gain_range": _gain_range})
schema_of(Violation, message=detail_fields())
ResultSchema = schema_of(
    Result,
    warnings=list_fields("warnings", "warning_details", "What the solve warns of."),
    import_notes=list_fields(IMPORT_NOTES, IMPORT_DETAILS, "What the import assumed.", False),
)


def dump_result(value: Result) -> dict[str, Any]:
    return ResultSchema().dump(value)


def load_result(document: dict[str, Any]) -> Result:
    value: Result = ResultSchema().load(document)
    return value
