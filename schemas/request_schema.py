"""The shape of a request. What the fields mean together is checked in `schemas.load`."""

from schemas.clock import DAY_S
from schemas.fields import (
    Choice,
    Flag,
    Metadata,
    Name,
    Number,
    Text,
    Time,
    Whole,
)
from schemas.request import Algorithm, Model
from schemas.structures import Part, Rows, StrictSchema

MOST_PASSENGERS = 10**12
MOST_THREADS = 64


class LimitsSchema(StrictSchema):
    max_advance_s = Whole("How much earlier than today any time may be. Default 0.")
    max_delay_s = Whole("How much later than today any time may be. Default 900.")
    max_hold_s = Whole("How much longer than today a train may stand at one stop. Default 0.")


class StopSchema(StrictSchema):
    station = Name("The station.")
    arrival = Time("HH:MM or HH:MM:SS; hours may pass 24. Default: the departure.")
    departure = Time("HH:MM or HH:MM:SS; hours may pass 24. Default: the arrival.")


class DirectionSchema(StrictSchema):
    id = Name("Unique within the line.")
    stations = Rows(Name("A station."), "The stations in calling order, without times.")
    stops = Rows(StopSchema, "The stops in calling order, with times.")
    limits = Part(LimitsSchema, "Overrides the request's limits, key by key.")


class LineSchema(StrictSchema):
    id = Name("Unique within the request.")
    stations = Rows(Name("A station."), 'Short form: direction "up" as listed, "down" reversed.')
    directions = Rows(DirectionSchema, "Long form: one entry for each last train.")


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


class OptionsSchema(StrictSchema):
    model = Choice(Model, "Default: timetable if every direction has times, else scheme.")
    algorithm = Choice(
        Algorithm, "auto (default): GA plus proof. ga: GA alone. paper: as published."
    )
    time_limit_s = Number("Wall time of the solve. Default 10.", above_zero=True)
    seed = Whole("Seeds every random choice. Default 0.", most=2**64 - 1)
    generations = Whole("Stop after this many. Default: none; paper 160.", least=1, most=10**9)
    threads = Whole("The most cores the solve may use. Default 2.", least=1, most=MOST_THREADS)
    keep_current = Flag("Timetable model: keep every transfer that connects today. Default false.")
    population = Whole("paper: chromosomes in a generation. Default 100.", least=2)
    crossover_rate = Number("paper: chance that two parents cross. Default 0.95.", most=1)
    theta = Number("paper: selection pressure. Default 0.02.", most=1, above_zero=True)
    mutation_start = Number("paper: mutation rate at the start. Default 0.0001.", most=1)
    mutation_end = Number("paper: mutation rate at the end. Default 0.1.", most=1)


class RequestSchema(StrictSchema):
    name = Text("Any text; shown on the job and the report.")
    metadata = Metadata("Any JSON object of the caller's; echoed on the job.")
    lines = Rows(LineSchema, "The network.", required=True)
    transfers = Rows(TransferSchema, "The flows between last trains.", may_be_empty=True)
    default_walk_s = Whole("The walk of a transfer that gives none. Default 180.", most=DAY_S)
    limits = Part(LimitsSchema, "How far trains may move.")
    options = Part(OptionsSchema, "What to solve, and how.")
