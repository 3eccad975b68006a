"""The result as JSON, and back."""

from typing import Any

from marshmallow import fields

from schemas import result
from schemas.fields import ResultTime
from schemas.journeys_schema import JourneysSchema, LatestDeparturesSchema
from schemas.request import Algorithm, Limits, Model
from schemas.value_schema import Count, ValueSchema, about


class ProgressSchema(ValueSchema):
    value_type = result.Progress
    connected = Count(**about("Passengers in the best plan so far."))
    upper_bound = Count(**about("No plan connects more."))
    seconds = fields.Float(**about("Solving time so far."))
    generation = fields.Integer(**about("Generations so far."))
    current = Count(**about("With times: today's figure.", required=False))


class PassengersSchema(ValueSchema):
    value_type = result.Passengers
    total = Count(**about("On all transfers; in the journeys model, all riders."))
    connected = Count(**about("On the transfers that the plan makes; or riders who get home."))
    upper_bound = Count(**about("Proven: no plan connects more."))
    current = Count(**about("With times: connected by today's timetable.", required=False))


class TransferOutcomeSchema(ValueSchema):
    value_type = result.TransferOutcome
    station = fields.String(required=True)
    from_line = fields.String(required=True)
    from_direction = fields.String(required=True)
    to_station = fields.String(required=True)
    to_line = fields.String(required=True)
    to_direction = fields.String(required=True)
    passengers = Count(required=True)
    walk_s = fields.Integer(required=True)
    required = fields.Boolean(required=True)
    connected = fields.Boolean(**about("The plan makes this transfer."))
    slack_s = fields.Integer(**about("With times: departure - arrival - walk.", required=False))
    connected_now = fields.Boolean(**about("With times: it connects today.", required=False))


class OrderedCallSchema(ValueSchema):
    value_type = result.OrderedCall
    line = fields.String(required=True)
    direction = fields.String(required=True)
    station = fields.String(required=True)
    call = fields.Integer(**about("Counts the direction's stops from 0."))


class PlannedStopSchema(ValueSchema):
    value_type = result.PlannedStop
    station = fields.String(required=True)
    arrival = ResultTime(**about("HH:MM:SS, with hours past 24.", type="string"))
    departure = ResultTime(**about("HH:MM:SS, with hours past 24.", type="string"))
    shift_s = fields.Integer(**about("The departure against today's; negative is earlier."))
    hold_s = fields.Integer(**about("How much longer than today the train stands here."))


class TrainLimitsSchema(ValueSchema):
    value_type = Limits
    max_advance_s = fields.Integer(required=True)
    max_delay_s = fields.Integer(required=True)
    max_hold_s = fields.Integer(required=True)
    step_s = fields.Integer()
    latest_arrival = ResultTime(**about("The curfew, if any.", required=False, type="string"))


class PlannedTrainSchema(ValueSchema):
    value_type = result.PlannedTrain
    line = fields.String(required=True)
    direction = fields.String(required=True)
    shift_s = fields.Integer(**about("The first departure against today's; negative is earlier."))
    max_shift_s = fields.Integer(**about("The furthest that any time moves, either way."))
    hold_s = fields.Integer(**about("The holds at all stops together."))
    limits = fields.Nested(TrainLimitsSchema, **about("The request's, for this train."))
    metadata = fields.Dict(**about("The direction's own.", required=False))
    makes_room = fields.Boolean(
        **about("True if it moves only to keep clear of another train.", required=False)
    )
    stops = fields.List(fields.Nested(PlannedStopSchema), required=True)


class ChangesSchema(ValueSchema):
    value_type = result.Changes
    trains_moved = fields.Integer(**about("Trains with any time changed."))
    max_shift_s = fields.Integer(**about("The largest of the trains' max_shift_s."))
    total_shift_s = fields.Integer(**about("The sum of the trains' max_shift_s."))
    gained = fields.List(fields.Integer(), **about("Rows of transfers: missed today, now made."))
    lost = fields.List(fields.Integer(), **about("Rows of transfers: made today, now missed."))
    passengers_gained = Count(required=True)
    passengers_lost = Count(required=True)
    total_delay_s = fields.Integer(
        **about("How much later the trains reach their last stops, in sum.", required=False)
    )


class SettingsSchema(ValueSchema):
    value_type = result.Settings
    keep_current = fields.Boolean(required=True)
    margin_s = fields.Integer(required=True)
    min_headway_s = fields.Integer(required=True)
    min_turnaround_s = fields.Integer(required=True)
    max_total_delay_s = fields.Integer()


class ProposedTrainSchema(ValueSchema):
    value_type = result.ProposedTrain
    line = fields.String(required=True)
    direction = fields.String(required=True)
    shift_s = fields.Integer(**about("The first departure against today's."))
    stops = fields.List(fields.Nested(PlannedStopSchema), **about("If held.", required=False))


class TradeoffPointSchema(ValueSchema):
    value_type = result.TradeoffPoint
    total_delay_s = fields.Integer(**about("What this plan spends."))
    connected = Count(**about("The riders that it gets home."))
    proposal = fields.List(
        fields.Nested(ProposedTrainSchema), **about("Its moved trains, as a request takes them.")
    )


class TrainNameSchema(ValueSchema):
    value_type = result.TrainName
    line = fields.String(required=True)
    direction = fields.String(**about("The id of a direction or of a fixed train."))


class ViolationSchema(ValueSchema):
    value_type = result.Violation
    rule = fields.Enum(result.Rule, by_value=True, required=True)
    trains = fields.List(fields.Nested(TrainNameSchema), required=True)
    station = fields.String(allow_none=True, **about("Where it is worst; null for the budget."))
    detail = fields.String(required=True)


class ConvergencePointSchema(ValueSchema):
    value_type = result.ConvergencePoint
    seconds = fields.Float(required=True)
    generation = fields.Integer(required=True)
    best = Count(**about("Passengers in the best plan so far."))
    upper_bound = Count(**about("The bound at that moment."))
    mean = Count(**about("The population's mean, once there is one.", required=False))


class ResultSchema(ValueSchema):
    value_type = result.Result
    name = fields.String(**about("The request's name.", required=False))
    model = fields.Enum(Model, by_value=True, required=True)
    algorithm = fields.Enum(Algorithm, by_value=True, required=True)
    seed = fields.Integer(required=True)
    seconds = fields.Float(**about("Wall time of the solve."))
    passengers = fields.Nested(PassengersSchema, required=True)
    optimal = fields.Boolean(**about("True exactly when upper_bound equals connected."))
    stop_reason = fields.Enum(result.StopReason, by_value=True, required=True)
    warnings = fields.List(fields.String(), required=True)
    import_notes = fields.List(
        fields.String(),
        **about("From the request's metadata: what its import assumed.", required=False),
    )
    changes = fields.Nested(ChangesSchema, **about("With times: against today.", required=False))
    settings = fields.Nested(SettingsSchema, **about("With times: as asked.", required=False))
    violations = fields.List(
        fields.Nested(ViolationSchema), **about("check: what the plan breaks.", required=False)
    )
    journeys = fields.Nested(JourneysSchema, **about("With demand.", required=False))
    tradeoff = fields.List(
        fields.Nested(TradeoffPointSchema),
        **about("If asked for: the best plans found for other budgets.", required=False),
    )
    transfers = fields.List(
        fields.Nested(TransferOutcomeSchema), **about("The request's rows, in their order.")
    )
    order = fields.List(
        fields.Nested(OrderedCallSchema),
        **about("Scheme: the calls that have a transfer, first to last.", required=False),
    )
    chromosome = fields.List(
        fields.Integer(),
        **about("Scheme: the order as the request's directions, from 1.", required=False),
    )
    timetable = fields.List(
        fields.Nested(PlannedTrainSchema), **about("With times: every train.", required=False)
    )
    convergence = fields.List(
        fields.Nested(ConvergencePointSchema), **about("1,000 points at most.")
    )
    latest_departures = fields.Nested(
        LatestDeparturesSchema, **about("With demand.", required=False)
    )


def dump_result(value: result.Result) -> dict[str, Any]:
    document: dict[str, Any] = ResultSchema().dump(value)
    return document


def load_result(document: dict[str, Any]) -> result.Result:
    value: result.Result = ResultSchema().load(document)
    return value
