"""What can be said of a valid request without solving it."""

from collections import Counter
from dataclasses import dataclass
from statistics import median

from schemas.clock import HOUR_S
from schemas.faults import listed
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
        lines=len({train.line for train in request.trains}),
        directions=len(request.trains),
        stations=len({station for train in request.trains for station in train.stations}),
        transfers=len(request.transfers),
        passengers=Demand(
            request.total_passengers, request.current_passengers if request.timed else None
        ),
        warnings=request_warnings(request),
    )


def request_warnings(request: Request) -> tuple[str, ...]:
    """What is allowed, but probably not what the caller meant."""
    options, warnings = request.options, []
    if not request.transfers:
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
        warnings.append("keep_current applies to the timetable model only, and is not used.")
    defaults = Options(options.model)
    tuned = [key for key in _PAPER_PARAMETERS if getattr(options, key) != getattr(defaults, key)]
    if tuned and options.algorithm is not Algorithm.PAPER:
        warnings.append(f'Only the "paper" algorithm uses {", ".join(tuned)}.')
    return tuple(warnings)
