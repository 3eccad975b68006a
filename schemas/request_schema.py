"""The shape of a request. What the fields mean together is checked in `schemas.load`."""

from schemas.clock import DAY_S, HOUR_S
from schemas.fields import Choice, Flag, FreeText, Metadata, Name, Number, Time, Whole
from schemas.lateness import LEVELS
from schemas.request import Algorithm, Model
from schemas.structures import NameOrPart, NumberOrMatrix, Part, Rows, StrictSchema

MOST_PASSENGERS = 10**12
MOST_THREADS = 64
_MOST_SHARE = 10**6
_MOST_BUDGET_S = 10**9
_MOST_COST = 10**6


class LimitsSchema(StrictSchema):
    max_advance_s = Whole("How much earlier than today any time may be. Default 0.")
    max_delay_s = Whole("How much later than today any time may be. Default 900.")
    max_hold_s = Whole("How much longer than today a train may stand at one stop. Default 0.")
    step_s = Whole("Every shift and hold is a multiple of this. Default 1.", least=1, most=DAY_S)
    latest_arrival = Time("A curfew: the train reaches its last stop by this time. Default: none.")
    max_gap_s = Whole(
        "The longest after the line's previous departure for the same next station that a train "
        "may leave, unless today's gap is longer. Default: none.",
        most=DAY_S,
    )
    may_cancel = Flag("Journeys: the plan may leave the train out. Default false.")
    cost = Number(
        "Journeys: what each of the train's seconds counts for in the budget. Default 1.",
        most=_MOST_COST,
        above_zero=True,
    )


class LateRunningSchema(StrictSchema):
    start_s = Number("The mean lateness at a train's first stop.", most=HOUR_S, required=True)
    hop_s = Number("The deviation of its change on each hop.", most=HOUR_S, required=True)
    incident_chance = Number("Of an incident on each hop.", most=1, required=True)
    incident_s = Number("The mean loss in an incident.", most=HOUR_S, required=True)


class _CallSchema(StrictSchema):
    station = Name("The station.")
    arrival = Time("HH:MM or HH:MM:SS; hours may pass 24. Default: the departure.")
    departure = Time("HH:MM or HH:MM:SS; hours may pass 24. Default: the arrival.")


class StopSchema(_CallSchema):
    platform = Name("Calls at one station and platform share a track.", required=False)
    board = Flag("False where riders on a journey may not board. Default true.")
    alight = Flag("False where riders on a journey may not alight. Default true.")


class FollowsSchema(StrictSchema):
    line = Name("The line of the vehicle's previous run.")
    train = Name("That run: the id of a direction or of a fixed train.")
    through = Flag("The same train runs on, with its riders aboard. Default false.")


class DirectionSchema(StrictSchema):
    id = Name("Unique within the line.")
    stations = Rows(Name("A station."), "The stations in calling order, without times.")
    stops = Rows(StopSchema, "The stops in calling order, with times.")
    limits = Part(LimitsSchema, "Overrides the line's and the request's limits, key by key.")
    follows = Part(FollowsSchema, "The vehicle's previous run.")
    extra = Flag("Journeys: it does not run today, and the plan may add it. Default false.")
    metadata = Metadata("Any JSON object of the caller's; echoed in the result.")


class FixedTrainSchema(StrictSchema):
    id = Name("Unique within the line, directions included.")
    stops = Rows(StopSchema, "The stops in calling order, with times.", required=True)
    follows = Part(FollowsSchema, "The vehicle's previous run.")
    metadata = Metadata("Any JSON object of the caller's.")


class LineSchema(StrictSchema):
    id = Name("Unique within the request.")
    stations = Rows(Name("A station."), 'Short form: direction "up" as listed, "down" reversed.')
    directions = Rows(DirectionSchema, "Long form: the trains that may move.", may_be_empty=True)
    fixed_trains = Rows(FixedTrainSchema, "The evening's other trains.", may_be_empty=True)
    limits = Part(LimitsSchema, "Overrides the request's limits, key by key.")
    late_running = NameOrPart(LEVELS, LateRunningSchema, "Overrides the request's.")


class TransferSchema(StrictSchema):
    station = Name("Where riders leave the feeder.")
    to_station = Name("Where they board, if its name differs. Default: station.", required=False)
    from_line = Name("The feeder's line.")
    from_direction = Name("The feeder's direction.")
    to_line = Name("The receiver's line.")
    to_direction = Name("The receiver's direction.")
    passengers = Number("Riders; fractions are allowed.", most=MOST_PASSENGERS, required=True)
    walk_s = Whole("Seconds from arrival to boarding. Default: default_walk_s.", most=DAY_S)
    required = Flag("The plan must make this connection. Default false.")


class WalkSchema(StrictSchema):
    station = Name("Where riders alight.")
    to_station = Name("Where they board. Default: station.", required=False)
    from_line = Name("Default: any.", required=False)
    from_platform = Name("Default: any.", required=False)
    to_line = Name("Default: any.", required=False)
    to_platform = Name("Default: any.", required=False)
    walk_s = Whole("Seconds from arrival to boarding.", most=DAY_S)
    forbidden = Flag("True, in place of walk_s, where riders cannot change.")


class PeriodSchema(StrictSchema):
    until = Time("Its end.", required=True)
    share = Number("Of the block's passengers. Default 1.", most=_MOST_SHARE)
    share_low = Number("The share if demand is low. Default: share.", most=_MOST_SHARE)
    share_high = Number("The share if demand is high. Default: share.", most=_MOST_SHARE)

    class Meta(StrictSchema.Meta):
        include = {"from": Time("Its start.", required=True)}  # noqa: RUF012


class DemandBlockSchema(StrictSchema):
    passengers = NumberOrMatrix(
        "By origin and destination, or one number for every pair.", most=MOST_PASSENGERS
    )
    periods = Rows(PeriodSchema, "When the riders turn up, evenly within each.", required=True)
    stations = Rows(Name("A station."), "The order of the matrix. Default: all, for one number.")


class PlaceSchema(StrictSchema):
    station = Name("The station.")
    lat = Number("Degrees north.", least=-90, most=90, required=True)
    lon = Number("Degrees east.", least=-180, most=180, required=True)


class ProposalStopSchema(_CallSchema):
    ignores_unknown_fields = True


class ProposalTrainSchema(StrictSchema):
    ignores_unknown_fields = True
    line = Name("The train's line.")
    direction = Name("Its direction.")
    shift_s = Whole("Moves the whole run, if there are no stops.", least=-DAY_S, most=DAY_S)
    stops = Rows(ProposalStopSchema, "Every stop, with its new times.")
    runs = Flag("False cancels the train. Default true, which adds an extra.")
    carried_from = Name("The station from which a table's edit was carried on.", required=False)


class OptionsSchema(StrictSchema):
    model = Choice(
        Model,
        "Default: scheme without times, journeys with demand and no transfers, else timetable.",
    )
    algorithm = Choice(
        Algorithm,
        "auto (default): GA plus proof. ga: GA alone. paper: as published. "
        "check: score the proposal.",
    )
    time_limit_s = Number("Wall time of the solve. Default 10.", above_zero=True)
    seed = Whole("Seeds every random choice. Default 0.", most=2**64 - 1)
    generations = Whole("Stop after this many. Default: none; paper 160.", least=1, most=10**9)
    threads = Whole("The most cores the solve may use. Default 2.", least=1, most=MOST_THREADS)
    keep_current = Flag("Keep every latest departure (journeys), or today's transfers (timetable).")
    tradeoff = Flag("Journeys: also find the best plans for other budgets. Default false.")
    robust = Flag("Journeys: seek the most riders home minus stranded on late nights.")
    population = Whole("paper: chromosomes in a generation. Default 100.", least=2)
    crossover_rate = Number("paper: chance that two parents cross. Default 0.95.", most=1)
    theta = Number("paper: selection pressure. Default 0.02.", most=1, above_zero=True)
    mutation_start = Number("paper: mutation rate at the start. Default 0.0001.", most=1)
    mutation_end = Number("paper: mutation rate at the end. Default 0.1.", most=1)


class RequestSchema(StrictSchema):
    name = FreeText("Any text; shown on the job and the report.")
    metadata = Metadata("Any JSON object of the caller's; echoed on the job.")
    lines = Rows(LineSchema, "The network.", required=True)
    transfers = Rows(TransferSchema, "The flows between last trains.", may_be_empty=True)
    walks = Rows(WalkSchema, "How long the changes on a journey take.", may_be_empty=True)
    demand = Rows(DemandBlockSchema, "Who wants to travel; blocks add up.", may_be_empty=True)
    places = Rows(PlaceSchema, "Where the stations are, for the map.", may_be_empty=True)
    default_walk_s = Whole("The walk of a change that has none. Default 180.", most=DAY_S)
    margin_s = Whole("Added to every walk that is not 0 s. Default 0.", most=DAY_S)
    min_headway_s = Whole("Between two trains at one platform. Default 120.", most=DAY_S)
    min_turnaround_s = Whole("Between two runs of one vehicle. Default 180.", most=DAY_S)
    max_total_delay_s = Whole(
        "Journeys: a budget on how much later the trains end, in sum. It may be negative.",
        least=-_MOST_BUDGET_S,
        most=_MOST_BUDGET_S,
    )
    max_trains_changed = Whole(
        "Journeys: the most directions that are moved, added or cancelled. Default: any."
    )
    proposal = Rows(ProposalTrainSchema, "A plan to check, or to start from.", may_be_empty=True)
    limits = Part(LimitsSchema, "How far trains may move.")
    late_running = NameOrPart(LEVELS, LateRunningSchema, "How late trains run. Default ordinary.")
    options = Part(OptionsSchema, "What to solve, and how.")
