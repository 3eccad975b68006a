"""What can be said of a valid request without solving it."""

from collections import Counter
from dataclasses import dataclass
from statistics import median
from typing import Annotated

from schemas.clock import HOUR_S
from schemas.messages import Message, Notes
from schemas.request import Algorithm, Model, Options, Request

_LONG_BEFORE_S = 6 * HOUR_S
_PAPER_PARAMETERS = ("population", "crossover_rate", "theta", "mutation_start", "mutation_end")


@dataclass(frozen=True, slots=True)
class Demand:
    total: Annotated[float, "On all transfers."]
    current: Annotated[float | None, "With times: connected by today's timetable."] = None


@dataclass(frozen=True, slots=True)
class Summary:
    model: Annotated[Model, "The model that a job would solve."]
    lines: int
    directions: int
    stations: int
    transfers: int
    passengers: Demand
    warnings: tuple[Message, ...]


def summarise(request: Request) -> Summary:
    return Summary(
        model=request.options.model,
        lines=len({train.line for train in request.all_trains}),
        directions=len(request.trains),
        stations=len(request.stations),
        transfers=len(request.transfers),
        passengers=_passengers(request),
        warnings=request_warnings(request),
    )


def _passengers(request: Request) -> Demand:
    """How many riders get home today takes routing, which is left to the solve."""
    if request.options.model is Model.JOURNEYS:
        return Demand(request.total_riders, None)
    return Demand(request.total_passengers, request.current_passengers if request.timed else None)


def request_warnings(request: Request) -> tuple[Message, ...]:
    """What is allowed, but probably not what the caller meant."""
    options, warnings = request.options, Notes()
    if options.model is Model.JOURNEYS:
        _check_demand(request, warnings)
    elif not request.transfers:
        warnings.add("no_transfers")
    rows = Counter((transfer.feeder, transfer.receiver) for transfer in request.transfers)
    if repeated := sum(count > 1 for count in rows.values()):
        warnings.add("repeated_transfers", count=repeated)
    untimed = [train.label for train in request.trains if not train.arrivals]
    if 0 < len(untimed) < len(request.trains):
        warnings.add("times_not_used", train=untimed[0])
    if request.timed:
        long_before = median(train.departures[0] for train in request.trains) - _LONG_BEFORE_S
        if early := [each.label for each in request.trains if each.arrivals[-1] < long_before]:
            warnings.add("long_before_the_others", trains=early)
    if options.keep_current and options.model is Model.SCHEME:
        warnings.add("keep_current_not_used")
    searches_journeys = options.model is Model.JOURNEYS and options.algorithm is not Algorithm.CHECK
    if options.tradeoff and not searches_journeys:
        warnings.add("tradeoff_not_used")
    if options.algorithm is Algorithm.CHECK and request.proposal is None:
        warnings.add("no_proposal")
    if unknown := _unknown_platforms(request):
        warnings.add("unknown_platforms", platforms=unknown)
    defaults = Options(options.model)
    tuned = [key for key in _PAPER_PARAMETERS if getattr(options, key) != getattr(defaults, key)]
    if tuned and options.algorithm is not Algorithm.PAPER:
        warnings.add("paper_settings_not_used", settings=tuned)
    return tuple(warnings)


def _check_demand(request: Request, warnings: Notes) -> None:
    until = max(period.until for block in request.demand for period in block.periods)
    if not request.total_riders:
        warnings.add("no_riders")
    elif until <= min(train.departures[0] + train.earliest_shift_s for train in request.trains):
        warnings.add("demand_ends_early", until=until)


def _unknown_platforms(request: Request) -> list[Message]:
    named = {
        (station, platform)
        for walk in request.walks
        for station, platform in (
            (walk.station, walk.from_platform),
            (walk.to_station, walk.to_platform),
        )
        if platform is not None
    }
    for train in request.all_trains if named else ():
        named.difference_update(zip(train.stations, train.platforms, strict=False))
    return [Message("platform_of", station=at, platform=platform) for at, platform in sorted(named)]
