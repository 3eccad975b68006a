"""What can be said of a valid request without solving it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from statistics import median
from typing import Annotated, Any

from schemas.clock import HOUR_S
from schemas.faults import pointer
from schemas.messages import Message, Notes
from schemas.request import Algorithm, Model, Options, Request
from schemas.result import Rule
from schemas.separations import separations

_LONG_BEFORE_S = 6 * HOUR_S
_PAPER_PARAMETERS = ("population", "crossover_rate", "theta", "mutation_start", "mutation_end")


class Unit(StrEnum):
    RIDERS = "riders"
    EVEN = "even"
    PASSENGERS = "passengers"
    TRANSFERS = "transfers"


@dataclass(frozen=True, slots=True)
class Units:
    journeys: Annotated[Unit | None, "riders, or even: demand that is alike for all pairs."]
    timetable: Annotated[Unit | None, "passengers, or transfers if each counts 1."]


@dataclass(frozen=True, slots=True)
class PassengerTotals:
    total: Annotated[float, "On all transfers."]
    current: Annotated[float | None, "With times: connected by today's timetable."] = None


def units(request: Request) -> Units:
    journeys = Unit.EVEN if request.even_demand else Unit.RIDERS
    timetable = transfer_unit([transfer.passengers for transfer in request.transfers])
    return Units(
        journeys if request.timed and request.demand else None,
        timetable if request.transfers else None,
    )


def transfer_unit(flows: list[float]) -> Unit:
    """Where several flows are all 1, they are not numbers of people."""
    return Unit.TRANSFERS if len(flows) > 1 and set(flows) == {1} else Unit.PASSENGERS


def frozen_parts(document: Mapping[str, Any], request: Request) -> Iterator[str]:
    """The pointers of the lines and directions that limits of their own freeze."""

    def has_own(part: Mapping[str, Any]) -> bool:
        return (part.get("limits") or {}).get("max_delay_s") is not None

    is_frozen = defaultdict(list)
    for train in request.trains:
        is_frozen[train.line].append(train.limits.is_frozen)
    for at, (name, line) in enumerate(zip(request.lines, document["lines"], strict=True)):
        if has_own(line) and is_frozen[name] and all(is_frozen[name]):
            yield pointer("lines", at)
        for nth, direction in enumerate(line.get("directions") or ()):
            if has_own(direction) and is_frozen[name][nth]:
                yield pointer("lines", at, "directions", nth)


def passenger_totals(request: Request) -> PassengerTotals:
    """How many riders get home today takes routing, which is left to the solve."""
    if request.options.model is Model.JOURNEYS:
        return PassengerTotals(request.total_riders, None)
    current = request.current_passengers if request.timed else None
    return PassengerTotals(request.total_passengers, current)


def request_warnings(request: Request) -> tuple[Message, ...]:
    """What is allowed, but probably not what the caller meant."""
    options, warnings = request.options, Notes(request.proposal_notes)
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
    if beyond := _extras_beyond_the_gap(request):
        labels = [request.trains[each].label for each in sorted(beyond)]
        warnings.add("extras_beyond_the_gap", trains=labels, gap_s=max(beyond.values()))
    defaults = Options(options.model)
    tuned = [key for key in _PAPER_PARAMETERS if getattr(options, key) != getattr(defaults, key)]
    if tuned and options.algorithm is not Algorithm.PAPER:
        warnings.add("paper_settings_not_used", settings=tuned)
    return tuple(warnings)


def _extras_beyond_the_gap(request: Request) -> dict[int, int]:
    """Each with the longest gap before it at the listed times."""
    extras, beyond = request.extras, dict[int, int]()
    for each in separations(request, frozenset()) if extras else ():
        if each.rule is Rule.GAP and each.behind.train in extras and each.listed_s > each.limit_s:
            beyond[each.behind.train] = max(each.listed_s, beyond.get(each.behind.train, 0))
    return beyond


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
