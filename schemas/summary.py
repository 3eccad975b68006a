"""What can be said of a valid request without solving it."""

from collections import Counter
from dataclasses import dataclass
from statistics import median

from schemas.clock import HOUR_S, format_time
from schemas.faults import listed, quote
from schemas.request import Algorithm, Model, Options, Request

_LONG_BEFORE_S = 6 * HOUR_S
_PAPER_PARAMETERS = ("population", "crossover_rate", "theta", "mutation_start", "mutation_end")


@dataclass(frozen=True, slots=True)
class Demand:
    total: float
    current: float | None


@dataclass(frozen=True, slots=True)
class Summary:
    model: Model
    lines: int
    directions: int
    stations: int
    transfers: int
    passengers: Demand
    warnings: tuple[str, ...]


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


def request_warnings(request: Request) -> tuple[str, ...]:
    """What is allowed, but probably not what the caller meant."""
    options, warnings = request.options, []
    if options.model is Model.JOURNEYS:
        warnings += _journey_warnings(request)
    elif not request.transfers:
        warnings.append("The request has no transfers, so there is nothing to connect.")
    rows = Counter((transfer.feeder, transfer.receiver) for transfer in request.transfers)
    if repeated := sum(count > 1 for count in rows.values()):
        warnings.append(f"Transfers with more than one row: {repeated}. Each row counts.")
    untimed = [train.label for train in request.trains if not train.arrivals]
    if 0 < len(untimed) < len(request.trains):
        warnings.append(f"{untimed[0]} has no times, so the other directions' times are not used.")
    if request.timed:
        night = median(train.departures[0] for train in request.trains)
        if early := [
            each.label for each in request.trains if each.arrivals[-1] < night - _LONG_BEFORE_S
        ]:
            warnings.append(
                f"Check the times of {listed(early)}: over 6 h before most last trains."
            )
    if options.keep_current and options.model is Model.SCHEME:
        warnings.append("keep_current does not apply to the scheme, and is not used.")
    searches_journeys = options.model is Model.JOURNEYS and options.algorithm is not Algorithm.CHECK
    if options.tradeoff and not searches_journeys:
        warnings.append("tradeoff applies to a search of the journeys model only, and is not used.")
    if options.algorithm is Algorithm.CHECK and request.proposal is None:
        warnings.append("There is no proposal, so today's timetable is checked.")
    if unknown := _unknown_platforms(request):
        warnings.append(f"No train calls at {listed(unknown)}, so those walks are not used.")
    defaults = Options(options.model)
    tuned = [key for key in _PAPER_PARAMETERS if getattr(options, key) != getattr(defaults, key)]
    if tuned and options.algorithm is not Algorithm.PAPER:
        warnings.append(f'Only the "paper" algorithm uses {", ".join(tuned)}.')
    return tuple(warnings)


def _journey_warnings(request: Request) -> list[str]:
    if not request.total_riders:
        return ["The demand has no riders, so there is nobody to get home."]
    until = max(period.until for block in request.demand for period in block.periods)
    movable = min(train.departures[0] + train.earliest_shift_s for train in request.trains)
    if until > movable:
        return []
    return [f"The demand ends at {format_time(until)}, before any train that may move has left."]


def _unknown_platforms(request: Request) -> list[str]:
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
    return [f"platform {quote(platform)} of {station}" for station, platform in sorted(named)]
