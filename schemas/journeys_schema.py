"""What a result says of whole journeys, as JSON and back."""

from typing import Any

from marshmallow import ValidationError, fields

from schemas import result
from schemas.value_schema import Count, ValueSchema, about


class _Seconds(fields.Field[result.Matrix]):
    """A matrix can have millions of cells, so none goes through a field of its own."""

    def __init__(self, description: str) -> None:
        row = {"type": "array", "items": {"type": ["integer", "null"]}}
        super().__init__(**about(description, type="array", items=row))

    def _serialize(self, value: Any, *_: Any, **__: Any) -> list[list[int | None]]:
        return list(map(list, value))

    def _deserialize(self, value: Any, *_: Any, **__: Any) -> result.Matrix:
        if not isinstance(value, list) or not all(
            isinstance(row, list)
            and len(row) == len(value)
            and set(map(type, row)) <= {int, type(None)}
            for row in value
        ):
            raise ValidationError("Must be a square matrix of seconds or null.")
        return tuple(map(tuple, value))


class LatestDeparturesSchema(ValueSchema):
    value_type = result.LatestDepartures
    stations = fields.List(fields.String(), **about("The order of rows and columns."))
    today = _Seconds("By origin and destination: seconds since midnight, or null for no journey.")
    plan = _Seconds("The same in the plan.")


class BrokenChangeSchema(ValueSchema):
    value_type = result.BrokenChange
    station = fields.String(required=True)
    from_line = fields.String(required=True)
    from_train = fields.String(required=True)
    to_station = fields.String(required=True)
    to_line = fields.String(required=True)
    to_train = fields.String(required=True)
    missed_by_s = fields.Integer(required=True)


class EarlierJourneySchema(ValueSchema):
    value_type = result.EarlierJourney
    origin = fields.String(required=True)
    destination = fields.String(required=True)
    riders_lost = Count(required=True)
    today = fields.Integer(**about("The latest departure, in seconds since midnight."))
    plan = fields.Integer(allow_none=True, **about("Null if no journey is left."))
    broken = fields.Nested(
        BrokenChangeSchema,
        **about("The change of today's journey that the plan misses, if any.", required=False),
    )


class JourneysSchema(ValueSchema):
    value_type = result.Journeys
    total = Count(**about("All riders."))
    current = Count(**about("Those who get home today."))
    home = Count(**about("Those who get home in the plan."))
    pairs = fields.Integer(**about("Pairs of stations with demand."))
    pairs_better = fields.Integer(**about("Of those, with a later latest departure."))
    pairs_worse = fields.Integer(**about("With an earlier one, or none any more."))
    mean_later_s = fields.Float(**about("By demand, over the pairs served both today and then."))
    riders_gained = Count(**about("On the pairs that are better off."))
    riders_lost = Count(**about("On the pairs that are worse off."))
    even_demand = fields.Boolean(**about("Demand is alike for all pairs: it counts no people."))
    earlier = fields.List(
        fields.Nested(EarlierJourneySchema), **about("The 200 pairs that lose the most riders.")
    )
